package certify

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// Priced visits the columns, and the rows as len(p.Cost)+i, that an optimum's duals put a price on, beyond rounding. Every optimum keeps
// those at their lower bound if the price is positive, and otherwise at their upper one, and every feasible point that does so is an optimum.
func Priced(p *milp.Problem, optimum milp.Solution, visit func(v int, price float64)) {
	c, duals := certificate{p: p}, append([]float64(nil), optimum.RowDual...)
	c.price(p.Cost, duals)
	smallestCost, _ := numeric.Extremes(p.Cost)
	// Terms that are all noise can be told from a small price only by the size of the costs.
	beyondNoise := func(term float64, j int) bool {
		return math.Abs(term) > priceShare*c.terms[j]+priceUnit*smallestCost
	}
	for j, d := range c.reduced {
		if beyondNoise(d, j) && optimum.X[j] == side(d, p.Lower[j], p.Upper[j]) {
			visit(j, d)
		}
	}
	for i, y := range duals {
		r := &p.Rows[i]
		for k, j := range r.Index {
			if p.Lower[j] < p.Upper[j] && beyondNoise(y*r.Value[k], j) {
				visit(len(p.Cost)+i, y)
				break
			}
		}
	}
}

// A price is noise up to priceShare of the terms that it is made of, plus priceUnit times the smallest cost.
const priceShare, priceUnit = 1e-13, 1e-11
