package branchcut

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// knapsackGame is zero-sum interdiction with one knapsack per level, solved after Weninger and
// Fukasawa: a depth-first search over the items, bounded by a table from dynamic programming.
type knapsackGame struct {
	plan             *plan
	items            []knapsackItem // by falling profit per weight
	budget, capacity float64
	totalProfit      float64

	run      *solve.Run
	follower *solve.Follower
	table    *turnTable
	prices   []*priceTable // nil while the turn table is small
	banned   []bool
	packings [][]packing // per depth
	work     int         // what the present table is still worth
	nodes    int
}

type knapsackItem struct {
	ban
	profit       int32
	weight, cost float64
}

// packing is an undominated way for the follower to use the items decided so far.
type packing struct {
	weight float64
	profit int32
}

func findKnapsackGame(p *plan) *knapsackGame {
	f, g := p.form, p.game
	if g == nil || p.zeroSum == 0 || f.FollowerStep == 0 || len(f.Coupling) > 0 || len(g.rows) != 1 || len(f.LeaderRows) != 1 ||
		len(g.items) != len(f.FollowerCols) || len(g.items) != len(f.LeaderCols) || len(g.items[0].weights) != 1 || len(g.items[0].costs) != 2 {
		return nil
	}
	// The room that a one-sided row has left when nothing is banned or packed.
	idle := make([]float64, len(f.Cost))
	for _, item := range g.items {
		idle[item.leader] = 1 - item.when
	}
	room := func(i int) float64 {
		r := &f.Rows[i]
		return min(r.Upper-r.Activity(idle), r.Activity(idle)-r.Lower) + numeric.Feasibility/10
	}
	k := &knapsackGame{plan: p, budget: room(f.LeaderRows[0]), capacity: room(g.rows[0])}
	for _, item := range g.items {
		if item.weights[0] < 0 || item.costs[0] < 0 || item.costs[1] != 0 {
			return nil
		}
		if k.totalProfit += max(item.profit, 0); item.profit > 0 && item.weights[0] <= k.capacity {
			k.items = append(k.items, knapsackItem{item.ban, int32(item.profit), item.weights[0], item.costs[0]})
		}
	}
	if k.budget < 0 || k.capacity < 0 || k.totalProfit > math.MaxInt32/2 {
		return nil
	}
	slices.SortStableFunc(k.items, func(a, b knapsackItem) int {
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
var cellsForPrices = 1 << 19

func (k *knapsackGame) solve(run *solve.Run) error {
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
		if cells >= cellsForPrices && cells < refinement*priceCells && !k.table.exact {
			if k.prices, err = newPriceTables(run.Context(), k, cells); err != nil {
				return err
			}
		}
		if k.work = cells / 2; cells >= mostCells || k.table.exact {
			k.work = math.MaxInt
		}
		run.Count(knapsackProgram, 1)
		bound := k.bound(0, k.budget, k.packings[0])
		run.RaiseBound(k.cost(bound))
		if err := k.search(0, k.budget, k.packings[0], bound, 0); !errors.Is(err, errCoarseTable) {
			return err
		}
	}
}

// bound is the best that the tables give. Once it reaches the cutoff, more is of no use.
func (k *knapsackGame) bound(i int, budget float64, packings []packing) int32 {
	bound := int32(0)
	for _, t := range k.prices {
		if bound = max(bound, t.bound(i, budget, packings)); k.cost(bound) >= k.run.Cutoff() {
			return bound
		}
	}
	return max(bound, k.table.bound(i, budget, packings))
}

func (k *knapsackGame) whole(field func(knapsackItem) float64) bool {
	return !slices.ContainsFunc(k.items, func(item knapsackItem) bool { return field(item) != math.Floor(field(item)) })
}

// cost is the leader's when the follower makes a profit.
func (k *knapsackGame) cost(profit int32) float64 { return k.plan.zeroSum * float64(profit) }

// search decides the items from i on. The follower makes at least bound, whatever is decided.
func (k *knapsackGame) search(i int, budget float64, packings []packing, bound int32, parent int) error {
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
	if k.work -= 20 + 3*len(packings); k.work < 0 {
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
		if k.banned[i] = banned; !banned {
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
func (k *knapsackGame) extend(i int, packings []packing, bound int32) []packing {
	item, merged, best := k.items[i], k.packings[i+1][:0], int32(-1)
	rate := 0.0
	if i+1 < len(k.items) {
		rate = float64(k.items[i+1].profit) / k.items[i+1].weight * (1 + 1e-9)
	}
	for without, with := 0, 0; ; {
		next := packing{weight: inf}
		if with < len(packings) && packings[with].weight+item.weight <= k.capacity {
			next = packing{packings[with].weight + item.weight, packings[with].profit + item.profit}
		}
		if without < len(packings) && packings[without].weight < next.weight {
			next = packings[without]
			without++
		} else if with++; next.weight > k.capacity {
			break
		}
		if next.profit > best {
			if best = next.profit; !(float64(bound-best) > rate*(k.capacity-next.weight)) {
				merged = append(merged, next)
			}
		}
	}
	k.packings[i+1] = merged
	return merged
}

func (k *knapsackGame) offer() error {
	point := make([]float64, len(k.plan.form.Cost))
	for _, b := range k.plan.game.bans {
		point[b.leader] = 1 - b.when
	}
	for i, item := range k.items {
		if k.banned[i] {
			point[item.leader] = item.when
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
func (k *knapsackGame) report(i int, bound int32, parent int, fate solve.Fate) int {
	if k.nodes++; k.run.Tracing() {
		event := solve.Event{Kind: solve.NodeEvent, Node: k.nodes, Parent: parent, Fate: fate, Value: k.run.Form.Objective(k.cost(bound))}
		if i > 0 {
			item, value := k.items[i-1], " = 0"
			if k.banned[i-1] == (item.when == 1) {
				value = " = 1"
			}
			event.Label = k.run.Form.Name(item.leader) + value
		}
		k.run.Emit(event)
	}
	return k.nodes
}
