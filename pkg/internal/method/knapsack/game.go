package knapsack

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/simd"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

// mostProfit keeps the sums in the tables within an int32.
const mostProfit = math.MaxInt32 / 2

// rateNoise keeps the rounding of a profit per weight on the safe side.
const rateNoise = 1e-9

// game is what the searches and their threads share.
type game struct {
	structure *structure.Structure
	run       *reformulate.Run
	// items are those that matter, by falling profit per weight. Equal ones are neighbours, the cheapest first.
	items []gameItem
	// free are the bans that cost nothing, which every decision makes.
	free                []structure.Ban
	budgets, capacities []float64
	// budget and capacity are those of the items' cost and weight.
	budget, capacity float64
	totalProfit      float64

	nodes atomic.Int64 // numbers the nodes of a trace
	mu    sync.Mutex   // guards offers
	best  atomic.Int32 // the least profit of a decision offered
}

type gameItem struct {
	structure.Ban
	profit         int32
	weights, costs []float64
	// weight and cost are those of the one row, or else weighted sums of the rows'.
	weight, cost float64
}

func (item *gameItem) rate() float64 { return float64(item.profit) / item.weight }

func totalProfit(k *structure.Knapsack) (total float64) {
	for _, item := range k.Items {
		total += max(item.Profit, 0)
	}
	return total
}

func newGame(run *reformulate.Run, s *structure.Structure) *game {
	k := s.Knapsack
	g := &game{structure: s, run: run, budgets: k.Budgets, capacities: k.Capacities, totalProfit: totalProfit(k)}
	g.best.Store(int32(g.totalProfit) + 1)
	for _, item := range k.Items {
		switch {
		case item.Profit <= 0 || !fits(item.Weights, g.capacities):
		case slices.Max(item.Costs) == 0:
			g.free = append(g.free, item.Ban)
		default:
			costs := slices.Clone(item.Costs)
			for r, budget := range g.budgets {
				costs[r] = min(costs[r], justBeyond(budget))
			}
			g.items = append(g.items, gameItem{Ban: item.Ban, profit: int32(item.Profit), weights: item.Weights, costs: costs})
		}
	}
	perWeight := g.rowPrices(g.capacities, func(item *gameItem) []float64 { return item.weights })
	perCost := g.rowPrices(g.budgets, func(item *gameItem) []float64 { return item.costs })
	g.capacity, g.budget = simd.Dot(perWeight, g.capacities), simd.Dot(perCost, g.budgets)
	for i := range g.items {
		item := &g.items[i]
		item.weight, item.cost = simd.Dot(perWeight, item.weights), simd.Dot(perCost, item.costs)
	}
	slices.SortStableFunc(g.items, func(a, b gameItem) int {
		return cmp.Or(cmp.Compare(b.rate(), a.rate()), cmp.Compare(b.profit, a.profit), cmp.Compare(a.cost, b.cost))
	})
	return g
}

// justBeyond is the least whole cost that a budget cannot pay. From 2⁵³ on, adding 1 changes nothing.
func justBeyond(budget float64) float64 { return math.Ceil(math.Nextafter(budget, math.Inf(1))) }

// slackShare is the part of the total profit that is spread over all rows, so that none is without a price.
const slackShare = 1e-3

// rowPrices weighs a level's rows by their duals in the LP that packs the most profit into them. They only steer.
func (g *game) rowPrices(rooms []float64, column func(*gameItem) []float64) []float64 {
	if len(rooms) == 1 {
		return []float64{1}
	}
	p := &program{lower: make([]float64, len(rooms)), upper: rooms}
	for i := range g.items {
		p.add(-float64(g.items[i].profit), column(&g.items[i]))
	}
	prices := newBrancher(p).duals(g.run.Context())
	for r, room := range rooms {
		prices[r] = math.Abs(prices[r]) + slackShare*g.totalProfit/max(room, 1)/float64(len(rooms))
	}
	return prices
}

func fits(burdens, rooms []float64) bool {
	for r, burden := range burdens {
		if burden > rooms[r] {
			return false
		}
	}
	return true
}

// charge takes burdens out of rooms, or gives them back if times is -1.
func charge(rooms, burdens []float64, times float64) {
	for r, burden := range burdens {
		rooms[r] -= times * burden
	}
}

// leftOver sets left to what a decision leaves of the budgets, and reports whether it keeps within them.
func (g *game) leftOver(left []float64, banned []bool) bool {
	copy(left, g.budgets)
	for i := range g.items {
		if banned[i] {
			charge(left, g.items[i].costs, 1)
		}
	}
	return slices.Min(left) >= 0
}

func (g *game) whole(field func(gameItem) float64) bool {
	return !slices.ContainsFunc(g.items, func(item gameItem) bool { return field(item) != math.Floor(field(item)) })
}

func (g *game) threads() int { return max(g.run.Options.Threads, 1) }

// cost is the leader's when the follower makes a profit.
func (g *game) cost(profit int32) float64 {
	return g.structure.Knapsack.Offset + g.structure.ZeroSum*float64(profit)
}

// target is the follower's profit from which a decision is of no interest.
func (g *game) target() int32 {
	cutoff := (g.run.Cutoff() - g.structure.Knapsack.Offset) / g.structure.ZeroSum
	return min(leastProfit(cutoff), g.best.Load())
}

// leastProfit rounds a bound up.
func leastProfit(bound float64) int32 { return int32(min(max(math.Ceil(bound), 0), mostProfit+1)) }

// point writes a decision and the items packed in the form's columns.
func (g *game) point(banned []bool, packed []int) []float64 {
	point := slices.Clone(g.structure.Knapsack.Idle)
	for _, b := range g.free {
		point[b.Leader] = b.When
	}
	for i, item := range g.items {
		if banned[i] {
			point[item.Leader] = item.When
		}
	}
	for _, i := range packed {
		if j := g.items[i].Follower; j >= 0 {
			point[j] = 1
		}
	}
	return point
}

// offer hands a decision with its best reply to the run, unless it is of no interest.
func (g *game) offer(banned []bool, best reply) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if best.profit >= g.target() {
		return nil
	}
	_, err := g.run.Offer(g.point(banned, best.packed))
	g.best.Store(best.profit)
	return err
}

// report traces a node, and returns its number. The node is set apart by the decision on an item, if that is not negative.
func (g *game) report(parent, decided int, banned bool, bound int32, fate solve.Fate) int {
	if !g.run.Tracing() {
		return 0
	}
	event := solve.Event{Kind: solve.NodeEvent, Node: int(g.nodes.Add(1)), Parent: parent, Fate: fate, Value: g.run.Form.Objective(g.cost(bound))}
	if decided >= 0 && g.items[decided].Leader >= 0 {
		item, value := g.items[decided], " = 0"
		if banned == (item.When == 1) {
			value = " = 1"
		}
		event.Label = g.run.Form.Name(item.Leader) + value
	}
	g.run.Emit(event)
	return event.Node
}

// A round of [game.rise] should cost between these multiples of the one before.
const leastGrowth, mostGrowth = 3, 10

// firstSteps is how many of the first steps of [game.rise] would close the gap.
const firstSteps = 16

// rise proves ever higher bounds, until the target is one. A round looks at all decisions that leave less than a goal, and reports its work.
// That grows steeply with the goal, so low goals find the optimum for less than a poor incumbent would cost.
func (g *game) rise(bound int32, round func(goal int32) (work int, err error)) error {
	step, before := max((g.target()-bound)/firstSteps, 1), 0
	for bound < g.target() {
		g.run.RaiseBound(g.cost(bound))
		goal := g.target()
		if goal-bound > step+step/2 {
			goal = bound + step
		}
		work, err := round(goal)
		if err != nil {
			return err
		}
		if work < leastGrowth*before {
			step += min(step/2+1, mostProfit-step)
		} else if before > 0 && work > mostGrowth*before {
			step -= step / 3
		}
		bound, before = goal, max(work, 1)
	}
	return nil
}
