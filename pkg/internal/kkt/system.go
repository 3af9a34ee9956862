package kkt

import (
	"context"
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Pair is one complementarity condition: the multiplier is zero, or a row or a column is at its bound.
type Pair struct {
	// Multiplier is a nonnegative column of [System.Problem].
	Multiplier int
	// Index is a follower's row if IsRow, and otherwise a follower's column.
	Index int
	IsRow bool
	// Upper says which of its two bounds is meant.
	Upper bool
}

// sign is the factor that turns the pair's inequality into "at most".
func (p Pair) sign() float64 {
	if p.Upper {
		return 1
	}
	return -1
}

func (p Pair) pick(lower, upper float64) float64 {
	if p.Upper {
		return upper
	}
	return lower
}

// side is one of the follower's inequalities, sign·(leader's terms + follower's terms) <= sign·bound.
type side struct {
	Pair
	leader   milp.Row // the leader's terms, times sign
	greatest float64  // a proved upper bound on them
	equality bool
}

// System is the high-point relaxation with the follower's dual feasibility:
//
//	FollowerCost[j] + sum over inequalities of sign · coefficient of j · multiplier = 0
//
// for each follower's column j, where sign is +1 for an upper bound and -1 for a lower one. A point
// of it that meets all Pairs is optimal for the follower's linear relaxation.
type System struct {
	// Problem starts with the form's columns and rows, numbered and typed as there. Multipliers
	// and stationarity rows follow. The caller may change it.
	Problem *milp.Problem
	// Pairs leaves out equality rows, which are always at their bound. An integer column has both
	// its pairs even where a bound is missing, since branching may add one; that multiplier is fixed at zero.
	Pairs []Pair

	form  *solve.Form
	sides []side
}

// New builds the system of a form.
func New(f *solve.Form) *System {
	s := &System{Problem: f.HighPoint(), form: f}
	stationarity := make([]milp.Row, len(f.Cost))
	for _, i := range f.FollowerRows {
		leader, own := f.Split(i)
		for _, upper := range []bool{false, true} {
			if p := (Pair{Index: i, IsRow: true, Upper: upper}); numeric.Finite(p.pick(own.Lower, own.Upper)) {
				s.addSide(p, leader, own, stationarity)
			}
		}
	}
	for _, j := range f.FollowerCols {
		own := milp.Row{Index: []int{j}, Value: []float64{1}, Lower: f.Lower[j], Upper: f.Upper[j]}
		for _, upper := range []bool{false, true} {
			if p := (Pair{Index: j, Upper: upper}); f.Integer[j] || numeric.Finite(p.pick(own.Lower, own.Upper)) {
				s.addSide(p, milp.Row{}, own, stationarity)
			}
		}
		stationarity[j].Lower, stationarity[j].Upper = -f.FollowerCost[j], -f.FollowerCost[j]
		s.Problem.Rows = append(s.Problem.Rows, stationarity[j])
	}
	return s
}

func (s *System) addSide(p Pair, leader, own milp.Row, stationarity []milp.Row) {
	p.Multiplier = s.Problem.AddColumn(0, 0, multiplierLimit(p.pick(own.Lower, own.Upper)), false)
	for k, j := range own.Index {
		stationarity[j].Append(p.Multiplier, p.sign()*own.Value[k])
	}
	added := side{Pair: p, greatest: math.Inf(1), equality: p.IsRow && own.Lower == own.Upper}
	for k, j := range leader.Index {
		added.leader.Append(j, p.sign()*leader.Value[k])
	}
	s.sides = append(s.sides, added)
	if !added.equality {
		s.Pairs = append(s.Pairs, p)
	}
}

// multiplierLimit is the upper bound on the multiplier of a bound: a missing bound has no price.
func multiplierLimit(bound float64) float64 {
	if numeric.Finite(bound) {
		return math.Inf(1)
	}
	return 0
}

// Bound is the value at which a pair's row or column is tight in the form itself.
func (s *System) Bound(p Pair) float64 { return s.boundWithin(p, s.form.Lower, s.form.Upper) }

func (s *System) boundWithin(p Pair, lower, upper []float64) float64 {
	if p.IsRow {
		return p.pick(s.form.Rows[p.Index].Lower, s.form.Rows[p.Index].Upper)
	}
	return p.pick(lower[p.Index], upper[p.Index])
}

// Slack is how far a point lies inside the pair's [System.Bound].
func (s *System) Slack(p Pair, point []float64) float64 {
	return p.sign() * (s.Bound(p) - s.activity(p, point))
}

func (s *System) activity(p Pair, point []float64) float64 {
	if p.IsRow {
		return s.form.Rows[p.Index].Activity(point)
	}
	return point[p.Index]
}

// margin loosens a bound that an LP found. It is far above the engines' tolerances, or it
// would create vertices that are too nearly complementary for branching to remove.
const margin = 1e-4

// Tighten strengthens later calls of [System.StrongDuality]. It bounds the leader's terms
// of each follower's row over the high-point relaxation, at the price of one LP each.
func (s *System) Tighten(ctx context.Context, engine milp.Engine) error {
	relaxation, err := engine.Load(s.form.HighPoint())
	if err != nil {
		return err
	}
	defer relaxation.Close()
	for k := range s.sides {
		leader := &s.sides[k].leader
		if len(leader.Index) == 0 {
			continue
		}
		cost := make([]float64, len(s.form.Cost))
		for n, j := range leader.Index {
			cost[j] = -leader.Value[n]
		}
		relaxation.SetCost(cost)
		solution, err := relaxation.SolveLP(ctx, milp.Limits{})
		if err != nil {
			return err
		}
		if solution.Status == milp.Optimal {
			s.sides[k].greatest = -solution.Objective + margin*(1+math.Abs(solution.Objective))
		}
	}
	return nil
}

// maxCoefficient keeps a bound such as 1e16, written for "none", out of the matrix. Multipliers
// are nonnegative, so lowering a coefficient only weakens the strong-duality inequality.
const maxCoefficient = 1e6

// StrongDuality returns the inequality of Kleinert, Labbé, Plein and Schmidt (2021),
//
//	follower's cost <= sum over inequalities of multiplier · (C - sign·bound),
//
// where C is the most that sign times the leader's terms can be within the given bounds. It holds at
// every complementary point there, and, unless a bound is huge, implies complementarity once the linking columns are fixed.
// The bounds given for the follower's columns count as the follower's own: pass the form's,
// unless the follower itself is restricted. It reports false if some C is infinite or huge.
func (s *System) StrongDuality(lower, upper []float64) (milp.Row, bool) {
	row := s.form.FollowerCostRow(0)
	for k := range s.sides {
		side := &s.sides[k]
		bound := s.boundWithin(side.Pair, lower, upper)
		if !numeric.Finite(bound) {
			continue
		}
		_, greatest := side.leader.Range(lower, upper)
		coef := side.sign()*bound - min(greatest, side.greatest)
		if !(coef >= -maxCoefficient) {
			return milp.Row{}, false
		}
		// A difference that is only cancellation noise would spoil the row's scaling.
		const cancellation = 1e-14
		if math.Abs(coef) > cancellation*math.Abs(bound) {
			row.Append(side.Multiplier, min(coef, maxCoefficient))
		}
	}
	return row, true
}
