package expand

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/model"
)

// expr is a compiled expression. Its value function appends to the terms and products, and returns the constant.
type expr struct {
	value  func() float64
	degree int
	cost   cost
}

func constant(v float64) expr { return expr{value: func() float64 { return v }} }

// number compiles an expression that must hold no variable.
func (e *expander) number(n *algebra.Node) func() float64 {
	x, at := e.expr(n), e.site(n.Line)
	if x.degree > 0 {
		algebra.Fail(n.Line, "only numbers can stand here, and this holds a variable")
	}
	return func() float64 {
		v := x.value()
		if math.IsNaN(v) {
			at.fail("the result is not a number")
		}
		return v
	}
}

func (e *expander) expr(n *algebra.Node) expr {
	switch n.Kind {
	case algebra.Number:
		if e.symbols[n.Text] != nil {
			algebra.RefuseLookalike(n)
		}
		return constant(n.Value)
	case algebra.Name, algebra.Quoted, algebra.Subscript:
		return e.reference(n)
	case algebra.Field:
		return expr{value: e.cell(n).number}
	case algebra.Brackets:
		if len(n.Args) > 1 {
			algebra.Fail(n.Line, "a comma cannot stand in an expression; write a decimal point, and no thousands separator")
		}
		return e.expr(n.Args[0])
	case algebra.Negative:
		return e.negative(e.expr(n.Args[0]))
	case algebra.Add:
		return e.add(n)
	case algebra.Multiply:
		return e.multiply(n)
	case algebra.Power:
		return e.power(n)
	case algebra.Iterated:
		return e.iterated(n)
	case algebra.If:
		return e.choice(n)
	case algebra.Call:
		return e.call(n)
	}
	algebra.Fail(n.Line, "expected a number or a variable, and found a condition or a set")
	return expr{}
}

func (e *expander) reference(n *algebra.Node) expr {
	if d := e.dummy(n); d != nil {
		if len(d.parts) > 1 {
			algebra.Fail(n.Line, "%q is a row with a key of several columns, and not a number; name a column, as in %[1]s.cost", n.Text)
		}
		return expr{value: d.at(n.Line)[0].number}
	}
	s := e.symbol(n)
	if s.set != nil {
		algebra.Fail(n.Line, "%q is a %s, and not a number; name a cell, as in r.cost or Roads[a, b].cost", n.Text, s.kind)
	}
	element := e.element(n, s.space)
	if s.kind == "param" {
		return expr{value: func() float64 { return s.values[element()] }}
	}
	return e.variable(n.Line, func() model.Var { return s.first + model.Var(element()) }) //bilevel:position
}

func (e *expander) variable(line int, find func() model.Var) expr {
	return expr{degree: 1, cost: cost{steps: 1}, value: func() float64 {
		v := find()
		e.charge(1, line)
		e.terms = append(e.terms, model.Term{Var: v, Coef: 1})
		return 0
	}}
}

// mark is a place in the terms and products of the current statement.
type mark struct{ terms, products int }

func (e *expander) mark() mark { return mark{len(e.terms), len(e.products)} }

func (e *expander) scale(from mark, factor, divisor float64) {
	for k := from.terms; k < len(e.terms); k++ {
		e.terms[k].Coef = e.terms[k].Coef * factor / divisor
	}
	for k := from.products; k < len(e.products); k++ {
		e.products[k].Coef = e.products[k].Coef * factor / divisor
	}
}

func (e *expander) negative(x expr) expr {
	return expr{degree: x.degree, cost: x.cost, value: func() float64 {
		start := e.mark()
		v := x.value()
		e.scale(start, -1, 1)
		return 0 - v
	}}
}

func (e *expander) add(n *algebra.Node) (sum expr) {
	var values []func() float64
	for k, arg := range n.Args {
		x := e.expr(arg)
		if n.Ops[k] == "-" {
			x = e.negative(x)
		}
		values, sum.degree, sum.cost = append(values, x.value), max(sum.degree, x.degree), sum.cost.plus(x.cost)
	}
	sum.value = func() (total float64) {
		for _, value := range values {
			total += value()
		}
		return total
	}
	return sum
}

func (e *expander) multiply(n *algebra.Node) (product expr) {
	factors, at := make([]expr, len(n.Args)), e.site(n.Line)
	for k, arg := range n.Args {
		factors[k] = e.expr(arg)
		product.degree, product.cost = product.degree+factors[k].degree, product.cost.plus(factors[k].cost)
		switch {
		case n.Ops[k] == "/" && factors[k].degree > 0:
			algebra.Fail(arg.Line, algebra.QuotientMessage)
		case n.Ops[k] == "mod" && product.degree > 0:
			algebra.Fail(arg.Line, "mod takes numbers only")
		case product.degree > 2:
			algebra.Fail(arg.Line, algebra.DegreeMessage)
		}
	}
	product.value = func() float64 {
		start := e.mark()
		left := factors[0].value()
		for k := 1; k < len(factors); k++ {
			middle := e.mark()
			right := factors[k].value()
			switch op := n.Ops[k]; {
			case op == "*" && e.mark() != start && (math.IsInf(left, 0) || math.IsInf(right, 0)):
				at.fail("a variable is multiplied by an infinite number")
			case op == "*":
				left = e.multiplyOut(start, middle, left, right, n.Line)
			case right == 0:
				at.fail("division by zero")
			case op == "/":
				e.scale(start, 1, right)
				left /= right
			default:
				left -= right * math.Floor(left/right)
			}
		}
		return left
	}
	return product
}

// multiplyOut replaces two neighbouring expressions, with the given constants, by their product, and returns its constant.
func (e *expander) multiplyOut(start, middle mark, left, right float64, line int) float64 {
	end := e.mark()
	if end == start {
		return left * right
	}
	for k := start.products; k < end.products; k++ {
		if k < middle.products {
			e.products[k].Coef *= right
		} else {
			e.products[k].Coef *= left
		}
	}
	first, second := e.terms[start.terms:middle.terms], e.terms[middle.terms:]
	e.charge(float64(len(first))*float64(len(second)), line)
	for _, s := range first {
		for _, t := range second {
			e.products = append(e.products, model.Product{A: s.Var, B: t.Var, Coef: s.Coef * t.Coef})
		}
	}
	for k := range first {
		first[k].Coef *= right
	}
	for k := range second {
		second[k].Coef *= left
	}
	e.terms = e.terms[:start.terms+len(slices.DeleteFunc(e.terms[start.terms:], isZero))]
	return left * right
}

func isZero(t model.Term) bool { return t.Coef == 0 }

func (e *expander) power(n *algebra.Node) expr {
	base, exponent := e.expr(n.Args[0]), e.number(n.Args[1])
	switch written := n.Args[1]; {
	case base.degree == 0:
		return expr{cost: base.cost, value: func() float64 { return math.Pow(base.value(), exponent()) }}
	case written.Kind != algebra.Number || written.Value != 1 && written.Value != 2:
		algebra.Fail(n.Line, algebra.PowerMessage)
	case written.Value == 1:
		return base
	}
	return e.multiply(&algebra.Node{Line: n.Line, Args: []*algebra.Node{n.Args[0], n.Args[0]}, Ops: []string{"*", "*"}})
}

func (e *expander) iterated(n *algebra.Node) expr {
	var term expr
	x := e.within(n.Over, n.Line, func() { term = e.expr(n.Args[0]) })
	empty, combine := 0.0, func(a, b float64) float64 { return a + b }
	switch {
	case n.Text == "sum":
	case term.degree > 0:
		algebra.Fail(n.Line, algebra.ExtremeMessage, n.Text)
	case n.Text == "min":
		empty, combine = model.Inf, math.Min
	default:
		empty, combine = -model.Inf, math.Max
	}
	var total float64
	include := func() { total = combine(total, term.value()) }
	return expr{degree: term.degree, cost: cost{sums: []func(){func() { x.forecast(term.cost) }}}, value: func() float64 {
		total = empty
		x.each(include)
		return total
	}}
}

func (e *expander) choice(n *algebra.Node) expr {
	test, yes, no := e.condition(n.Args[0]), e.expr(n.Args[1]), constant(0)
	if len(n.Args) > 2 {
		no = e.expr(n.Args[2])
	}
	return expr{degree: max(yes.degree, no.degree), value: func() float64 {
		if test.holds() {
			return yes.value()
		}
		return no.value()
	}}
}
