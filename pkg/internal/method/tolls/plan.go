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

// room is how many starts of paths may be visited: by all travellers, which limits the memory, and at most and at least by one.
type room struct{ total, most, least int }

var usualRoom = room{total: 1_000_000, most: 200_000, least: 2_000}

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

// Plan lists the paths. It returns nil if a traveller has none, if the stops are too many, or if a toll has no limit and the revenue may have one.
func (m *Market) Plan(ctx context.Context) *Plan {
	p, r, pairs := &Plan{Market: m}, usualRoom, 0
	p.addColumns()
	for _, n := range m.networks {
		atlas := &atlas{n, p.root, n.spread(n.source, false, untolled).distance, map[int][]float64{}, map[int][]float64{}}
		for sink, demand := range n.demand {
			if demand > 0 && math.IsInf(atlas.cheapest[sink], 1) || ctx.Err() != nil {
				return nil
			}
			if demand <= 0 || n.share == 0 {
				continue
			}
			l := atlas.newLister(sink)
			found, horizon, visited := l.list(ctx, max(min(r.total, r.most), r.least))
			t := l.newTraveller(found, horizon)
			if t == nil || len(t.paths) == 0 || pairs+len(t.hop.cells) > mostPairs {
				return nil
			}
			pairs += len(t.hop.cells)
			t.first, p.paths, p.travellers, r.total = p.paths, p.paths+len(t.paths), append(p.travellers, t), r.total-visited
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
		if t.partial {
			t.limitRemainder(v.local.path[len(t.paths)-1], enough)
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

// limitRemainder raises enough to the limits of the paths beyond the horizon, which have one in all and one from the way round each stop.
func (t *traveller) limitRemainder(most float64, enough []float64) {
	for _, a := range t.arcs {
		around := t.network.spread(a.from, false, closed).distance[a.to]
		enough[a.column] = max(enough[a.column], min(most, around-a.cost)/a.coef)
	}
}

// unitOf is the power of two that is next above a size.
func unitOf(size float64) float64 {
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, exponent)
}
