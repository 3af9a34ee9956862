package knapsack

import (
	"cmp"
	"slices"
)

// mostHeads is the memory of the dynamic program over the heads.
const mostHeads = 3 << 23

// head stands for all decisions on the first items whose survivors leave the same room and make the same profit.
// Its budget is the most that any of them has left.
type head struct{ room, profit, budget int32 }

func compareHeads(a, b head) int {
	if a.room != b.room {
		return cmp.Compare(a.room, b.room)
	}
	return cmp.Compare(a.profit, b.profit)
}

// headLayers lists, per number of items decided, the heads from which some open case might end below the goal.
func (c *cases) headLayers(open []*headBound, goal int32) (layers [][]head, size int, err error) {
	layers = [][]head{{{room: int32(c.capacity), budget: int32(c.budget)}}}
	ahead := slices.Clone(open)
	var next []head
	for i, item := range c.items {
		ahead = slices.DeleteFunc(ahead, func(b *headBound) bool { return b.critical <= i })
		if len(ahead) == 0 {
			break
		}
		if err := c.run.CountNode(); err != nil {
			return nil, 0, err
		}
		next = slices.DeleteFunc(c.advance(next[:0], layers[i], item), func(h head) bool { return !promises(ahead, i+1, h, goal) })
		size += len(next)
		if size > mostHeads || len(next) > mostHeads/16 {
			return nil, 0, errMemory
		}
		layers = append(layers, slices.Clone(next))
	}
	return layers, size, nil
}

// advance merges the heads that ban an item with those that pack it and keep the reserve.
func (c *cases) advance(dst, heads []head, item gameItem) []head {
	weight, cost, banning := int32(item.weight), int32(item.cost), heads
	ban := func() {
		if h := banning[0]; h.budget >= cost {
			dst = append(dst, head{h.room, h.profit, h.budget - cost})
		}
		banning = banning[1:]
	}
	for _, h := range heads {
		packed := head{h.room - weight, h.profit + item.profit, h.budget}
		if int(packed.room) < c.reserve {
			continue
		}
		for len(banning) > 0 && compareHeads(banning[0], packed) < 0 {
			ban()
		}
		if len(banning) > 0 && compareHeads(banning[0], packed) == 0 {
			packed.budget, banning = max(packed.budget, banning[0].budget-cost), banning[1:]
		}
		dst = append(dst, packed)
	}
	for len(banning) > 0 {
		ban()
	}
	return dst
}

// promises reports whether any of the bounds lets a head end below the goal. It moves that one to the front, for the next head is similar.
func promises(bounds []*headBound, decided int, h head, goal int32) bool {
	if h.profit >= goal {
		return false
	}
	room, budget, most := float64(h.room), float64(h.budget), float64(goal-1-h.profit)
	for k, b := range bounds {
		if b.rest[decided]+b.rate*room-b.price*budget <= most {
			bounds[0], bounds[k] = b, bounds[0]
			return true
		}
	}
	return false
}

// ending is some of the heads at which an item is critical.
type ending struct {
	critical int
	heads    []head
}

// headsPerTask keeps the threads' shares even.
const headsPerTask = 64

func (c *cases) endings(open []*headBound, layers [][]head) (endings []ending) {
	for _, b := range open {
		heads := layers[max(b.critical, 0)]
		if b.critical >= 0 && b.critical < len(c.items) {
			end, _ := slices.BinarySearchFunc(heads, head{room: int32(c.reserve) + int32(c.items[b.critical].weight)}, compareHeads)
			heads = heads[:end]
		}
		for part := range slices.Chunk(heads, headsPerTask) {
			endings = append(endings, ending{b.critical, part})
		}
	}
	return endings
}
