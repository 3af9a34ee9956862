package pessimistic

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// tighten raises a node's bound, to +Inf if it is empty, and returns the point of the relaxation that gave it.
func (s *search) tighten(n *node) ([]float64, error) {
	f := s.form
	for k, j := range f.Linking {
		s.relaxation.SetBounds(j, n.lower[k], n.upper[k])
	}
	bound, point, err := s.relax(n.followerLimit)
	n.bound = max(n.bound, bound)
	if err != nil || n.bound >= s.run.Cutoff() || slices.Equal(n.lower, n.upper) {
		return point, err
	}
	reply, cost, err := s.safeReply(n)
	if err != nil || reply == nil {
		return point, err
	}
	n.followerLimit = min(n.followerLimit, cost)
	bound, point, err = s.relax(n.followerLimit - f.FollowerStep)
	if err == nil && f.FollowerStep > 0 {
		var borne float64
		var at []float64
		borne, at, err = s.relaxAt(reply)
		if borne < bound {
			bound, point = borne, at
		}
	}
	n.bound = max(n.bound, bound)
	return point, err
}

// relax solves the high-point LP over the current box, with a limit on the follower's cost.
func (s *search) relax(followerLimit float64) (bound float64, point []float64, err error) {
	s.relaxation.SetRowBounds(len(s.form.Rows), math.Inf(-1), followerLimit)
	solution, err := s.relaxation.SolveLP(s.run.Context(), milp.Limits{})
	if err != nil {
		return math.Inf(-1), nil, err
	}
	return solution.Bound, slices.Clone(solution.X), nil
}

// relaxAt is relax with the follower's columns fixed at a reply.
func (s *search) relaxAt(reply []float64) (bound float64, point []float64, err error) {
	f := s.form
	for k, j := range f.FollowerCols {
		s.relaxation.SetBounds(j, reply[k], reply[k])
	}
	bound, point, err = s.relax(math.Inf(1))
	for _, j := range f.FollowerCols {
		s.relaxation.SetBounds(j, f.Lower[j], f.Upper[j])
	}
	return bound, point, err
}

// safeReply returns the follower's best reply among those that are feasible all over the box, or nil.
// Where that helps the bound, ties go against the leader.
func (s *search) safeReply(n *node) (reply []float64, cost float64, err error) {
	f, costRow := s.form, len(s.leaderParts)
	lower, upper := slices.Clone(f.Lower), slices.Clone(f.Upper)
	for k, j := range f.Linking {
		lower[j], upper[j] = n.lower[k], n.upper[k]
	}
	for k, part := range s.leaderParts {
		least, greatest := part.Range(lower, upper)
		from, to, ok := remaining(part, least, greatest)
		if !ok {
			return nil, 0, nil
		}
		s.safe.SetRowBounds(k, from, to)
	}
	best, err := s.solveSafe(f.FollowerCost, 1, costRow, math.Inf(1))
	if err != nil || best.Status != milp.Optimal {
		return nil, 0, err
	}
	reply = slices.Clone(best.X)
	if f.FollowerStep == 0 {
		return reply, best.Objective, nil
	}
	worst, err := s.solveSafe(f.Cost, -1, costRow, best.Objective)
	if worst.X != nil {
		reply = slices.Clone(worst.X)
	}
	return reply, best.Objective, err
}

func (s *search) solveSafe(cost []float64, sign float64, costRow int, limit float64) (milp.Solution, error) {
	own := make([]float64, len(s.form.FollowerCols))
	for k, j := range s.form.FollowerCols {
		own[k] = sign * cost[j]
	}
	s.safe.SetCost(own)
	s.safe.SetRowBounds(costRow, math.Inf(-1), limit)
	return s.safe.Solve(s.run.Context(), milp.Limits{})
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
