package model

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/algebra"
)

// SubjectTo adds rows that are written as in a .blp file, one to a string: "-25 x + 20 y <= 30",
// "cap: y[2] <= 10 (1 - x)" or "1 <= x + y <= 4". Their variables must have been added.
func (p *Player) SubjectTo(rows ...string) {
	for _, text := range rows {
		row, err := algebra.ParseRow(text)
		if err == nil {
			err = algebra.Catch(func() { p.Add(row.Name, p.builder.constraint(row)) })
		}
		if err != nil {
			p.fail(rowError(text, "%v", errors.Unwrap(err)))
		}
	}
}

// Objective sets this level's objective from text such as "maximize x + 10 y". Its variables must have been added.
func (p *Player) Objective(text string) {
	var sum Expr
	written, err := algebra.ParseObjective(text)
	if err == nil {
		err = algebra.Catch(func() { sum = p.builder.expr(written.Objective) })
	}
	if err != nil {
		sum.err = fmt.Errorf("in %q: %w", text, errors.Unwrap(err))
	}
	if written.Maximize {
		p.Maximize(sum)
	} else {
		p.Minimize(sum)
	}
}

func (b *Builder) constraint(row algebra.Row) Constraint {
	left, right := b.expr(row.Sides[0]), b.expr(row.Sides[1])
	if len(row.Sides) == 2 {
		return map[string]func(Linear) Constraint{"<=": left.Le, ">=": left.Ge, "=": left.Eq}[row.Relation](right)
	}
	last := b.expr(row.Sides[2])
	if !left.isNumber() || !last.isNumber() {
		algebra.RefuseRange(0)
	}
	if row.Relation == ">=" {
		left, last = last, left
	}
	return right.Between(left.constant, last.constant)
}

const unsupportedText = "only numbers, variables, dual and + - * / ^ can stand here"

func (b *Builder) expr(n *algebra.Node) (e Expr) {
	switch {
	case n.Kind == algebra.Number:
		if _, found := b.find(n.Text); found && n.Text != "" {
			algebra.RefuseLookalike(n)
		}
		e.constant = n.Value
	case n.Kind == algebra.Name, n.Kind == algebra.Quoted, n.Kind == algebra.Subscript, n.Kind == algebra.Field:
		e = Sum(b.variable(spelling(n)))
	case n.Kind == algebra.Call && n.Text == "dual" && len(n.Args) == 1:
		e = Sum(b.Follower.Dual(spelling(n.Args[0])))
	case n.Kind == algebra.Brackets && len(n.Args) == 1:
		e = b.expr(n.Args[0])
	case n.Kind == algebra.Negative:
		e.add(b.expr(n.Args[0]), -1)
	case n.Kind == algebra.Add:
		for k, arg := range n.Args {
			e.add(b.expr(arg), map[string]float64{"+": 1, "-": -1}[n.Ops[k]])
		}
	case n.Kind == algebra.Multiply && !slices.Contains(n.Ops, "mod"):
		e.constant = 1
		for k, arg := range n.Args {
			e = multiply(e, n.Ops[k], b.expr(arg))
		}
	case n.Kind == algebra.Power:
		e = power(b.expr(n.Args[0]), b.expr(n.Args[1]))
	default:
		algebra.Fail(0, unsupportedText)
	}
	return e
}

func multiply(left Expr, operator string, right Expr) Expr {
	switch {
	case operator == "*" && left.degree()+right.degree() > 2:
		algebra.Fail(0, algebra.DegreeMessage)
	case operator == "*" && left.isNumber():
		return right.Times(left.constant)
	case operator == "*":
		return Mul(left, right)
	case !right.isNumber():
		algebra.Fail(0, algebra.QuotientMessage)
	case right.constant == 0:
		algebra.Fail(0, "division by zero")
	}
	// Dividing rounds once, where a reciprocal would round twice.
	quotient := Sum(left)
	for k := range quotient.terms {
		quotient.terms[k].Coef /= right.constant
	}
	for k := range quotient.products {
		quotient.products[k].Coef /= right.constant
	}
	quotient.constant /= right.constant
	return quotient
}

func power(base, exponent Expr) Expr {
	switch {
	case base.isNumber() && exponent.isNumber():
		return Expr{constant: math.Pow(base.constant, exponent.constant)}
	case !exponent.isNumber() || exponent.constant != 1 && exponent.constant != 2:
		algebra.Fail(0, algebra.PowerMessage)
	case exponent.constant == 1:
		return base
	}
	return multiply(base, "*", base)
}

// spelling gives back a name such as x[1,2] or flow.a, which the parser has taken apart.
func spelling(n *algebra.Node) string {
	var parts []string
	for _, arg := range n.Args {
		parts = append(parts, spelling(arg))
	}
	switch n.Kind {
	case algebra.Name, algebra.Quoted:
		return n.Text
	case algebra.Number:
		return textfile.FormatNumber(n.Value)
	case algebra.Negative:
		return "-" + parts[0]
	case algebra.Subscript:
		return n.Text + "[" + strings.Join(parts, ",") + "]"
	case algebra.Field:
		return parts[0] + "." + n.Text
	}
	algebra.Fail(0, "a name is not computed; write it out, in double quotes if it holds spaces or operators")
	return ""
}

func (b *Builder) find(name string) (Var, bool) {
	for ; b.named < len(b.problem.Vars); b.named++ {
		setEntry(&b.byName, b.problem.Vars[b.named].Name, Var(b.named))
	}
	v, found := b.byName[name]
	return v, found
}

func (b *Builder) variable(name string) Var {
	v, found := b.find(name)
	if !found {
		algebra.Fail(0, "no variable %q has been added%s", name, textfile.Suggest(name, maps.Keys(b.byName)))
	}
	return v
}
