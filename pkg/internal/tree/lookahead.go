package tree

import (
	"errors"
	"math"

	"stackelberg.example/bilevel/pkg/milp"
)

// AddTaggedChild is [Worker.AddChild] for a client with a branching rule of its own. The bound must be proved for the child.
func (w *Worker) AddTaggedChild(tag any, bound float64, changes ...Change) {
	w.addChild(changes, bound, 0)
	w.children[len(w.children)-1].tag = tag
}

// Tag is what the node was given by [Worker.AddTaggedChild], or nil.
func (w *Worker) Tag() any { return w.current.tag }

// Probe returns a proved bound for a would-be child, within so many pivots, and leaves the node as it was.
// The child's cuts are asked for once its bounds are in Lower and Upper. That function may be nil.
func (w *Worker) Probe(changes []Change, cuts func() []milp.Row, pivots int) (bound float64, err error) {
	basis, trail := w.Basis(), len(w.trail)
	w.scratch.saved.copyFrom(&w.box)
	for _, c := range changes {
		w.tighten(c)
	}
	solution := milp.Solution{Bound: math.Inf(1)}
	if w.propagate() {
		var rows []milp.Row
		if cuts != nil {
			rows = cuts()
		}
		solution, err = w.solveWith(rows, milp.Limits{HasCutoff: true, Cutoff: w.client.Cutoff(), Iterations: pivots})
	}
	w.copyFrom(&w.scratch.saved)
	w.trail, w.empty = w.trail[:trail], false
	w.lp.SetBasis(basis)
	w.hasBasis, w.strayed = true, true
	if errors.Is(err, milp.ErrDoubtful) {
		return w.Bound, nil
	}
	return max(solution.Bound, w.Bound), err
}

// solveWith solves the LP with further rows. Only the solution's numbers stay valid.
func (w *Worker) solveWith(rows []milp.Row, limits milp.Limits) (milp.Solution, error) {
	if len(rows) == 0 {
		return w.solveLP(limits)
	}
	w.lp.AddRows(rows...)
	solution, err := w.solveLP(limits)
	added := w.scratch.rows[:0]
	for k := range rows {
		added = append(added, w.rowCount()+k)
	}
	w.lp.DeleteRows(added...)
	w.scratch.rows = added
	return solution, err
}

// Least returns a proved lower bound on another cost over the node's LP with further rows, and leaves the node as it was.
// It is +Inf if that LP is infeasible. The worker's LP must be a [CostLP].
func (w *Worker) Least(cost []float64, rows ...milp.Row) (float64, error) {
	lp, basis := w.lp.(CostLP), w.Basis()
	lp.SetCost(cost)
	solution, err := w.solveWith(rows, milp.Limits{})
	lp.SetCost(w.problem.Cost)
	lp.SetBasis(basis)
	w.hasBasis, w.strayed = true, true
	if errors.Is(err, milp.ErrDoubtful) {
		return math.Inf(-1), nil
	}
	return solution.Bound, err
}
