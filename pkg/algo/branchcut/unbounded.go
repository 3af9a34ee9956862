package branchcut

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// horizon is how far out an unbounded linking column is followed while the relaxation stays unbounded.
const horizon = 1 << 12

// decideUnbounded narrows a node whose LP is unbounded, which says nothing of the bilevel problem.
func (s *valueSearch) decideUnbounded(w *tree.Worker) error {
	n := &s.node
	known, err := n.oracle.ask(n.Context(), n.tenderRanges(), w.Upper[n.plan.valueIndex], 1000)
	if err != nil {
		return err
	}
	if known.best != nil {
		n.capFollowerCost(known.best.cost)
		if w.Decided() {
			return nil
		}
	}
	widest := n.plan.Form.Linking[0]
	for _, j := range n.plan.Form.Linking {
		if w.Upper[j]-w.Lower[j] > w.Upper[widest]-w.Lower[widest] {
			widest = j
		}
	}
	switch lower, upper := w.Lower[widest], w.Upper[widest]; {
	case numeric.Finite(upper - lower):
		n.Split(widest, lower+(upper-lower)/2)
	case lower > horizon || upper < -horizon:
		w.Close(tree.Dropped)
	case numeric.Finite(lower):
		n.Split(widest, lower+math.Abs(lower))
	case numeric.Finite(upper):
		w.AddChild(tree.AtLeast(widest, upper-math.Abs(upper)))
		w.AddChild(tree.AtMost(widest, upper-math.Abs(upper)-1))
	default:
		n.Split(widest, 0)
	}
	return nil
}

// descendsForEver reports whether one feasible point is enough to make the problem unbounded. That is so
// if the continuous bilevel problem over the recession directions has a solution of negative cost, along which each
// coupling row gains slack. The integer follower's optimum stays within a constant of the continuous
// one, so far enough out, optimal replies move along that direction too.
func descendsForEver(run *reformulate.Run) (bool, error) {
	f := run.Form
	open := false
	for _, j := range f.Linking {
		open = open || !numeric.Finite(f.Upper[j]-f.Lower[j])
	}
	if !open {
		return false, nil
	}
	cone := f.HighPoint().RecessionCone()
	if solution, err := milp.SolveLP(run.Context(), run.Engine, cone, milp.Limits{}); err != nil || solution.Status != milp.Unbounded {
		return false, err
	}
	directions := f.Problem.Clone()
	for j := range directions.Vars {
		v := &directions.Vars[j]
		v.Integer, v.Lower, v.Upper = false, cone.Lower[j], cone.Upper[j]
	}
	for i := range directions.Rows {
		directions.Rows[i].Lower, directions.Rows[i].Upper = cone.Rows[i].Lower, cone.Rows[i].Upper
	}
	for _, i := range f.Coupling {
		r := &directions.Rows[i]
		r.Lower, r.Upper = r.Lower+1/f.RowScale[i], r.Upper-1/f.RowScale[i]
		if r.Lower > r.Upper {
			return false, nil
		}
	}
	_, steepest := numeric.Extremes(f.Cost) // so that the direction is no shorter than 1, and far above the tolerances
	descent := model.Row{Name: "\x00descent", Lower: -model.Inf, Upper: -steepest}
	for j, c := range f.Cost {
		descent.Terms = append(descent.Terms, model.Term{Var: model.Var(j), Coef: c})
	}
	directions.Rows, directions.Leader = append(directions.Rows, descent), model.Objective{}
	result, err := solve.With(run.Context(), Algorithm{}, directions, solve.Options{Engine: run.Options.Engine})
	if err != nil {
		return false, err
	}
	return result.Point != nil, run.Err()
}
