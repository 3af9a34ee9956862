package knapsack

import (
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// tailNodes is what a search of the tail may cost while the head is not yet decided. Its failure then only prunes.
const tailNodes = 1000

// longestList of packings keeps the lists along one path within memory.
const longestList = 1 << 17

// digger is one thread of the search by cases. It undoes the merging of a head from the critical item backwards, and lets the follower
// take out each survivor that it meets. At each step some decision on the tail must still hold the follower below the goal.
type digger struct {
	*tail
	follower *replier
	layers   [][]head
	goal     int32

	// first is the tail's first item, and aim the goal or the target, whichever was lower when the head was taken up.
	first     int
	aim       int32
	banned    []bool
	packings  [][]packing // per item
	nodesLeft int
}

func (c *cases) newDigger() *digger {
	return &digger{tail: c.newTail(), follower: c.newReplier(), banned: make([]bool, len(c.items)), packings: make([][]packing, len(c.items))}
}

var errImproved = errors.New("the target has moved")

func (d *digger) dig(e ending) error {
	d.first = min(e.critical+1, len(d.items))
	for _, h := range e.heads {
		err := errImproved
		for errors.Is(err, errImproved) {
			err = d.takeUp(max(e.critical, 0), h)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// takeUp searches the decisions that a head of so many items stands for.
func (d *digger) takeUp(decided int, h head) error {
	d.aim = min(d.goal, d.target())
	packings := []packing{{math.Floor(d.capacity) - float64(h.room), h.profit}}
	if decided < d.first {
		d.banned[decided] = false
		packings = d.spare(decided, packings)
	}
	full := packings[len(packings)-1]
	if d.outOfTurn(d.first, min(int(d.capacity)-int(full.weight), d.width-1), d.aim-full.profit, h.budget) {
		return d.err
	}
	return d.unfold(decided, h, 0, packings, true)
}

// spare lets the follower add an item.
func (d *digger) spare(i int, packings []packing) []packing {
	item := &d.items[i]
	d.packings[i] = merge(d.packings[i][:0], packings, item.weight, item.profit, d.capacity)
	return d.packings[i]
}

// unpack lets the follower take out an item of the head.
func (d *digger) unpack(i int, packings []packing) []packing {
	item := &d.items[i]
	d.packings[i] = merge(d.packings[i][:0], packings, -item.weight, -item.profit, d.capacity)
	return d.reaching(d.packings[i], d.first, d.aim)
}

// unfold decides the items before next, which h stands for. The bans from next to the critical item have cost spent.
// If neither the packings nor the budget left have changed, the tail needs no new search.
func (d *digger) unfold(next int, h head, spent int32, packings []packing, changed bool) error {
	if changed || next == 0 {
		d.nodesLeft = tailNodes
		if next == 0 {
			d.nodesLeft = math.MaxInt
		}
		if held, err := d.holdDown(d.first, h.budget-spent, packings); err != nil || !held {
			return err
		}
	}
	if next == 0 {
		return d.improve()
	}
	i, item := next-1, &d.items[next-1]
	cost := int32(item.cost)
	banned, canBan := d.before(i, h.room, h.profit, spent+cost)
	spared, canSpare := d.before(i, h.room+int32(item.weight), h.profit-item.profit, spent)
	if d.sameUntil[i] > next && next < d.first && d.banned[next] {
		canSpare = false // of equal items, the cheaper are banned first
	}
	bansFirst := banned.budget-cost >= spared.budget
	for _, bans := range [2]bool{bansFirst, !bansFirst} {
		var err error
		d.banned[i] = bans
		if bans && canBan {
			err = d.unfold(i, banned, spent+cost, packings, banned.budget-cost < h.budget)
		} else if !bans && canSpare {
			err = d.unfold(i, spared, spent, d.unpack(i, packings), true)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// before finds a head of i items that has at least some budget left.
func (d *digger) before(i int, room, profit, budget int32) (head, bool) {
	at, found := slices.BinarySearchFunc(d.layers[i], head{room: room, profit: profit}, compareHeads)
	if !found {
		return head{}, false
	}
	return d.layers[i][at], d.layers[i][at].budget >= budget
}

func (d *digger) improve() error {
	if _, err := d.follower.settle(d.banned); err != nil {
		return err
	}
	if d.target() >= d.aim {
		return milp.ErrDoubtful
	}
	return errImproved
}

// holdDown looks for bans on the items from i on that keep all packings below the aim. It also succeeds when it runs out of nodes.
func (d *digger) holdDown(i int, budget int32, packings []packing) (bool, error) {
	if len(packings) > longestList {
		return false, errMemory
	}
	d.work += len(packings)
	alive, capacity := false, int(d.capacity)
	for _, p := range slices.Backward(packings) {
		room := capacity - int(p.weight)
		price := d.priceToHold(i, min(room, d.width-1), d.aim-p.profit, budget+1)
		if price > budget || d.err != nil {
			return false, d.err
		}
		alive = alive || room >= d.width || d.canMake(i, room, d.aim-p.profit)
	}
	d.nodesLeft--
	if !alive || i == len(d.items) || d.nodesLeft < 0 {
		clear(d.banned[i:])
		return true, nil
	}
	if err := d.run.CountNode(); err != nil {
		return false, err
	}
	spared, end := packings, d.sameUntil[i]
	for j := i; j < end; j++ {
		d.banned[j] = false
		spared = d.reaching(d.spare(j, spared), j+1, d.aim)
	}
	if held, err := d.holdDown(end, budget, spared); held || err != nil || int32(d.items[i].cost) > budget {
		return held, err
	}
	d.banned[i] = true
	return d.holdDown(i+1, budget-int32(d.items[i].cost), packings)
}
