package knapsack

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/internal/parallel"
)

const (
	// reserveItems is the reserve, and spareItems what the tail's tables hold beyond it, in weights of the heaviest item.
	reserveItems, spareItems = 2, 2
	// Prices lie on a grid whose steps are this share apart.
	priceStep, mostPriceSteps = 0.005, 4000
	// priceSpread is how many steps from the best price the tail's other prices lie.
	priceSpread = 100
	// tailUnits is the most units of room in a table, and cachedTables how many tables are kept.
	tailUnits, cachedTables = 1 << 11, 12
	rateSearches            = 28
	// sumNoise is the share of its terms that a long sum can lose.
	sumNoise = 1e-12
)

// cases splits the decisions of a game with whole data by their critical item. The follower packs every survivor in order,
// the head, until one leaves it less room than a reserve. That item is critical, and the items after it are the tail.
type cases struct {
	*game
	// width is more than any room in the tail's tables, which count it in units.
	reserve, width, unit int
	// sameUntil is, per item, the first one after it with another profit or weight.
	sameUntil []int
	byWeight  []int // falling
	// unopposed is, by item and units of room, at least the follower's best profit without a leader.
	unopposed [][]int32
	// prices are tables at and around the best case's price.
	prices []*priceTable
	// open are the cases whose bound misses the first target, the lowest first.
	open   []*headBound
	tables []steppedTable // the last used first
}

type steppedTable struct {
	step int
	*priceTable
}

// headBound prices the capacity at a rate and the budget at a price. That makes the items of a head independent of each other.
type headBound struct {
	// critical is the number of items if none is critical.
	critical    int
	rate, price float64
	// rest is, per item of the head, the least that it and all after it add, less an allowance for rounding.
	rest  []float64
	value float64
}

// searchCases proves the optimum. It returns [errMemory] if it cannot, also for data that are not whole.
func (g *game) searchCases(reserve int) error {
	c := g.newCases(reserve)
	if c == nil {
		return errMemory
	}
	if err := c.priceCases(); err != nil || len(c.open) == 0 {
		return err
	}
	g.run.Count(Name, 1)
	diggers := make([]*digger, g.threads())
	for thread := range diggers {
		diggers[thread] = c.newDigger()
	}
	return g.rise(leastProfit(c.open[0].value), func(goal int32) (int, error) {
		open := slices.DeleteFunc(slices.Clone(c.open), func(b *headBound) bool { return leastProfit(b.value) >= goal })
		layers, work, err := c.headLayers(open, goal)
		if err != nil {
			return 0, err
		}
		for _, d := range diggers {
			d.layers, d.goal, d.work = layers, goal, 0
		}
		pool := &parallel.Pool[ending]{}
		err = pool.Run(len(diggers), c.endings(open, layers), func(thread int, e ending) error { return diggers[thread].dig(e) })
		for _, d := range diggers {
			d.layers, work = nil, work+d.work
		}
		return work, err
	})
}

func (g *game) newCases(reserve int) *cases {
	heaviest, n := 1.0, len(g.items)
	for _, item := range g.items {
		heaviest = max(heaviest, item.weight)
	}
	width := min(float64(reserve+spareItems)*heaviest, math.Floor(g.capacity)+1)
	if !g.whole(func(item gameItem) float64 { return item.weight }) || !g.whole(func(item gameItem) float64 { return item.cost }) ||
		max(g.capacity, g.budget, width+heaviest) > mostProfit {
		return nil
	}
	c := &cases{game: g, reserve: reserve * int(heaviest), width: int(width), sameUntil: make([]int, n), unopposed: make([][]int32, n+1)}
	c.unit = int(gridUnit(width, min(tailUnits, float64(priceCells/(n+1)+1)), true))
	c.unopposed[n] = make([]int32, (c.width-1)/c.unit+1)
	for i := n - 1; i >= 0; i-- {
		c.unopposed[i] = make([]int32, len(c.unopposed[n]))
		spare(c.unopposed[i], c.unopposed[i+1], int(g.items[i].weight)/c.unit, g.items[i].profit)
		c.sameUntil[i], c.byWeight = i+1, append(c.byWeight, i)
		if i+1 < n && g.items[i].profit == g.items[i+1].profit && g.items[i].weight == g.items[i+1].weight {
			c.sameUntil[i] = c.sameUntil[i+1]
		}
	}
	slices.SortStableFunc(c.byWeight, func(a, b int) int { return cmp.Compare(g.items[b].weight, g.items[a].weight) })
	return c
}

// table is the tail's at a step of the price. Step 0 is the mean profit per cost.
func (c *cases) table(step int) *priceTable {
	at := slices.IndexFunc(c.tables, func(t steppedTable) bool { return t.step == step })
	if at < 0 {
		if len(c.tables) < cachedTables {
			c.tables = append(c.tables, steppedTable{priceTable: c.newPriceTable(float64(c.width-1), float64(c.unit))})
		}
		costs := 1.0
		for _, item := range c.items {
			costs += item.cost
		}
		at = len(c.tables) - 1
		c.tables[at].step = step
		c.tables[at].fill(c.items, max(c.totalProfit, 1)/costs*math.Exp(priceStep*float64(step)))
	}
	found := c.tables[at]
	copy(c.tables[1:], c.tables[:at])
	c.tables[0] = found
	return found.priceTable
}

// priceCases climbs to the best price of each case, starting from its neighbour's.
func (c *cases) priceCases() error {
	first, last := 0, len(c.items)
	if int(c.capacity) < c.reserve {
		first, last = -1, -1 // everything is tail
	}
	step, bestStep, least, rate := 0, 0, math.Inf(1), 0.0
	for critical := first; critical <= last; critical++ {
		b := c.bestRate(critical, c.table(step), rate)
		for _, stride := range [...]int{64, -64, 16, -16, 4, -4, 1, -1} {
			for leastProfit(b.value) < c.target() && max(step+stride, -step-stride) < mostPriceSteps {
				if err := c.run.Err(); err != nil {
					return err
				}
				next := c.bestRate(critical, c.table(step+stride), b.rate)
				if next.value <= b.value {
					break
				}
				b, step = next, step+stride
			}
		}
		if leastProfit(b.value) < c.target() {
			c.open = append(c.open, b)
		}
		if len(c.open)*len(c.items) > mostHeads {
			return errMemory
		}
		rate = b.rate
		if b.value < least {
			bestStep, least = step, b.value
		}
		if err := c.run.Err(); err != nil {
			return err
		}
	}
	slices.SortStableFunc(c.open, func(a, b *headBound) int { return cmp.Compare(a.value, b.value) })
	c.prices, c.tables = []*priceTable{c.table(bestStep), c.table(bestStep + priceSpread), c.table(bestStep - priceSpread)}, nil
	return nil
}

// bestRate bisects on the slope of the bound, which is concave in the rate, unless a guess closes the case.
func (c *cases) bestRate(critical int, tail *priceTable, guess float64) *headBound {
	b := &headBound{critical: critical, rate: guess, price: tail.price}
	if critical < 0 {
		b.value = float64(tail.row(0)[int(c.capacity)/c.unit])/tail.scale - b.price*math.Floor(c.budget) - valueNoise
		return b
	}
	b.rest = make([]float64, critical+1)
	const widest = 20 // the rate is the hyperbolic sine of a number up to this size, in units of the mean
	unit := max(c.totalProfit, 1) / c.capacity
	low, high := -float64(widest), float64(widest)
	c.evaluate(b, tail)
	for search := 0; search < rateSearches && leastProfit(b.value) < c.target(); search++ {
		middle := (low + high) / 2
		b.rate = unit * math.Sinh(middle)
		if slope := c.evaluate(b, tail); slope > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return b
}

// evaluate fills in a bound from its rate and price, and returns its slope in the rate.
func (c *cases) evaluate(b *headBound, tail *priceTable) (slope float64) {
	capacity, budget := math.Floor(c.capacity), math.Floor(c.budget)
	// The room before the critical item, and what that item and the tail make of it.
	room, rest := float64(c.reserve), float64(math.MaxFloat32) // which stays if the item has no weight, and is never critical
	if b.critical == len(c.items) {
		if b.rate > 0 {
			room = capacity
		}
		rest = -b.rate * room
	} else {
		item, values := &c.items[b.critical], tail.row(b.critical+1)
		weight, perScale := int(item.weight), 1/tail.scale
		least, most := c.reserve-weight, min(c.reserve-1, int(capacity)-weight) // of the room after it
		for cell := least / c.unit; least <= most && cell*c.unit <= most; cell++ {
			after := max(cell*c.unit, least)
			if b.rate > 0 {
				after = min((cell+1)*c.unit-1, most)
			}
			if value := float64(item.profit) + float64(values[cell])*perScale - b.rate*float64(after+weight); value < rest {
				room, rest = float64(after+weight), value
			}
		}
	}
	rest -= sumNoise * float64(len(c.items)+1) * (c.totalProfit + math.Abs(b.rate)*capacity + b.price*budget)
	b.rest[b.critical], slope = rest, capacity-room
	for i := b.critical - 1; i >= 0; i-- {
		item := &c.items[i]
		spared, banned := float64(item.profit)-b.rate*item.weight, b.price*item.cost
		if spared < banned || item.cost > budget {
			rest, slope = rest+spared, slope-item.weight
		} else {
			rest += banned
		}
		b.rest[i] = rest
	}
	b.value = rest + b.rate*capacity - b.price*budget
	return slope
}
