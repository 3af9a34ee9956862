package varcheck

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"
)

// judge tells mistakes from honest work with positions, once the graph is drawn.
type judge struct {
	*flows
	// variables are the places that a Var can get to, converted or not.
	variables map[place]bool
	// toVariable and toNumber are the places from which a value can get into a model.
	toVariable, toNumber map[place]bool
}

func (j *judge) mistakes(file *ast.File) []analysis.Diagnostic {
	var found []analysis.Diagnostic
	covered := map[ast.Node]bool{} // by the report on a larger expression
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
		if covered[n] {
			return true
		}
		if message := j.verdict(n, stack); message != "" {
			found = append(found, analysis.Diagnostic{Pos: n.Pos(), End: n.End(), Message: message})
			for _, part := range j.parts(n) {
				covered[part] = true
			}
		}
		return true
	})
	return found
}

// parts lists n and what it is computed from, down to the first thing that is neither arithmetic nor a conversion.
func (j *judge) parts(n ast.Node) []ast.Node {
	parts := []ast.Node{n}
	if o, ok := asOperation(n); ok {
		for _, operand := range o.operands() {
			parts = append(parts, j.parts(ast.Unparen(operand))...)
		}
	} else if call, ok := n.(*ast.CallExpr); ok && converted(j.info, call) != nil {
		parts = append(parts, j.parts(ast.Unparen(call.Args[0]))...)
	}
	return parts
}

// verdict is the message about n, or nothing if n is in order.
func (j *judge) verdict(n ast.Node, stack []ast.Node) string {
	here := place{of: n}
	if call, ok := n.(*ast.CallExpr); ok {
		operand, generic := converted(j.info, call), j.foreignGeneric(call)
		switch {
		case operand != nil && j.toNumber[here] && j.variables[here] && isVar(j.info.TypeOf(operand)):
			return j.speller(n, stack).asNumber(call)
		case isDot(generic) && isVar(innermost(j.read(call.Args[0]).typ)):
			return types.ExprString(call.Args[0]) + " holds variables, whose positions Dot takes for coefficients; a product of variables is not linear"
		case generic != nil && j.toVariable[here] && isVar(j.info.TypeOf(call)) && returnsNumber(generic):
			return j.speller(n, stack).genericArithmetic(call)
		}
		return ""
	}
	o, ok := asOperation(n)
	switch {
	case !ok || !j.variables[here] || j.renumbers(o) || j.counts(n, o, stack):
		return ""
	case j.toVariable[here]:
		return j.speller(n, stack).arithmetic(n, o)
	case j.toNumber[here] && !o.assigns && j.convertsVar(n):
		return j.speller(n, stack).asNumber(n.(ast.Expr))
	}
	return ""
}

// convertsVar reports whether a Var becomes a number within n. If that happened earlier, it is reported there.
func (j *judge) convertsVar(n ast.Node) bool {
	return slices.ContainsFunc(j.parts(n), func(part ast.Node) bool {
		operand := converted(j.info, part.(ast.Expr))
		return operand != nil && isVar(j.info.TypeOf(operand)) && !isVar(j.info.TypeOf(part.(ast.Expr)))
	})
}

// returnsNumber reports whether a generic function's result may be of no types
// but numbers. To choose or to order, it would have allowed strings too.
func returnsNumber(generic *types.Func) bool {
	parameter, ok := generic.Signature().Results().At(0).Type().(*types.TypeParam)
	if !ok {
		return false
	}
	constraint := parameter.Underlying().(*types.Interface)
	return constraint.NumMethods() == 0 && !types.Satisfies(types.Typ[types.String], constraint)
}

// isNumber reports whether e, under its conversions, is a plain number.
func (j *judge) isNumber(e ast.Expr) bool {
	e = unconverted(j.info, e)
	if o, ok := asOperation(e); ok {
		return !slices.ContainsFunc(o.operands(), func(operand ast.Expr) bool { return !j.isNumber(operand) })
	}
	return !j.variables[j.read(e).place]
}

// shifted returns what o adds a plain number to or takes one from, and nil if it does something else.
func (j *judge) shifted(o operation) ast.Expr {
	switch {
	case o.left == nil:
	case (o.op == token.ADD || o.op == token.SUB) && j.isNumber(o.right):
		return unconverted(j.info, o.left)
	case o.op == token.ADD && j.isNumber(o.left):
		return unconverted(j.info, o.right)
	}
	return nil
}

// renumbers reports whether o shifts the Var of a stored Term, as code does that inserts or removes variables.
func (j *judge) renumbers(o operation) bool {
	field, ok := objectOf(j.info, j.shifted(o)).(*types.Var)
	return ok && field.IsField() && statesModels(field.Pkg())
}

// counts reports whether n, the operation o, starts or steps the counter of a
// loop over positions: in the loop's header, or by a plain number in its body.
func (j *judge) counts(n ast.Node, o operation, stack []ast.Node) bool {
	statement, target := n, o.left
	if !o.assigns {
		statement, target = j.assignmentOf(n, stack)
	}
	counter := objectOf(j.info, target)
	return counter != nil && slices.ContainsFunc(stack, func(outer ast.Node) bool {
		loop, ok := outer.(*ast.ForStmt)
		return ok && j.compares(loop.Cond, counter) &&
			(statement == loop.Init || statement == loop.Post || objectOf(j.info, j.shifted(o)) == counter)
	})
}

// assignmentOf finds the statement that assigns n, or something computed from it, and what it assigns to.
func (j *judge) assignmentOf(n ast.Node, stack []ast.Node) (ast.Node, ast.Expr) {
	for _, outer := range slices.Backward(stack) {
		if assignment, ok := outer.(*ast.AssignStmt); ok {
			for i, e := range assignment.Rhs {
				if slices.Contains(j.parts(ast.Unparen(e)), n) {
					return assignment, assignment.Lhs[i]
				}
			}
		}
	}
	return nil, nil
}

// compares reports whether a condition sets a limit to the counter.
func (j *judge) compares(condition ast.Expr, counter types.Object) bool {
	switch e := unconverted(j.info, condition).(type) {
	case *ast.BinaryExpr:
		return j.compares(e.X, counter) || j.compares(e.Y, counter)
	case *ast.Ident, *ast.SelectorExpr:
		return objectOf(j.info, e) == counter
	}
	return false
}
