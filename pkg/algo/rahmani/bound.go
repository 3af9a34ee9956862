package rahmani

import (
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// dualBound is Theorem 1 for one dual solution V: whatever x is, the leader's cost
// is at least constant + slope·x, where slope[j] is the paper's c_j - V a_j.
type dualBound struct {
	constant float64
	slope    []float64 // indexed like search.order
}

// newDualBound reads the bound off an optimal P5. The value already holds
// the terms of the variables at 1, which are taken out so as not to count twice.
func newDualBound(p5 milp.Solution, order []int) dualBound {
	b := dualBound{constant: p5.Objective, slope: make([]float64, len(order))}
	for k, j := range order {
		b.slope[k] = p5.ReducedCost[j]
		b.constant -= b.slope[k] * p5.X[j]
	}
	return b
}

// over is the bound where the first variables have the given values and the others are free.
func (b dualBound) over(fixed []float64) float64 {
	sum := b.constant
	for k, slope := range b.slope {
		if k < len(fixed) {
			sum += slope * fixed[k]
		} else {
			sum += min(slope, 0)
		}
	}
	return sum
}

// bestBound takes the best of the duals found on the path to a node, as the paper's example does with the root's.
func bestBound(duals []dualBound, fixed []float64) float64 {
	best := math.Inf(-1)
	for _, b := range duals {
		best = max(best, b.over(fixed))
	}
	return best
}

// solveP5 solves the LP with the free variables in [0, freeUpper]: 0 gives P5(x̄).
// An LP that the engine cannot settle counts as Stopped: it closes nothing, and the search goes on without it.
func (s *search) solveP5(fixed []float64, freeUpper float64) (milp.Solution, error) {
	for k, j := range s.order {
		if k < len(fixed) {
			s.p5.SetBounds(j, fixed[k], fixed[k])
		} else {
			s.p5.SetBounds(j, 0, freeUpper)
		}
	}
	solution, err := s.p5.SolveLP(s.run.Context(), milp.Limits{})
	if errors.Is(err, milp.ErrDoubtful) {
		return milp.Solution{Status: milp.Stopped}, nil
	}
	solution.X = slices.Clone(solution.X)
	return solution, err
}
