package varcheck

import (
	"go/ast"
	"go/token"
	"go/types"
)

// flows draws the graph of one package from its syntax.
type flows struct {
	graph
	pkg    *types.Package
	info   *types.Info
	linked map[[2]types.Type]bool
}

// value is a place, seen as having a type.
type value struct {
	place
	typ types.Type
}

func (f *flows) visit(n ast.Node, stack []ast.Node) bool {
	if e, ok := n.(ast.Expr); ok && f.yieldsVariable(e) {
		f.add(variables, f.read(e).place)
	}
	if o, ok := asOperation(n); ok {
		for _, operand := range o.operands() {
			f.edge(f.read(operand).place, place{of: n})
		}
		if o.assigns {
			f.edge(place{of: n}, f.target(o.left).place)
			f.storeKey(o.left)
		}
		return true
	}
	switch n := n.(type) {
	case *ast.Ident:
		f.declare(f.info.Defs[n])
	case *ast.AssignStmt:
		for i, v := range f.readAll(n.Rhs) {
			f.move(v, f.target(n.Lhs[i]))
			f.storeKey(n.Lhs[i])
		}
	case *ast.ValueSpec:
		for i, v := range f.readAll(n.Values) {
			f.move(v, f.read(n.Names[i]))
		}
	case *ast.ReturnStmt:
		for i, v := range f.readAll(n.Results) {
			f.move(v, f.variable(f.enclosingFunction(stack).Results().At(i)))
		}
	case *ast.SendStmt:
		f.move(f.read(n.Value), elements(f.read(n.Chan), true))
	case *ast.RangeStmt:
		f.rangeOver(n)
	case *ast.TypeSwitchStmt:
		f.typeSwitch(n)
	case *ast.CompositeLit:
		f.composite(n)
	case *ast.SelectorExpr:
		if method, ok := f.info.Uses[n.Sel].(*types.Func); ok && method.Signature().Recv() != nil {
			f.move(f.read(n.X), f.variable(method.Origin().Signature().Recv()))
		}
	case *ast.CallExpr:
		f.call(n)
	}
	return true
}

// yieldsVariable reports whether e is a Var, or holds some, that is no mere
// number: the 3 in 3*x has the type too, and so has Var(len(vars)).
func (f *flows) yieldsVariable(e ast.Expr) bool {
	typed := f.info.Types[e]
	if !typed.IsValue() || !isVar(innermost(typed.Type)) {
		return false
	}
	if operand := converted(f.info, e); operand != nil {
		return builtinName(f.info, operand) != "len"
	}
	if typed.Value != nil {
		constant := objectOf(f.info, e)
		return constant != nil && isVar(constant.Type())
	}
	_, computed := asOperation(ast.Unparen(e))
	return !computed
}

// read is the place that an expression takes its value from.
func (f *flows) read(e ast.Expr) value {
	v := value{place{of: e}, f.info.TypeOf(e)}
	if v.typ == nil {
		v.typ = types.Typ[types.Invalid]
	}
	switch object := objectOf(f.info, e).(type) {
	case *types.Var:
		return f.variable(object)
	case *types.Const:
		v.of = object
		return v
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return f.read(e.X)
	case *ast.StarExpr:
		v.place = f.read(e.X).place
	case *ast.IndexExpr:
		v.place = f.read(e.X).place
	case *ast.SliceExpr:
		v.place = f.read(e.X).place
	case *ast.TypeAssertExpr:
		v.place = f.read(e.X).place
	case *ast.UnaryExpr:
		if e.Op == token.AND || e.Op == token.ARROW || e.Op == token.ADD {
			v.place = f.read(e.X).place
		}
	}
	return v
}

// readAll is like read, and spreads the results of a lone call.
func (f *flows) readAll(list []ast.Expr) []value {
	var values []value
	for _, e := range list {
		tuple, several := f.info.TypeOf(e).(*types.Tuple)
		call, isCall := ast.Unparen(e).(*ast.CallExpr)
		switch {
		case !several:
			values = append(values, f.read(e))
		case isCall:
			for i := range tuple.Len() {
				values = append(values, f.result(call, i))
			}
		default: // the form with "ok"
			values = append(values, value{f.read(e).place, tuple.At(0).Type()})
		}
	}
	return values
}

// variable is the place of a variable, a field, a parameter or a result.
// Generic code has one place for all its uses with Var. Other uses stay apart,
// or a helper that once returns a Var would taint the numbers it returns elsewhere.
func (f *flows) variable(v *types.Var) value {
	if v.Pkg() == f.pkg && (mentions(v.Type(), isVar) || mentions(v.Type(), isTypeParam)) {
		return value{place{of: v.Origin()}, v.Type()}
	}
	return value{place{of: v}, v.Type()}
}

// target is the place that an assignment to e writes.
func (f *flows) target(e ast.Expr) value {
	v := f.read(e)
	switch ast.Unparen(e).(type) {
	case *ast.IndexExpr, *ast.StarExpr:
		v.stored = true
	}
	return v
}

// storeKey notes the keys that an assignment to e puts into maps.
func (f *flows) storeKey(e ast.Expr) {
	if index, ok := ast.Unparen(e).(*ast.IndexExpr); ok {
		container := f.read(index.X)
		if _, isMap := container.typ.Underlying().(*types.Map); isMap {
			f.edge(f.read(index.Index).place, container.mapKeys().stores())
		}
	}
}

func elements(container value, stored bool) value {
	container.stored = stored
	if t := element(container.typ); t != nil {
		container.typ = t
	}
	return container
}

func (f *flows) enclosingFunction(stack []ast.Node) *types.Signature {
	for i := len(stack) - 1; ; i-- {
		switch function := stack[i].(type) {
		case *ast.FuncLit:
			return f.info.TypeOf(function).(*types.Signature)
		case *ast.FuncDecl:
			return f.info.Defs[function.Name].Type().(*types.Signature)
		}
	}
}

func (f *flows) rangeOver(loop *ast.RangeStmt) {
	container := f.read(loop.X)
	var yielded [2][]value
	switch t := container.typ.Underlying().(type) {
	case *types.Basic:
	case *types.Chan:
		yielded[0] = []value{elements(container, false)}
	case *types.Map:
		yielded = [2][]value{{{container.mapKeys(), t.Key()}}, {elements(container, false)}}
	case *types.Signature:
		yield := t.Params().At(0).Type().Underlying().(*types.Signature)
		for i := range yield.Params().Len() {
			parameter := f.variable(yield.Params().At(i))
			yielded[i] = []value{parameter}
			if mentions(parameter.typ, isVar) { // as from slices.Values
				yielded[i] = append(yielded[i], value{container.place, parameter.typ})
			}
		}
	default:
		yielded[1] = []value{elements(container, false)}
	}
	for i, e := range []ast.Expr{loop.Key, loop.Value} {
		for _, v := range yielded[i] {
			if e != nil {
				f.move(v, f.target(e))
			}
		}
	}
}

func (f *flows) typeSwitch(statement *ast.TypeSwitchStmt) {
	if assignment, ok := statement.Assign.(*ast.AssignStmt); ok {
		for _, clause := range statement.Body.List {
			if v, ok := f.info.Implicits[clause].(*types.Var); ok {
				f.move(f.read(assignment.Rhs[0]), f.variable(v))
			}
		}
	}
}

func (f *flows) composite(literal *ast.CompositeLit) {
	whole := f.read(literal)
	if pointer, ok := whole.typ.Underlying().(*types.Pointer); ok { // an & that is left out
		whole.typ = pointer.Elem()
	}
	for i, e := range literal.Elts {
		var key ast.Expr
		if pair, ok := e.(*ast.KeyValueExpr); ok {
			key, e = pair.Key, pair.Value
		}
		to := elements(whole, false)
		switch t := whole.typ.Underlying().(type) {
		case *types.Map:
			f.edge(f.read(key).place, whole.mapKeys())
		case *types.Struct:
			if to = f.variable(t.Field(i)); key != nil {
				to = f.read(key)
			}
		}
		f.move(f.read(e), to)
	}
}
