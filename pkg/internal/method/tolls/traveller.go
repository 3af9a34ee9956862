package tolls

import (
	"cmp"
	"math"
	"slices"
)

// The tables take time by the cube of a traveller's stops, and memory by the pairs of them. mostPairs is for all travellers together.
const mostStops, mostPairs = 1200, 10_000_000

// traveller is the flow to one node of a network. Its own map has only the tolled arcs of its paths, which are its stops.
// One more stop, the last, is the source where a way starts from it, and the sink where a way ends there.
type traveller struct {
	network *network
	sink    int
	// amount is the flow, and weight what the leader gains from each unit of price on its path.
	amount, weight float64
	arcs           []*arc
	// hop is the cost before tolls from the head of one stop to the head of the next, with no tolled arc in between.
	// bypass is the least cost between them at the greatest prices, but for the last stop's own.
	hop, bypass table
	// greatest has the prices of the stops that bypass was made with.
	greatest []float64
	// next lists the stops that may follow each, and rest has the least cost from each to the sink, before tolls.
	next [][]int32
	rest []float64
	// paths ascend by cost. If the list is partial, the last is the remainder: it has no stops, and the least cost of those left out.
	paths   []path
	partial bool
	// first is the number of its first path among those of all travellers, and size the count of stops on its paths.
	first, size int
	// unit is near the most that it can pay.
	unit float64
	// root has the limits that hold in every node.
	root limits
}

type path struct {
	stops []int32
	cost  float64
	// offset is the count of stops on the paths before it.
	offset int
}

// table holds a number for each pair of stops.
type table struct {
	cells []float64
	order int
}

func (t table) row(from int) []float64 { return t.cells[from*t.order:][:t.order] }

// allow lets the ways of a table of least costs pass a stop at a price.
func (t table) allow(stop int, price float64) {
	if math.IsInf(price, 1) {
		return
	}
	onward := t.row(stop)
	for from := range t.order {
		row := t.row(from)
		there := row[stop] + price
		if math.IsInf(there, 1) {
			continue
		}
		for to, rest := range onward {
			if there+rest < row[to] {
				row[to] = there + rest
			}
		}
	}
}

// newTraveller takes the paths that cost less than a horizon.
func (l *lister) newTraveller(found [][]*arc, horizon float64) *traveller {
	t := &traveller{network: l.network, sink: l.sink, amount: l.demand[l.sink], weight: l.demand[l.sink] * l.share}
	numbers := map[*arc]int32{}
	number := func(arcs []*arc) []int32 {
		stops := make([]int32, len(arcs))
		for k, a := range arcs {
			if _, known := numbers[a]; !known {
				numbers[a], t.arcs = int32(len(t.arcs)), append(t.arcs, a)
			}
			stops[k] = numbers[a]
		}
		return stops
	}
	for _, arcs := range found {
		t.paths = append(t.paths, path{stops: number(arcs)})
	}
	t.partial = !math.IsInf(horizon, 1)
	if t.partial {
		number(l.arcs)
	}
	if len(t.arcs) > mostStops {
		return nil
	}
	t.drawMap(l, numbers)
	for k := range t.paths {
		t.paths[k].cost = t.baseCost(t.paths[k].stops)
	}
	slices.SortStableFunc(t.paths, func(p, q path) int { return cmp.Compare(p.cost, q.cost) })
	t.dropReorderings()
	if t.partial {
		t.paths = append(t.paths, path{cost: horizon})
	}
	for k := range t.paths {
		t.paths[k].offset, t.size = t.size, t.size+len(t.paths[k].stops)
	}
	return t
}

func (t *traveller) drawMap(l *lister, numbers map[*arc]int32) {
	order := len(t.arcs) + 1
	t.hop, t.next = table{make([]float64, 0, order*order), order}, make([][]int32, order)
	for from := range order {
		free, _ := l.from(t.head(from))
		for _, a := range t.arcs {
			t.hop.cells = append(t.hop.cells, free[a.from]+a.cost)
		}
		t.hop.cells, t.rest = append(t.hop.cells, free[t.sink]), append(t.rest, l.rest[t.head(from)])
		for _, a := range l.after(t.head(from)) {
			if e, isStop := numbers[a]; isStop {
				t.next[from] = append(t.next[from], e)
			}
		}
	}
	t.bypass, t.greatest = table{slices.Clone(t.hop.cells), order}, t.prices(nil, l.prices.upper)
	for e, price := range t.greatest {
		t.bypass.allow(e, price)
	}
}

// isRemainder reports whether a path stands for all those beyond the horizon.
func (t *traveller) isRemainder(k int32) bool { return t.partial && int(k) == len(t.paths)-1 }

// dropReorderings keeps the cheapest of the paths that have the same stops, so that branching on stops tells all paths apart.
func (t *traveller) dropReorderings() {
	seen, key := make(map[string]bool, len(t.paths)), make([]byte, len(t.arcs)/8+1)
	t.paths = slices.DeleteFunc(t.paths, func(p path) bool {
		clear(key)
		for _, e := range p.stops {
			key[e/8] |= 1 << (e % 8)
		}
		repeated := seen[string(key)]
		seen[string(key)] = true
		return repeated
	})
}

// find returns the position of a path, if it is listed.
func (t *traveller) find(stops []int32) (k int, listed bool) {
	cost := t.baseCost(stops)
	k, _ = slices.BinarySearchFunc(t.paths, cost, func(p path, cost float64) int { return cmp.Compare(p.cost, cost) })
	for ; k < len(t.paths) && t.paths[k].cost == cost; k++ {
		if slices.Equal(t.paths[k].stops, stops) && !t.isRemainder(int32(k)) {
			return k, true
		}
	}
	return 0, false
}

// head is the node from which a way goes on after a stop.
func (t *traveller) head(stop int) int {
	if stop == len(t.arcs) {
		return t.network.source
	}
	return t.arcs[stop].to
}

func (t *traveller) baseCost(stops []int32) (cost float64) {
	from := len(t.arcs)
	for _, e := range stops {
		cost, from = cost+t.hop.row(from)[e], int(e)
	}
	return cost + t.hop.row(from)[len(t.arcs)]
}

// prices writes what each stop costs at some values of the columns.
func (t *traveller) prices(dst, values []float64) []float64 {
	dst = dst[:0]
	for _, a := range t.arcs {
		dst = append(dst, a.coef*values[a.column])
	}
	return dst
}

// addFlow sends the traveller along a path.
func (t *traveller) addFlow(point []float64, stops []int32) {
	walk := func(from, to int) {
		if from != to {
			t.network.spread(from, false, closed).addFlow(point, to, t.amount)
		}
	}
	at := t.network.source
	for _, e := range stops {
		a := t.arcs[e]
		walk(at, a.from)
		point[a.col], at = point[a.col]+t.amount/a.flow, a.to
	}
	walk(at, t.sink)
}
