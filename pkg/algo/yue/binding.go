package yue

import (
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// clearance is how many times its tolerance a row must stay from its sides to count as never tight.
const clearance = 1000

// bindingRows marks the rows that can be tight: a follower's among the follower's rows, and a leader's among all. Leaving out the
// others changes neither player's feasible set. Each row costs the master a multiplier to branch on, in every block.
func bindingRows(run *solve.Run) ([]bool, error) {
	f := run.Form
	p := f.HighPoint()
	for _, i := range f.LeaderRows {
		p.Rows[i].Lower, p.Rows[i].Upper = math.Inf(-1), math.Inf(1)
	}
	lp, err := run.Engine.Load(p)
	if err != nil {
		return nil, err
	}
	defer lp.Close()
	binding := make([]bool, len(f.Rows))
	for _, rows := range [][]int{f.FollowerRows, f.LeaderRows} {
		for _, i := range rows {
			lp.SetRowBounds(i, f.Rows[i].Lower, f.Rows[i].Upper)
		}
		for k, i := range rows {
			if binding[i] {
				continue
			}
			point, reaches, err := reachSide(run, lp, f.Rows[i])
			if err != nil {
				return nil, err
			}
			binding[i] = reaches
			for _, later := range rows[k+1:] {
				binding[later] = binding[later] || point != nil && touches(f.Rows[later], point)
			}
		}
	}
	return binding, nil
}

// reachSide reports whether a row's sum may come near one of its sides, and returns a point of the LP if it found one.
func reachSide(run *solve.Run, lp milp.Model, row milp.Row) (point []float64, reaches bool, err error) {
	if row.Lower >= row.Upper {
		return nil, true, nil
	}
	cost := make([]float64, len(run.Form.Cost))
	for sign, side := range [...]float64{row.Lower, -row.Upper} {
		if !numeric.Finite(side) {
			continue
		}
		for k, j := range row.Index {
			cost[j] = float64(1-2*sign) * row.Value[k]
		}
		lp.SetCost(cost)
		least, err := lp.SolveLP(run.Context(), milp.Limits{})
		if errors.Is(err, milp.ErrDoubtful) {
			return nil, true, nil
		}
		if err != nil || least.Status != milp.Optimal {
			return nil, true, err
		}
		point = slices.Clone(least.X)
		_, size := row.Violation(point)
		if least.Bound <= side+clearance*numeric.Slack(size) {
			return point, true, nil
		}
	}
	return point, false, nil
}

func touches(row milp.Row, point []float64) bool {
	sum := row.Activity(point)
	return sum <= row.Lower+numeric.Feasibility || sum >= row.Upper-numeric.Feasibility
}
