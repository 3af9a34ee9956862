package solve

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/engines"
)

// confiningPasses limits the sweeps over the rows. What they leave open goes to an LP.
const confiningPasses = 10

// Unconfined returns one of the columns that can move for ever within the bounds and rows of p,
// or for which no engine can settle that.
//
// It serves [Algorithm.Accepts], which has no context of its own. Once the solve that the form belongs to
// must stop, it finds nothing, so that the limit is reported and not a refusal.
func (f *Form) Unconfined(p *milp.Problem, cols []int) (col int, found bool) {
	cone := p.RecessionCone()
	open := slices.Clone(cols)
	for pass := 0; ; pass++ {
		open = slices.DeleteFunc(open, func(j int) bool { return cone.Lower[j] == cone.Upper[j] })
		if len(open) == 0 {
			return 0, false
		}
		if pass == confiningPasses || !confine(cone) {
			break
		}
	}
	col, found, err := escapingColumn(f.ctx, cone, open)
	if err != nil {
		return open[0], f.ctx.Err() == nil
	}
	return col, found
}

// confine closes the directions of a cone's columns that a single row forbids, and reports whether there were any.
func confine(cone *milp.Problem) (changed bool) {
	// limit is the bound that stops column j from moving in a direction.
	limit := func(j int, direction float64) *float64 {
		if direction > 0 {
			return &cone.Upper[j]
		}
		return &cone.Lower[j]
	}
	capped := func(r *milp.Row, sign float64) {
		falling, last := 0, 0
		for k, j := range r.Index {
			if r.Value[k] != 0 && *limit(j, -sign*r.Value[k]) != 0 {
				falling, last = falling+1, k
			}
		}
		// A term cannot rise unless another one can fall.
		for k, j := range r.Index {
			if bound := limit(j, sign*r.Value[k]); r.Value[k] != 0 && *bound != 0 && (falling == 0 || falling == 1 && k == last) {
				*bound, changed = 0, true
			}
		}
	}
	for i := range cone.Rows {
		r := &cone.Rows[i]
		if r.Upper == 0 {
			capped(r, 1)
		}
		if r.Lower == 0 {
			capped(r, -1)
		}
	}
	return changed
}

// escapingColumn asks one LP about all columns that have a sign, since their moves cannot cancel, and two about each free one.
func escapingColumn(ctx context.Context, cone *milp.Problem, cols []int) (col int, found bool, err error) {
	engine, err := engines.Open("auto")
	if err != nil {
		return 0, false, err
	}
	directions, err := engine.Load(cone)
	if err != nil {
		return 0, false, err
	}
	defer directions.Close()
	moves := []milp.Row{{}}
	for _, j := range cols {
		switch {
		case cone.Lower[j] == 0:
			moves[0].Append(j, 1)
		case cone.Upper[j] == 0:
			moves[0].Append(j, -1)
		default:
			moves = append(moves, milp.Row{Index: []int{j}, Value: []float64{1}}, milp.Row{Index: []int{j}, Value: []float64{-1}})
		}
	}
	cost := make([]float64, len(cone.Cost))
	for _, move := range moves {
		clear(cost)
		for k, j := range move.Index {
			cost[j] = -move.Value[k]
		}
		directions.SetCost(cost)
		solution, err := directions.SolveLP(ctx, milp.Limits{})
		if err != nil {
			return 0, false, err
		}
		if solution.Status == milp.Unbounded {
			col = move.Index[0]
			for _, j := range move.Index {
				if math.Abs(solution.Ray[j]) > math.Abs(solution.Ray[col]) {
					col = j
				}
			}
			return col, true, nil
		}
	}
	return 0, false, nil
}
