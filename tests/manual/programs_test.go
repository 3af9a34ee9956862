package manual

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/algo/branchcut"
)

func page(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(checkout.Root(t), name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestProgramsPrintWhatThePageSays(t *testing.T) {
	programAndOutput := regexp.MustCompile("(?s)```go\n(package main.*?)```\n\n```text\n(.*?)```")
	for _, name := range []string{"README.md", "docs/modelling.md"} {
		match := programAndOutput.FindStringSubmatch(page(t, name))
		if match == nil {
			t.Fatalf("%s has no program with its output", name)
		}
		source := filepath.Join(t.TempDir(), "main.go")
		if err := os.WriteFile(source, []byte(match[1]), 0o600); err != nil {
			t.Fatal(err)
		}
		output, err := exec.CommandContext(t.Context(), "go", "run", source).CombinedOutput()
		if err != nil || string(output) != match[2] {
			t.Errorf("%s prints %q (%v), but says %q", name, output, err, match[2])
		}
	}
}

func TestEveryTechniqueIsDescribed(t *testing.T) {
	text := page(t, "docs/algorithms/branch-and-cut.md")
	for _, name := range branchcut.Techniques() {
		if !strings.Contains(text, "| `"+name+"` |") {
			t.Errorf("no row for %s", name)
		}
	}
}
