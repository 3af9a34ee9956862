package enumerate

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// activeSets holds two programs that change together. Making constraint k of
// the follower tight in primal frees its multiplier, column k of dual.
type activeSets struct {
	run          *solve.Run
	constraints  []constraint
	primal, dual milp.Model
}

// constraint is a row of the primal program that is the follower's and no equation.
type constraint struct {
	row, multiplier int
	lower, upper    float64
}

func tryActiveSets(run *solve.Run) (err error) {
	f := run.Form
	primal, dual := f.HighPoint(), &milp.Problem{}
	rows := append([]int(nil), f.FollowerRows...)
	stationarity := map[int]int{} // from a follower's column to its row of dual
	for k, j := range f.FollowerCols {
		rows, stationarity[j] = append(rows, len(primal.Rows)), k
		primal.Rows = append(primal.Rows, milp.Row{Index: []int{j}, Value: []float64{1}, Lower: f.Lower[j], Upper: f.Upper[j]})
		dual.Rows = append(dual.Rows, milp.Row{Lower: f.FollowerCost[j], Upper: f.FollowerCost[j]})
	}
	s := &activeSets{run: run}
	for _, i := range rows {
		row := primal.Rows[i]
		multiplier := dual.AddColumn(0, 0, 0, false)
		for k, j := range row.Index {
			if f.IsFollower[j] {
				dual.Rows[stationarity[j]].Append(multiplier, row.Value[k])
			}
		}
		if row.Lower == row.Upper {
			dual.Lower[multiplier], dual.Upper[multiplier] = math.Inf(-1), math.Inf(1)
		} else {
			s.constraints = append(s.constraints, constraint{i, multiplier, row.Lower, row.Upper})
		}
	}
	if s.primal, err = run.Engine.Load(primal); err != nil {
		return err
	}
	defer s.primal.Close()
	if s.dual, err = run.Engine.Load(dual); err != nil {
		return err
	}
	defer s.dual.Close()
	// A basic dual solution has no more nonzero multipliers than the follower has variables.
	return s.extend(s.constraints, len(f.FollowerCols))
}

// extend tries the current set, or else every way of adding at most room of the rest to it.
func (s *activeSets) extend(rest []constraint, room int) error {
	if err := s.run.CountNode(); err != nil {
		return err
	}
	multipliers, err := s.dual.SolveLP(s.run.Context(), milp.Limits{})
	if err != nil {
		return err
	}
	if multipliers.Status == milp.Optimal {
		best, err := s.primal.Solve(s.run.Context(), milp.Limits{})
		if err != nil {
			return err
		}
		return settle(s.run, best.Status, best.X)
	}
	if room == 0 {
		return nil
	}
	for k, c := range rest {
		for _, side := range [...]struct{ at, least, greatest float64 }{{c.lower, 0, math.Inf(1)}, {c.upper, math.Inf(-1), 0}} {
			if !numeric.Finite(side.at) {
				continue
			}
			s.primal.SetRowBounds(c.row, side.at, side.at)
			s.dual.SetBounds(c.multiplier, side.least, side.greatest)
			if err := s.extend(rest[k+1:], room-1); err != nil {
				return err
			}
		}
		s.primal.SetRowBounds(c.row, c.lower, c.upper)
		s.dual.SetBounds(c.multiplier, 0, 0)
	}
	return nil
}
