package solve

import (
	"context"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/engines"
)

// DefaultAlgorithm names the algorithm that suits the problem's class: "yue" for continuous
// linking variables with an integer follower, and otherwise "branch-and-cut".
func (f *Form) DefaultAlgorithm() string {
	_, continuous := f.ContinuousLinking()
	if _, integer := f.IntegerFollower(); continuous && integer {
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
	open := slices.DeleteFunc(slices.Clone(f.Linking), func(j int) bool { return numeric.Finite(f.Upper[j] - f.Lower[j]) })
	if len(open) == 0 {
		return ""
	}
	unsettled := func(j int) string { return fmt.Sprintf("the linking variable %q is not bounded", f.Name(j)) }
	engine, err := engines.Open("auto")
	if err != nil {
		return unsettled(open[0])
	}
	region, err := engine.Load(f.HighPoint())
	if err != nil {
		return unsettled(open[0])
	}
	defer region.Close()
	for _, j := range open {
		if least, greatest, err := f.Span(context.Background(), region, j); err != nil || math.IsInf(greatest-least, 1) {
			return unsettled(j)
		}
	}
	return ""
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
