package network

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/tree"
)

const (
	// rootRounds and nodeRounds limit the rounds of cuts at a fractional point.
	rootRounds, nodeRounds = 500, 8
	// guessEvery is the number of nodes from one guess at a decision to the next.
	guessEvery = 4
)

// pathClient gives the nodes of an attempt their meaning.
type pathClient struct {
	coverFinder
	lp     *pricedLP
	raised []bool
	// confined is the node whose limits on distances are in force.
	confined int
}

func (c *pathClient) Cutoff() float64 { return c.limit }
func (c *pathClient) Proved(float64)  {}

func (c *pathClient) Finish(*tree.Worker, tree.Fate) {}

func (c *pathClient) Start(*tree.Worker) error {
	if c.nodes.Add(1) > c.mostNodes {
		return errTired
	}
	return c.keeper.run.CountNode()
}

func (c *pathClient) Decide(w *tree.Worker) error {
	work := c.work + c.finder.work + 10*len(w.X)
	c.work, c.finder.work = 0, 0
	if err := c.keeper.worked(work); err != nil {
		return err
	}
	candidates := w.Fractional(w.Integers())
	if n := len(c.binaries); c.confined != w.ID {
		c.confined = w.ID
		c.confine(w.Lower[n:len(w.X)], w.Upper[n:len(w.X)])
	}
	c.survey(w.X)
	if len(candidates) == 0 || w.Round < nodeRounds || w.Depth == 0 && w.Round < rootRounds {
		for _, cut := range c.covers() {
			w.AddCut(cut)
		}
		if w.Decided() {
			return nil
		}
	}
	if len(candidates) == 0 {
		return c.judge(w)
	}
	if w.ID%guessEvery == 1 {
		if err := c.guess(w.X); err != nil {
			return err
		}
	}
	if c.splitDistance(w) {
		return nil
	}
	return w.Branch(candidates)
}

// judge ends the attempt at a whole solution that reaches the target, and otherwise cuts it off.
func (c *pathClient) judge(w *tree.Worker) error {
	c.raised = zeroed(c.raised, len(c.binaries))
	left := c.game.budgets.left()
	for col, x := range w.X[:len(c.binaries)] {
		c.raised[col] = x > 0.5
		if c.raised[col] {
			c.game.budgets.spend(left, c.binaries[col])
		}
	}
	if c.shortest() < c.target {
		walk := c.finder.path(c.roads)
		delayed := slices.DeleteFunc(slices.Clone(walk), func(on int32) bool { return !c.isDelayed(&c.roads.roads[on]) })
		w.AddCut(c.row(walk, delayed, cover{}))
		return nil
	}
	if c.game.budgets.hold(left) {
		return c.reached()
	}
	if !splitAnywhere(w) { // only the tolerances let the LP meet the budgets
		w.Close(tree.Infeasible)
	}
	return nil
}

func (c *pathClient) isDelayed(r *road) bool {
	for _, col := range r.bans {
		if c.raised[col] {
			return true
		}
	}
	return false
}

func (c *pathClient) shortest() float64 {
	return c.finder.shortest(c.roads, func(r *road) float64 { return r.lengthIf(c.isDelayed(r)) })
}

// reached keeps the present decision, which the budgets allow.
func (c *pathClient) reached() error {
	c.keep()
	return errReached
}

func (c *pathClient) keep() {
	var raised []int
	for col, isRaised := range c.raised {
		if isRaised {
			raised = append(raised, c.binaries[col])
		}
	}
	closes := marked(c.game.game, raised)
	length := c.finder.shortest(c.game.roads, func(r *road) float64 { return r.lengthIf(closes(r.bans)) })
	c.keeper.keep(raised, c.game.cost(length))
}

// guess delays, on one shortest path after another, the road that the LP favours most.
func (c *pathClient) guess(x []float64) error {
	budgets := c.game.budgets
	left := budgets.left()
	c.raised = zeroed(c.raised, len(c.binaries))
	raise := func(col int) {
		c.raised[col] = true
		budgets.spend(left, c.binaries[col])
	}
	length := c.shortest()
	for ; length < c.target; length = c.shortest() {
		best, bestScore := none, 0.0
		for _, on := range c.finder.path(c.roads) {
			r := &c.roads.roads[on]
			for _, col := range r.bans {
				score := (x[col] + 0.01/(1+math.Abs(c.problem.Cost[col]))) * min(r.delay, c.target-length)
				if score > bestScore && !c.isDelayed(r) && budgets.affords(left, c.binaries[col]) {
					best, bestScore = col, score
				}
			}
		}
		if best == none {
			break
		}
		raise(best)
	}
	for col, binary := range c.binaries {
		if !c.raised[col] && budgets.mends(left, binary) && budgets.affords(left, binary) {
			raise(col)
		}
	}
	switch {
	case !budgets.hold(left):
	case length >= c.target:
		return c.reached()
	case c.game.cost(length) < c.keeper.cutoff():
		c.keep()
	}
	return nil
}
