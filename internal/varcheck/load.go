package varcheck

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/token"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"
)

// Finding is one mistake.
type Finding struct {
	Position token.Position
	Message  string
}

// Packages runs [Analyzer] on the packages that the go command's patterns name
// in dir, tests included. Code that does not compile is an error, and so is
// finding no package: neither has been checked.
func Packages(ctx context.Context, dir string, patterns ...string) ([]Finding, error) {
	loaded, err := packages.Load(&packages.Config{Context: ctx, Dir: dir, Mode: packages.LoadSyntax, Tests: true}, patterns...)
	if err != nil {
		return nil, err
	}
	if len(loaded) == 0 {
		return nil, fmt.Errorf("%s names no Go package", strings.Join(patterns, " "))
	}
	if err := loadErrors(loaded); err != nil {
		return nil, err
	}
	results, err := checker.Analyze([]*analysis.Analyzer{Analyzer}, loaded, nil)
	if err != nil {
		return nil, err
	}
	var findings []Finding
	for _, action := range results.Roots {
		if action.Err != nil {
			return nil, fmt.Errorf("%s: %w", action.Package, action.Err)
		}
		for _, diagnostic := range action.Diagnostics {
			findings = append(findings, Finding{action.Package.Fset.Position(diagnostic.Pos), diagnostic.Message})
		}
	}
	slices.SortFunc(findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Position.Filename, b.Position.Filename), a.Position.Offset-b.Position.Offset, cmp.Compare(a.Message, b.Message))
	})
	return slices.Compact(findings), nil // a package with tests is loaded twice
}

func loadErrors(loaded []*packages.Package) error {
	var messages []string
	for pkg := range packages.Postorder(loaded) {
		for _, problem := range pkg.Errors {
			// The go command repeats what the parser and the type checker say.
			repeated := problem.Kind == packages.ListError && strings.HasPrefix(problem.Msg, "# ") && len(pkg.Errors) > 1
			if message := strings.TrimPrefix(problem.Error(), "-: "); !repeated && !slices.Contains(messages, message) {
				messages = append(messages, message)
			}
		}
	}
	if len(messages) == 0 {
		return nil
	}
	return errors.New(strings.Join(messages, "\n"))
}
