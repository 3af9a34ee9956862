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

	nodes     atomic.Int64
	mostNodes int64
}

func (p *pathGame) newAttempt(k *keeper, target float64) *attempt {
	a := &attempt{game: p, keeper: k, target: target, roads: p.roads.within(target), problem: &milp.Problem{}}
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
	for range a.roads.vertices() { // in no row: the tree only keeps their bounds, which confine each vertex's distance from the start
		a.problem.AddColumn(0, 0, target, false)
	}
	return a
}

// addBudgets makes rows of the budgets, and the objective of the one that lets the fewest binaries be raised.
func (a *attempt) addBudgets() {
	a.limit = math.Inf(1)
	for col := range a.problem.Cost {
		a.problem.Cost[col] = 1
	}
	tightest, objective := math.Inf(1), none
	for i, b := range a.game.budgets {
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
			a.limit, objective = row.Upper+100*numeric.Slack(math.Abs(b.limit)), i
		}
		a.problem.Rows = append(a.problem.Rows, row)
	}
	if objective != none && !a.game.budgets[objective].exact { // the cutoff does its work, and the row would be the only long one
		a.problem.Rows = slices.Delete(a.problem.Rows, objective, objective+1)
	}
}

// run returns nil if no decision reaches the target, and otherwise errReached, errTired or a failure.
func (a *attempt) run(mostNodes int64) error {
	if len(a.binaries) == 0 {
		return a.guess()
	}
	a.mostNodes = mostNodes
	search := tree.NewSearch(a.problem)
	for range max(a.keeper.run.Options.Threads, 1) {
		lp, err := native.New().Load(a.problem)
		if err != nil {
			return err
		}
		defer lp.Close()
		client := &pathClient{coverFinder: coverFinder{attempt: a}, lp: &pricedLP{Model: lp}}
		search.AddWorker(client.lp, client)
	}
	bound, err := search.Run(a.keeper.run.Context())
	if err == nil && bound < a.limit {
		return milp.ErrDoubtful
	}
	return err
}

// guess needs no LP. It is exact if there is no binary to choose.
func (a *attempt) guess() error {
	c := pathClient{coverFinder: coverFinder{attempt: a}}
	return c.guess(make([]float64, len(a.binaries)))
}
