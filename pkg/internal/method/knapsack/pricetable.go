package knapsack

import (
	"context"
	"math"
)

const (
	priceCells    = 1 << 22 // per table
	priceSearches = 16
	// valueNoise, in units of profit, keeps the rounding of a price from lifting a bound past an integer.
	valueNoise = 1e-4
)

// priceFactors spread the tables around the best price at the root, since deeper nodes prefer others.
var priceFactors = [...]float64{1, 0.9, 1.1}

// priceTable holds the value of the [turnTable]'s game when the leader has no budget, and pays a price for each unit that it spends.
// Less the price of the budget, that is a lower bound too. It needs no axis for the budget, so with many items it is far finer.
type priceTable struct {
	price, scale           float64 // values are in 1/scale of a unit of profit
	capacity, capacityUnit float64
	capacities             int
	values                 []int32 // by item and capacity
}

// newPriceTables finds the price with the best bound by golden section, for the bound is concave in it.
func newPriceTables(ctx context.Context, g *game, cells int) ([]*priceTable, error) {
	steps, dearest := float64(min(cells, priceCells)/(len(g.items)+1))+1, 0.0
	for _, item := range g.items {
		dearest = max(dearest, float64(item.profit)/item.cost)
	}
	unit := gridUnit(g.capacity, steps, g.whole(func(item gameItem) float64 { return item.weight }))
	probe := g.newPriceTable(g.capacity, unit)
	atRoot := func(logPrice float64) float64 {
		probe.fill(g.items, math.Exp(logPrice))
		return probe.value(0, g.budget, []packing{{}})
	}
	const golden = 0.6180339887498949
	low, high := math.Log(dearest)-12, math.Log(dearest)
	left, right := high-golden*(high-low), low+golden*(high-low)
	atLeft, atRight := atRoot(left), atRoot(right)
	for range priceSearches {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if atLeft < atRight {
			low, left, atLeft = left, right, atRight
			right = low + golden*(high-low)
			atRight = atRoot(right)
		} else {
			high, right, atRight = right, left, atLeft
			left = high - golden*(high-low)
			atLeft = atRoot(left)
		}
	}
	var tables []*priceTable
	for _, factor := range priceFactors {
		t := g.newPriceTable(g.capacity, unit)
		t.fill(g.items, factor*math.Exp(left))
		tables = append(tables, t)
	}
	return tables, nil
}

func (g *game) newPriceTable(capacity, unit float64) *priceTable {
	t := &priceTable{scale: math.Floor(mostProfit / max(g.totalProfit, 1)), capacity: capacity, capacityUnit: unit, capacities: int(capacity/unit) + 1}
	t.values = make([]int32, (len(g.items)+1)*t.capacities)
	return t
}

func (t *priceTable) row(item int) []int32 { return t.values[item*t.capacities:][:t.capacities] }

func (t *priceTable) fill(items []gameItem, price float64) {
	t.price = price
	if math.IsNaN(price) { // there is no item
		t.price = 0
	}
	for i := len(items) - 1; i >= 0; i-- {
		row, next, item := t.row(i), t.row(i+1), items[i]
		spare(row, next, int(min(math.Ceil(item.weight/t.capacityUnit), float64(t.capacities))), item.profit*int32(t.scale))
		fee := int32(min(t.price*item.cost, float64(item.profit)) * t.scale)
		for c, banned := range next[:len(row)] {
			row[c] = min(row[c], banned+fee)
		}
	}
}

func (t *priceTable) value(i int, budget float64, packings []packing) float64 {
	return float64(bestExtension(t.row(i), packings, t.capacity, t.capacityUnit, int32(t.scale)))/t.scale - t.price*budget
}

// bound is like [turnTable.bound].
func (t *priceTable) bound(i int, budget float64, packings []packing) int32 {
	return int32(max(math.Ceil(t.value(i, budget, packings)-valueNoise), 0))
}
