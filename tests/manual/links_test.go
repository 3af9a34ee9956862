package manual

import (
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode"

	"stackelberg.example/bilevel/internal/checkout"
)

var (
	fencedCode = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	inlineCode = regexp.MustCompile("`[^`\n]*`")
	linkTarget = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)|(?:src|href)="([^"]+)"`)
	heading    = regexp.MustCompile(`(?m)^#+ +(.*)$`)
)

// prose is a page's Markdown, or that of a notebook's cells, without its blocks of code.
func prose(t *testing.T, name string) string {
	t.Helper()
	text := page(t, name)
	if filepath.Ext(name) == ".ipynb" {
		var notebook struct {
			Cells []struct {
				Kind   string `json:"cell_type"`
				Source []string
			}
		}
		if err := json.Unmarshal([]byte(text), &notebook); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		text = ""
		for _, cell := range notebook.Cells {
			if cell.Kind == "markdown" {
				text += strings.Join(cell.Source, "") + "\n"
			}
		}
	}
	return fencedCode.ReplaceAllString(text, "")
}

// anchors are the names that GitHub gives to the headings.
func anchors(text string) map[string]bool {
	names := map[string]bool{}
	for _, match := range heading.FindAllStringSubmatch(text, -1) {
		first := strings.Map(func(r rune) rune {
			switch {
			case r == ' ':
				return '-'
			case r == '-', r == '_', unicode.IsLetter(r), unicode.IsDigit(r):
				return unicode.ToLower(r)
			}
			return -1
		}, strings.TrimSpace(match[1]))
		name := first
		for k := 1; names[name]; k++ {
			name = fmt.Sprintf("%s-%d", first, k)
		}
		names[name] = true
	}
	return names
}

func TestRelativeLinksResolve(t *testing.T) {
	root := checkout.Root(t)
	for _, pattern := range []string{"README.md", "CONTRIBUTING.md", "docs/*.md", "docs/*/*.md", "notebooks/*.ipynb"} {
		paths, _ := filepath.Glob(filepath.Join(root, pattern))
		links := 0
		for _, path := range paths {
			name, _ := filepath.Rel(root, path)
			for _, match := range linkTarget.FindAllStringSubmatch(inlineCode.ReplaceAllString(prose(t, name), ""), -1) {
				links++
				if fault := linkFault(t, name, match[1]+match[2]); fault != "" {
					t.Errorf("%s: the link %s %s", name, match[1]+match[2], fault)
				}
			}
		}
		if links == 0 {
			t.Errorf("no link was found in %s", pattern)
		}
	}
}

func linkFault(t *testing.T, from, target string) string {
	link, err := url.Parse(target)
	if err != nil {
		return "is malformed"
	} else if link.IsAbs() {
		return ""
	}
	to := from
	if link.Path != "" {
		to = filepath.Join(filepath.Dir(from), link.Path)
	}
	if _, err := os.Stat(filepath.Join(checkout.Root(t), to)); err != nil || !filepath.IsLocal(to) {
		return "leads to no file of the project"
	}
	if link.Fragment != "" && filepath.Ext(to) == ".md" && !anchors(prose(t, to))[link.Fragment] {
		return "leads to no heading"
	}
	return ""
}
