package varcheck

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/analysis"
)

// ModelPath is the import path of the package that declares Var.
// A program that does not depend on it has nothing to check.
const ModelPath = "stackelberg.example/bilevel/pkg/model"

// waiver is the comment that marks a line's arithmetic as meant for positions.
const waiver = "//bilevel:position"

// Analyzer reports arithmetic on Var values that reaches a model.
var Analyzer = &analysis.Analyzer{
	Name: "varcheck",
	Doc:  "report Go arithmetic on Var values that reaches a model",
	Run: func(pass *analysis.Pass) (any, error) {
		for _, diagnostic := range Check(pass.Fset, pass.Files, pass.Pkg, pass.TypesInfo) {
			pass.Report(diagnostic)
		}
		return nil, nil
	},
}

// NewInfo returns the tables that [Check] needs the type checker to fill.
func NewInfo() *types.Info {
	return &types.Info{
		Types:     map[ast.Expr]types.TypeAndValue{},
		Defs:      map[*ast.Ident]types.Object{},
		Uses:      map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{},
	}
}

// Check is the work of [Analyzer], for a caller that has checked the types
// itself, without errors. The files must be parsed with their comments.
func Check(fset *token.FileSet, files []*ast.File, pkg *types.Package, info *types.Info) []analysis.Diagnostic {
	f := &flows{graph: newGraph(), pkg: pkg, info: info}
	for _, file := range files {
		ast.PreorderStack(file, nil, f.visit)
	}
	j := &judge{flows: f, variables: f.downstream(variables), toVariable: f.upstream(modelVariables), toNumber: f.upstream(modelNumbers)}
	var diagnostics []analysis.Diagnostic
	for _, file := range files {
		waived := waivedLines(fset, file)
		for _, diagnostic := range j.mistakes(file) {
			if !waived[fset.PositionFor(diagnostic.Pos, false).Line] {
				diagnostics = append(diagnostics, diagnostic)
			}
		}
	}
	return diagnostics
}

func waivedLines(fset *token.FileSet, file *ast.File) map[int]bool {
	lines := map[int]bool{}
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if strings.HasPrefix(comment.Text+" ", waiver+" ") {
				lines[fset.PositionFor(comment.Pos(), false).Line] = true
			}
		}
	}
	return lines
}
