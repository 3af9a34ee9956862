// Rule: a path is left out if one of its stretches holds a tolled arc, and costs no less before tolls than a way round it that has none.
// It is also left out if the stretch costs more at the least prices than some way round at the greatest.
//
// Proof: prices are not negative, so the way round never costs more. If the two tie, the stretch earns nothing.
// The rule holds for the start of a path too, so the search drops that at once.

package tolls

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/tree"
)

// Relative differences between sums of costs. Up to rounding they are the same, and from clearly on they differ.
const rounding, clearly = 4e-15, 1e-13

// reach is the cheapest ways from one node, or to it.
type reach struct {
	distance []float64
	// by has the arc by which each node is reached.
	by []*arc
}

// spread finds the cheapest ways from a node, or to it if backwards, with the given price on each tolled arc.
func (n *network) spread(node int, backwards bool, price func(*arc) float64) reach {
	r := reach{slices.Repeat([]float64{math.Inf(1)}, len(n.demand)), make([]*arc, len(n.demand))}
	r.distance[node] = 0
	var open tree.Queue[int]
	for open.Push(node, 0); open.Len() > 0; {
		node, distance := open.Pop()
		if distance > r.distance[node] {
			continue
		}
		arcs := n.leaving[node]
		if backwards {
			arcs = n.entering[node]
		}
		for _, a := range arcs {
			next, further := a.from+a.to-node, distance+a.cost
			if a.price != nil {
				further += price(a)
			}
			if further < r.distance[next] {
				r.distance[next], r.by[next] = further, a
				open.Push(next, further)
			}
		}
	}
	return r
}

// addFlow sends an amount along the way to a node.
func (r reach) addFlow(point []float64, to int, amount float64) {
	for a := r.by[to]; a != nil; a = r.by[a.from] {
		point[a.col] += amount / a.flow
	}
}

func untolled(*arc) float64 { return 0 }
func closed(*arc) float64   { return math.Inf(1) }

// atlas keeps the distances in a network that have been asked for.
type atlas struct {
	*network
	prices        box
	free, dearest map[int][]float64
}

func (m *atlas) least(a *arc) float64    { return a.coef * m.prices.lower[a.column] }
func (m *atlas) greatest(a *arc) float64 { return a.coef * m.prices.upper[a.column] }

// from gives the distances from a node without tolled arcs, and at the greatest prices.
func (m *atlas) from(node int) (free, dearest []float64) {
	if m.free[node] == nil {
		m.free[node] = m.spread(node, false, closed).distance
		m.dearest[node] = m.free[node]
		if slices.ContainsFunc(m.tolled, func(a *arc) bool { return !math.IsInf(m.greatest(a), 1) }) {
			m.dearest[node] = m.spread(node, false, m.greatest).distance
		}
	}
	return m.free[node], m.dearest[node]
}

// stretch is the end of a path that is being built, from the source or from the head of a tolled arc.
type stretch struct {
	free, dearest []float64 // from where it starts
	cost, tolls   float64   // so far, at the least prices
}

// needless reports whether the rule drops a stretch that holds a tolled arc, once it has gone on to a node at a further cost.
func (s *stretch) needless(node int, further float64) bool {
	return s.cost+further >= s.free[node]*(1-rounding) || s.cost+s.tolls+further > s.dearest[node]*(1+clearly)
}

// lister finds the paths to one sink, as sequences of tolled arcs.
type lister struct {
	*atlas
	ctx  context.Context
	sink int
	// rest is the least cost from each node to the sink, before tolls.
	rest  []float64
	arcs  []*arc
	taken []*arc
	found [][]*arc
	// room is how many more starts of paths may be visited.
	room *int
}

// list returns false if it runs out of room or time.
func (m *atlas) list(ctx context.Context, sink int, room *int) (paths [][]*arc, complete bool) {
	l := &lister{atlas: m, ctx: ctx, sink: sink, room: room, rest: m.spread(sink, true, untolled).distance}
	first, start := m.spread(m.source, false, untolled).distance, stretch{}
	start.free, start.dearest = m.from(m.source)
	for _, a := range m.tolled {
		if !start.needless(sink, first[a.from]+a.cost+l.rest[a.to]) {
			l.arcs = append(l.arcs, a)
		}
	}
	complete = l.extend([]stretch{start})
	return l.found, complete
}

func (l *lister) extend(stretches []stretch) (complete bool) {
	*l.room--
	if *l.room < 0 || l.ctx.Err() != nil {
		return false
	}
	last, earlier := stretches[len(stretches)-1], stretches[:len(stretches)-1]
	arrives := func(node int) bool {
		hop := last.free[node]
		return !math.IsInf(hop, 1) && hop <= last.dearest[node]*(1+clearly) &&
			!slices.ContainsFunc(earlier, func(s stretch) bool { return s.needless(node, hop) })
	}
	if arrives(l.sink) {
		l.found = append(l.found, slices.Clone(l.taken))
	}
	next := make([]stretch, 0, len(stretches)+1)
	for _, a := range l.arcs {
		if !arrives(a.from) {
			continue
		}
		next = next[:0]
		for _, s := range stretches {
			s.cost, s.tolls = s.cost+last.free[a.from]+a.cost, s.tolls+l.least(a)
			if s.needless(a.to, 0) || s.needless(l.sink, l.rest[a.to]) {
				break
			}
			next = append(next, s)
		}
		if len(next) < len(stretches) {
			continue
		}
		var fresh stretch
		fresh.free, fresh.dearest = l.from(a.to)
		l.taken = append(l.taken, a)
		if !l.extend(append(next, fresh)) {
			return false
		}
		l.taken = l.taken[:len(l.taken)-1]
	}
	return true
}
