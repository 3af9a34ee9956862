// Rule: a path is left out if another costs no more without tolls, and has no tolled arc that it lacks.
//
// Proof: prices are not negative, so the other path never costs more. If they tie, the further arcs are priced at zero and
// earn nothing. The same holds for a part of a path, so the search may drop such a part at once.
//
// Rule: on a path p, an arc's price is at most the least c(q) - c(p) over the paths q whose tolled arcs are others of p's.
// A toll that puts all its arcs above these limits may be lowered until one reaches its limit.
//
// Proof: at a higher price, q is cheaper than p. At the limit, q is as cheap, and has fewer tolled arcs. So, by induction, a path
// that no lowered toll touches is still cheapest, and the traveller's old path was the cheapest of those.

package tolls

import (
	"container/heap"
	"context"
	"math"
	"slices"
)

// mostLabels limits the parts of paths that the search keeps at one node. Beyond that, the list is no help.
const mostLabels = 20_000

// set holds tolled arcs, by their position in a traveller's list.
type set []uint64

func (s set) has(e int) bool { return s[e/64]>>(e%64)&1 == 1 }

func (s set) within(other set) bool {
	for k, word := range s {
		if word&^other[k] != 0 {
			return false
		}
	}
	return true
}

// label is a path from the source, by its last arc.
type label struct {
	before *label
	arc    *arc
	node   int
	cost   float64
	tolled set
	// rank is its cost with the least that the rest can cost.
	rank  float64
	count int
}

type labelHeap []*label

func (h labelHeap) Len() int      { return len(h) }
func (h labelHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *labelHeap) Push(l any)   { *h = append(*h, l.(*label)) }

func (h labelHeap) Less(i, j int) bool {
	return h[i].rank < h[j].rank || h[i].rank == h[j].rank && h[i].count < h[j].count
}

func (h *labelHeap) Pop() any {
	l := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return l
}

// path is one of a traveller's.
type path struct {
	end  *label
	cost float64
	// tolled are positions in the traveller's arcs, and limits are on their prices while the path is cheapest.
	tolled []int
	limits []float64
}

// traveller is the flow to one node.
type traveller struct {
	amount float64
	// arcs are the tolled ones on any of its paths.
	arcs  []*arc
	paths []path
}

// distancesTo gives each node's least cost to a sink, over the arcs that are allowed.
func (n *network) distancesTo(sink int, into [][]*arc, allowed func(*arc) bool) []float64 {
	distance := slices.Repeat([]float64{math.Inf(1)}, len(n.demand))
	distance[sink] = 0
	for open := (labelHeap{{node: sink}}); len(open) > 0; {
		l := heap.Pop(&open).(*label)
		if l.rank > distance[l.node] {
			continue
		}
		for _, a := range into[l.node] {
			if cost := l.rank + a.cost; allowed(a) && cost < distance[a.from] {
				distance[a.from] = cost
				heap.Push(&open, &label{node: a.from, rank: cost})
			}
		}
	}
	return distance
}

// travel lists the paths to a sink. It returns nil if there are too many, or none.
func (n *network) travel(ctx context.Context, sink int) *traveller {
	from, into, number := make([][]*arc, len(n.demand)), make([][]*arc, len(n.demand)), map[*arc]int{}
	for k := range n.arcs {
		a := &n.arcs[k]
		if from[a.from], into[a.to] = append(from[a.from], a), append(into[a.to], a); a.price != nil {
			number[a] = len(number)
		}
	}
	least := n.distancesTo(sink, into, func(*arc) bool { return true })
	free := n.distancesTo(sink, into, func(a *arc) bool { return a.price == nil })
	kept := make([][]*label, len(n.demand))
	dominated := func(l *label) bool {
		covers := func(other *label) bool { return other.cost <= l.cost && other.tolled.within(l.tolled) }
		finishes := func(other *label) bool { return other.cost <= l.rank && other.tolled.within(l.tolled) }
		return slices.ContainsFunc(kept[sink], finishes) || slices.ContainsFunc(kept[l.node], covers)
	}
	// detour reports whether some earlier node has a way to the sink, without tolls, that is clearly cheaper than any way on.
	detour := func(l *label) bool {
		for earlier := l.before; earlier != nil; earlier = earlier.before {
			if earlier.cost+free[earlier.node] < l.rank*(1-proportional) {
				return true
			}
		}
		return false
	}
	for open := (labelHeap{{node: n.source, tolled: make(set, (len(number)+63)/64)}}); len(open) > 0; {
		l := heap.Pop(&open).(*label)
		if dominated(l) {
			continue
		}
		if kept[l.node] = append(kept[l.node], l); len(kept[l.node]) > mostLabels || ctx.Err() != nil {
			return nil
		}
		for _, a := range from[l.node] {
			next := &label{l, a, a.to, l.cost + a.cost, l.tolled, l.cost + a.cost + least[a.to], l.count}
			if l.node == sink || math.IsInf(next.rank, 1) || detour(next) {
				continue
			}
			if e, tolled := number[a]; tolled {
				next.tolled, next.count = slices.Clone(l.tolled), l.count+1
				next.tolled[e/64] |= 1 << (e % 64)
			}
			heap.Push(&open, next)
		}
	}
	if len(kept[sink]) == 0 {
		return nil
	}
	return newTraveller(n.demand[sink], kept[sink], number)
}

func newTraveller(amount float64, ends []*label, number map[*arc]int) *traveller {
	t, position := &traveller{amount: amount}, map[*arc]int{}
	for _, end := range ends {
		p := path{end: end, cost: end.cost}
		for l := end; l.arc != nil; l = l.before {
			if l.arc.price == nil {
				continue
			}
			if _, listed := position[l.arc]; !listed {
				position[l.arc], t.arcs = len(t.arcs), append(t.arcs, l.arc)
			}
			p.tolled, p.limits = append(p.tolled, position[l.arc]), append(p.limits, math.Inf(1))
		}
		for _, other := range ends {
			if !other.tolled.within(end.tolled) {
				continue
			}
			for k, e := range p.tolled {
				if !other.tolled.has(number[t.arcs[e]]) {
					p.limits[k] = min(p.limits[k], max(other.cost-end.cost, 0))
				}
			}
		}
		t.paths = append(t.paths, p)
	}
	return t
}
