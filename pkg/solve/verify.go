package solve

import (
	"math"

	"stackelberg.example/bilevel/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// Satisfies reports whether a point meets the rows, bounds and integrality of both levels.
func (f *Form) Satisfies(point []float64) bool {
	for j := range f.Cost {
		v := point[j]
		slack := numeric.Slack(math.Abs(v))
		if !numeric.Finite(v) || v < f.Lower[j]-slack || v > f.Upper[j]+slack || f.Integer[j] && !numeric.Integral(v) {
			return false
		}
	}
	for i := range f.Rows {
		if excess, magnitude := f.Rows[i].Violation(point); excess > numeric.Slack(magnitude) {
			return false
		}
	}
	return true
}

// verify checks a point from scratch, sharing no state with the search.
func (r *Run) verify(point []float64) (bool, error) {
	if !r.Form.Satisfies(point) {
		return false, nil
	}
	follower, err := NewFollower(r.Form, r.Engine)
	if err != nil {
		return false, err
	}
	defer follower.Close()
	reply, err := follower.reply(r.ctx, point, milp.Limits{Recheck: true})
	return err == nil && reply.Status == milp.Optimal && r.Form.FollowerAccepts(point, reply.FollowerCost), err
}
