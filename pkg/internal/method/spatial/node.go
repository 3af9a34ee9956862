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
	// exact is the relative error up to which a condition counts as met, and roundoff that which is not worth a branch.
	exact, roundoff = 1e-9, 1e-13
	// Tangents go on for more rounds where there is nothing else to branch on.
	earlyTangents, mostTangents = 4, 200
	// rootTightenings is how many times the root may bound its factors.
	rootTightenings = 3
)

// nodeState keeps a node's rounds from repeating themselves.
type nodeState struct {
	facets      map[products.Facet]bool
	cuts        map[*reply]bool
	tangents    int
	tightenings int
	improved    bool
	scratch     []products.Facet
}

func (n *nodeState) reset() {
	if n.facets == nil {
		n.facets, n.cuts = map[products.Facet]bool{}, map[*reply]bool{}
	}
	clear(n.facets)
	clear(n.cuts)
	n.tangents, n.tightenings, n.improved = 0, 0, false
}

// Decide implements [tree.Client]. Each step returns once it has changed the node.
func (c *client) Decide(w *tree.Worker) error {
	x, unbounded := w.X, math.IsInf(w.Value, -1)
	c.addFacets(w, unbounded)
	if w.Decided() {
		return nil
	}
	if unbounded {
		far, err := c.alongRay(w)
		if err != nil {
			return err
		}
		x = far
	}
	discrete := c.discreteChoices(w, x, exact)
	if c.node.tangents < earlyTangents || len(discrete) == 0 && c.node.tangents < mostTangents {
		c.addTangents(w, x)
	}
	if w.Decided() {
		return nil
	}
	if err := c.findPoints(w, x, len(discrete) == 0); err != nil || w.Decided() {
		return err
	}
	if len(discrete) == 0 {
		if err := c.checkReplies(w, x, unbounded); err != nil || w.Decided() {
			return err
		}
	}
	if err := c.tightenFactors(w, x, len(discrete) == 0); err != nil || w.Decided() {
		return err
	}
	choices := discrete
	if len(discrete) == 0 || !unbounded {
		choices = append(choices, c.rangeChoices(w, x, exact, len(discrete) > 0)...)
	}
	if len(choices) == 0 {
		if err := c.try(w, w.X); err != nil || w.Decided() {
			return err
		}
		choices = append(c.discreteChoices(w, x, roundoff), c.rangeChoices(w, x, roundoff, false)...)
	}
	if len(choices) == 0 || w.Depth > deepest+len(c.history) {
		c.giveUp(w, x)
		return nil
	}
	return c.branch(w, choices)
}

// giveUp drops a node, and blames a missing bound if there is one.
func (c *client) giveUp(w *tree.Worker, x []float64) {
	suspects := slices.Clone(w.Integers())
	for _, q := range slices.Backward(c.program.Products) {
		if q.Use != products.Implied && (broken(q, x, roundoff) || math.IsInf(w.Value, -1)) {
			suspects = append(suspects, q.B, q.A)
		}
	}
	for _, j := range slices.Backward(suspects) {
		if !bounded(w, j) {
			c.dropFor(w, j)
			return
		}
	}
	w.Close(tree.Dropped)
}

func bounded(w *tree.Worker, col int) bool {
	return max(-w.Lower[col], w.Upper[col]) <= products.LargestBound
}

func broken(q products.Product, x []float64, tolerance float64) bool {
	return q.Error(x) > tolerance*(1+math.Abs(x[q.Col]))
}

// alongRay returns a point some way along the ray of an unbounded LP. What that point breaks is what can end the ray.
func (c *client) alongRay(w *tree.Worker) ([]float64, error) {
	solution, err := c.lp.SolveLP(w.Context(), milp.Limits{})
	if err != nil || solution.Ray == nil {
		return w.X, err
	}
	_, size := numeric.Extremes(solution.X)
	_, length := numeric.Extremes(solution.Ray)
	far, step := slices.Clone(solution.X), math.Ldexp(1+size, 3+min(c.node.tangents, 20))/length
	for j, move := range solution.Ray {
		if c.program.Problem.Integer[j] { // the step must not invent fractions
			far[j] += math.Round(step * move)
		} else {
			far[j] += step * move
		}
		far[j] = min(max(far[j], w.Lower[j]), w.Upper[j])
	}
	return far, nil
}

func (c *client) addFacet(w *tree.Worker, f products.Facet) {
	if !c.node.facets[f] {
		row := f.Row()
		c.node.facets[f] = true
		w.AddCut(&row)
	}
}

// addFacets adds the rows of the envelopes that the LP's solution breaks, or all of them.
func (c *client) addFacets(w *tree.Worker, all bool) {
	for _, q := range c.program.Products {
		c.node.scratch = q.Facets(c.node.scratch[:0], w.Lower, w.Upper)
		for _, f := range c.node.scratch {
			if violation, size := f.Violation(w.X); all || violation > exact+roundoff*size {
				c.addFacet(w, f)
			}
		}
	}
}

func (c *client) addTangents(w *tree.Worker, x []float64) {
	for _, q := range c.program.Products {
		if q.A == q.B && x[q.Col] < x[q.A]*x[q.A] && broken(q, x, exact) {
			c.addFacet(w, q.Tangent(x[q.A]))
		}
	}
	if w.Decided() {
		c.node.tangents++
	}
}

// try offers a point, and closes the node if the incumbent is then as good as its bound.
func (c *client) try(w *tree.Worker, x []float64) error {
	_, err := c.run.Try(x)
	if w.Bound >= c.cutoff() {
		w.Close(tree.Solved)
	}
	return err
}

// findPoints tries the LP's solution if it may be feasible, and the heuristic when that is due.
func (c *client) findPoints(w *tree.Worker, x []float64, discrete bool) error {
	unbounded := math.IsInf(w.Value, -1)
	if discrete && c.rowsHold(x) && !unbounded && len(c.integerBlocks) == 0 {
		if err := c.try(w, x); err != nil || w.Decided() {
			return err
		}
	}
	mayProveUnbounded := discrete && unbounded
	if c.node.improved || !mayProveUnbounded && !c.improver.effort.Allows(w, c.improver.work) {
		return nil
	}
	c.node.improved = true
	err := c.improver.improve(x, discrete && len(c.integerBlocks) == 0)
	if w.Bound >= c.cutoff() {
		w.Close(tree.Dominated)
	}
	return err
}
