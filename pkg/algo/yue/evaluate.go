package yue

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// evaluate works on a node's relaxation, the cheapest step first, until it can queue the node again
// with a higher bound or with its optimum. It drops a node that cannot beat the incumbent.
func (m *master) evaluate(n *node, r *relaxation, bound float64) error {
	if !n.bounded {
		n.bounded = true
		if settled, err := m.boundByLP(n, r, bound); settled || err != nil {
			return err
		}
	}
	if kept, err := m.keepIntegers(n, r, bound); kept || err != nil {
		return err
	}
	model, err := m.models.holding(r.Problem)
	if err != nil {
		return err
	}
	m.run.Count("master nodes", 1)
	cutoff := min(m.run.Cutoff(), n.horizon(bound))
	solution, err := model.Solve(m.run.Context(), milp.Below(cutoff))
	switch {
	case err != nil:
		return err
	case solution.Status == milp.Unbounded:
		return m.queueUnbounded(n, r)
	case solution.Status != milp.Infeasible:
		n.point = slices.Clone(solution.X)
		m.open.Push(n, solution.Objective)
	case cutoff < m.run.Cutoff():
		n.deferrals++
		m.open.Push(n, cutoff)
	}
	return nil
}

// boundByLP closes most nodes, or puts them so far back that their MILP is never needed.
func (m *master) boundByLP(n *node, r *relaxation, bound float64) (settled bool, err error) {
	model, err := m.models.holding(r.Problem)
	if err != nil {
		return false, err
	}
	lp, err := model.SolveLP(m.run.Context(), milp.Below(m.run.Cutoff()))
	if err != nil {
		return false, method.IgnoreDoubt(err)
	}
	if lp.Status != milp.Optimal || lp.Bound <= bound {
		return lp.Status == milp.Infeasible, nil
	}
	n.inherited = nil
	m.open.Push(n, lp.Bound)
	return true, nil
}

// keepIntegers queues a node again with its parent's integer values, if they still attain its bound. Many branchings
// only move a block's own variables, and then one LP stands in for the MILP.
func (m *master) keepIntegers(n *node, r *relaxation, bound float64) (kept bool, err error) {
	if n.inherited == nil || !numeric.Finite(bound) {
		return false, nil
	}
	fixed := r.Clone()
	for j, integer := range m.run.Form.Integer {
		if integer {
			fixed.Lower[j], fixed.Upper[j] = n.inherited[j], n.inherited[j]
		}
	}
	n.inherited = nil
	model, err := m.models.holding(fixed)
	if err != nil {
		return false, err
	}
	lp, err := model.SolveLP(m.run.Context(), milp.Below(bound+numeric.Rounding*(1+math.Abs(bound))))
	if err != nil || lp.Status != milp.Optimal {
		return false, method.IgnoreDoubt(err)
	}
	n.point = slices.Clone(lp.X)
	m.open.Push(n, lp.Objective)
	return true, nil
}

// horizons are the shares of its bound by which a node's MILP looks ahead, before it is solved whole.
var horizons = [...]float64{0.015, 0.05}

// horizon is how far a node's MILP is searched for now. Proving that it has nothing just
// above its bound is far quicker than solving it, and the master often ends before it needs more.
func (n *node) horizon(bound float64) float64 {
	if n.parent == nil || n.deferrals == len(horizons) || !numeric.Finite(bound) || bound == 0 {
		return math.Inf(1)
	}
	return bound + horizons[n.deferrals]*math.Abs(bound)
}

// queueUnbounded gives a node any point far better than the incumbent: it is feasible and doubles the gain, or gives a branching.
func (m *master) queueUnbounded(n *node, r *relaxation) error {
	if point, cost := m.run.Incumbent(); point != nil {
		r.Rows = append(r.Rows, milp.SparseRow(r.Cost, math.Inf(-1), cost-max(1, math.Abs(cost))))
	}
	clear(r.Cost)
	solution, err := milp.Solve(m.run.Context(), m.run.Engine, r.Problem, milp.Limits{})
	if err != nil {
		return err
	}
	if solution.Status != milp.Optimal {
		return milp.ErrDoubtful
	}
	n.point = slices.Clone(solution.X)
	m.open.Push(n, math.Inf(-1))
	return nil
}
