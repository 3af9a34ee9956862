package network

import (
	"cmp"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// round spends the budgets greedily on the cut of a plan, and then on what the leader's rows ask for.
func (p *pricer) round(nearSink []bool) {
	type offer struct {
		at          int
		gain, ratio float64
	}
	g := p.graph
	var offers, others []offer
	cost, left := g.constant, slices.Clone(g.left)
	for at := range g.edges {
		e := &g.edges[at]
		across := e.across(nearSink)
		cost += across
		if e.binary == none {
			continue
		}
		own := p.game.Leader.Cost[e.binary]
		if gain := across - own; gain > 0 {
			offers = append(offers, offer{at, gain, gain / max(p.charge[at]-own, numeric.Rounding)})
		} else if p.budgets.mayNeed(int(e.binary)) {
			others = append(others, offer{at, gain, 0})
		}
	}
	slices.SortFunc(offers, func(a, b offer) int { return cmp.Compare(b.ratio, a.ratio) })
	var closed []int
	for _, o := range append(offers, others...) {
		if x := int(g.edges[o.at].binary); p.budgets.affords(left, x) && (o.gain > 0 || p.budgets.mends(left, x)) {
			closed, cost = append(closed, o.at), cost-o.gain
			p.budgets.spend(left, x)
		}
	}
	if cost < p.keeper.cutoff() {
		p.keep(closed, p.costOf(nearSink, closed), left)
	}
}

// costOf only adds, so that a huge capacity that is closed leaves no rounding behind.
func (p *pricer) costOf(nearSink []bool, closed []int) float64 {
	cost := p.graph.constant
	for at := range p.graph.edges {
		if e := &p.graph.edges[at]; slices.Contains(closed, at) {
			cost += p.game.Leader.Cost[e.binary]
		} else {
			cost += e.across(nearSink)
		}
	}
	return cost
}
