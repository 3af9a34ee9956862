package varcheck

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// facadePath is the package that offers the model's names again.
const facadePath = "stackelberg.example/bilevel/pkg/bilevel"

func statesModels(pkg *types.Package) bool {
	return pkg != nil && (pkg.Path() == ModelPath || pkg.Path() == facadePath)
}

func isModelType(t types.Type, name string) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Name() == name && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == ModelPath
}

func isVar(t types.Type) bool    { return isModelType(t, "Var") }
func isLinear(t types.Type) bool { return isModelType(t, "Linear") }

func isTypeParam(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

func isBasic(t types.Type, kinds types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&kinds != 0
}

// element is the type of what a container holds, or nil.
func element(t types.Type) types.Type {
	if container, ok := t.Underlying().(interface{ Elem() types.Type }); ok {
		return container.Elem()
	}
	return nil
}

// innermost is what is left of t when all containers are opened.
func innermost(t types.Type) types.Type {
	var opened []types.Type // a type may hold itself
	for element(t) != nil && !slices.Contains(opened, t) {
		opened, t = append(opened, t), element(t)
	}
	return t
}

// mentions reports whether t, its elements, its keys or its type arguments are of the wanted kind.
func mentions(t types.Type, wanted func(types.Type) bool) bool {
	seen := map[types.Type]bool{}
	for queue := []types.Type{t}; len(queue) > 0; queue = queue[1:] {
		t := types.Unalias(queue[0])
		if t == nil || seen[t] {
			continue
		}
		if wanted(t) {
			return true
		}
		seen[t] = true
		queue = append(queue, element(t))
		if m, ok := t.Underlying().(*types.Map); ok {
			queue = append(queue, m.Key())
		}
		if named, ok := t.(*types.Named); ok {
			queue = slices.AppendSeq(queue, named.TypeArgs().Types())
		}
	}
	return false
}

// converted returns the operand of a conversion, and nil for anything else.
func converted(info *types.Info, e ast.Expr) ast.Expr {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && info.Types[call.Fun].IsType() {
		return call.Args[0]
	}
	return nil
}

// unconverted strips parentheses and conversions.
func unconverted(info *types.Info, e ast.Expr) ast.Expr {
	for converted(info, e) != nil {
		e = converted(info, e)
	}
	return ast.Unparen(e)
}

// objectOf is what a name, qualified, instantiated or not, stands for. It is nil for other expressions.
func objectOf(info *types.Info, e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return info.ObjectOf(e)
	case *ast.SelectorExpr:
		return info.ObjectOf(e.Sel)
	case *ast.IndexExpr:
		if info.Types[e.Index].IsType() {
			return objectOf(info, e.X)
		}
	case *ast.IndexListExpr:
		return objectOf(info, e.X)
	}
	return nil
}

// builtinName is the name of the built-in function that e calls, if it does.
func builtinName(info *types.Info, e ast.Expr) string {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok {
		if builtin, ok := objectOf(info, call.Fun).(*types.Builtin); ok {
			return builtin.Name()
		}
	}
	return ""
}

// operation is arithmetic, in any of the forms that Go has for it.
type operation struct {
	op token.Token
	// left is nil for a unary operator. For ++ and --, right is a 1 that stands in no file.
	left, right ast.Expr
	// assigns says that the result goes to left.
	assigns bool
}

func asOperation(n ast.Node) (operation, bool) {
	switch n := n.(type) {
	case *ast.BinaryExpr:
		return operation{op: n.Op, left: n.X, right: n.Y}, token.ADD <= n.Op && n.Op <= token.AND_NOT
	case *ast.UnaryExpr:
		return operation{op: n.Op, right: n.X}, n.Op == token.SUB || n.Op == token.XOR
	case *ast.AssignStmt:
		op := n.Tok - token.ADD_ASSIGN + token.ADD
		return operation{op, n.Lhs[0], n.Rhs[0], true}, token.ADD <= op && op <= token.AND_NOT
	case *ast.IncDecStmt:
		op := token.ADD
		if n.Tok == token.DEC {
			op = token.SUB
		}
		return operation{op, n.X, &ast.BasicLit{Kind: token.INT, Value: "1"}, true}, true
	}
	return operation{}, false
}

func (o operation) operands() []ast.Expr {
	if o.left == nil {
		return []ast.Expr{o.right}
	}
	return []ast.Expr{o.left, o.right}
}
