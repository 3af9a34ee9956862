package spatial

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// worthwhile is the share of a range that a new bound must remove.
	worthwhile = 0.05
	// mostFactors limits the factors whose finite bounds a node tries to improve.
	mostFactors = 40
)

// tightenFactors bounds the factors of the broken products by LPs over the points that beat the incumbent. Missing
// bounds are always sought. Others are improved only where the products are all that is left to settle.
func (c *client) tightenFactors(w *tree.Worker, x []float64, alone bool) error {
	if c.node.tightenings > 0 && w.Depth > 0 || c.node.tightenings >= rootTightenings {
		return nil
	}
	c.node.tightenings++
	var factors []int
	for _, q := range c.program.Products {
		if w.Depth == 0 && (q.Use != products.Implied || !bounded(w, q.A) || !bounded(w, q.B)) || q.Use != products.Implied && broken(q, x, exact) {
			factors = append(factors, q.A, q.B)
		}
	}
	slices.Sort(factors)
	factors = slices.Compact(factors)
	all := (alone || w.Depth == 0) && len(factors) <= mostFactors
	var better []milp.Row
	if cutoff := c.cutoff(); numeric.Finite(cutoff) {
		better = append(better, milp.SparseRow(c.program.Problem.Cost, math.Inf(-1), cutoff))
	}
	cost := make([]float64, len(x))
	for _, j := range factors {
		for _, sign := range [...]float64{1, -1} {
			// With the sign applied, both ends are lower bounds.
			old, other := min(sign*w.Lower[j], sign*w.Upper[j]), max(sign*w.Lower[j], sign*w.Upper[j])
			if missing := old < -products.LargestBound; !missing && (!all || sign*w.X[j]-old <= worthwhile*(other-old)) {
				continue
			}
			cost[j] = sign
			least, err := w.Least(cost, better...)
			cost[j] = 0
			if err != nil {
				return err
			}
			if math.IsInf(least, 1) {
				w.Close(tree.Dominated)
				return nil
			}
			c.raise(w, j, sign, least, old, other)
		}
	}
	return nil
}

// raise makes least a lower bound on sign times a column, if that is a real gain over the old one.
func (c *client) raise(w *tree.Worker, col int, sign, least, old, other float64) {
	noise := exact * (1 + math.Abs(least))
	switch {
	case least < -products.LargestBound:
		return
	case c.program.Problem.Integer[col]:
		least = numeric.Ceil(least)
	case math.Abs(least-math.Round(least)) <= roundoff*(1+math.Abs(least)):
		least = min(math.Round(least), other)
	default:
		least = min(least-noise, other)
	}
	if numeric.Finite(other-old) && least-old <= worthwhile*(other-old) {
		return
	}
	if sign > 0 {
		w.Tighten(tree.AtLeast(col, least))
	} else {
		w.Tighten(tree.AtMost(col, -least))
	}
}
