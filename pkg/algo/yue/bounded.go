package yue

import (
	"context"
	"math"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/engines"
)

// unboundedColumn returns one of the columns that neither its bounds nor the rows of p hold within
// a finite range. A column for which the engine cannot settle that is returned too.
//
// It serves the check of assumptions, which comes before a solve has an engine and a context.
func unboundedColumn(p *milp.Problem, cols []int) (col int, found bool) {
	var open []int
	for _, j := range cols {
		if math.IsInf(p.Lower[j], 0) || math.IsInf(p.Upper[j], 0) {
			open = append(open, j)
		}
	}
	if len(open) == 0 {
		return 0, false
	}
	engine, err := engines.Open("auto")
	if err != nil {
		return open[0], true
	}
	cone, err := engine.Load(p.RecessionCone())
	if err != nil {
		return open[0], true
	}
	defer cone.Close()
	escapes := func(j int, direction, bound float64) bool {
		if !math.IsInf(bound, 0) {
			return false
		}
		cost := make([]float64, len(p.Cost))
		cost[j] = -direction
		cone.SetCost(cost)
		solution, err := cone.SolveLP(context.Background(), milp.Limits{})
		return err != nil || solution.Status != milp.Optimal
	}
	for _, j := range open {
		if escapes(j, 1, p.Upper[j]) || escapes(j, -1, p.Lower[j]) {
			return j, true
		}
	}
	return 0, false
}
