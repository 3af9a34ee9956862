package branchcut

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

// leastDepth is how far inside a set the LP's solution must lie for a cut to be trusted.
const leastDepth = 1e-3

// tableauBudget is the number of tableau entries from which one cut costs more than it can save.
const tableauBudget = 2_000_000

// intersection builds the cut from a polyhedron whose interior holds the LP's solution
// and no wanted point. With distances delta along the rays of the LP's corner it reads
//
//	sum_j max_facets (rate of the facet along ray j / depth of the facet) * delta_j >= 1.
type intersection struct {
	cone           *tree.Cone
	weights, rates []float64
	failed         bool
	size, budget   int // of one tableau row, and of all
}

func (x *intersection) begin(w *tree.Worker) {
	x.cone, x.failed, x.weights, x.rates = w.Cone(), false, x.weights[:0], x.rates[:0]
	x.size, x.budget = len(w.Lower), tableauBudget
	for range x.cone.Rays {
		x.weights, x.rates = append(x.weights, math.Inf(-1)), append(x.rates, 0)
	}
}

// addFacet adds the facet that sign times the form reaches by rising depth above its present value.
func (x *intersection) addFacet(form milp.Row, sign, depth float64) {
	x.budget -= x.size
	x.failed = x.failed || x.budget < 0 || depth < leastDepth || !x.cone.Rates(form, x.rates)
	if x.failed {
		return
	}
	scale, weights := sign/depth, x.weights[:len(x.rates)]
	for k, rate := range x.rates {
		if weight := scale * rate; weight > weights[k] {
			weights[k] = weight
		}
	}
}

// finish returns the cut, or nil. At least one facet must have been added.
func (x *intersection) finish() *milp.Row {
	if x.failed {
		return nil
	}
	anyNegative := false
	for _, weight := range x.weights {
		anyNegative = anyNegative || weight < 0
	}
	for k, ray := range x.cone.Rays {
		if ray.Integer && !anyNegative {
			x.weights[k] = min(x.weights[k], 1)
		}
	}
	return x.cone.Cut(x.weights)
}
