// Rule: a toll that puts all its arcs above their limits, on all paths, may be lowered until one of them is at its limit.
//
// Proof: no traveller was on such an arc. If a path through one is cheapest afterwards, then so is the way round that set its limit,
// which passes only arcs at their greatest prices. By induction a path with no lowered toll is cheapest, and so the old path still is.

package tolls

import (
	"context"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/model"
)

// mostStarts limits the starts of paths that are visited for all travellers together, and with that the memory.
const mostStarts = 1_000_000

// box has a range for each column.
type box struct{ lower, upper []float64 }

func (b box) clone() box { return box{slices.Clone(b.lower), slices.Clone(b.upper)} }

// Plan is a market with its paths listed. Its columns are the leader's, one for the constant, and one for each price that is a sum of these.
type Plan struct {
	*Market
	// travellers are those from whom the leader earns.
	travellers []*traveller
	root       box
	cost, unit []float64
	integer    []bool
	// sums has the terms of the last columns.
	sums [][]model.Term
	// payers lists the travellers that have a stop priced by each column.
	payers [][]int
	paths  int
	// unbounded says that a traveller cannot avoid tolls that have no cap.
	unbounded bool
}

// Plan lists the paths. It returns nil if they are too many, if a traveller has none, or if a toll has no limit and the revenue may have one.
func (m *Market) Plan(ctx context.Context) *Plan {
	p := &Plan{Market: m}
	p.addColumns()
	room := mostStarts
	for _, n := range m.networks {
		reached := n.spread(n.source, false, untolled).distance
		atlas := &atlas{n, p.root, map[int][]float64{}, map[int][]float64{}}
		for sink, demand := range n.demand {
			if demand > 0 && math.IsInf(reached[sink], 1) {
				return nil
			}
			if demand <= 0 || n.share == 0 {
				continue
			}
			found, complete := atlas.list(ctx, sink, &room)
			if !complete || len(found) == 0 {
				return nil
			}
			t := atlas.newTraveller(sink, found)
			t.first, p.paths, p.travellers = p.paths, p.paths+len(t.paths), append(p.travellers, t)
		}
	}
	p.payers = make([][]int, len(p.cost))
	for k, t := range p.travellers {
		for _, a := range t.arcs {
			if !slices.Contains(p.payers[a.column], k) {
				p.payers[a.column] = append(p.payers[a.column], k)
			}
		}
	}
	p.unbounded = slices.ContainsFunc(p.travellers, p.isCaptive)
	if p.unbounded {
		return p
	}
	if limited := p.limitTolls(); !limited {
		return nil
	}
	return p
}

// tolls is the count of the leader's columns.
func (p *Plan) tolls() int { return len(p.statement.Form.LeaderCols) }

func (p *Plan) firstSum() int { return len(p.cost) - len(p.sums) }

func (p *Plan) addColumns() {
	f, column := p.statement.Form, map[model.Var]int{}
	add := func(lower, upper float64, integer bool) {
		p.root.lower, p.root.upper = append(p.root.lower, lower), append(p.root.upper, upper)
		p.cost, p.integer = append(p.cost, 0), append(p.integer, integer)
	}
	for v, j := range f.LeaderCols {
		column[model.Var(j)] = v
		add(f.Lower[j], f.Upper[j], f.Integer[j])
	}
	column[constant] = len(p.cost)
	add(1, 1, false)
	for _, t := range p.fees {
		p.cost[column[t.Var]] += t.Coef
	}
	sums := map[string]int{}
	for _, n := range p.networks {
		for _, a := range n.tolled {
			a.column, a.coef = column[a.price[0].Var], a.price[0].Coef
			if len(a.price) == 1 {
				continue
			}
			sum, key := []model.Term{}, ""
			for _, t := range a.price {
				sum = append(sum, model.Term{Var: model.Var(column[t.Var]), Coef: t.Coef / a.coef})
				key += fmt.Sprintf("%d %.14g ", t.Var, t.Coef/a.coef)
			}
			if _, known := sums[key]; !known {
				sums[key], p.sums = len(p.cost), append(p.sums, sum)
				add(0, 0, false)
			}
			a.column = sums[key]
		}
	}
	p.fillSums(p.root.lower)
	p.fillSums(p.root.upper)
}

// fillSums derives the last columns from the leader's.
func (p *Plan) fillSums(values []float64) {
	for k, sum := range p.sums {
		values[p.firstSum()+k] = model.Row{Terms: sum}.Activity(values)
	}
}

// isCaptive reports whether a traveller pays without limit as the leader raises the tolls that have no cap and cost it nothing.
func (p *Plan) isCaptive(t *traveller) bool {
	values := slices.Clone(p.root.lower)
	for v := range p.tolls() {
		if p.cost[v] == 0 {
			values[v] = p.root.upper[v]
		}
	}
	p.fillSums(values)
	cost, _ := new(router).cheapest(t, t.prices(nil, values))
	return math.IsInf(cost, 1)
}

// limitTolls applies the rule, and reports whether it leaves every toll a limit.
func (p *Plan) limitTolls() bool {
	enough := make([]float64, len(p.cost))
	for _, t := range p.travellers {
		v := newView(t)
		v.look(p.root)
		for k, route := range t.paths {
			v.measure(int32(k))
			for i, e := range route.stops {
				a := t.arcs[e]
				enough[a.column] = max(enough[a.column], v.local.stop[route.offset+i]/a.coef)
			}
			t.unit = max(t.unit, v.local.path[k]+route.cost-t.paths[0].cost)
		}
		t.root, t.unit = v.local, unitOf(t.unit)
	}
	for k, sum := range p.sums {
		for _, t := range sum {
			enough[t.Var] = max(enough[t.Var], enough[p.firstSum()+k]/t.Coef)
		}
	}
	for v := range p.tolls() {
		if p.integer[v] {
			enough[v] = math.Ceil(enough[v])
		}
		p.root.upper[v] = max(min(enough[v], p.root.upper[v]), p.root.lower[v])
		if !(p.root.upper[v] < numeric.Infinite) {
			return false
		}
	}
	p.fillSums(p.root.upper)
	for _, upper := range p.root.upper {
		p.unit = append(p.unit, unitOf(upper))
	}
	for _, t := range p.travellers {
		for e, a := range t.arcs {
			t.bypass.allow(e, a.coef*p.root.upper[a.column])
		}
		t.greatest = t.prices(nil, p.root.upper)
	}
	return true
}

// unitOf is the power of two that is next above a size.
func unitOf(size float64) float64 {
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, exponent)
}
