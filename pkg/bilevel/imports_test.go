package bilevel_test

import (
	"os/exec"
	"strings"
	"testing"
)

// Each notebook cell links again whatever it imports.
func TestImportsNothingHeavy(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil || !strings.Contains(string(out), "pkg/algo/branchcut") {
		t.Fatalf("go list: %v\n%s", err, out)
	}
	for _, path := range strings.Fields(string(out)) {
		if strings.HasPrefix(path, "gonum.org/") || path == "net" || path == "testing" || path == "go/types" {
			t.Errorf("the package depends on %s", path)
		}
	}
}
