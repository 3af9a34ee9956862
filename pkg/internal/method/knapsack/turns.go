package knapsack

import (
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/internal/parallel"
	"stackelberg.example/bilevel/pkg/solve"
)

// turns is a depth-first search over the items in their order, bounded by the game in which the players take turns.
type turns struct {
	*game
	table  *turnTable
	prices []*priceTable // nil while the turn table is small
}

// turn is a node of that search. The follower makes at least bound, whatever is decided on the items from next on.
type turn struct {
	next, parent int
	budget       float64
	packings     []packing
	bound        int32
	// banned is set only when the node goes to another thread.
	banned []bool
}

// turnTaker is one thread of that search.
type turnTaker struct {
	*turns
	follower *replier
	pool     *parallel.Pool[turn]
	banned   []bool
	packings [][]packing // per depth
	work     int         // what the present table is still worth
}

var errCoarseTable = errors.New("the table is too coarse")

// sharedItems is the fewest undecided items that make a node worth another thread's while.
const sharedItems = 4

// search builds tables of a size, and searches for as long as finer ones would take to build.
func (t *turns) search(cells int, priced bool) (err error) {
	if t.table, err = newTurnTable(t.run.Context(), t.game, cells); err != nil {
		return err
	}
	if priced && cells < refinement*priceCells && !t.table.exact {
		if t.prices, err = newPriceTables(t.run.Context(), t.game, cells); err != nil {
			return err
		}
	}
	work := cells / 2
	if cells >= mostCells || t.table.exact && cells >= cellsForCases {
		work = math.MaxInt
	}
	t.run.Count(Name, 1)
	root := turn{budget: t.budget, packings: []packing{{}}}
	root.bound = t.bound(0, root.budget, root.packings)
	t.run.RaiseBound(t.cost(root.bound))
	pool, takers := &parallel.Pool[turn]{}, make([]*turnTaker, t.threads())
	return pool.Run(len(takers), []turn{root}, func(thread int, node turn) error {
		if takers[thread] == nil {
			takers[thread] = &turnTaker{t, t.newReplier(), pool, make([]bool, len(t.items)), make([][]packing, len(t.items)), work}
		}
		copy(takers[thread].banned, node.banned)
		return takers[thread].visit(node)
	})
}

// bound is the best that the tables give. Once it reaches the target, more is of no use.
func (t *turns) bound(i int, budget float64, packings []packing) int32 {
	bound := int32(0)
	for _, prices := range t.prices {
		bound = max(bound, prices.bound(i, budget, packings))
		if bound >= t.target() {
			return bound
		}
	}
	return max(bound, t.table.bound(i, budget, packings))
}

func (t *turnTaker) visit(node turn) error {
	i := node.next
	report := func(fate solve.Fate) int { return t.report(node.parent, i-1, i > 0 && t.banned[i-1], node.bound, fate) }
	if node.bound >= t.target() {
		report(solve.NodeDominated)
		return nil
	}
	if err := t.run.CountNode(); err != nil {
		return err
	}
	if i == len(t.items) {
		report(solve.NodeSolved)
		_, err := t.follower.settle(t.banned)
		return err
	}
	t.work -= 20 + 3*len(node.packings)
	if t.work < 0 || t.pool.Ended() {
		return errCoarseTable
	}
	id := report(solve.NodeBranched)
	spared := turn{next: i + 1, parent: id, budget: node.budget, packings: t.extend(node)}
	spared.bound = max(node.bound, t.bound(i+1, spared.budget, spared.packings))
	t.banned[i] = false
	if t.items[i].cost > node.budget {
		return t.visit(spared)
	}
	banned := turn{next: i + 1, parent: id, budget: node.budget - t.items[i].cost, packings: node.packings}
	banned.bound = max(node.bound, t.bound(i+1, banned.budget, banned.packings))
	first, second, bansFirst := spared, banned, banned.bound <= spared.bound
	if bansFirst {
		first, second = banned, spared
	}
	shares := t.pool.Hungry() && second.bound < t.target() && i+sharedItems < len(t.items)
	if shares {
		second.banned, second.packings = append(slices.Clone(t.banned[:i]), !bansFirst), slices.Clone(second.packings)
		t.pool.Give(second)
	}
	t.banned[i] = bansFirst
	if err := t.visit(first); err != nil || shares {
		return err
	}
	t.banned[i] = !bansFirst
	return t.visit(second)
}

// extend merges a node's packings with and without its next item. It leaves out those that cannot reach
// the bound even at the best remaining profit per weight, for the follower has a better one.
func (t *turnTaker) extend(node turn) []packing {
	i := node.next
	t.packings[i] = merge(t.packings[i][:0], node.packings, t.items[i].weight, t.items[i].profit, t.capacity)
	return thin(t.reaching(t.packings[i], i+1, node.bound), pathPackings/len(t.items)+1)
}

// pathPackings is the memory of the lists along one path. With large weights, each survivor could double a list.
const pathPackings = 1 << 23

// thin keeps, in place, at most so many packings that are evenly spread, and among them the last. Any of them give a bound.
func thin(packings []packing, most int) []packing {
	if len(packings) <= most {
		return packings
	}
	for k := range most {
		packings[k] = packings[int64(k+1)*int64(len(packings))/int64(most)-1]
	}
	return packings[:most]
}

// reaching filters, in place, the packings that the items from next on might lift to a profit.
func (g *game) reaching(packings []packing, next int, profit int32) []packing {
	rate := 0.0
	if next < len(g.items) {
		rate = g.items[next].rate() * (1 + rateNoise)
	}
	kept := packings[:0]
	for _, p := range packings {
		if !(float64(profit-p.profit) > rate*(g.capacity-p.weight)) {
			kept = append(kept, p)
		}
	}
	return kept
}
