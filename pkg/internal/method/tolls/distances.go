package tolls

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/tree"
)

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
	prices box
	// cheapest has the distances from the source before tolls.
	cheapest      []float64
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
