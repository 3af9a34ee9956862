package manual

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/internal/shared"
)

// listPackages maps the folder of each package to the words that a template of "go list" prints for it.
func listPackages(t *testing.T, template string) map[string][]string {
	t.Helper()
	list := exec.CommandContext(t.Context(), "go", "list", "-f", "{{.ImportPath}} "+template, "./...")
	list.Dir = shared.Root(t)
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
	rowOf := func(folder string) int {
		return slices.IndexFunc(rows, func(row string) bool {
			return slices.ContainsFunc(inlineCode.FindAllString(row, -1), func(listed string) bool {
				return strings.HasPrefix(folder+"/", "./"+strings.Trim(listed, "`./")+"/")
			})
		})
	}
	public := func(folder string) bool {
		return strings.HasPrefix(folder, "./") && !strings.Contains(folder, "/internal/")
	}
	for folder, dependencies := range listPackages(t, `{{join .Deps " "}}`) {
		if !public(folder) {
			continue
		}
		if rowOf(folder) < 0 {
			t.Errorf("%s is not in the table of docs/architecture.md", folder)
		}
		for _, dependency := range dependencies {
			if public(dependency) && rowOf(dependency) < rowOf(folder) {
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
