package tolls

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

const (
	// discount is taken off each price when a path is picked, so that ties go to the one that pays most. It is well within what verification allows.
	discount   = 1e-10
	mostSweeps = 10
)

// setting is a value for each column, with the paths that the travellers take at them.
type setting struct {
	*Plan
	router
	values  []float64
	scratch []float64
	routes  [][]int32
	paid    []float64
}

func (p *Plan) newSetting() *setting {
	return &setting{Plan: p, routes: make([][]int32, len(p.travellers)), paid: make([]float64, len(p.travellers))}
}

// set moves all columns, and has the travellers reply.
func (s *setting) set(values []float64) {
	s.setValues(values)
	for k := range s.travellers {
		s.reroute(k)
	}
}

func (s *setting) setValues(values []float64) {
	s.values = append(s.values[:0], values...)
	for c := range s.tolls() {
		if s.integer[c] {
			s.values[c] = numeric.Floor(s.values[c])
		}
	}
	s.fillSums(s.values)
}

// choose returns a traveller's path, with its cost before tolls and what is paid on it.
func (s *setting) choose(t *traveller) (stops []int32, base, paid float64) {
	s.scratch = t.prices(s.scratch, s.values)
	for e := range s.scratch {
		s.scratch[e] *= 1 - discount
	}
	_, stops = s.cheapest(t, s.scratch)
	return stops, t.baseCost(stops), s.charge(t, stops)
}

func (s *setting) charge(t *traveller, stops []int32) (paid float64) {
	for _, e := range stops {
		paid += t.arcs[e].coef * s.values[t.arcs[e].column]
	}
	return paid
}

func (s *setting) reroute(k int) {
	stops, _, _ := s.choose(s.travellers[k])
	s.follow(k, stops)
}

func (s *setting) follow(k int, stops []int32) {
	s.routes[k], s.paid[k] = append(s.routes[k][:0], stops...), s.charge(s.travellers[k], stops)
}

// node allows the travellers only their present paths, where those are listed.
func (s *setting) node() *node {
	n := s.newRoot()
	for k, t := range s.travellers {
		taken, listed := t.find(s.routes[k])
		for other := range t.paths {
			if listed && other != taken {
				n.allowed.remove(t.first + other)
			}
		}
	}
	return n
}

func (s *setting) leaderCost() float64 {
	cost := s.statement.Cost.Constant + numeric.Dot(s.cost, s.values)
	for k, t := range s.travellers {
		cost -= t.weight * s.paid[k]
	}
	return cost
}

// point is the setting in the columns of the form.
func (s *setting) point() []float64 {
	f := s.statement.Form
	point := f.AnyPoint()
	for c, j := range f.LeaderCols {
		point[j] = s.values[c]
	}
	for k, t := range s.travellers {
		t.addFlow(point, s.routes[k])
	}
	for _, n := range s.networks {
		if n.share > 0 {
			continue
		}
		ways := n.spread(n.source, false, func(a *arc) float64 { return a.coef * s.values[a.column] })
		for sink, demand := range n.demand {
			ways.addFlow(point, sink, max(demand, 0))
		}
	}
	return point
}

// climb moves one toll at a time to its best value.
func (s *setting) climb(ctx context.Context) {
	cost := s.leaderCost()
	for sweep, moved := 0, true; moved && sweep < mostSweeps; sweep++ {
		moved = false
		for c := range s.tolls() {
			if ctx.Err() != nil {
				return
			}
			old, value := s.values[c], s.bestValue(c)
			if math.Abs(value-old) <= discount*s.unit[c] {
				continue
			}
			s.move(c, value)
			if now := s.leaderCost(); now < numeric.Cutoff(cost, 0) {
				cost, moved = now, true
			} else if now > cost+numeric.Optimality {
				s.move(c, old)
			}
		}
	}
}

func (s *setting) move(c int, value float64) {
	s.values[c] = value
	if len(s.sums) > 0 {
		s.set(s.values)
		return
	}
	for _, k := range s.payers[c] {
		s.reroute(k)
	}
}

// bestValue tries each value at which a traveller leaves its best path with a toll for its best without.
func (s *setting) bestValue(c int) float64 {
	type turn struct{ at, before, slope, after float64 } // the leader gains before + slope * value up to at, and then after
	var turns []turn
	old, lower, upper := s.values[c], s.root.lower[c], s.root.upper[c]
	for _, k := range s.payers[c] {
		t := s.travellers[k]
		s.values[c] = lower
		stops, base, paid := s.choose(t)
		slope := 0.0
		for _, e := range stops {
			if t.arcs[e].column == c {
				slope += t.arcs[e].coef
			}
		}
		if slope == 0 {
			continue
		}
		s.values[c] = math.Inf(1)
		_, otherBase, otherPaid := s.choose(t)
		at := math.Inf(1)
		if numeric.Finite(otherBase + otherPaid) {
			at = lower + (otherBase+otherPaid-base-paid)/slope
		}
		turns = append(turns, turn{at, t.weight * (paid - slope*lower), t.weight * slope, t.weight * otherPaid})
	}
	s.values[c] = old
	best, most := old, math.Inf(-1)
	for _, candidate := range slices.Concat(turns, []turn{{at: upper}, {at: lower}}) {
		value := min(max(candidate.at, lower), upper)
		if s.integer[c] {
			value = numeric.Floor(value)
		}
		gain := -s.cost[c] * value
		for _, t := range turns {
			if value <= t.at+discount*math.Abs(t.at) {
				gain += t.before + t.slope*value
			} else {
				gain += t.after
			}
		}
		if gain > most {
			best, most = value, gain
		}
	}
	return best
}
