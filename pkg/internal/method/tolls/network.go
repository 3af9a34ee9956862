package tolls

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/model"
)

// proportional is the relative error up to which two coefficients count as the same.
const proportional = 1e-12

func same(a, b float64) bool { return math.Abs(a-b) <= proportional*math.Abs(a) }

// arc is a column of a block. A unit of flow on it costs cost + price.
type arc struct {
	col, from, to int
	// flow is what one unit of the column carries.
	flow float64
	cost float64
	// price is nil if the arc is not tolled.
	price []model.Term
	// The price is coef times this column of the plan.
	column int
	coef   float64
}

// network is a block in which all flow leaves one node. If all flow enters one node, the arcs are turned round.
type network struct {
	arcs   []arc
	source int
	demand []float64 // per node
	// share is what the leader gains from a unit of price that a unit of flow pays.
	share             float64
	tolled            []*arc
	leaving, entering [][]*arc
}

// entry is a coefficient of a column.
type entry struct {
	node int
	coef float64
}

// findNetwork makes a node of each row, and one more for the missing end of a column with one entry. It returns nil if the block is no such network.
func findNetwork(s *products.Statement, b *products.Block) *network {
	entries, root := make([][]entry, len(b.Cols)), len(b.Rows)
	columns := make([][]int, root)
	for node, i := range b.Rows {
		r := s.Rows[i]
		if r.Lower != r.Upper || len(r.Products) > 0 {
			return nil
		}
		for _, t := range r.Terms {
			k, own := slices.BinarySearch(b.Cols, int(t.Var))
			if !own || len(entries[k]) == 2 {
				return nil
			}
			entries[k], columns[node] = append(entries[k], entry{node, t.Coef}), append(columns[node], k)
		}
	}
	factors := balancingFactors(entries, columns)
	if factors == nil {
		return nil
	}
	n := &network{demand: make([]float64, root+1)}
	for node, i := range b.Rows {
		n.demand[node] = -factors[node] * (s.Rows[i].Lower - s.Rows[i].Constant)
		n.demand[root] -= n.demand[node]
	}
	for k, j := range b.Cols {
		a := arc{col: j, from: root, to: root, flow: 1}
		for _, e := range entries[k] {
			a.flow = math.Abs(e.coef * factors[e.node])
			if e.coef*factors[e.node] > 0 {
				a.from = e.node
			} else {
				a.to = e.node
			}
		}
		n.arcs = append(n.arcs, a)
	}
	if !n.findSource() || !n.isUncapacitated(s) {
		return nil
	}
	n.leaving, n.entering = make([][]*arc, root+1), make([][]*arc, root+1)
	for k := range n.arcs {
		a := &n.arcs[k]
		n.leaving[a.from], n.entering[a.to] = append(n.leaving[a.from], a), append(n.entering[a.to], a)
	}
	return n
}

// balancingFactors scales the rows of a block so that the two entries of each column cancel. It returns nil if no factors do.
func balancingFactors(entries [][]entry, columns [][]int) []float64 {
	factors := make([]float64, len(columns))
	if len(columns) == 0 {
		return factors
	}
	factors[0] = 1 / entries[columns[0][0]][0].coef
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, k := range columns[queue[0]] {
			if len(entries[k]) == 1 {
				continue
			}
			here, there := entries[k][0], entries[k][1]
			if there.node == queue[0] {
				here, there = there, here
			}
			switch wanted := -factors[here.node] * here.coef / there.coef; {
			case factors[there.node] == 0:
				factors[there.node], queue = wanted, append(queue, there.node)
			case !same(wanted, factors[there.node]):
				return nil
			}
		}
	}
	return factors
}

func (n *network) findSource() bool {
	root, supplies := len(n.demand)-1, func(d float64) bool { return d < 0 }
	if math.Abs(n.demand[root]) <= proportional*slices.Max(n.demand) {
		n.demand[root] = 0
	}
	for range 2 {
		n.source = max(slices.IndexFunc(n.demand, supplies), 0)
		if !slices.ContainsFunc(n.demand[n.source+1:], supplies) {
			return true
		}
		for node := range n.demand {
			n.demand[node] *= -1
		}
		for k, a := range n.arcs {
			n.arcs[k].from, n.arcs[k].to = a.to, a.from
		}
	}
	return false
}

// isUncapacitated reports whether the bounds and the integrality of every column let it carry the whole of any demands.
func (n *network) isUncapacitated(s *products.Statement) bool {
	f, demands := s.Form, slices.DeleteFunc(slices.Clone(n.demand), func(d float64) bool { return d <= 0 })
	return !slices.ContainsFunc(n.arcs, func(a arc) bool {
		splits := func(d float64) bool { return !same(d/a.flow, math.Round(d/a.flow)) }
		return f.Lower[a.col] != 0 || f.Upper[a.col]*a.flow < -n.demand[n.source]*(1-proportional) ||
			f.Integer[a.col] && slices.ContainsFunc(demands, splits)
	})
}
