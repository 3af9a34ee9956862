package pessimistic

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// tighten raises a node's bound, to +Inf if it is empty, and returns the point of the relaxation that gave it.
func (w *worker) tighten(n *node) ([]float64, error) {
	f := w.form
	for k, j := range f.Linking {
		w.relaxation.SetBounds(j, n.lower[k], n.upper[k])
	}
	bound, point, err := w.relax(n.followerLimit)
	n.bound = max(n.bound, bound)
	if err != nil || n.bound >= w.run.Cutoff() || slices.Equal(n.lower, n.upper) {
		return point, err
	}
	reply, cost, err := w.safeReply(n)
	if err != nil || reply == nil {
		return point, err
	}
	n.followerLimit = min(n.followerLimit, cost)
	bound, point, err = w.relax(n.followerLimit - f.FollowerStep)
	if err == nil && f.FollowerStep > 0 {
		var borne float64
		var at []float64
		borne, at, err = w.relaxAt(reply)
		if borne < bound {
			bound, point = borne, at
		}
	}
	n.bound = max(n.bound, bound)
	return point, err
}

// relax solves the high-point LP over the current box, with a limit on the follower's cost.
func (w *worker) relax(followerLimit float64) (bound float64, point []float64, err error) {
	w.relaxation.SetRowBounds(len(w.form.Rows), math.Inf(-1), followerLimit)
	solution, err := w.relaxation.SolveLP(w.run.Context(), milp.Limits{})
	if err != nil {
		return math.Inf(-1), nil, err
	}
	return solution.Bound, slices.Clone(solution.X), nil
}

// relaxAt is relax with the follower's columns fixed at a reply.
func (w *worker) relaxAt(reply []float64) (bound float64, point []float64, err error) {
	f := w.form
	for k, j := range f.FollowerCols {
		w.relaxation.SetBounds(j, reply[k], reply[k])
	}
	bound, point, err = w.relax(math.Inf(1))
	for _, j := range f.FollowerCols {
		w.relaxation.SetBounds(j, f.Lower[j], f.Upper[j])
	}
	return bound, point, err
}

// safeReply returns the follower's best reply among those that are feasible all over the box, or nil.
// Where that helps the bound, ties go against the leader.
func (w *worker) safeReply(n *node) (reply []float64, cost float64, err error) {
	f, costRow := w.form, len(w.leaderParts)
	lower, upper := slices.Clone(f.Lower), slices.Clone(f.Upper)
	for k, j := range f.Linking {
		lower[j], upper[j] = n.lower[k], n.upper[k]
	}
	for k, part := range w.leaderParts {
		least, greatest := part.Range(lower, upper)
		from, to, ok := remaining(part, least, greatest)
		if !ok {
			return nil, 0, nil
		}
		w.safe.SetRowBounds(k, from, to)
	}
	best, err := w.solveSafe(f.FollowerCost, 1, costRow, math.Inf(1))
	if err != nil || best.Status != milp.Optimal {
		return nil, 0, err
	}
	reply = slices.Clone(best.X)
	if f.FollowerStep == 0 {
		return reply, best.Objective, nil
	}
	worst, err := w.solveSafe(f.Cost, -1, costRow, best.Objective)
	if worst.X != nil {
		reply = slices.Clone(worst.X)
	}
	return reply, best.Objective, err
}

func (w *worker) solveSafe(cost []float64, sign float64, costRow int, limit float64) (milp.Solution, error) {
	own := make([]float64, len(w.form.FollowerCols))
	for k, j := range w.form.FollowerCols {
		own[k] = sign * cost[j]
	}
	w.safe.SetCost(own)
	w.safe.SetRowBounds(costRow, math.Inf(-1), limit)
	return w.safe.Solve(w.run.Context(), milp.Limits{})
}

// remaining returns the bounds on one player's terms under which a row holds wherever
// between least and greatest the other's terms lie, and whether there are any.
func remaining(row milp.Row, least, greatest float64) (lower, upper float64, ok bool) {
	lower, upper = row.Lower, row.Upper
	if numeric.Finite(lower) {
		lower -= least
	}
	if numeric.Finite(upper) {
		upper -= greatest
	}
	if lower > upper && lower-upper <= numeric.Feasibility {
		lower = (lower + upper) / 2
		upper = lower
	}
	return lower, upper, lower <= upper && !math.IsInf(lower, 1) && !math.IsInf(upper, -1)
}
