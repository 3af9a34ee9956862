package solve

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
)

// boundNoise is how many times the usual slack a verified point must undercut the bound to refute it.
const boundNoise = 100

// Offer proposes a point, indexed like the problem's variables, that the algorithm holds to be bilevel feasible.
// If it costs less than the incumbent it is verified, and if it passes it becomes the incumbent.
// Offer reports whether the incumbent improved.
//
// Where the tolerances could have helped a point, its continuous values are solved for again.
// A point that fails, or that costs more after that, is replaced by the best one with its linking values. If that costs more, the search has
// relied on something false: unless an incumbent as good turns up, the result claims no proof.
func (r *Run) Offer(point []float64) (bool, error) {
	// Rounding can change the cost too, and it is the cost before that which the search has relied on.
	cost := r.Form.CostAt(point)
	improved, objection, err := r.consider(point)
	if err == nil && cost >= r.Cutoff() {
		return improved, nil
	}
	if err == nil && !r.Options.Pessimistic && r.Form.Problem.Linear() {
		var repaired bool
		repaired, err = r.repair(point)
		improved = improved || repaired
	}
	if r.Options.Pessimistic && objection != "" {
		cost = math.Inf(-1) // the worst of the true replies may be better for the leader than this false one
	}
	if err != nil {
		objection = "its check was cut short"
	} else if objection == "" {
		objection = "it owes its value to the tolerances"
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if cost < r.refuted {
		r.refuted, r.refutation = cost, "a point that the search relied on failed verification: "+objection
		r.bound = min(r.bound, cost)
	}
	return improved, err
}

// Try is [Run.Offer] for a guess, whose failure means nothing. It reports whether the incumbent improved and is as good as the guess.
func (r *Run) Try(point []float64) (bool, error) {
	improved, _, err := r.consider(point)
	return improved && r.Form.CostAt(point) >= r.Cutoff(), err
}

func (r *Run) consider(point []float64) (improved bool, objection string, err error) {
	point = r.Form.Rounded(point)
	if _, best := r.Incumbent(); r.Form.CostAt(point) >= best {
		return false, "", nil
	}
	point, objection, err = r.verified(point)
	if objection != "" || err != nil {
		return false, objection, err
	}
	return r.install(point), "", nil
}

// install makes a verified point the incumbent, if it is better.
func (r *Run) install(point []float64) bool {
	cost := r.Form.CostAt(point)
	r.mu.Lock()
	defer r.mu.Unlock()
	if cost >= r.cost {
		return false
	}
	if cost < r.bound-boundNoise*numeric.Slack(math.Abs(cost)) {
		r.bound, r.refuted, r.refutation = math.Inf(-1), math.Inf(-1), "a verified point beats a bound that the search relied on"
	}
	r.point, r.cost = point, cost
	r.cutoff.Store(math.Float64bits(numeric.Cutoff(cost, r.Form.CostStep)))
	event := Event{Kind: IncumbentEvent, Value: r.Form.Problem.Value(model.Leader, point), Point: point}
	r.emit(event)
	if r.Options.Progress != nil {
		r.Options.Progress(r.stamped(event))
	}
	r.applyGapLimit()
	return true
}

// repair tries the leader's best point with the same linking values.
func (r *Run) repair(point []float64) (bool, error) {
	point = r.Form.Rounded(point)
	for _, j := range r.Form.LeaderCols {
		if !r.Form.withinBounds(j, point[j]) {
			return false, nil
		}
	}
	follower, err := NewFollower(r.Form, r.Engine)
	if err != nil {
		return false, err
	}
	defer follower.Close()
	reply, err := follower.reply(r.ctx, point, milp.Limits{Recheck: true})
	if err != nil || reply.Status != milp.Optimal {
		return false, err
	}
	best, err := follower.BestTie(r.ctx, point, reply.FollowerCost, math.Inf(1))
	if err != nil {
		return false, err
	}
	if best.Status == milp.Optimal {
		if improved, err := r.Try(best.Point); improved || err != nil {
			return improved, err
		}
	}
	return r.Try(reply.Point)
}

// unsound reports whether a refuted claim could still hide a better point.
func (r *Run) unsound() bool { return r.refuted < r.Cutoff() }
