package released

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const commandPackage = "stackelberg.example/bilevel/cmd/bilevel"

// buildCommand returns a way to run today's command in a folder, which requires success and each phrase.
func buildCommand(t *testing.T, dir string) func(args string, phrases ...string) {
	t.Helper()
	output := func(cmd *exec.Cmd) string {
		t.Helper()
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", cmd, err, out)
		}
		return string(out)
	}
	program := filepath.Join(t.TempDir(), "bilevel.exe")
	output(exec.Command("go", "build", "-buildvcs=false", "-o", program, commandPackage))
	// The cache of "go test" sees only what this process reads.
	for source := range strings.Lines(output(exec.Command("go", "list", "-buildvcs=false", "-deps", "-f", "{{.Dir}}", commandPackage))) {
		must(os.ReadDir(strings.TrimSpace(source)))(t)
	}
	return func(args string, phrases ...string) {
		t.Helper()
		cmd := exec.Command(program, strings.Fields(args)...)
		cmd.Dir = dir
		said := output(cmd)
		for _, phrase := range phrases {
			if !strings.Contains(said, phrase) {
				t.Errorf("bilevel %s: no %q in\n%s", args, phrase, said)
			}
		}
	}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// same compares by the printed form, in which NaN equals NaN.
func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if g, w := fmt.Sprintf("%#v", got), fmt.Sprintf("%#v", want); g != w {
		t.Errorf("%s:\n got %s\nwant %s", what, g, w)
	}
}
