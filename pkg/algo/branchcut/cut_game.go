package branchcut

import (
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/simd"
	"stackelberg.example/bilevel/pkg/milp"
)

const separationNodes = 30

// gameSeparation finds the replies of an interdiction game whose cuts a fractional solution violates most.
// Its program is the follower's with nothing banned, and with the follower's cost as a last row.
type gameSeparation struct {
	model milp.Model
	cost  []float64
	found pool
}

func (g *gameSeparation) load(n *Node) error {
	if g.model != nil {
		return nil
	}
	o := n.oracle
	p := o.problem.Clone()
	for i, b := range n.plan.game.Bans {
		open := n.plan.tenders[i].Part.Value[0] * (1 - b.When)
		p.Rows[i].Lower, p.Rows[i].Upper = o.rowBounds(i, interval{open, open})
	}
	p.Rows = append(p.Rows, milp.SparseRow(p.Cost, -inf, inf))
	var err error
	g.model, err = n.run.Engine.Load(p)
	return err
}

// priceMonotone reduces each profit by the share that is banned. A trace is left, so that replies are maximal.
func (g *gameSeparation) priceMonotone(n *Node) {
	o := n.oracle
	g.cost = append(g.cost[:0], o.problem.Cost...)
	for _, b := range n.plan.game.Bans {
		if k := o.position[b.Follower]; k != none && o.problem.Cost[k] < 0 {
			g.cost[k] = min(g.cost[k]-o.problem.Cost[k]*b.Share(n.worker.X), o.problem.Cost[k]/1000)
		}
	}
}

// priceExposure charges for using a column by the share that is banned, and a little for using it at all.
func (g *gameSeparation) priceExposure(n *Node) {
	g.cost = append(g.cost[:0], make([]float64, len(n.oracle.cols))...)
	for _, b := range n.plan.game.Bans {
		lower, upper := n.Bounds(b.Leader)
		if k := n.oracle.position[b.Follower]; k != none && (lower == b.When || upper == b.When) {
			g.cost[k] += b.Share(n.worker.X) + 0.01
		}
	}
}

// recall returns the known reply of least price among those that cost the follower at most limit, or nil.
func (g *gameSeparation) recall(limit float64) *reply {
	best, least := none, inf
	for i, r := range g.found.replies {
		if r.cost <= limit {
			if price := simd.Dot(g.cost, r.values); price < least {
				best, least = i, price
			}
		}
	}
	if best == none {
		return nil
	}
	g.found.promote(best)
	return g.found.replies[0]
}

// search is recall among all replies, within a node limit.
func (g *gameSeparation) search(n *Node, limit float64) (*reply, error) {
	if err := g.load(n); err != nil {
		return nil, err
	}
	g.model.SetCost(g.cost)
	g.model.SetRowBounds(len(n.oracle.problem.Rows), -inf, limit-n.oracle.offset)
	solution, err := g.model.Solve(n.Context(), milp.Limits{Nodes: separationNodes})
	if err != nil || solution.X == nil {
		return nil, method.IgnoreDoubt(err)
	}
	r := n.oracle.newReply(solution.X)
	if !slices.ContainsFunc(g.found.replies, func(known *reply) bool { return slices.Equal(known.values, r.values) }) {
		g.found.add(r)
	}
	return r, nil
}
