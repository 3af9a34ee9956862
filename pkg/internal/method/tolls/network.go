package tolls

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/model"
)

// proportional is the relative error up to which two coefficients count as the same.
const proportional = 1e-12

// arc is a column of a block. A unit of flow on it costs cost + price, and costs the leader share times that price.
type arc struct {
	col, from, to int
	cost, share   float64
	price         []model.Term
}

// network is a block in which all flow leaves one node. If all flow enters one node, the arcs are turned round.
type network struct {
	arcs   []arc
	source int
	demand []float64 // per node
}

// Market is a problem that the method applies to.
type Market struct {
	statement *products.Statement
	networks  []*network
}

// Find returns nil unless each block is a flow from one node or to one node, at costs that cannot be negative and with no
// capacity that matters, and the leader has no rows and only earns shares of the prices.
func Find(s *products.Statement) *Market {
	f := s.Form
	if len(s.LeaderRows) > 0 || len(f.Problem.Duals) > 0 {
		return nil
	}
	earned, rest := s.Coefficients(products.Sum{Products: s.Cost.Products})
	unfit := func(t model.Term) bool { return f.IsFollower[t.Var] || t.Coef < 0 }
	if len(rest.Products) > 0 || slices.ContainsFunc(s.Cost.Terms, unfit) {
		return nil
	}
	for _, j := range f.LeaderCols {
		if f.Lower[j] != f.Upper[j] && !(0 <= f.Lower[j] && f.Lower[j] < f.Upper[j]) {
			return nil
		}
	}
	m := &Market{statement: s}
	for k := range s.Blocks {
		n := findNetwork(s, &s.Blocks[k])
		if n == nil || !n.price(s, &s.Blocks[k], earned) {
			return nil
		}
		m.networks = append(m.networks, n)
	}
	return m
}

// findNetwork makes a node of each row, and one more for the missing end of a column with one entry.
func findNetwork(s *products.Statement, b *products.Block) *network {
	type entry struct {
		node int
		sign float64
	}
	entries, root := make([][]entry, len(b.Cols)), len(b.Rows)
	position := func(v model.Var) int {
		k, _ := slices.BinarySearch(b.Cols, int(v))
		return k
	}
	for node, i := range b.Rows {
		r := s.Rows[i]
		if r.Lower != r.Upper || len(r.Products) > 0 {
			return nil
		}
		for _, t := range r.Terms {
			k := position(t.Var)
			if !s.Form.IsFollower[t.Var] || math.Abs(math.Abs(t.Coef)-1) > proportional || len(entries[k]) == 2 {
				return nil
			}
			entries[k] = append(entries[k], entry{node, math.Copysign(1, t.Coef)})
		}
	}
	if root == 0 {
		return nil
	}
	// A row may count outflow or inflow. Its turn makes it count outflow, as the first row does.
	turn := make([]float64, root)
	turn[0] = 1
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, t := range s.Rows[b.Rows[queue[0]]].Terms {
			for _, e := range entries[position(t.Var)] {
				switch wanted := -turn[queue[0]] * math.Copysign(1, t.Coef) * e.sign; {
				case e.node == queue[0]:
				case turn[e.node] == 0:
					turn[e.node], queue = wanted, append(queue, e.node)
				case turn[e.node] != wanted:
					return nil
				}
			}
		}
	}
	n := &network{demand: make([]float64, root+1)}
	for node, i := range b.Rows {
		n.demand[node] = -turn[node] * (s.Rows[i].Lower - s.Rows[i].Constant)
		n.demand[root] -= n.demand[node]
	}
	for k, j := range b.Cols {
		a := arc{col: j, from: root, to: root}
		for _, e := range entries[k] {
			if e.sign*turn[e.node] > 0 {
				a.from = e.node
			} else {
				a.to = e.node
			}
		}
		n.arcs = append(n.arcs, a)
	}
	if !n.findSource() || !n.isUncapacitated(s, b) {
		return nil
	}
	return n
}

func (n *network) findSource() bool {
	root := len(n.demand) - 1
	if math.Abs(n.demand[root]) <= proportional*slices.Max(n.demand) {
		n.demand[root] = 0
	}
	for range 2 {
		n.source = slices.IndexFunc(n.demand, func(d float64) bool { return d < 0 })
		if n.source >= 0 && !slices.ContainsFunc(n.demand[n.source+1:], func(d float64) bool { return d < 0 }) {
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

func (n *network) isUncapacitated(s *products.Statement, b *products.Block) bool {
	if b.Integer && slices.ContainsFunc(n.demand, func(d float64) bool { return d != math.Round(d) }) {
		return false
	}
	return !slices.ContainsFunc(b.Cols, func(j int) bool { return s.Form.Lower[j] != 0 || s.Form.Upper[j] < -n.demand[n.source] })
}

// price fills in the arcs' costs, and reports whether they suit the method.
func (n *network) price(s *products.Statement, b *products.Block, earned map[int]products.Sum) bool {
	costs, _ := s.Coefficients(b.Cost)
	// In this unit a lone toll has the coefficient 1, whatever the traveller's weight.
	unit := 0.0
	for _, q := range b.Cost.Products {
		unit = max(unit, q.Coef)
	}
	if unit == 0 {
		unit = 1
	}
	for k := range n.arcs {
		a := &n.arcs[k]
		cost, share := costs[a.col], model.Combine(earned[a.col].Terms)
		a.cost, a.price = cost.Constant/unit, model.Combine(cost.Terms)
		if a.cost < 0 || len(share) > 0 && len(share) != len(a.price) {
			return false
		}
		for e := range a.price {
			t := &a.price[e]
			if t.Coef /= unit; t.Coef < 0 {
				return false
			}
			if len(share) == 0 {
				continue
			}
			if e == 0 {
				a.share = share[0].Coef / t.Coef
			}
			if share[e].Var != t.Var || math.Abs(share[e].Coef-a.share*t.Coef) > proportional*math.Abs(share[e].Coef) {
				return false
			}
		}
	}
	return true
}
