package solve

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/exact"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// tieNoise is the share of its terms by which rounding can set a follower's cost apart from an equal one.
const tieNoise = 1e-15

// onOptimalFace is [Form.settleTie] in floating point, with every integer column held. A limit on a follower's cost would have to allow for
// rounding, which the leader would exploit. Instead, what the follower's duals put a price on stays tight.
//
// The answer is not clear if there is no such point, or if it passes only within the tolerances.
func (f *Form) onOptimalFace(ctx context.Context, engine milp.Engine, point []float64, choice exact.Choice) (reply Reply, clear bool, err error) {
	p, clear := f.HighPoint(), true
	if choice.Row != exact.LeaderCost {
		p.Cost = make([]float64, len(p.Cost))
		for k, j := range f.Rows[choice.Row].Index {
			p.Cost[j] = f.Rows[choice.Row].Value[k]
		}
	}
	for j := range p.Cost {
		p.Cost[j] *= choice.Sign
		if f.Integer[j] || choice.Held(j) {
			p.Lower[j], p.Upper[j], p.Integer[j] = point[j], point[j], false
		}
	}
	for _, i := range f.LeaderRows {
		if !choice.Coupled {
			p.Rows[i].Lower, p.Rows[i].Upper = math.Inf(-1), math.Inf(1)
		}
	}
	for _, one := range f.Followers() {
		loss, slack, size, err := one.confineToFace(ctx, engine, p, point)
		if err != nil || loss > slack {
			return Reply{Status: milp.Infeasible}, false, err
		}
		clear = clear && loss <= tieNoise*size
	}
	solution, err := milp.SolveLP(ctx, engine, p, milp.Limits{})
	if err != nil || solution.Status != milp.Optimal {
		return Reply{Status: solution.Status}, clear && solution.Status == milp.Unbounded, err
	}
	return f.optimal(slices.Clone(solution.X)), clear && (!choice.Coupled || !f.usesSlack(solution.X, 10*tieNoise)), nil
}

// confineToFace narrows p, a high-point relaxation, to the optima of one follower's continuous columns at a point's other values.
// It returns what the follower loses by the point's integers, how much of that the tolerance allows, and the size of its cost's terms.
func (f *Form) confineToFace(ctx context.Context, engine milp.Engine, p *milp.Problem, point []float64) (loss, slack, size float64, err error) {
	own := f.followerAt(point)
	for k, j := range f.FollowerCols {
		if f.Integer[j] {
			own.Lower[k], own.Upper[k] = point[j], point[j]
		}
	}
	held, err := milp.SolveLP(ctx, engine, own, milp.Limits{})
	if err != nil || held.Status != milp.Optimal {
		return math.Inf(1), 0, 0, err
	}
	certify.Priced(own, held, func(v int, price float64) {
		var lower, upper *float64
		if n := len(own.Cost); v < n {
			lower, upper = &p.Lower[f.FollowerCols[v]], &p.Upper[f.FollowerCols[v]]
		} else {
			lower, upper = &p.Rows[f.FollowerRows[v-n]].Lower, &p.Rows[f.FollowerRows[v-n]].Upper
		}
		if price > 0 {
			*upper = *lower
		} else {
			*lower = *upper
		}
	})
	if _, integer := f.IntegerFollower(); !integer {
		return 0, 0, 0, nil
	}
	best, err := f.freshReply(ctx, engine, point)
	if err != nil || best.Status != milp.Optimal {
		return math.Inf(1), 0, 0, err
	}
	for k, j := range f.FollowerCols { // term by term, so that equal huge ones cancel exactly
		loss += f.FollowerCost[j] * (held.X[k] - best.Point[j])
		size += math.Abs(f.FollowerCost[j] * held.X[k])
	}
	return loss, numeric.Feasibility + tieNoise*size, size, nil
}
