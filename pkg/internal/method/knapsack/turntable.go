package knapsack

import (
	"context"
	"math"
)

// gridNoise is the share by which a count of units is moved to the safe side of its rounding.
const gridNoise = 1e-12

// turnTable holds the value of an easier game, in which the players take turns item by item and
// the leader sees what the follower has packed. That value is a lower bound on the follower's profit.
//
// Budget and capacity are counted in units, to fit the table in a given size. Costs round down and weights
// round up: both favour the leader, so the bound stays valid.
type turnTable struct {
	budgetUnit, capacityUnit float64
	budgets, capacities      int
	capacity                 float64
	values                   []int32 // by item, budget and capacity
	exact                    bool    // nothing was rounded
}

func newTurnTable(ctx context.Context, g *game, cells int) (*turnTable, error) {
	perItem := max(float64(cells)/float64(len(g.items)+1), 4)
	wholeCosts := g.whole(func(item gameItem) float64 { return item.cost })
	wholeWeights := g.whole(func(item gameItem) float64 { return item.weight })
	t := &turnTable{capacity: g.capacity, capacityUnit: gridUnit(g.capacity, 2*math.Sqrt(perItem), wholeWeights)}
	t.budgetUnit = gridUnit(g.budget, perItem/(g.capacity/t.capacityUnit+1), wholeCosts)
	t.budgets = int(g.budget/t.budgetUnit) + 1
	t.capacityUnit = min(t.capacityUnit, gridUnit(g.capacity, perItem/float64(t.budgets), wholeWeights))
	t.capacities = int(g.capacity/t.capacityUnit) + 1
	t.exact = wholeCosts && wholeWeights && t.budgetUnit == 1 && t.capacityUnit == 1
	t.values = make([]int32, (len(g.items)+1)*t.budgets*t.capacities)
	for i := len(g.items) - 1; i >= 0; i-- {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		t.fill(i, g.items[i])
	}
	return t, nil
}

func (t *turnTable) row(item, budget int) []int32 {
	return t.values[(item*t.budgets+budget)*t.capacities:][:t.capacities]
}

func (t *turnTable) fill(i int, item gameItem) {
	weight := int(min(math.Ceil(item.weight/t.capacityUnit), float64(t.capacities)))
	cost := int(min(item.cost/t.budgetUnit, float64(t.budgets)))
	for budget := range t.budgets {
		row := t.row(i, budget)
		spare(row, t.row(i+1, budget), weight, item.profit)
		if cost <= budget {
			for c, banned := range t.row(i+1, budget-cost)[:len(row)] {
				row[c] = min(row[c], banned)
			}
		}
	}
}

// bound is the profit that the follower can be sure of, by adding items from i on to one of its packings.
func (t *turnTable) bound(i int, budget float64, packings []packing) int32 {
	row := t.row(i, min(int(budget/t.budgetUnit*(1+gridNoise)), t.budgets-1))
	return bestExtension(row, packings, t.capacity, t.capacityUnit, 1)
}

// gridUnit divides a total into about so many steps, and into whole ones if the data are whole.
func gridUnit(total, steps float64, whole bool) float64 {
	if whole {
		return max(math.Ceil(total/steps), 1)
	}
	return total / steps
}

// spare fills a row of values by capacity for an item that is not banned, from the next item's row.
func spare(row, next []int32, weight int, profit int32) {
	copy(row, next[:weight])
	packed, skipped := row[weight:], next[weight:]
	for c, rest := range next[:len(packed)] {
		packed[c] = max(skipped[c], rest+profit)
	}
}

// bestExtension is the best of a packing's scaled profit plus the row's value for the capacity that it leaves.
func bestExtension(row []int32, packings []packing, capacity, unit float64, scale int32) int32 {
	best, perUnit := int32(0), (1-gridNoise)/unit
	for _, p := range packings {
		best = max(best, scale*p.profit+row[int((capacity-p.weight)*perUnit)])
	}
	return best
}
