package tolls

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// discount is taken off each price when a path is picked, so that ties go to the one that pays most. It is well within what verification allows.
const discount = 1e-10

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

// choose returns a traveller's path. There is none only if some price is infinite.
func (s *setting) choose(t *traveller) (stops []int32, found bool) {
	s.scratch = t.prices(s.scratch, s.values)
	for e := range s.scratch {
		s.scratch[e] *= 1 - discount
	}
	cost, stops := s.cheapest(t, s.scratch)
	return stops, !math.IsInf(cost, 1)
}

func (s *setting) charge(t *traveller, stops []int32) (paid float64) {
	for _, e := range stops {
		paid += t.arcs[e].coef * s.values[t.arcs[e].column]
	}
	return paid
}

func (s *setting) reroute(k int) {
	stops, _ := s.choose(s.travellers[k])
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
