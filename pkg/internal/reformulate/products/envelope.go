// Rule: a product gets a column w of its own, held by the envelope of McCormick (1976).
//
// Proof: for a bound p of a and a bound q of b, the sign of (a - p)(b - q) is known, and multiplying out gives a row that
// is linear in a, b and w = ab. Each row needs just those two bounds. If a rests at one of its bounds and b has both,
// or if a is fixed, the rows leave only w = ab. A square lies above every tangent, since (a - p)^2 >= 0 for any p.

package products

import (
	"math"

	"stackelberg.example/bilevel/pkg/milp"
)

// LargestBound is the size above which a factor's bound is not used as a coefficient: the rows would be too badly scaled to trust.
const LargestBound = 1e7

// tinyBound is the size below which a bound is moved outwards, to zero or to that size, for the same reason.
const tinyBound = 1e-7

// Product says that the column Col is A times B.
type Product struct {
	Col, A, B int
	Use       Use
}

// Use is the most that depends on a product.
type Use int

// The uses. An Implied product stands only in rows that the other conditions imply.
const (
	Implied Use = iota
	InCost
	InRow
)

// Error is how far a point is from meeting the condition.
func (q Product) Error(x []float64) float64 { return math.Abs(x[q.Col] - x[q.A]*x[q.B]) }

// Range bounds the product over a box.
func (q Product) Range(lower, upper []float64) (least, greatest float64) {
	least, greatest = Times(lower[q.A], upper[q.A], lower[q.B], upper[q.B])
	if q.A == q.B {
		least = max(least, 0)
	}
	return least, greatest
}

// Facet is the row: sign * (A - P)(B - Q) >= 0.
type Facet struct {
	Product
	P, Q, Sign float64
}

// Violation is positive at a point that breaks the row. Size is that of its terms.
func (f Facet) Violation(x []float64) (violation, size float64) {
	byA, byB := f.Q*x[f.A], f.P*x[f.B]
	return -f.Sign * (x[f.Col] - byA - byB + f.P*f.Q), math.Abs(byA) + math.Abs(byB) + math.Abs(f.P*f.Q)
}

// Row writes the facet out.
func (f Facet) Row() milp.Row {
	row := milp.Row{Index: []int{f.Col}, Value: []float64{f.Sign}, Lower: -f.Sign * f.P * f.Q, Upper: math.Inf(1)}
	onA, onB := f.Q, f.P
	if f.A == f.B {
		onA, onB = onA+onB, 0
	}
	if onA != 0 {
		row.Append(f.A, -f.Sign*onA)
	}
	if onB != 0 {
		row.Append(f.B, -f.Sign*onB)
	}
	return row
}

// Tangent is the facet of a square at a value of its factor.
func (q Product) Tangent(at float64) Facet {
	at = usable(min(max(at, -LargestBound), LargestBound), 1)
	return Facet{q, at, at, 1}
}

// usable moves a tiny bound outwards, which is the direction of sign.
func usable(bound, sign float64) float64 {
	switch {
	case math.Abs(bound) >= tinyBound:
		return bound
	case sign*bound > 0:
		return sign * tinyBound
	}
	return 0
}

// Facets appends those of the envelope over a box.
func (q Product) Facets(dst []Facet, lower, upper []float64) []Facet {
	for _, order := range [...][2]int{{q.A, q.B}, {q.B, q.A}} {
		if fixed := order[0]; lower[fixed] == upper[fixed] && math.Abs(lower[fixed]) <= LargestBound {
			swapped := Product{q.Col, fixed, order[1], q.Use}
			return append(dst, Facet{swapped, lower[fixed], 0, 1}, Facet{swapped, lower[fixed], 0, -1})
		}
	}
	for k, p := range [...]float64{usable(lower[q.A], -1), usable(upper[q.A], 1)} {
		for n, r := range [...]float64{usable(lower[q.B], -1), usable(upper[q.B], 1)} {
			if math.Abs(p) <= LargestBound && math.Abs(r) <= LargestBound && (q.A != q.B || k <= n) {
				dst = append(dst, Facet{q, p, r, float64((1 - 2*k) * (1 - 2*n))})
			}
		}
	}
	return dst
}
