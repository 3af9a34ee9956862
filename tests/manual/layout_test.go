package manual

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/internal/checkout"
)

// listPackages maps the folder of each package to the words that a template of "go list" prints for it.
func listPackages(t *testing.T, template string) map[string][]string {
	t.Helper()
	list := exec.CommandContext(t.Context(), "go", "list", "-f", "{{.ImportPath}} "+template, "./...")
	list.Dir = checkout.Root(t)
	out, err := list.Output()
	if err != nil || len(out) == 0 {
		t.Fatalf("go list: %v", err)
	}
	packages := map[string][]string{}
	for line := range strings.Lines(strings.ReplaceAll(string(out), checkout.Module+"/", "./")) {
		words := strings.Fields(line)
		packages[words[0]] = words[1:]
	}
	return packages
}

func TestImportsPointDownTheTable(t *testing.T) {
	_, table, _ := strings.Cut(page(t, "docs/architecture.md"), "| folder | job |")
	table, _, _ = strings.Cut(table, "\n\n")
	rows := regexp.MustCompile(`(?m)^\|[^|]*`).FindAllString(table, -1)
	// The longest listed folder that holds a package is the one that places it.
	rowOf := func(folder string) int {
		found, longest := -1, 0
		for k, row := range rows {
			for _, listed := range inlineCode.FindAllString(row, -1) {
				if prefix := "./" + strings.Trim(listed, "`./") + "/"; strings.HasPrefix(folder+"/", prefix) && len(prefix) > longest {
					found, longest = k, len(prefix)
				}
			}
		}
		return found
	}
	for folder, dependencies := range listPackages(t, `{{join .Deps " "}}`) {
		if rowOf(folder) < 0 {
			t.Errorf("%s is not in the table of docs/architecture.md", folder)
		}
		for _, dependency := range dependencies {
			if strings.HasPrefix(dependency, "./") && rowOf(dependency) < rowOf(folder) {
				t.Errorf("%s depends on %s, which stands above it", folder, dependency)
			}
		}
	}
}

func TestEveryPackageSaysWhatItIsFor(t *testing.T) {
	for folder, words := range listPackages(t, `{{if .Doc}}documented{{end}} {{join .GoFiles " "}}`) {
		if !slices.Contains(words, "documented") || len(words) > 2 && !slices.Contains(words, "doc.go") {
			t.Errorf("%s needs a package comment, in a doc.go unless it has one file", folder)
		}
	}
}
