package pessimistic

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// leaderProblem is the leader's cost over its own terms of f.LeaderRows, with the follower's columns at zero.
func leaderProblem(f *solve.Form) *milp.Problem {
	p := f.HighPoint()
	p.Rows = nil
	for _, i := range f.LeaderRows {
		own, _ := f.Split(i)
		p.Rows = append(p.Rows, own)
	}
	for _, j := range f.FollowerCols {
		p.Lower[j], p.Upper[j] = 0, 0
	}
	return p
}

// evaluate offers the leader's best point with the linking values of a relaxation's point.
func (w *worker) evaluate(n *node, relaxed []float64) error {
	f, ctx := w.form, w.run.Context()
	point, values := f.AnyPoint(), make([]float64, len(f.Linking))
	for k, j := range f.Linking {
		point[j] = min(max(math.Round(relaxed[j]), n.lower[k]), n.upper[k]) + 0
		values[k] = point[j]
		w.leader.SetBounds(j, point[j], point[j])
	}
	if !w.queue.isNew(values) {
		return nil
	}
	w.run.Count("decisions", 1)

	reply, err := w.follower.Reply(ctx, point)
	if err != nil || reply.Status != milp.Optimal {
		return err
	}
	worst, err := w.ties.Worst(ctx, reply.Point)
	if err != nil || worst.Status != milp.Optimal {
		return err
	}
	if possible, err := w.guardCouplingRows(reply.Point); !possible {
		return err
	}
	own, err := w.leader.Solve(ctx, milp.Limits{})
	if err != nil || own.Status == milp.Infeasible {
		return err
	}
	if own.Status == milp.Unbounded {
		return errUnbounded
	}
	point = slices.Clone(own.X)
	for _, j := range f.FollowerCols {
		point[j] = worst.Point[j]
	}
	_, err = w.run.Offer(point)
	return err
}

// guardCouplingRows narrows the leader's rows so that they hold for every optimal reply, and reports whether they can.
func (w *worker) guardCouplingRows(reply []float64) (bool, error) {
	f := w.form
	for _, i := range f.Coupling {
		_, theirs := f.Split(i)
		extremes := [...]float64{math.Inf(-1), math.Inf(1)}
		for side, limit := range [...]float64{theirs.Lower, theirs.Upper} {
			if !numeric.Finite(limit) {
				continue
			}
			extreme, err := w.ties.Extreme(w.run.Context(), reply, i, float64(1-2*side))
			if err != nil || extreme.Status != milp.Optimal {
				return false, err
			}
			extremes[side] = theirs.Activity(extreme.Point)
		}
		lower, upper, ok := remaining(theirs, extremes[0], extremes[1])
		if !ok {
			return false, nil
		}
		position, _ := slices.BinarySearch(f.LeaderRows, i)
		w.leader.SetRowBounds(position, lower, upper)
	}
	return true, nil
}
