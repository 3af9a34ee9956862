package branchcut

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// bendersCuts bound the follower's cost by that of a response, plus a loss for each binary of
// the leader that takes a value which can shut the response out:
//
//	follower's cost <= response's cost + sum of loss_j * (x_j takes that value).
//
// In a monotone interdiction game the loss is the profit of the banned columns. Otherwise it is the most the
// follower can lose at all, proved from the bounds. In a zero-sum game the losses must also add up to what the incumbent demands.
type bendersCuts struct {
	loss   []float64 // per column: positive if the value 1 hurts, negative if 0 does
	coefs  []float64
	cost   []float64
	model  milp.Model // the follower without bans, for separating fractional points
	paired []bool
}

func (*bendersCuts) Name() string { return interdiction }

func (c *bendersCuts) Close() {
	if c.model != nil {
		c.model.Close()
	}
}

func (c *bendersCuts) Separate(n *Node) error {
	if n.better != nil && c.cut(n, n.better) {
		return nil
	}
	g := n.plan.game
	if g == nil {
		return nil
	}
	if g.monotone {
		r, err := c.leastBanned(n)
		if r != nil && !c.cut(n, r) && r.cost < n.worthwhile() && r.covers(n.neighbours()) {
			n.better = r
		}
		return ignoreDoubt(err)
	}
	for i, r := range n.pool.responses {
		if r.cost < n.worthwhile() && banned(n, r) < 0.9 && c.cut(n, r) {
			n.pool.promote(i)
			break
		}
	}
	return nil
}

// banned adds up how far the LP's solution bans the columns that a response uses.
func banned(n *Node, r *response) float64 {
	total := 0.0
	for i, b := range n.plan.game.bans {
		if t := &n.plan.tenders[i]; r.windows[i].lower > t.Part.Lower || r.windows[i].upper < t.Part.Upper {
			total += b.share(n.worker.X)
		}
	}
	return total
}

// leastBanned solves the follower with each profit reduced by the share that is banned.
// A trace of profit is left, so that the response is maximal.
func (c *bendersCuts) leastBanned(n *Node) (*response, error) {
	o := n.oracle
	if c.model == nil {
		var err error
		if c.model, err = n.run.Engine.Load(o.problem); err != nil {
			return nil, err
		}
		for i, b := range n.plan.game.bans {
			open := n.plan.tenders[i].Part.Value[0] * (1 - b.when)
			lower, upper := o.rowBounds(i, interval{open, open})
			c.model.SetRowBounds(i, lower, upper)
		}
	}
	c.cost = append(c.cost[:0], o.problem.Cost...)
	for _, b := range n.plan.game.bans {
		if k := o.position[b.follower]; k != none {
			c.cost[k] -= o.problem.Cost[k] * b.share(n.worker.X)
		}
	}
	for k, d := range o.problem.Cost {
		if d < 0 {
			c.cost[k] = min(c.cost[k], d/1000)
		}
	}
	c.model.SetCost(c.cost)
	solution, err := c.model.Solve(n.Context(), milp.Limits{Nodes: int(knob("BN", 30))})
	if err != nil || solution.X == nil || solution.Status == milp.Unbounded {
		return nil, err
	}
	return o.newResponse(solution.X), nil
}

// cut adds the cuts of a response, and reports whether any was violated.
func (c *bendersCuts) cut(n *Node, r *response) bool {
	w, p := n.worker, n.plan
	cost, ok := c.findLosses(n, r)
	if !ok {
		return false
	}
	added := false
	if p.zeroSum > 0 && numeric.Finite(n.run.Cutoff()) {
		least, _ := p.leaderCost.Range(w.Lower, w.Upper)
		if demand := (least-n.run.Cutoff())/p.zeroSum - cost; demand > 1e-3 {
			added = n.addCut(w.TidyCut(c.coefs, c.writeLosses(n, demand)+demand))
		}
	}
	_, most := p.relaxation.Rows[p.valueIndex-len(w.X)].Range(w.Lower, w.Upper)
	most = min(most, w.Upper[p.valueIndex])
	monotone := p.game != nil && p.game.monotone
	if added || !monotone && (!numeric.Finite(most) || most <= cost || knob("BM", 0) == 0 && p.game == nil && len(n.facets) > 0 && c.hurting(n) > 3) {
		return added
	}
	rhs := c.writeLosses(n, max(most-cost, 0)) - cost
	for _, j := range p.form.FollowerCols {
		c.coefs[j] = -p.form.FollowerCost[j]
	}
	return n.addCut(w.TidyCut(c.coefs, rhs))
}

func (c *bendersCuts) hurting(n *Node) int {
	count := 0
	for _, j := range n.plan.form.Linking {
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
	for _, j := range n.plan.form.Linking {
		if c.coefs[j] = max(min(c.loss[j], limit), -limit); c.coefs[j] < 0 {
			constant += c.coefs[j]
		}
	}
	return constant
}

// findLosses fills c.loss and returns the cost that the losses are added to.
func (c *bendersCuts) findLosses(n *Node, r *response) (cost float64, ok bool) {
	f, g, x := n.plan.form, n.plan.game, n.worker.X
	c.loss = slices.Grow(c.loss[:0], len(x))[:len(x)]
	clear(c.loss)
	if g != nil && g.monotone {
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
				value = 1 - g.bans[facet.tender].when
			}
			if reference += coef * value; coef > 0 && value == 0 {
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

func (c *bendersCuts) monotoneLosses(n *Node, r *response) (cost float64, ok bool) {
	g, o := n.plan.game, n.oracle
	value := func(b ban) float64 {
		if k := o.position[b.follower]; k != none {
			return r.values[k]
		}
		return o.fixed[b.follower]
	}
	for _, b := range g.bans {
		c.loss[b.leader] += (2*b.when - 1) * max(-n.plan.form.FollowerCost[b.follower]*value(b), 0)
	}
	// Lifting: an unused item that fits in the place of a less profitable one is a gain, unless it is banned.
	cost = r.cost
	c.paired = append(c.paired[:0], make([]bool, len(g.items))...)
	for _, spare := range g.items {
		if value(spare.ban) != 0 || spare.share(n.worker.X) > 0.99 {
			continue
		}
		best := none
		for k, used := range g.items {
			if !c.paired[k] && value(used.ban) == 1 && used.profit >= 0 && used.profit < spare.profit &&
				(best == none || used.profit < g.items[best].profit) && nowhereAbove(spare.weights, used.weights) {
				best = k
			}
		}
		if best != none {
			gain := spare.profit - g.items[best].profit
			c.paired[best], c.loss[spare.leader], cost = true, (2*spare.when-1)*gain, cost-gain
		}
	}
	return cost, true
}
