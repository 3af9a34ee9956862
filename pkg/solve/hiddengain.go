package solve

import (
	"context"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/exact"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// hidingNoise is the tolerance from which one term of the follower's cost may hide a real loss in the others.
const hidingNoise = 100 * numeric.Feasibility

// DwarfedGain returns a better reply that [Form.FollowerAccepts] cannot see, or nil. The slack in a row, times
// a huge cost, can pay for integer values that are not optimal. And a huge term hides a loss in the others.
func (f *Form) DwarfedGain(ctx context.Context, engine milp.Engine, point []float64) ([]float64, error) {
	if better, err := f.gainBehindSlack(ctx, point); better != nil || err != nil {
		return better, err
	}
	return f.gainBehindHugeTerm(ctx, engine, point)
}

// gainBehindSlack returns an optimal reply if, in exact arithmetic, none has the point's integer values.
func (f *Form) gainBehindSlack(ctx context.Context, point []float64) ([]float64, error) {
	if !f.isCloseCall(point) {
		return nil, nil
	}
	var optimal []float64
	budget, choice := exact.Budget(verificationBudget), exact.Choice{Held: func(j int) bool { return f.Integer[j] || !f.IsFollower[j] }, Row: exact.LeaderCost}
	again, settled, err := f.exactTie(ctx, &budget, point, choice, func(ties *exact.Ties) bool {
		optimal = ties.Point
		return ties.Status == milp.Optimal
	})
	if !settled || err != nil || again.Status != milp.Infeasible {
		return nil, err
	}
	return optimal, nil
}

// gainBehindHugeTerm solves the follower once more, with the columns of the huge terms held where the point has them.
// Such a term earns a tolerance above all the rest, and may drown it in rounding too.
func (f *Form) gainBehindHugeTerm(ctx context.Context, engine milp.Engine, point []float64) ([]float64, error) {
	huge := func(j int) bool { return numeric.Noise(f.FollowerCost[j]*point[j], f.Integer[j]) > hidingNoise }
	if !slices.ContainsFunc(f.FollowerCols, huge) {
		return nil, nil
	}
	p := f.followerAt(point)
	for k, j := range f.FollowerCols {
		if huge(j) {
			p.Cost[k], p.Lower[k], p.Upper[k] = 0, point[j], point[j]
		}
	}
	solution, err := milp.Solve(ctx, engine, p, milp.Limits{})
	if err != nil || solution.Status != milp.Optimal {
		return nil, err
	}
	rest, slack := f.sumWithSlack(f.FollowerCost, slices.DeleteFunc(slices.Clone(f.FollowerCols), huge), point)
	if rest <= solution.Objective+slack+hidingNoise {
		return nil, nil
	}
	return f.answer(point, solution.X).Point, nil
}
