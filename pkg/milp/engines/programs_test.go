package engines_test

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/milp"
)

var inf = math.Inf(1)

// source draws programs, and changes to them, around a point that most rows admit.
type source struct {
	*seeded.Source
	anchor                   []float64
	degenerate, free, astray bool
	// unit[j] scales column j. With scaled, rows and costs get a scale too.
	unit   []float64
	scaled bool
}

func newProgram(seed uint64, integer bool) (*source, *milp.Problem) {
	s := &source{Source: seeded.New(seed)}
	s.degenerate, s.free, s.astray, s.scaled = s.Chance(0.4), s.Chance(0.5), s.Chance(0.25), s.Chance(0.25)
	cols, rows := s.Int(1, 9), s.Int(0, 8)
	if !integer && seed%10 == 0 {
		cols, rows = s.Int(10, 60), s.Int(10, 60)
	}
	p := &milp.Problem{}
	for j := range cols {
		whole, unit := integer && s.Chance(0.7), 1.0
		if s.scaled && !whole {
			unit = math.Pow10(s.Int(-2, 2))
		}
		s.anchor, s.unit = append(s.anchor, s.Whole(-3, 3)), append(s.unit, unit)
		lower, upper := s.bounds(j, whole)
		p.AddColumn(0, lower, upper, whole)
	}
	p.Cost = s.cost()
	for range rows {
		p.Rows = append(p.Rows, s.row())
	}
	return s, p
}

// bounds leaves few integer columns open, since no search need end on those.
func (s *source) bounds(col int, whole bool) (lower, upper float64) {
	lower, upper = s.anchor[col]-s.Whole(0, 4), s.anchor[col]+s.Whole(0, 4)
	if s.free && (!whole || col == 0) {
		if s.Chance(0.35) {
			lower = -inf
		}
		if s.Chance(0.5) {
			upper = inf
		}
	}
	return lower / s.unit[col], upper / s.unit[col]
}

func (s *source) cost() []float64 {
	cost, scale := s.Wholes(len(s.anchor), -9, 9), 1.0
	if s.degenerate {
		cost = s.Wholes(len(s.anchor), -1, 1)
	}
	if s.scaled {
		scale = math.Pow10(s.Int(-2, 5))
	}
	for j := range cost {
		cost[j] *= s.unit[j] * scale
	}
	return cost
}

func (s *source) row() milp.Row {
	var r milp.Row
	at, scale := 0.0, 1.0
	if s.scaled {
		scale = math.Pow10(s.Int(-4, 5))
	}
	for j, x := range s.anchor {
		a := s.Whole(-6, 6)
		if s.degenerate {
			a = s.Whole(-1, 1)
		} else if s.Chance(0.2) {
			a += 0.25
		}
		if a != 0 && s.Chance(0.7) {
			r.Append(j, a*s.unit[j]*scale)
			at += a * x
		}
	}
	if s.astray {
		at += s.Whole(-9, 9) / 2
	}
	r.Lower, r.Upper = at-s.Whole(0, 7), at+s.Whole(0, 7)
	if s.degenerate && s.Chance(0.7) || s.Chance(0.1) {
		r.Lower, r.Upper = at, at
	}
	switch s.Int(0, 4) {
	case 0, 1:
		r.Lower = -inf
	case 2, 3:
		r.Upper = inf
	}
	r.Lower, r.Upper = r.Lower*scale, r.Upper*scale
	return r
}

// change makes one random change to a program and to its live models.
func (s *source) change(p *milp.Problem, models []milp.Model) {
	var apply func(milp.Model)
	switch i, j := s.Int(0, len(p.Rows)-1), s.Int(0, len(p.Cost)-1); {
	case s.Chance(0.35):
		p.Lower[j], p.Upper[j] = s.bounds(j, p.Integer[j])
		if s.Chance(0.05) {
			p.Lower[j], p.Upper[j] = 1, 0
		}
		apply = func(m milp.Model) { m.SetBounds(j, p.Lower[j], p.Upper[j]) }
	case s.Chance(0.25):
		p.Cost = s.cost()
		apply = func(m milp.Model) { m.SetCost(p.Cost) }
	case len(p.Rows) == 0 || s.Chance(0.4):
		added := []milp.Row{s.row(), s.row()}[:s.Int(1, 2)]
		p.Rows = append(p.Rows, added...)
		apply = func(m milp.Model) { m.AddRows(added...) }
	case s.Chance(0.5):
		r := &p.Rows[i]
		if r.Lower, r.Upper = -r.Upper, -r.Lower; s.Chance(0.6) {
			r.Lower = -inf
		}
		apply = func(m milp.Model) { m.SetRowBounds(i, r.Lower, r.Upper) }
	default:
		gone := []int{i, i + 2}[:min(2, 1+(len(p.Rows)-1-i)/2)]
		p.Rows = numeric.Without(p.Rows, gone)
		apply = func(m milp.Model) { m.DeleteRows(gone...) }
	}
	for _, m := range models {
		apply(m)
	}
}
