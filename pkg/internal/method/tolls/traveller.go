package tolls

import (
	"cmp"
	"math"
	"slices"
)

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
	// paths ascend by cost.
	paths []path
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

func (m *atlas) newTraveller(sink int, found [][]*arc) *traveller {
	t := &traveller{network: m.network, sink: sink, amount: m.demand[sink], weight: m.demand[sink] * m.share}
	number := map[*arc]int32{}
	for _, arcs := range found {
		stops := make([]int32, len(arcs))
		for k, a := range arcs {
			if _, known := number[a]; !known {
				number[a], t.arcs = int32(len(t.arcs)), append(t.arcs, a)
			}
			stops[k] = number[a]
		}
		t.paths = append(t.paths, path{stops: stops})
	}
	end := len(t.arcs)
	t.hop = table{make([]float64, 0, (end+1)*(end+1)), end + 1}
	for from := range end + 1 {
		free, _ := m.from(t.head(from))
		for _, a := range t.arcs {
			t.hop.cells = append(t.hop.cells, free[a.from]+a.cost)
		}
		t.hop.cells = append(t.hop.cells, free[sink])
	}
	t.bypass, t.greatest = table{slices.Clone(t.hop.cells), end + 1}, t.prices(nil, m.prices.upper)
	for e, a := range t.arcs {
		t.bypass.allow(e, m.greatest(a))
	}
	for k := range t.paths {
		t.paths[k].cost = t.baseCost(t.paths[k].stops)
	}
	slices.SortStableFunc(t.paths, func(p, q path) int { return cmp.Compare(p.cost, q.cost) })
	t.dropReorderings()
	for k := range t.paths {
		t.paths[k].offset, t.size = t.size, t.size+len(t.paths[k].stops)
	}
	return t
}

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
		if slices.Equal(t.paths[k].stops, stops) {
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
