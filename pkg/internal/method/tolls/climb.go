package tolls

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/model"
)

const (
	// tie is the relative difference up to which two paths cost the same. It is well within what verification allows.
	tie = 1e-10
	// pivotWork is how many looks at a path count as one pivot.
	pivotWork  = 3000
	mostSweeps = 10
)

// setting is a value for each toll, as a point of the form.
type setting struct {
	*Plan
	values []float64
	looks  int
}

func (p *Plan) tollsOf(x []float64) *setting {
	s := &setting{Plan: p, values: p.statement.Form.AnyPoint()}
	for v, col := range p.column {
		if s.values[v] = min(max(x[col], p.problem.Lower[col]), p.problem.Upper[col]); p.problem.Integer[col] {
			s.values[v] = math.Round(s.values[v])
		}
	}
	return s
}

// option is a path with what it costs the traveller and the leader.
type option struct {
	path         *path
	cost, leader float64
}

func (o option) beats(other option) bool {
	if margin := tie * o.cost; math.Abs(o.cost-other.cost) > margin {
		return o.cost < other.cost
	}
	return o.leader < other.leader
}

// options visits a traveller's paths.
func (s *setting) options(t *traveller, visit func(option)) {
	prices := make([]float64, len(t.arcs))
	for e, a := range t.arcs {
		prices[e] = model.Row{Terms: a.price}.Activity(s.values)
	}
	for k := range t.paths {
		o := option{path: &t.paths[k], cost: t.paths[k].cost}
		for _, e := range o.path.tolled {
			o.cost, o.leader = o.cost+prices[e], o.leader+t.amount*t.arcs[e].share*prices[e]
		}
		visit(o)
	}
	s.looks += len(t.paths) + len(t.arcs)
}

func (s *setting) choice(t *traveller) option {
	best := option{cost: math.Inf(1)}
	s.options(t, func(o option) {
		if o.beats(best) {
			best = o
		}
	})
	return best
}

func (s *setting) cost() float64 {
	cost := s.statement.Cost.Constant + model.Row{Terms: s.statement.Cost.Terms}.Activity(s.values)
	for _, t := range s.travellers {
		cost += s.choice(t).leader
	}
	return cost
}

// point adds the travellers' flows.
func (s *setting) point() []float64 {
	point := slices.Clone(s.values)
	for _, t := range s.travellers {
		for l := s.choice(t).path.end; l.arc != nil; l = l.before {
			point[l.arc.col] += t.amount
		}
	}
	return point
}

// climb moves one toll at a time to its best value, and returns the work.
func (s *setting) climb() int {
	cost := s.cost()
	for sweep, moved := 0, true; moved && sweep < mostSweeps; sweep++ {
		moved = false
		for _, j := range s.statement.Form.LeaderCols {
			old := s.values[j]
			if s.values[j] = s.bestValue(model.Var(j)); s.values[j] == old {
				continue
			}
			if now := s.cost(); now < numeric.Cutoff(cost, 0) {
				cost, moved = now, true
			} else {
				s.values[j] = old
			}
		}
	}
	return 1 + s.looks/pivotWork
}

// bestValue tries each value at which a traveller leaves its best path with the toll for its best without.
func (s *setting) bestValue(v model.Var) float64 {
	type turn struct{ at, before, slope, after float64 } // the leader's cost is before + slope * value up to at, and then after
	var turns []turn
	old, col := s.values[v], s.column[v]
	s.values[v] = 0
	for _, t := range s.travellers {
		e := slices.IndexFunc(t.arcs, func(a *arc) bool { return a.price[0].Var == v })
		if e < 0 {
			continue
		}
		best := [2]option{{cost: math.Inf(1)}, {cost: math.Inf(1)}}
		s.options(t, func(o option) {
			side := &best[0]
			if slices.Contains(o.path.tolled, e) {
				side = &best[1]
			}
			if o.beats(*side) {
				*side = o
			}
		})
		coef := t.arcs[e].price[0].Coef
		turns = append(turns, turn{(best[0].cost - best[1].cost) / coef, best[1].leader, t.amount * t.arcs[e].share * coef, best[0].leader})
	}
	s.values[v] = old
	best, least := old, math.Inf(1)
	for _, candidate := range append(turns, turn{at: math.Inf(1)}) {
		value, cost := min(max(candidate.at, s.problem.Lower[col]), s.problem.Upper[col]), 0.0
		if s.problem.Integer[col] {
			value = numeric.Floor(value)
		}
		for _, t := range turns {
			if value <= t.at {
				cost += t.before + t.slope*value
			} else {
				cost += t.after
			}
		}
		if cost < least {
			best, least = value, cost
		}
	}
	return best
}
