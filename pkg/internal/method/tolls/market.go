package tolls

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/model"
)

// constant stands for the number 1 in a price, part of which is fixed.
const constant model.Var = -1

// Market is a problem that the method applies to.
type Market struct {
	statement *products.Statement
	networks  []*network
	// fees is the leader's cost of its own columns.
	fees []model.Term
}

// Find returns nil unless each block is a flow from one node or to one node, at costs that cannot be negative and with no
// capacity that matters, and the leader has no rows and earns one share of all the prices that a block pays.
func Find(s *products.Statement) *Market {
	f := s.Form
	if len(s.LeaderRows) > 0 || len(f.Problem.Duals) > 0 {
		return nil
	}
	leaderCosts, rest := s.Coefficients(s.Cost)
	if len(rest.Products) > 0 || slices.ContainsFunc(rest.Terms, func(t model.Term) bool { return t.Coef < 0 }) ||
		slices.ContainsFunc(f.LeaderCols, func(j int) bool { return f.Lower[j] != f.Upper[j] && !(0 <= f.Lower[j] && f.Lower[j] < f.Upper[j]) }) {
		return nil
	}
	m := &Market{statement: s, fees: rest.Terms}
	for k := range s.Blocks {
		n := findNetwork(s, &s.Blocks[k])
		if n == nil || !n.readCosts(s, &s.Blocks[k]) || !n.readRevenue(leaderCosts) {
			return nil
		}
		m.networks = append(m.networks, n)
	}
	return m
}

// readCosts fills in what the arcs cost the follower, and reports whether no part of that is negative.
func (n *network) readCosts(s *products.Statement, b *products.Block) bool {
	costs, _ := s.Coefficients(b.Cost)
	// In this unit a lone toll has the coefficient 1, whatever the traveller's weight, and whole costs stay whole.
	unit := 1.0
	if k := slices.IndexFunc(n.arcs, func(a arc) bool { return len(model.Combine(costs[a.col].Terms)) > 0 }); k >= 0 {
		unit = math.Abs(model.Combine(costs[n.arcs[k].col].Terms)[0].Coef) / n.arcs[k].flow
	}
	for k := range n.arcs {
		a := &n.arcs[k]
		a.cost, a.price = costs[a.col].Constant/(a.flow*unit), model.Combine(costs[a.col].Terms)
		for e := range a.price {
			a.price[e].Coef /= a.flow * unit
		}
		if a.cost < 0 || slices.ContainsFunc(a.price, func(t model.Term) bool { return t.Coef < 0 }) {
			return false
		}
	}
	return true
}

// readRevenue finds the share, and reports whether it accounts for all that the flow costs the leader.
// What the leader earns on an arc whatever the tolls becomes a fixed part of the price.
func (n *network) readRevenue(leaderCosts map[int]products.Sum) bool {
	n.share = n.guessShare(leaderCosts)
	for k := range n.arcs {
		a := &n.arcs[k]
		fixed, terms := -leaderCosts[a.col].Constant/a.flow, model.Combine(leaderCosts[a.col].Terms)
		earns := func(price, cost model.Term) bool {
			return price.Var == cost.Var && same(n.share*price.Coef, -cost.Coef/a.flow)
		}
		switch {
		case n.share == 0 && fixed == 0 && len(terms) == 0:
		case !(n.share > 0) || fixed < 0 || fixed > n.share*a.cost*(1+proportional) || !slices.EqualFunc(a.price, terms, earns):
			return false
		case fixed > 0:
			part := min(fixed/n.share, a.cost)
			a.cost, a.price = a.cost-part, append(a.price, model.Term{Var: constant, Coef: part})
		}
		if len(a.price) == 0 {
			a.price = nil
		} else {
			n.tolled = append(n.tolled, a)
		}
	}
	return true
}

// guessShare reads the share off the first toll. With none, it is the least that makes the fixed earnings a part of the costs.
func (n *network) guessShare(leaderCosts map[int]products.Sum) (share float64) {
	for _, a := range n.arcs {
		cost := leaderCosts[a.col]
		if terms := model.Combine(cost.Terms); len(terms) > 0 && len(a.price) > 0 {
			return -terms[0].Coef / a.flow / a.price[0].Coef
		}
		if a.cost > 0 {
			share = max(share, -cost.Constant/a.flow/a.cost)
		}
	}
	return share
}
