package products

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/model"
)

// noise is the share of its parts below which a sum of coefficients is only rounding.
const noise = 1e-12

// Sum is an expression of degree two at most. Its variables are the columns of a [Program], which start with the problem's own.
type Sum struct {
	Terms    []model.Term
	Products []model.Product
	Constant float64
}

func (s *Sum) addTerm(col int, coef float64) {
	s.Terms = append(s.Terms, model.Term{Var: model.Var(col), Coef: coef})
}

func (s *Sum) addProduct(a, b int, coef float64) {
	s.Products = append(s.Products, model.Product{A: model.Var(a), B: model.Var(b), Coef: coef})
}

func (s *Sum) add(other Sum, factor float64) {
	if factor == 0 {
		return
	}
	for _, t := range other.Terms {
		s.addTerm(int(t.Var), factor*t.Coef)
	}
	for _, q := range other.Products {
		s.addProduct(int(q.A), int(q.B), factor*q.Coef)
	}
	s.Constant += factor * other.Constant
}

// addTimes adds factor times a column times a linear sum.
func (s *Sum) addTimes(col int, linear Sum, factor float64) {
	s.addTerm(col, factor*linear.Constant)
	for _, t := range linear.Terms {
		s.addProduct(col, int(t.Var), factor*t.Coef)
	}
}

func (s Sum) times(factor float64) (product Sum) {
	product.add(s, factor)
	return product
}

// Minus is the difference of two sums.
func (s Sum) Minus(other Sum) Sum {
	difference := s.times(1)
	difference.add(other, -1)
	return difference.combined()
}

// Value is the sum at a point.
func (s Sum) Value(point []float64) float64 {
	value := s.Constant
	for _, t := range s.Terms {
		value += t.Coef * point[t.Var]
	}
	for _, q := range s.Products {
		value += q.Coef * point[q.A] * point[q.B]
	}
	return value
}

// With returns the sum with values in place of the columns that have one.
func (s Sum) With(value func(col int) (float64, bool)) Sum {
	rest := Sum{Constant: s.Constant}
	add := func(col int, coef float64) {
		if v, known := value(col); known {
			rest.Constant += coef * v
		} else {
			rest.addTerm(col, coef)
		}
	}
	for _, t := range s.Terms {
		add(int(t.Var), t.Coef)
	}
	for _, q := range s.Products {
		a, knowsA := value(int(q.A))
		b, knowsB := value(int(q.B))
		switch {
		case knowsA:
			add(int(q.B), q.Coef*a)
		case knowsB:
			add(int(q.A), q.Coef*b)
		default:
			rest.Products = append(rest.Products, q)
		}
	}
	return rest.combined()
}

// combined adds up repeats, and drops what cancels.
func (s Sum) combined() Sum {
	terms := model.Combine(s.Terms)
	if len(terms) < len(s.Terms) {
		largest := make(map[model.Var]float64, len(terms))
		for _, t := range s.Terms {
			largest[t.Var] = max(largest[t.Var], math.Abs(t.Coef))
		}
		terms = slices.DeleteFunc(terms, func(t model.Term) bool { return math.Abs(t.Coef) < noise*largest[t.Var] })
	}
	return Sum{terms, model.CombineProducts(s.Products), s.Constant}
}

func (s Sum) coefficients() (coefs []float64) {
	for _, t := range s.Terms {
		coefs = append(coefs, t.Coef)
	}
	for _, q := range s.Products {
		coefs = append(coefs, q.Coef)
	}
	return coefs
}

// Columns lists those that the sum holds, some perhaps more than once.
func (s Sum) Columns() (cols []int) {
	for _, t := range s.Terms {
		cols = append(cols, int(t.Var))
	}
	for _, q := range s.Products {
		cols = append(cols, int(q.A), int(q.B))
	}
	return cols
}

// Row is the constraint Lower <= Sum <= Upper.
type Row struct {
	Sum
	Lower, Upper float64
}

// RangeOver bounds the sum over a box.
func (s Sum) RangeOver(lower, upper []float64) (least, greatest float64) {
	least, greatest = s.Constant, s.Constant
	add := func(coef, from, to float64) {
		from, to = Times(coef, coef, from, to)
		least, greatest = least+from, greatest+to
	}
	for _, t := range s.Terms {
		add(t.Coef, lower[t.Var], upper[t.Var])
	}
	for _, q := range s.Products {
		from, to := Product{A: int(q.A), B: int(q.B)}.Range(lower, upper) //bilevel:position
		add(q.Coef, from, to)
	}
	return least, greatest
}

// Times multiplies the intervals [a, b] and [c, d]. Zero times infinity is zero.
func Times(a, b, c, d float64) (least, greatest float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	for _, corner := range [...]float64{a * c, a * d, b * c, b * d} {
		if math.IsNaN(corner) {
			corner = 0
		}
		least, greatest = min(least, corner), max(greatest, corner)
	}
	return least, greatest
}
