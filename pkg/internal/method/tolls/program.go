package tolls

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
)

// Plan is a market with its paths listed, and the MILP over them.
//
// The MILP has a column for each of the leader's. A traveller has a share of each path, the cost of its journey and, for
// each tolled arc, whether it is used and what is paid there. The journey costs no more than any path, and what is paid is
// the price if the arc is used and zero otherwise, by the envelope over the proved limits.
type Plan struct {
	*Market
	travellers []*traveller
	problem    *milp.Problem
	// column is the MILP's for a column of the leader.
	column map[model.Var]int
	// uses has the columns that say whether an arc is used, by traveller.
	uses [][]int
}

// Plan lists the paths. It returns nil if they are too many, or if some toll has no limit.
func (m *Market) Plan(ctx context.Context) *Plan {
	p := &Plan{Market: m, problem: &milp.Problem{}, column: map[model.Var]int{}}
	for _, n := range m.networks {
		for sink, demand := range n.demand {
			if demand <= 0 {
				continue
			}
			t := n.travel(ctx, sink)
			if t == nil {
				return nil
			}
			p.travellers = append(p.travellers, t)
		}
	}
	if !p.addTolls() {
		return nil
	}
	p.problem.AddColumn(m.statement.Cost.Constant, 1, 1, false)
	for _, t := range p.travellers {
		p.addTraveller(t)
	}
	return p
}

func (p *Plan) addTolls() (limited bool) {
	f, enough := p.statement.Form, map[model.Var]float64{}
	for _, t := range p.travellers {
		for _, route := range t.paths {
			for k, e := range route.tolled {
				for _, term := range t.arcs[e].price {
					enough[term.Var] = max(enough[term.Var], route.limits[k]/term.Coef)
				}
			}
		}
	}
	for _, j := range f.LeaderCols {
		upper := enough[model.Var(j)]
		if f.Integer[j] {
			upper = math.Floor(upper) + 1
		}
		if upper = max(min(upper, f.Upper[j]), f.Lower[j]); upper > products.LargestBound {
			return false
		}
		p.column[model.Var(j)] = p.problem.AddColumn(0, f.Lower[j], upper, f.Integer[j])
	}
	for _, t := range p.statement.Cost.Terms {
		p.problem.Cost[p.column[t.Var]] = t.Coef
	}
	return true
}

// priceRow is the sum of some arcs' prices, times a factor.
func (p *Plan) priceRow(factor float64, arcs ...*arc) (row milp.Row) {
	var terms []model.Term
	for _, a := range arcs {
		terms = append(terms, a.price...)
	}
	for _, t := range model.Combine(terms) {
		row.Append(p.column[t.Var], factor*t.Coef)
	}
	return row
}

func (p *Plan) addRow(row milp.Row, lower, upper float64) {
	row.Lower, row.Upper = lower, upper
	p.problem.Rows = append(p.problem.Rows, row)
}

func (p *Plan) addTraveller(t *traveller) {
	lp, inf := p.problem, math.Inf(1)
	// Costs count from the cheapest path's, which keeps the rows' numbers small.
	base, journey := t.paths[0].cost, lp.AddColumn(0, 0, inf, false)
	var one, spent milp.Row
	used, paid := make([]milp.Row, len(t.arcs)), make([]milp.Row, len(t.arcs))
	for _, route := range t.paths {
		share := lp.AddColumn(0, 0, 1, false)
		one.Append(share, 1)
		if extra := route.cost - base; math.Abs(extra) > proportional*base {
			spent.Append(share, extra)
		}
		var arcs []*arc
		for k, e := range route.tolled {
			price := p.priceRow(1, t.arcs[e])
			_, dearest := price.Range(lp.Lower, lp.Upper)
			used[e].Append(share, 1)
			if limit := min(route.limits[k], dearest); limit > 0 {
				paid[e].Append(share, -max(limit, numeric.Feasibility))
			}
			arcs = append(arcs, t.arcs[e])
		}
		cheapest := p.priceRow(-1, arcs...)
		cheapest.Append(journey, 1)
		p.addRow(cheapest, -inf, route.cost-base)
	}
	var uses []int
	for e, a := range t.arcs {
		use, pay := lp.AddColumn(0, 0, 1, true), lp.AddColumn(a.share*t.amount, 0, inf, false)
		uses = append(uses, use)
		spent.Append(pay, 1)
		used[e].Append(use, -1)
		p.addRow(used[e], 0, 0)
		paid[e].Append(pay, 1)
		p.addRow(paid[e], -inf, 0)
		unpaid := p.priceRow(1, a)
		_, dearest := unpaid.Range(lp.Lower, lp.Upper)
		unpaid.Append(pay, -1)
		p.addRow(unpaid, 0, inf)
		if dearest > 0 {
			dearest = max(dearest, numeric.Feasibility)
			unpaid.Index, unpaid.Value = slices.Clone(unpaid.Index), slices.Clone(unpaid.Value)
			unpaid.Append(use, dearest)
			p.addRow(unpaid, -inf, dearest)
		}
	}
	spent.Append(journey, -1)
	p.addRow(one, 1, 1)
	p.addRow(spent, 0, 0)
	p.uses = append(p.uses, uses)
}
