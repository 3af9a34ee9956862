package solve

import (
	"context"

	"stackelberg.example/bilevel/pkg/internal/incidence"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// FollowerRay returns a direction, indexed like a point, along which the follower gains
// without limit, or nil. With such a ray the follower is infeasible or unbounded
// whatever the leader does, so the problem is infeasible.
func (f *Form) FollowerRay(ctx context.Context, engine milp.Engine) ([]float64, error) {
	mayImprove := false
	for _, j := range f.FollowerCols {
		d := f.FollowerCost[j]
		mayImprove = mayImprove || d < 0 && !numeric.Finite(f.Upper[j]) || d > 0 && !numeric.Finite(f.Lower[j])
	}
	if !mayImprove {
		return nil, nil
	}
	p, _ := f.FollowerProblem()
	cone := p.RecessionCone()
	if incidence.Bound(cone, make([]float64, len(cone.Cost))) >= 0 {
		return nil, nil
	}
	solution, err := milp.SolveLP(ctx, engine, cone, milp.Limits{})
	if err != nil || solution.Status != milp.Unbounded {
		return nil, err
	}
	ray := make([]float64, len(f.Cost))
	for k, j := range f.FollowerCols {
		ray[j] = solution.Ray[k]
	}
	return ray, nil
}
