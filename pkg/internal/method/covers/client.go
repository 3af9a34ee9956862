package covers

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/method/faces"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// A child's subtree is taken to shrink by a factor e per this share of the root's gap that its bound rises.
	gapShare = 0.07
	// leastWeight is the cost of a child that is closed at once, beside 1 for a child that gains nothing.
	leastWeight = 0.01
	// The finder's LP charges by the step, where a cover pays by the side. Each further
	// round divides the weights by the last direction's rates, plus this share of the largest.
	rounds, reweighting = 2, 0.1
	// tightShare is the share of the usual tolerance within which a solution meets a side.
	tightShare = 0.01
)

var inf = math.Inf(1)

// note is what a node knows beyond its bounds.
type note struct {
	// unpriced holds the sides whose multipliers are zero.
	unpriced set
	// side was made tight to get this node, from a solution with that slack and value. The slack is 0 for other nodes.
	side         int
	slack, value float64
}

// client decides the nodes of one worker.
type client struct {
	method.Reporter
	sides       []faces.Side
	axes        [][]int
	finder      *finder
	pool        pool
	walk        *faces.Walk
	penalties   penalties
	pseudoCosts []pseudoCost
	// rootValue is the least value of a node so far, and bound the search's.
	rootValue, bound float64
	opinion          *sync.Once
	node             int // the last one decided

	// Each side is unpriced, met by the node's solution, or open.
	unpriced, met, open set
	// Per open side: its slack, the proved and the expected rise of the bound if it is tight, and the expected size of that child.
	slacks, proved, expected, weights []float64

	trial        set
	trialWeights []float64
	cover        []int
}

func newClient(run *reformulate.Run, sides []faces.Side, axes [][]int) *client {
	n := len(sides)
	return &client{Reporter: method.Reporter{Run: run, Label: faces.Label(run.Form)}, sides: sides, axes: axes,
		penalties: penalties{cost: milp.SparseRow(run.Form.Cost, 0, 0)}, pseudoCosts: make([]pseudoCost, n), rootValue: inf, bound: -inf,
		unpriced: newSet(n), met: newSet(n), open: newSet(n), trial: newSet(n),
		slacks: make([]float64, n), proved: make([]float64, n), expected: make([]float64, n), weights: make([]float64, n)}
}

func (c *client) Decide(w *tree.Worker) error {
	if math.IsInf(w.Value, -1) || method.MayBeEndless(w, nil) {
		return errHandOver
	}
	c.rootValue = min(c.rootValue, w.Value)
	if c.node != w.ID { // not w.Round, since the tree can solve a node again before it asks
		c.node = w.ID
		c.learn(w, w.Value)
		clear(c.unpriced)
		if n, ok := w.Note.(*note); ok {
			copy(c.unpriced, n.unpriced)
		}
	}
	if pivots := w.Iterations + c.finder.work; c.walk.Due(pivots, c.openShare()) {
		if err := c.walk.From(w.X, pivots); err != nil {
			return err
		}
	}
	if err := c.askOpinion(w); err != nil {
		return err
	}
	if w.Value >= c.Cutoff() {
		w.Close(tree.Dominated)
		return nil
	}
	c.weigh(w)
	c.forceAxes(w)
	if w.Decided() {
		return nil
	}
	found, err := c.chooseCover()
	switch {
	case err != nil:
		return err
	case found:
		c.branch(w)
		return nil
	}
	w.Note = &note{unpriced: slices.Clone(c.unpriced)}
	if candidates := w.Fractional(w.Integers()); len(candidates) > 0 {
		return w.Branch(candidates)
	}
	if err := method.Accept(c.Run, w, w.Rounded()); err != nil || w.Decided() {
		return err
	}
	c.splitAnyPair(w)
	return nil
}

// askOpinion compares the two methods once in a search that has an incumbent and is not short.
func (c *client) askOpinion(w *tree.Worker) (err error) {
	if w.ID >= secondOpinion && c.Cutoff() < inf {
		c.opinion.Do(func() { err = compareRoots(c.Run, c.rootValue) })
	}
	return err
}

// Proved implements [tree.Client].
func (c *client) Proved(bound float64) {
	c.bound = bound
	c.Reporter.Proved(bound)
}

// openShare is the part of the gap between the root and the incumbent that the bound has not closed.
func (c *client) openShare() float64 {
	if open, whole := c.Cutoff()-c.bound, c.Cutoff()-c.rootValue; open < whole {
		return max(open, 0) / whole
	}
	return 1
}

// Finish implements [tree.Client].
func (c *client) Finish(w *tree.Worker, fate tree.Fate) {
	if c.node != w.ID && w.Round > 0 { // its first LP closed it
		c.learn(w, c.Cutoff()+c.scale())
	}
	c.Reporter.Finish(w, fate)
}

func (c *client) learn(w *tree.Worker, value float64) {
	if n, ok := w.Note.(*note); ok && n.slack > 0 && numeric.Finite(value) {
		c.pseudoCosts[n.side].record((value - n.value) / n.slack)
	}
}

// scale is the rise of the bound that shrinks a subtree by a factor e.
func (c *client) scale() float64 {
	gap := c.Cutoff() - c.rootValue
	if !numeric.Finite(gap) {
		gap = 1 + math.Abs(c.rootValue)
	}
	return gapShare * max(gap, numeric.Optimality)
}

// weigh sorts the sides into unpriced, met and open ones. A side that no better point can meet needs no multiplier.
func (c *client) weigh(w *tree.Worker) {
	clear(c.met)
	clear(c.open)
	c.penalties.begin(w)
	room, scale := c.Cutoff()-w.Value, c.scale()
	for k := range c.sides {
		s := &c.sides[k]
		c.weights[k] = 0
		if c.unpriced.has(k) || s.Bound < w.Lower[s.Index] || s.Bound > w.Upper[s.Index] {
			continue
		}
		slack, tightSlack := s.Slack(w.X), tightShare*numeric.Slack(s.Size+math.Abs(s.Bound))
		if slack <= tightSlack || w.Lower[s.Index] == w.Upper[s.Index] {
			c.met.add(k)
			c.weights[k] = inf
			continue
		}
		c.slacks[k], c.proved[k] = slack, (slack-tightSlack)*c.penalties.perUnit(s)
		if c.proved[k] >= room {
			c.unpriced.add(k)
			continue
		}
		c.open.add(k)
		c.expected[k] = max(c.proved[k], slack*c.pseudoCosts[k].mean)
		c.weights[k] = leastWeight + math.Exp(-c.expected[k]/scale)
	}
}

// forceAxes makes tight every side that is all that is left of an axis's cover, in one round.
func (c *client) forceAxes(w *tree.Worker) {
	for _, axis := range c.axes {
		left, last := 0, 0
		for _, k := range axis {
			if c.weights[k] > 0 {
				left, last = left+1, k
			}
			if left > 1 {
				break
			}
		}
		if left == 1 && c.open.has(last) {
			w.Tighten(c.sides[last].Tight())
		}
	}
}

// chooseCover leaves in c.cover the open sides of the lightest cover that it can find among those that the solution misses.
func (c *client) chooseCover() (found bool, err error) {
	least := inf
	for _, axis := range c.axes {
		weight := 0.0
		for _, k := range axis {
			weight += c.weights[k]
		}
		if weight < least {
			least = weight
			c.cover = slices.DeleteFunc(append(c.cover[:0], axis...), func(k int) bool { return !c.open.has(k) })
		}
	}
	if cover, weight := c.pool.lightest(c.met, c.open, c.weights, least); cover != nil {
		least, c.cover = weight, cover.members(c.cover[:0], c.open)
	}
	c.trialWeights = append(c.trialWeights[:0], c.weights...)
	for round, previous := 0, inf; round < rounds && least > 0; round++ {
		found, err = c.finder.find(c.Run.Context(), c.trialWeights, c.trial)
		if !found {
			break
		}
		weight := c.trial.weight(c.trial, c.weights, inf)
		if weight == previous {
			break
		}
		c.pool.add(c.trial)
		if weight < least {
			least, c.cover = weight, c.trial.members(c.cover[:0], c.open)
		}
		previous = weight
		c.reweigh()
	}
	return least < inf, err
}

func (c *client) reweigh() {
	fastest := math.SmallestNonzeroFloat32
	for k, rate := range c.finder.rates {
		if c.weights[k] > 0 {
			fastest = max(fastest, rate)
		}
	}
	for k, rate := range c.finder.rates {
		c.trialWeights[k] = c.weights[k] / (rate/fastest + reweighting)
	}
}

// branch gives the most multipliers at zero to the child that gains least, and searches that one first.
func (c *client) branch(w *tree.Worker) {
	if len(c.cover) == 0 {
		w.Close(tree.Dominated)
		return
	}
	slices.SortStableFunc(c.cover, func(a, b int) int { return cmp.Compare(c.expected[a], c.expected[b]) })
	for place, k := range c.cover {
		child := &note{unpriced: slices.Clone(c.unpriced), side: k, slack: c.slacks[k], value: w.Value}
		for _, elder := range c.cover[place+1:] {
			child.unpriced.add(elder)
		}
		w.Note = child
		w.AddBoundedChild(w.Value+c.proved[k], c.sides[k].Tight())
	}
}

// splitAnyPair is for a solution that fails verification although no cover shows why. Without a pair left the node is dropped.
func (c *client) splitAnyPair(w *tree.Worker) {
	for k := range c.sides {
		if s := &c.sides[k]; c.weights[k] > 0 && w.Lower[s.Index] < w.Upper[s.Index] {
			w.AddChild(s.Tight())
			c.unpriced.add(k)
			w.Note = &note{unpriced: slices.Clone(c.unpriced)}
			w.AddChild()
			return
		}
	}
}
