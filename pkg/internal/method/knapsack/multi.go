package knapsack

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/internal/parallel"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

// MultiName switches off the method for several rows, and counts its cases.
const MultiName = "multi-knapsack"

// MultiApplies reports whether a structure is a game with several rows at some level. Each row of the follower must hold
// most items: where rows are sparse, the first item that does not fit says little about the rest.
func MultiApplies(s *structure.Structure) bool {
	k := s.Knapsack
	if k == nil || k.Single() || totalProfit(k) > mostProfit || len(k.Items)*len(k.Items)*(len(k.Budgets)+len(k.Capacities)) > mostEntries {
		return false
	}
	return !slices.ContainsFunc(s.Game.Rows, func(i int) bool { return 2*len(s.Form.Rows[i].Index) <= len(k.Items) })
}

// mostEntries bounds the tableaus along one path of a search.
const mostEntries = 1 << 26

// SolveMulti is like [solve.Algorithm.Search].
func SolveMulti(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
	return solve.Exhausted, newGame(run, s).solveMulti()
}

// overflow is a case: packing the survivors in order, the follower first fails at an item, for want of room in a row.
// It makes at least the profit of the survivors before. If all of them fit, the item is the number of items.
type overflow struct {
	item, row int
	bound     int32
	// lower and upper are the bounds of a part of the case's program, or nil.
	lower, upper []float64
}

// The core of the heuristic search starts at firstCore binaries and grows by coreStep. It may take coreWork,
// and a share of the work of the proof that is coreShare times smaller after each failure.
const (
	firstCore, coreStep = 8, 4
	coreWork, coreShare = 1 << 22, 2
)

func (g *game) solveMulti() error {
	g.run.Count(MultiName, 1)
	g.run.RaiseBound(g.cost(0)) // the follower can always pack nothing
	start, err := g.startGreedily()
	if err != nil {
		return err
	}
	if err := start.swap(); err != nil {
		return err
	}
	open, err := g.overflows()
	if err != nil || len(open) == 0 {
		return err
	}
	core, spent, proving, failures := firstCore, 0, 0, 0
	return g.rise(open[0].bound, func(goal int32) (int, error) {
		for core < len(g.items)/2 && spent < (coreWork+proving)/(1+coreShare*failures) {
			before := g.target()
			work, err := g.searchOverflows(open[:1], before, core)
			if err != nil {
				return 0, err
			}
			core, spent, failures = core+coreStep, spent+work, failures+1
			if g.target() < before {
				failures = 0
			}
		}
		work, err := g.searchOverflows(open, goal, 0)
		proving += work
		return work, err
	})
}

// overflows lists the cases whose LP bound misses the target, the lowest first.
func (g *game) overflows() (open []overflow, err error) {
	before := make([]float64, len(g.capacities))
	for item := range len(g.items) + 1 {
		for row := range g.capacities {
			if item < len(g.items) {
				before[row] += g.items[item].weights[row]
				if g.items[item].weights[row] == 0 || before[row]*(1+sumNoise) <= g.capacities[row] {
					continue
				}
			} else if row > 0 {
				break
			}
			if err := g.run.CountNode(); err != nil {
				return nil, err
			}
			o := overflow{item: item, row: row}
			o.bound = leastProfit(g.brancherOf(o).relax(g.run.Context(), float64(g.target())))
			if o.bound < g.target() {
				open = append(open, o)
			}
		}
	}
	slices.SortStableFunc(open, func(a, b overflow) int { return cmp.Compare(a.bound, b.bound) })
	return open, nil
}

// brancherOf writes a case as a program in the bans. Its rows are the budgets, the weights banned before the item, and the number of those bans.
// Where all survivors fit, the weights are left out: a decision that breaks them leaves the follower even less than its cost.
func (g *game) brancherOf(o overflow) *brancher {
	p := &program{lower: make([]float64, len(g.budgets)), upper: slices.Clone(g.budgets), counts: true}
	var rows []int
	for r, capacity := range g.capacities {
		total := 0.0
		for _, item := range g.items[:o.item] {
			total += item.weights[r]
		}
		if o.item == len(g.items) || r != o.row && total <= capacity {
			continue
		}
		noise, most := sumNoise*total, total
		if r == o.row {
			most = total + g.items[o.item].weights[r] - capacity + noise
			if g.whole(func(item gameItem) float64 { return item.weights[r] }) {
				most = math.Floor(total + g.items[o.item].weights[r] - math.Floor(capacity) - 1 + noise)
			}
		}
		rows, p.lower, p.upper = append(rows, r), append(p.lower, total-capacity-noise), append(p.upper, most)
	}
	p.lower, p.upper = append(p.lower, 0), append(p.upper, float64(o.item))
	column := make([]float64, len(p.lower))
	for i, item := range g.items {
		clear(column)
		copy(column, item.costs)
		cost := 0.0
		if i < o.item {
			for k, r := range rows {
				column[len(g.budgets)+k] = item.weights[r]
			}
			column[len(column)-1], cost = 1, -float64(item.profit)
		}
		p.add(cost, column)
		p.constant -= cost
	}
	b := newBrancher(p)
	for i, item := range g.items {
		if i == o.item || !fits(item.costs, g.budgets) {
			b.upper[i] = 0
		}
	}
	copy(b.lower, o.lower)
	copy(b.upper, o.upper)
	return b
}

// searchOverflows looks for decisions that leave the follower less than a goal. A positive core makes it a heuristic.
func (g *game) searchOverflows(open []overflow, goal int32, core int) (work int, err error) {
	pool, works := &parallel.Pool[overflow]{}, make([]int, g.threads())
	err = pool.Run(len(works), open, func(thread int, o overflow) error {
		if o.bound >= min(goal, g.target()) {
			return nil
		}
		b := g.brancherOf(o)
		if o.lower == nil {
			b.core = core
		}
		j := &interdictor{replier: g.newReplier(), brancher: b, pool: pool, overflow: o, most: goal, left: make([]float64, len(g.budgets))}
		err := b.search(g.run.Context(), j)
		works[thread] += b.work + j.work
		return err
	})
	for _, w := range works {
		work += w
	}
	return work, err
}

// interdictor is the [judge] of a case.
type interdictor struct {
	*replier
	brancher *brancher
	pool     *parallel.Pool[overflow]
	overflow overflow
	most     int32
	left     []float64
	needed   []int
}

func (j *interdictor) goal() float64 { return float64(min(j.most, j.target())) }
func (j *interdictor) enter() error  { return j.run.CountNode() }

func (j *interdictor) share(b *brancher) bool {
	if !j.pool.Hungry() {
		return false
	}
	part := j.overflow
	part.lower, part.upper = slices.Clone(b.lower), slices.Clone(b.upper)
	j.pool.Give(part)
	return true
}

// examine finds a reply that reaches the goal, of which the leader must ban an item.
func (j *interdictor) examine(banned []bool) ([]int, error) {
	if !j.leftOver(j.left, banned) {
		return nil, nil
	}
	goal := int32(j.goal())
	answer, err := j.reply(banned, goal)
	if err == nil && answer.profit < goal {
		err = j.offer(banned, answer)
	}
	// The items that the reply can do without need no branch, and the last are the least profitable for their weight.
	spare := answer.profit - int32(j.goal())
	j.needed = slices.Grow(j.needed[:0], 1)
	for _, i := range slices.Backward(answer.packed) {
		if profit := j.items[i].profit; j.brancher.free(i) && profit <= spare {
			spare -= profit
		} else {
			j.needed = append(j.needed, i)
		}
	}
	return j.needed, err
}
