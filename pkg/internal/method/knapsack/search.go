package knapsack

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name switches the method off, and counts its tables.
const Name = "knapsack"

// mostProfit keeps the sums in the tables within an int32.
const mostProfit = math.MaxInt32 / 2

// rateNoise keeps the rounding of a profit per weight on the safe side.
const rateNoise = 1e-9

// game is one search.
type game struct {
	structure        *structure.Structure
	items            []gameItem // by falling profit per weight
	budget, capacity float64
	totalProfit      float64

	run      *reformulate.Run
	follower *solve.Follower
	table    *turnTable
	prices   []*priceTable // nil while the turn table is small
	banned   []bool
	packings [][]packing // per depth
	work     int         // what the present table is still worth
	nodes    int
}

type gameItem struct {
	structure.Ban
	profit       int32
	weight, cost float64
}

// packing is an undominated way for the follower to use the items decided so far.
type packing struct {
	weight float64
	profit int32
}

// Applies reports whether a structure is such a game.
func Applies(s *structure.Structure) bool {
	return s.Knapsack != nil && totalProfit(s.Knapsack) <= mostProfit
}

func totalProfit(k *structure.Knapsack) (total float64) {
	for _, item := range k.Items {
		total += max(item.Profit, 0)
	}
	return total
}

// Solve is like [solve.Algorithm.Search].
func Solve(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
	return solve.Exhausted, newGame(s).solve(run, cellsForPrices)
}

func newGame(s *structure.Structure) *game {
	k := &game{structure: s, budget: s.Knapsack.Budget, capacity: s.Knapsack.Capacity, totalProfit: totalProfit(s.Knapsack)}
	for _, item := range s.Knapsack.Items {
		if item.Profit > 0 && item.Weight <= k.capacity {
			k.items = append(k.items, gameItem{item.Ban, int32(item.Profit), item.Weight, min(item.Cost, math.Floor(k.budget)+1)})
		}
	}
	slices.SortStableFunc(k.items, func(a, b gameItem) int {
		return cmp.Or(cmp.Compare(float64(b.profit)/b.weight, float64(a.profit)/a.weight), cmp.Compare(b.profit, a.profit))
	})
	return k
}

var errCoarseTable = errors.New("the table is too coarse")

// The table starts small, and is refined whenever the search has cost as much as the next one will.
const (
	firstCells = 1 << 15
	mostCells  = 1 << 25
	refinement = 4
)

// cellsForPrices is the size of the turn table from which price tables join it.
const cellsForPrices = 1 << 19

func (k *game) solve(run *reformulate.Run, pricesFrom int) error {
	follower, err := solve.NewFollower(run.Form, run.Engine)
	if err != nil {
		return err
	}
	defer follower.Close()
	k.run, k.follower = run, follower
	k.banned, k.packings = make([]bool, len(k.items)), make([][]packing, len(k.items)+1)
	k.packings[0] = []packing{{}}
	for cells := firstCells; ; cells *= refinement {
		if k.table, err = newTurnTable(run.Context(), k, cells); err != nil {
			return err
		}
		if cells >= pricesFrom && cells < refinement*priceCells && !k.table.exact {
			if k.prices, err = newPriceTables(run.Context(), k, cells); err != nil {
				return err
			}
		}
		k.work = cells / 2
		if cells >= mostCells || k.table.exact {
			k.work = math.MaxInt
		}
		run.Count(Name, 1)
		bound := k.bound(0, k.budget, k.packings[0])
		run.RaiseBound(k.cost(bound))
		if err := k.search(0, k.budget, k.packings[0], bound, 0); !errors.Is(err, errCoarseTable) {
			return err
		}
	}
}

// bound is the best that the tables give. Once it reaches the cutoff, more is of no use.
func (k *game) bound(i int, budget float64, packings []packing) int32 {
	bound := int32(0)
	for _, t := range k.prices {
		bound = max(bound, t.bound(i, budget, packings))
		if k.cost(bound) >= k.run.Cutoff() {
			return bound
		}
	}
	return max(bound, k.table.bound(i, budget, packings))
}

func (k *game) whole(field func(gameItem) float64) bool {
	return !slices.ContainsFunc(k.items, func(item gameItem) bool { return field(item) != math.Floor(field(item)) })
}

// cost is the leader's when the follower makes a profit.
func (k *game) cost(profit int32) float64 { return k.structure.ZeroSum * float64(profit) }

// search decides the items from i on. The follower makes at least bound, whatever is decided.
func (k *game) search(i int, budget float64, packings []packing, bound int32, parent int) error {
	if k.cost(bound) >= k.run.Cutoff() {
		k.report(i, bound, parent, solve.NodeDominated)
		return nil
	}
	if err := k.run.CountNode(); err != nil {
		return err
	}
	if i == len(k.items) {
		k.report(i, bound, parent, solve.NodeSolved)
		return k.offer()
	}
	k.work -= 20 + 3*len(packings)
	if k.work < 0 {
		return errCoarseTable
	}
	id, item := k.report(i, bound, parent, solve.NodeBranched), k.items[i]
	spared := k.extend(i, packings, bound)
	sparedBound, bannedBound := max(bound, k.bound(i+1, budget, spared)), int32(math.MaxInt32)
	if item.cost <= budget {
		bannedBound = max(bound, k.bound(i+1, budget-item.cost, packings))
	}
	for _, banned := range [2]bool{bannedBound <= sparedBound, bannedBound > sparedBound} {
		var err error
		k.banned[i] = banned
		if !banned {
			err = k.search(i+1, budget, spared, sparedBound, id)
		} else if item.cost <= budget {
			err = k.search(i+1, budget-item.cost, packings, bannedBound, id)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// extend merges the packings with and without item i. It leaves out those that cannot reach
// the bound even at the best remaining profit per weight, for the follower has a better one.
func (k *game) extend(i int, packings []packing, bound int32) []packing {
	item, merged, best := k.items[i], k.packings[i+1][:0], int32(-1)
	rate := 0.0
	if i+1 < len(k.items) {
		rate = float64(k.items[i+1].profit) / k.items[i+1].weight * (1 + rateNoise)
	}
	for without, with := 0, 0; ; {
		next := packing{weight: math.Inf(1)}
		if with < len(packings) && packings[with].weight+item.weight <= k.capacity {
			next = packing{packings[with].weight + item.weight, packings[with].profit + item.profit}
		}
		if without < len(packings) && packings[without].weight < next.weight {
			next = packings[without]
			without++
		} else {
			with++
		}
		if next.weight > k.capacity {
			break
		}
		if next.profit > best {
			best = next.profit
			if !(float64(bound-best) > rate*(k.capacity-next.weight)) {
				merged = append(merged, next)
			}
		}
	}
	k.packings[i+1] = merged
	return merged
}

func (k *game) offer() error {
	point := make([]float64, len(k.run.Form.Cost))
	for _, b := range k.structure.Game.Bans {
		point[b.Leader] = 1 - b.When
	}
	for i, item := range k.items {
		if k.banned[i] {
			point[item.Leader] = item.When
		}
	}
	reply, err := k.follower.Reply(k.run.Context(), point)
	if err != nil {
		return err
	}
	if reply.Status != milp.Optimal {
		return milp.ErrDoubtful
	}
	_, err = k.run.Offer(reply.Point)
	return err
}

// report traces the node at which i items are decided, and returns its number.
func (k *game) report(i int, bound int32, parent int, fate solve.Fate) int {
	k.nodes++
	if k.run.Tracing() {
		event := solve.Event{Kind: solve.NodeEvent, Node: k.nodes, Parent: parent, Fate: fate, Value: k.run.Form.Objective(k.cost(bound))}
		if i > 0 && k.items[i-1].Leader >= 0 {
			item, value := k.items[i-1], " = 0"
			if k.banned[i-1] == (item.When == 1) {
				value = " = 1"
			}
			event.Label = k.run.Form.Name(item.Leader) + value
		}
		k.run.Emit(event)
	}
	return k.nodes
}
