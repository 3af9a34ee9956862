package varcheck

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strconv"
)

// speller words the message on one mistake.
type speller struct {
	*judge
	// qualifier is what the file puts before Const and Expr.
	qualifier string
	// byPosition says that the variables are all written as Var(j). Beside any
	// other variable, Var(c) is a number that was converted to please the compiler.
	byPosition bool
}

func (j *judge) speller(n ast.Node, stack []ast.Node) speller {
	s := speller{judge: j, qualifier: "bilevel."}
	for _, spec := range stack[0].(*ast.File).Imports {
		if imported, _ := strconv.Unquote(spec.Path.Value); imported == facadePath || imported == ModelPath {
			switch {
			case spec.Name == nil:
				s.qualifier = path.Base(imported) + "."
			case spec.Name.Name == ".":
				s.qualifier = ""
			case spec.Name.Name != "_":
				s.qualifier = spec.Name.Name + "."
			}
		}
	}
	s.byPosition = !slices.ContainsFunc(j.parts(n), func(part ast.Node) bool {
		e, ok := part.(ast.Expr)
		return ok && !j.isNumber(e)
	})
	return s
}

func (s speller) arithmetic(n ast.Node, o operation) string {
	const fault = " computes with the position of a variable, not its value; "
	spelling, err := s.operation(o)
	advice := "write " + spelling
	if o.assigns {
		advice = fmt.Sprintf("declare %s as %sExpr and write %[1]s = %[3]s", types.ExprString(o.left), s.qualifier, spelling)
	}
	if err != nil {
		advice = err.Error()
	}
	return source(n) + fault + advice
}

func (s speller) asNumber(e ast.Expr) string {
	fault := source(e) + " is the position of a variable, not its value, and the model takes it for a number; "
	spelling, err := s.linear(e)
	if err != nil {
		return fault + err.Error()
	}
	return fault + "keep variables in the expression, as in e.Minus(" + spelling + ").AtMost(0)"
}

func (s speller) genericArithmetic(call *ast.CallExpr) string {
	return fmt.Sprintf("%s treats the positions of variables as numbers; write %sSum, %[2]sTotal or a method of Var", source(call), s.qualifier)
}

func source(n ast.Node) string {
	switch n := n.(type) {
	case *ast.IncDecStmt:
		return types.ExprString(n.X) + n.Tok.String()
	case *ast.AssignStmt:
		return types.ExprString(n.Lhs[0]) + " " + n.Tok.String() + " " + types.ExprString(n.Rhs[0])
	}
	return types.ExprString(n.(ast.Expr))
}

func (s speller) isConstant(e ast.Expr) bool {
	if s.byPosition {
		return !s.variables[s.read(e).place]
	}
	return s.isNumber(e)
}

// linear spells e with the builder's methods.
func (s speller) linear(e ast.Expr) (string, error) {
	e = ast.Unparen(e)
	if s.isConstant(e) {
		return s.qualifier + "Const(" + source(unconverted(s.info, e)) + ")", nil
	}
	if operand := converted(s.info, e); operand != nil && !s.isConstant(operand) {
		return s.linear(operand)
	}
	if o, ok := asOperation(e); ok {
		return s.operation(o)
	}
	switch e.(type) {
	case *ast.StarExpr, *ast.UnaryExpr:
		return "(" + source(e) + ")", nil
	}
	return source(e), nil
}

func (s speller) operation(o operation) (string, error) {
	if o.left == nil && o.op == token.SUB {
		return s.method(o.right, "Times", "-1")
	}
	switch o.op {
	case token.ADD, token.SUB:
		return s.sum(o)
	case token.MUL:
		if s.isConstant(o.left) {
			return s.method(o.right, "Times", s.factor(o.left))
		}
		if s.isConstant(o.right) {
			return s.method(o.left, "Times", s.factor(o.right))
		}
		return "", errors.New("a product of variables is not linear, and Times takes a float64")
	case token.QUO:
		if !s.isConstant(o.right) {
			return "", errors.New("a division by a variable is not linear")
		}
		divisor := s.factor(o.right)
		if _, compound := unconverted(s.info, o.right).(*ast.BinaryExpr); compound {
			divisor = "(" + divisor + ")"
		}
		return s.method(o.left, "Times", "1.0/"+divisor)
	}
	return "", fmt.Errorf("a linear expression has no %s, only Plus, Minus and Times", o.op)
}

func (s speller) sum(o operation) (string, error) {
	name := map[token.Token]string{token.ADD: "Plus", token.SUB: "Minus"}[o.op]
	if s.isConstant(o.left) { // a Const has no methods
		o.left, o.right = o.right, o.left
		if o.op == token.SUB {
			name = "Times(-1).Plus"
		}
	}
	argument, err := s.linear(o.right)
	if err != nil {
		return "", err
	}
	return s.method(o.left, name, argument)
}

func (s speller) method(receiver ast.Expr, name, argument string) (string, error) {
	spelling, err := s.linear(receiver)
	return spelling + "." + name + "(" + argument + ")", err
}

// factor spells a number as a float64.
func (s speller) factor(e ast.Expr) string {
	e = unconverted(s.info, e)
	hasType := slices.ContainsFunc(s.parts(e), func(part ast.Node) bool {
		if _, computed := asOperation(part); computed {
			return false
		}
		_, literal := part.(*ast.BasicLit)
		constant := objectOf(s.info, part.(ast.Expr))
		return !literal && (constant == nil || !isBasic(constant.Type(), types.IsUntyped))
	})
	if hasType && !types.Identical(s.info.TypeOf(e), types.Typ[types.Float64]) {
		return "float64(" + source(e) + ")"
	}
	return source(e)
}
