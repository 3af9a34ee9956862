package knapsack

import (
	"math"
	"slices"
)

const (
	// mostTails is the memory of all threads' tails together.
	mostTails = 1 << 21
	// checkEvery is the work between two looks at the limits.
	checkEvery = 1 << 10
	// unaffordable is more than any budget.
	unaffordable = mostProfit + 1
)

// tail bounds from below the price that the leader must pay to hold the follower below a profit,
// with some room and the items from some place on. It serves one thread.
type tail struct {
	*cases
	known    map[tailKey]tailPrice
	disjoint disjoint
	work     int
	visits   int
	err      error
}

type tailKey struct{ item, room, profit int32 }

type tailPrice struct {
	least int32
	// final says that a further look would give no more.
	final bool
}

func (c *cases) newTail() *tail {
	return &tail{cases: c, known: map[tailKey]tailPrice{}, disjoint: disjoint{cases: c}}
}

// canMake is false if the follower misses a profit even when nothing is banned.
func (c *cases) canMake(i, room int, profit int32) bool {
	return c.unopposed[i][c.cell(room)] >= profit
}

func (c *cases) cell(room int) int {
	if c.unit == 1 { // a division would slow the usual case down
		return room
	}
	return room / c.unit
}

// priceToHold is that bound. It stops once it has reached enough. The players take turns, as in the [turnTable].
func (t *tail) priceToHold(i, room int, profit, enough int32) int32 {
	if profit <= 0 {
		return unaffordable
	}
	if enough <= 0 || i == len(t.items) || t.err != nil || !t.canMake(i, room, profit) {
		return 0
	}
	least := int32(0)
	for _, prices := range t.prices {
		excess := float64(prices.row(i)[t.cell(room)])/prices.scale - float64(profit-1) - valueNoise
		least = max(least, leastProfit(excess/prices.price))
		if least >= enough {
			return least
		}
	}
	key := tailKey{int32(i), int32(room), profit}
	known, seen := t.known[key]
	if known.final || known.least >= enough {
		return known.least
	}
	t.work, t.visits = t.work+4, t.visits+1
	if t.visits%checkEvery == 0 {
		t.err = t.run.Err()
	}
	least = max(least, known.least)
	if !seen && t.disjoint.pays(t.visits) {
		least = max(least, t.disjoint.price(i, room, profit, enough))
	}
	if least < enough {
		least = max(least, t.takeTurn(i, room, profit, enough))
	}
	if len(t.known) > mostTails/t.threads() {
		clear(t.known)
	}
	t.known[key] = tailPrice{least, least < enough}
	return least
}

// takeTurn lets the leader ban item i, or else spare it and the equal ones after it, of which the follower packs as many as it likes.
func (t *tail) takeTurn(i, room int, profit, enough int32) int32 {
	item, end := &t.items[i], t.sameUntil[i]
	weight, cost, spared := int(item.weight), int32(item.cost), int32(0)
	for count := end - i; count >= 0 && spared < enough; count-- {
		if count*weight <= room {
			spared = max(spared, t.priceToHold(end, room-count*weight, profit-int32(count)*item.profit, enough))
		}
	}
	return int32(min(int(spared), int(cost)+int(t.priceToHold(i+1, room, profit, min(spared, enough)-cost))))
}

const (
	// A look for disjoint replies tries those of up to so many items, in so many steps.
	disjointItems, disjointSteps = 6, 20_000
	// The looks may take so many steps to begin with, per visit of a tail, and per look that was enough.
	freeSteps, stepsPerVisit, stepsPerHit = 1 << 22, 8, 50_000
)

// disjoint bounds the same price by replies that make the profit, for the leader must ban an item of each. A reply claims
// the least cost that its items have left. Unlike turns, this sees that many pairs of items fill the room exactly.
type disjoint struct {
	*cases
	steps, hits int

	first, stop int
	options     []option
	claimed     int32
}

// option is an item that some such reply might hold.
type option struct {
	weight       int
	profit, left int32
	// richest is the most profit of this and the lighter options.
	richest int32
}

func (d *disjoint) pays(visits int) bool {
	return d.steps < freeSteps+stepsPerVisit*visits+stepsPerHit*d.hits
}

func (d *disjoint) price(first, room int, profit, enough int32) int32 {
	d.first, d.options, d.claimed = first, d.options[:0], 0
	richest, total := int32(0), 0
	for _, i := range slices.Backward(d.byWeight) {
		item := &d.items[i]
		if int(item.weight) > room {
			break
		}
		if i >= first && d.canMake(first, room-int(item.weight), profit-item.profit) {
			richest, total = max(richest, item.profit), total+int(item.cost)
			d.options = append(d.options, option{int(item.weight), item.profit, int32(item.cost), richest})
		}
	}
	slices.Reverse(d.options)
	d.steps += len(d.items)
	d.stop = d.steps + disjointSteps
	// Small replies come first, since they use up the least. Larger ones are tried while they could still claim enough.
	for size := 1; size <= disjointItems && d.claimed < enough && total/size >= int(enough-d.claimed); size++ {
		before := d.claimed
		d.extend(0, size, room, profit, math.MaxInt32)
		total -= size * int(d.claimed-before)
	}
	if d.claimed >= enough {
		d.hits++
	}
	return d.claimed
}

// extend adds up to size options, from start on, to a reply whose items have at least left of their costs. It returns what it has claimed.
func (d *disjoint) extend(start, size, room int, profit, left int32) (claimed int32) {
	skipped, _ := slices.BinarySearchFunc(d.options[start:], room, func(o option, room int) int { return room - o.weight })
	for k := start + skipped; k < len(d.options) && claimed < left && d.steps < d.stop && d.claimed < unaffordable; k++ {
		o := &d.options[k]
		d.steps++
		if int(o.richest)*size < int(profit) {
			break
		}
		share := min(o.left, left-claimed)
		switch {
		case share == 0:
		case o.profit >= profit:
			d.claimed += min(share, unaffordable-d.claimed)
		case size > 1 && d.canMake(d.first, room-o.weight, profit-o.profit):
			share = d.extend(k+1, size-1, room-o.weight, profit-o.profit, share)
		default:
			share = 0
		}
		o.left, claimed = o.left-share, claimed+share
	}
	return claimed
}
