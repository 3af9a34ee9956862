package solve

import (
	"context"
	"slices"

	"stackelberg.example/bilevel/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// dwarfingNoise is the tolerance from which one term of the follower's cost may hide a real loss in the others.
const dwarfingNoise = 100 * numeric.Feasibility

// DwarfedGain returns a better reply that [Form.FollowerAccepts] cannot see, or nil. A huge term of the
// follower's cost earns a tolerance above all the rest, and may drown it in rounding too. So the follower is
// solved once more, with the columns of such terms held where the point has them.
func (f *Form) DwarfedGain(ctx context.Context, engine milp.Engine, point []float64) ([]float64, error) {
	huge := func(j int) bool { return numeric.Noise(f.FollowerCost[j]*point[j], f.Integer[j]) > dwarfingNoise }
	if !slices.ContainsFunc(f.FollowerCols, huge) {
		return nil, nil
	}
	p, leaderParts := f.FollowerProblem()
	for k := range p.Rows {
		used := leaderParts[k].Activity(point)
		p.Rows[k].Lower, p.Rows[k].Upper = p.Rows[k].Lower-used, p.Rows[k].Upper-used
	}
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
	if rest <= solution.Objective+slack+dwarfingNoise {
		return nil, nil
	}
	return f.answer(point, solution.X).Point, nil
}
