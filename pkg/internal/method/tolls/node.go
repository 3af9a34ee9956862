package tolls

import (
	"math/bits"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// set holds paths, by their numbers among those of all travellers.
type set []uint64

func (s set) has(n int) bool { return s[n/64]>>(n%64)&1 == 1 }
func (s set) add(n int)      { s[n/64] |= 1 << (n % 64) }
func (s set) remove(n int)   { s[n/64] &^= 1 << (n % 64) }

// appendRange appends the members among count numbers from first on, less first.
func (s set) appendRange(dst []int32, first, count int) []int32 {
	for k := 0; k < count; k++ {
		word := s[(first+k)/64] >> ((first + k) % 64)
		if word&1 == 1 {
			dst = append(dst, int32(k))
		} else {
			k += min(bits.TrailingZeros64(word), 64-(first+k)%64) - 1
		}
	}
	return dst
}

// node is a box of prices, with the paths that are still allowed.
type node struct {
	box
	allowed set
	bound   float64
	start   *start
	// choices are the ways to branch.
	choices []choice

	// id, parent and label are for the trace.
	id, parent int
	label      string
}

// start is where the LP of a node ended.
type start struct {
	cuts []*cut
	// columns is for the prices and the payments, and rows for all rows. basic lists the paths in the basis, and near those that almost were, both ascending.
	columns, rows []milp.BasisStatus
	basic, near   []int32
}

// newRoot has the bound that holds if each traveller pays the most that it ever would.
func (p *Plan) newRoot() *node {
	n := &node{box: p.root.clone(), allowed: make(set, (p.paths+63)/64), start: p.slackStart()}
	n.bound = p.statement.Cost.Constant + numeric.Dot(p.cost, n.lower)
	for _, t := range p.travellers {
		n.bound -= t.weight * slices.Max(t.root.path)
	}
	for k := range p.paths {
		n.allowed.add(k)
	}
	return n
}

// bytes estimates the memory that the node keeps alive.
func (n *node) bytes() int {
	return 500 + 17*len(n.lower) + 8*len(n.allowed) + 40*cap(n.choices) + 40*len(n.start.cuts) + 4*(cap(n.start.basic)+cap(n.start.near))
}

func (n *node) child() *node {
	return &node{box: n.clone(), allowed: slices.Clone(n.allowed), bound: n.bound, start: n.start, parent: n.id}
}

const (
	mostPasses = 4
	// worthwhile is the share of a range that a new limit must remove to be passed on.
	worthwhile = 1e-3
)

// propagate moves the views to a node, and lowers the price of each stop that some traveller cannot avoid. It reports whether the node is feasible.
func (p *Plan) propagate(n *node, views []*view) bool {
	for pass, changed := 1, true; changed; pass++ {
		changed = false
		for _, v := range views {
			v.look(n.box)
			v.open = n.allowed.appendRange(v.open[:0], v.first, len(v.paths))
			for last := len(v.open) - 1; last >= 0 && !v.measure(v.open[last]); last-- {
				n.allowed.remove(v.first + int(v.open[last]))
				v.open = v.open[:last]
			}
			if len(v.open) == 0 {
				return false
			}
			if pass < mostPasses {
				changed = p.lowerUnavoidable(n, v) || changed
			}
		}
	}
	return true
}

func (p *Plan) lowerUnavoidable(n *node, v *view) (changed bool) {
	for _, e := range v.paths[v.open[len(v.open)-1]].stops {
		a, most := v.arcs[e], 0.0
		for _, k := range slices.Backward(v.open) {
			i := slices.Index(v.paths[k].stops, e)
			limit := func() float64 {
				if stops, _ := v.limitsOf(k); i >= 0 {
					return stops[i]
				}
				return v.upper[e]
			}
			if limit() > most && v.measure(k) {
				most = max(most, limit())
			}
			if most >= v.upper[e] {
				break
			}
		}
		changed = p.lowerTo(n, a.column, most/a.coef) || changed
	}
	return changed
}

func (p *Plan) lowerTo(n *node, column int, upper float64) (changed bool) {
	if p.integer[column] {
		upper = numeric.Floor(upper)
	}
	upper = max(upper, n.lower[column])
	if upper >= n.upper[column]-worthwhile*p.unit[column] {
		return false
	}
	n.upper[column] = upper
	return true
}

func (p *Plan) raiseTo(n *node, column int, lower float64) {
	if p.integer[column] {
		lower = numeric.Ceil(lower)
	}
	lower = min(lower, n.upper[column])
	if lower > n.lower[column]+worthwhile*p.unit[column] {
		n.lower[column] = lower
	}
}
