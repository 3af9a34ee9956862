package knapsack

import (
	"math"
	"slices"
)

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
