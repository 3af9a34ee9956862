package solve

import (
	"context"
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/engines"
)

// DefaultAlgorithm names the algorithm that suits the problem's class: "yue" for continuous
// linking variables with an integer follower in a linear problem, and otherwise "branch-and-cut".
func (f *Form) DefaultAlgorithm() string {
	_, continuous := f.ContinuousLinking()
	if _, integer := f.IntegerFollower(); continuous && integer && f.Problem.Linear() {
		return "yue"
	}
	return "branch-and-cut"
}

// LinkingObstacle is empty if the linking variables take finitely many values, and otherwise a clause
// that names one which is continuous, or which neither its bounds nor the rows confine.
func (f *Form) LinkingObstacle() string {
	if j, found := f.ContinuousLinking(); found {
		return fmt.Sprintf("the linking variable %q is continuous", f.Name(j))
	}
	region := f.HighPoint()
	j, found := f.Unconfined(region, f.Linking)
	if !found {
		return ""
	}
	// An empty region confines everything.
	clear(region.Cost)
	if engine, err := engines.Open("auto"); err == nil {
		if solution, err := milp.SolveLP(f.ctx, engine, region, milp.Limits{}); f.ctx.Err() != nil || err == nil && solution.Status == milp.Infeasible {
			return ""
		}
	}
	return fmt.Sprintf("the linking variable %q is not bounded", f.Name(j))
}

// Span returns the least and the greatest value of a column in the relaxation of a model with the
// form's columns, rounded inwards if it is integer, or +Inf and -Inf if the relaxation
// is infeasible. It overwrites the model's cost.
func (f *Form) Span(ctx context.Context, region milp.Model, col int) (least, greatest float64, err error) {
	cost := make([]float64, len(f.Cost))
	var ends [2]float64
	for k, sign := range [...]float64{1, -1} {
		cost[col] = sign
		region.SetCost(cost)
		solution, err := region.SolveLP(ctx, milp.Limits{})
		if err != nil || solution.Status == milp.Infeasible {
			return math.Inf(1), math.Inf(-1), err
		}
		ends[k] = sign * solution.Bound
	}
	if f.Integer[col] {
		return numeric.Ceil(ends[0]), numeric.Floor(ends[1]), nil
	}
	return ends[0], ends[1], nil
}

// AnyPoint returns the point nearest to zero within the bounds. Fixed columns have their value in it.
func (f *Form) AnyPoint() []float64 {
	point := make([]float64, len(f.Cost))
	for j := range point {
		point[j] = min(max(0, f.Lower[j]), f.Upper[j])
	}
	return point
}
