package network

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/native"
)

const (
	// rootRounds and nodeRounds limit the rounds of cuts at a fractional point.
	rootRounds, nodeRounds = 500, 8
	guessEvery             = 4
)

var (
	errReached = errors.New("a decision reaches the target")
	errTired   = errors.New("the attempt has used its nodes")
)

// attempt looks for a decision under which no path is shorter than a target. It is a covering
// problem: branch and cut minimises what is spent of one budget, and prunes at that budget's limit.
type attempt struct {
	game   *pathGame
	keeper *keeper
	target float64
	// roads are those that matter below the target. Their bans are columns of the problem, and binaries gives the game's for each.
	roads    *roadMap
	binaries []int
	problem  *milp.Problem
	limit    float64
	// rest is, by direction and vertex, the least length that a walk has still to go.
	rest [2][]float64

	nodes     atomic.Int64
	mostNodes int64
}

func (p *pathGame) newAttempt(k *keeper, target float64) *attempt {
	a := &attempt{game: p, keeper: k, target: target, roads: p.roads.within(target), problem: &milp.Problem{}}
	a.rest = [2][]float64{a.roads.distances(backwards), a.roads.distances(forwards)}
	column := map[int]int{}
	columnOf := func(x int) int {
		if _, found := column[x]; !found {
			column[x], a.binaries = a.problem.AddColumn(0, 0, 1, true), append(a.binaries, x)
		}
		return column[x]
	}
	for at := range a.roads.roads {
		r := &a.roads.roads[at]
		r.bans = slices.Clone(r.bans)
		for i, x := range r.bans {
			r.bans[i] = columnOf(x)
		}
	}
	for x := range p.game.Leader.Cost {
		if p.budgets.mayNeed(x) {
			columnOf(x)
		}
	}
	a.addBudgets()
	return a
}

// addBudgets makes rows of the budgets, and the objective of the one that lets the fewest binaries be raised.
func (a *attempt) addBudgets() {
	a.limit = math.Inf(1)
	for col := range a.problem.Cost {
		a.problem.Cost[col] = 1
	}
	tightest := math.Inf(1)
	for _, b := range a.game.budgets {
		weights, total := make([]float64, len(a.binaries)), 0.0
		for col, x := range a.binaries {
			weights[col], total = b.weight[x], total+b.weight[x]
		}
		row := milp.SparseRow(weights, math.Inf(-1), b.limit+b.slack)
		if b.exact {
			row.Lower = b.limit - b.slack
		}
		if total > 0 && b.limit/total < tightest {
			tightest, a.problem.Cost = b.limit/total, weights
			a.limit = row.Upper + 100*numeric.Slack(math.Abs(b.limit))
		}
		a.problem.Rows = append(a.problem.Rows, row)
	}
}

// run returns nil if no decision reaches the target, and otherwise errReached, errTired or a failure.
func (a *attempt) run(mostNodes int64) error {
	if len(a.binaries) == 0 {
		return a.runWithoutChoice()
	}
	a.mostNodes = mostNodes
	search := tree.NewSearch(a.problem)
	for range max(a.keeper.run.Options.Threads, 1) {
		lp, err := native.New().Load(a.problem)
		if err != nil {
			return err
		}
		defer lp.Close()
		search.AddWorker(lp, &pathClient{coverFinder: coverFinder{attempt: a}})
	}
	bound, err := search.Run(a.keeper.run.Context())
	if err == nil && bound < a.limit {
		return milp.ErrDoubtful
	}
	return err
}

func (a *attempt) runWithoutChoice() error {
	c := pathClient{coverFinder: coverFinder{attempt: a}}
	return c.guess(nil)
}

// pathClient gives the nodes of an attempt their meaning.
type pathClient struct {
	coverFinder
	finder wayfinder
	raised []bool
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
	if len(candidates) == 0 || w.Round < nodeRounds || w.Depth == 0 && w.Round < rootRounds {
		for _, cut := range c.covers(w.X) {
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
	return w.Branch(candidates)
}

// judge ends the attempt at a whole solution that reaches the target, and otherwise cuts it off.
func (c *pathClient) judge(w *tree.Worker) error {
	c.raised = zeroed(c.raised, len(w.X))
	left := c.game.budgets.left()
	for col, x := range w.X {
		if c.raised[col] = x > 0.5; c.raised[col] {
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
