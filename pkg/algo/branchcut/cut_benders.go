package branchcut

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/structure"
)

// bendersCuts bound the follower's cost by that of a reply, plus a loss for each binary of
// the leader that takes a value which can shut the reply out:
//
//	follower's cost <= reply's cost + sum of loss_j * (x_j takes that value).
//
// In a monotone interdiction game the loss is the profit of the banned columns. Otherwise it is the most the
// follower can lose at all, proved from the bounds. In a zero-sum game the losses must also add up to what the incumbent demands.
type bendersCuts struct {
	loss       []float64 // per column: positive if the value 1 hurts, negative if 0 does
	coefs      []float64
	paired     []bool
	separation gameSeparation
}

// fewLosses is the number of binaries up to which a cut with the largest possible loss is worth its row.
const fewLosses = 3

func (*bendersCuts) Name() string { return interdiction }

func (c *bendersCuts) Close() { closeAll(c.separation.model) }

func (c *bendersCuts) Separate(n *Node) error {
	g, limit := n.plan.game, inf
	switch {
	case g == nil:
		if n.better != nil {
			c.cut(n, n.better)
		}
		return nil
	case g.Monotone:
		c.separation.priceMonotone(n)
	default:
		c.separation.priceExposure(n)
		limit = n.betterBelow()
		if c.needed(n) > -inf {
			limit = min(limit, c.needed(n)-2*leastDemand)
		}
	}
	// In a game that is not monotone, the follower's own optimum uses more columns than a deep cut should.
	if n.better != nil && g.Monotone && c.cut(n, n.better) {
		return nil
	}
	if r := c.separation.recall(limit); r != nil && c.cut(n, r) {
		return nil
	}
	r, err := c.separation.search(n, limit)
	if (r == nil || !c.cut(n, r)) && n.better != nil {
		c.cut(n, n.better)
	}
	return err
}

// leastDemand is the smallest sum of losses that a cut may demand.
const leastDemand = 1e-3

// needed is a cost that the follower must exceed for the leader to beat the incumbent, or -Inf.
func (*bendersCuts) needed(n *Node) float64 {
	if n.plan.ZeroSum == 0 {
		return -inf
	}
	least, _ := n.plan.LeaderCost.Range(n.worker.Lower, n.worker.Upper)
	return (least - n.run.Cutoff()) / n.plan.ZeroSum
}

// cut adds a cut from a reply, and reports whether it was violated.
func (c *bendersCuts) cut(n *Node, r *reply) bool {
	w, p := n.worker, n.plan
	cost, ok := c.findLosses(n, r)
	if !ok {
		return false
	}
	if demand := c.needed(n) - cost; demand > leastDemand {
		rhs := c.writeLosses(n, demand) + demand
		if n.addCut(w.TidyCut(c.coefs, rhs)) {
			return true
		}
	}
	_, most := p.valueRow().Range(w.Lower, w.Upper)
	most = min(most, w.Upper[p.valueIndex])
	if (p.game == nil || !p.game.Monotone) && (!numeric.Finite(most) || p.game == nil && c.openLosses(n) > fewLosses) {
		return false
	}
	rhs := c.writeLosses(n, max(most-cost, 0)) - cost
	for _, j := range p.Form.FollowerCols {
		c.coefs[j] = -p.Form.FollowerCost[j]
	}
	return n.addCut(w.TidyCut(c.coefs, rhs))
}

func (c *bendersCuts) openLosses(n *Node) int {
	count := 0
	for _, j := range n.plan.Form.Linking {
		if c.loss[j] != 0 && n.worker.Lower[j] < n.worker.Upper[j] {
			count++
		}
	}
	return count
}

// writeLosses sets c.coefs to the losses, none above limit, and returns the negated constant of their sum.
func (c *bendersCuts) writeLosses(n *Node, limit float64) float64 {
	c.coefs = append(c.coefs[:0], c.loss...)
	constant := 0.0
	for _, j := range n.plan.Form.Linking {
		c.coefs[j] = max(min(c.loss[j], limit), -limit)
		constant += min(c.coefs[j], 0)
	}
	return constant
}

// findLosses fills c.loss and returns the cost that the losses are added to.
func (c *bendersCuts) findLosses(n *Node, r *reply) (cost float64, ok bool) {
	f, g, x := n.plan.Form, n.plan.game, n.worker.X
	c.loss = slices.Grow(c.loss[:0], len(x))[:len(x)]
	clear(c.loss)
	if g != nil && g.Monotone {
		return c.monotoneLosses(n, r)
	}
	for _, facet := range n.escapes(r) {
		part, reference := &n.plan.tenders[facet.tender].Part, 0.0
		for k, j := range part.Index {
			if f.Lower[j] != 0 || f.Upper[j] != 1 {
				return 0, false
			}
			// While no column leaves its reference value in the harmful direction, the facet is not crossed.
			coef, value := facet.sign*part.Value[k], math.Round(x[j])
			if g != nil {
				value = 1 - g.Bans[facet.tender].When
			}
			reference += coef * value
			if coef > 0 && value == 0 {
				c.loss[j] = inf
			} else if coef < 0 && value == 1 {
				c.loss[j] = -inf
			}
		}
		if reference > facet.limit {
			return 0, false
		}
	}
	return r.cost, true
}

func (c *bendersCuts) monotoneLosses(n *Node, r *reply) (cost float64, ok bool) {
	g, o := n.plan.game, n.oracle
	value := func(b structure.Ban) float64 {
		if k := o.position[b.Follower]; k != none {
			return r.values[k]
		}
		return o.fixed[b.Follower]
	}
	for _, b := range g.Bans {
		c.loss[b.Leader] += (2*b.When - 1) * max(-n.plan.Form.FollowerCost[b.Follower]*value(b), 0)
	}
	// Lifting: an unused item that fits in the place of a less profitable one is a gain, unless it is banned.
	cost = r.cost
	c.paired = append(c.paired[:0], make([]bool, len(g.items))...)
	for _, spare := range g.items {
		if value(spare.Ban) != 0 || spare.Share(n.worker.X) > 0.99 {
			continue
		}
		best := none
		for k, used := range g.items {
			if !c.paired[k] && value(used.Ban) == 1 && used.profit >= 0 && used.profit < spare.profit &&
				(best == none || used.profit < g.items[best].profit) && nowhereAbove(spare.weights, used.weights) {
				best = k
			}
		}
		if best != none {
			gain := spare.profit - g.items[best].profit
			c.paired[best], c.loss[spare.Leader], cost = true, (2*spare.When-1)*gain, cost-gain
		}
	}
	return cost, true
}
