package model

import (
	"cmp"
	"fmt"
	"slices"
)

// Linear is anything that can stand in an expression: a [Var], a [Const] or an [Expr].
type Linear interface {
	addTo(e *Expr, factor float64)
}

// Const is a number in an expression.
type Const float64

// Expr is a sum of terms, a constant and any products that [Mul] makes. The zero value is 0, and no method changes its receiver.
type Expr struct {
	terms    []Term
	products []Product
	constant float64
	err      error // misuse, kept until the builder can say where it happened
}

func (v Var) addTo(e *Expr, factor float64)   { e.terms = append(e.terms, Term{v, factor}) }
func (c Const) addTo(e *Expr, factor float64) { e.constant += factor * float64(c) }

func (e Expr) addTo(sum *Expr, factor float64) {
	for _, t := range e.terms {
		sum.terms = append(sum.terms, Term{t.Var, factor * t.Coef})
	}
	for _, q := range e.products {
		sum.products = append(sum.products, Product{q.A, q.B, factor * q.Coef})
	}
	sum.constant += factor * e.constant
	sum.err = cmp.Or(sum.err, e.err)
}

func (e *Expr) add(part Linear, factor float64) {
	if part != nil {
		part.addTo(e, factor)
	}
}

// Sum adds its parts.
func Sum(parts ...Linear) Expr {
	return SumOver(len(parts), func(i int) Linear { return parts[i] })
}

// SumOver adds part(0), ..., part(n-1). A nil part is left out.
func SumOver(n int, part func(i int) Linear) Expr {
	var sum Expr
	for i := range n {
		sum.add(part(i), 1)
	}
	return sum
}

// Total adds variables.
func Total(vars []Var) Expr {
	return SumOver(len(vars), func(i int) Linear { return vars[i] })
}

// Dot is the sum of coefs[i] times vars[i]. Unequal lengths make [Builder.Build] fail.
func Dot[N ~int | ~float64](coefs []N, vars []Var) Expr {
	if len(coefs) != len(vars) {
		return Expr{err: fmt.Errorf("its Dot has %d coefficients for %d variables", len(coefs), len(vars))}
	}
	terms := make([]Term, len(vars))
	for i, v := range vars {
		terms[i] = Term{v, float64(coefs[i])}
	}
	return Expr{terms: terms}
}

// Times is factor * v.
func (v Var) Times(factor float64) Expr { return Expr{terms: []Term{{v, factor}}} }

// Plus is v + other.
func (v Var) Plus(other Linear) Expr { return Sum(v, other) }

// Minus is v - other.
func (v Var) Minus(other Linear) Expr { return Sum(v).Minus(other) }

// Times is factor * e.
func (e Expr) Times(factor float64) Expr {
	var product Expr
	product.add(e, factor)
	return product
}

// Plus is e + other. It copies e, so build long sums with [SumOver].
func (e Expr) Plus(other Linear) Expr { return Sum(e, other) }

// Minus is e - other.
func (e Expr) Minus(other Linear) Expr {
	difference := Sum(e)
	difference.add(other, -1)
	return difference
}

// Constraint is an expression with limits, ready for [Player.Add].
type Constraint struct {
	expr         Expr
	lower, upper float64
}

// AtMost is the constraint e <= limit.
func (e Expr) AtMost(limit float64) Constraint { return Constraint{e, -Inf, limit} }

// AtLeast is the constraint e >= limit.
func (e Expr) AtLeast(limit float64) Constraint { return Constraint{e, limit, Inf} }

// Equals is the constraint e = value.
func (e Expr) Equals(value float64) Constraint { return Constraint{e, value, value} }

// Between is the constraint lower <= e <= upper.
func (e Expr) Between(lower, upper float64) Constraint { return Constraint{e, lower, upper} }

// Le is the constraint e <= other, where both sides may hold variables.
func (e Expr) Le(other Linear) Constraint { return e.compare(other, -Inf, 0) }

// Ge is the constraint e >= other.
func (e Expr) Ge(other Linear) Constraint { return e.compare(other, 0, Inf) }

// Eq is the constraint e = other.
func (e Expr) Eq(other Linear) Constraint { return e.compare(other, 0, 0) }

// Le is the constraint v <= other.
func (v Var) Le(other Linear) Constraint { return Sum(v).Le(other) }

// Ge is the constraint v >= other.
func (v Var) Ge(other Linear) Constraint { return Sum(v).Ge(other) }

// Eq is the constraint v = other.
func (v Var) Eq(other Linear) Constraint { return Sum(v).Eq(other) }

// compare puts limits on e - other. As in a .blp file, it mirrors a row with no variable on its left, which decides the sign of its dual.
func (e Expr) compare(other Linear, lower, upper float64) Constraint {
	right := Sum(other)
	if e.isNumber() && !right.isNumber() {
		return right.compare(e, 0-upper, 0-lower)
	}
	difference := e.Minus(right)
	shift := func(limit float64) float64 {
		if limit != 0 {
			return limit
		}
		return right.constant - e.constant
	}
	difference.constant = 0 // it may be infinite, and must not meet a missing limit
	return Constraint{difference, shift(lower), shift(upper)}
}

func (e Expr) isNumber() bool { return len(e.terms) == 0 && len(e.products) == 0 }

// Combine returns the terms in variable order, with repeats added up and zeros
// dropped: the form in which builders and file readers store them.
func Combine(terms []Term) []Term {
	sorted := slices.Clone(terms)
	slices.SortStableFunc(sorted, func(a, b Term) int { return cmp.Compare(a.Var, b.Var) })
	combined := sorted[:0]
	for _, t := range sorted {
		if last := len(combined) - 1; last >= 0 && combined[last].Var == t.Var {
			combined[last].Coef += t.Coef
		} else {
			combined = append(combined, t)
		}
	}
	combined = slices.DeleteFunc(combined, func(t Term) bool { return t.Coef == 0 })
	if len(combined) == 0 {
		return nil
	}
	return combined
}
