// Rule: let r be what a traveller pays, t(S) the prices of a set S of its stops, and z the share of it that takes each path p.
//
//	ceiling:  r - t(S) <= Σ z[p] h[p]     h[p] is the most that the left side can be
//	floor:    t(S) - r <= Σ z[p] h[p]     within the box while p is cheapest
//	limit:    t(S)     <= Σ z[p] h[p]
//
// Proof: one path has the whole share. For a ceiling, any rival path q gives r <= cost(q) - cost(p) + t(q).
//
// If p has the whole share, the ceiling and the floor with S = p make r = t(p), and the ceilings with S = q make p cheapest.
// So these rows are a complete model, with no constant but the proved limits.

package tolls

import (
	"slices"
)

type family uint8

const (
	ceiling family = iota
	floor
	limit
)

// cut is a row of one traveller. It holds no numbers, since each node derives stronger ones from its own box.
type cut struct {
	traveller int
	family    family
	// in marks the stops of the set.
	in []bool
	// rival has the stops of a ceiling's rival path.
	rival []int32
}

func (c *cut) equal(other *cut) bool {
	return c.traveller == other.traveller && c.family == other.family && slices.Equal(c.in, other.in) && slices.Equal(c.rival, other.rival)
}

// terms is a cut in one box: onPayment * r + onPrices * t(S) <= constant + Σ z[p] coefficient(p).
type terms struct {
	*cut
	v                             *view
	onPayment, onPrices, constant float64
	// rivalCost has the set's stops at their least prices, and the others at their greatest.
	rivalCost float64
}

func (c *cut) terms(v *view) terms {
	t := terms{cut: c, v: v, onPrices: 1}
	ends := v.upper
	switch c.family {
	case ceiling:
		t.onPayment, t.onPrices, ends, t.rivalCost = 1, -1, v.lower, v.baseCost(c.rival)
	case floor:
		t.onPayment = -1
	}
	for e, in := range c.in {
		if in {
			t.constant += t.onPrices * ends[e]
		}
	}
	for _, e := range c.rival {
		if c.in[e] {
			t.rivalCost += v.lower[e]
		} else {
			t.rivalCost += v.upper[e]
		}
	}
	return t
}

func (t *terms) coefficient(k int32) (sum float64) {
	v, in, route := t.v, t.in, &t.v.paths[k]
	limits, whole := v.limitsOf(k)
	switch t.family {
	case ceiling:
		if v.isRemainder(k) {
			sum = whole
		}
		for i, e := range route.stops {
			if in[e] {
				sum += v.lower[e]
			} else {
				sum += limits[i]
			}
		}
		return min(sum, whole, t.rivalCost-route.cost)
	case floor:
		for _, e := range route.stops {
			sum -= t.forgone(e)
		}
		return sum
	}
	for i, e := range route.stops {
		whole -= t.forgone(e)
		if in[e] {
			sum += limits[i] - v.upper[e]
		}
	}
	return min(sum, whole)
}

// forgone is what passing a stop takes off a path's coefficient in a floor.
func (t *terms) forgone(e int32) float64 {
	if t.in[e] {
		return t.v.upper[e]
	}
	return t.v.lower[e]
}

// mix is a traveller's part of an LP solution.
type mix struct {
	paths  []int32
	shares []float64
	// By stop: its price, the share that passes it, and the most that this share can pay there.
	prices, use, room []float64
	payment           float64
}

func (m *mix) violation(c *cut, v *view) float64 {
	t := c.terms(v)
	excess := t.onPayment*m.payment - t.constant
	for e, in := range t.in {
		if in {
			excess += t.onPrices * m.prices[e]
		}
	}
	for i, k := range m.paths {
		excess -= m.shares[i] * t.coefficient(k)
	}
	return excess
}

// deepen moves stops in and out of a cut's set while that adds to its violation, which it returns.
func (m *mix) deepen(c *cut, v *view) float64 {
	best := m.violation(c, v)
	for moved := true; moved; {
		moved = false
		for e := range c.in {
			if m.use[e] == 0 && !c.in[e] {
				continue
			}
			c.in[e] = !c.in[e]
			if now := m.violation(c, v); now > best+clearly*v.unit {
				best, moved = now, true
			} else {
				c.in[e] = !c.in[e]
			}
		}
	}
	return best
}

// separate yields cuts of traveller k that are violated by more than depth, given its cheapest path at the mix's prices.
func (m *mix) separate(k int, v *view, cheapest []int32, depth float64, yield func(*cut)) {
	noise, in := clearly*v.unit, make([]bool, len(v.arcs))
	try := func(f family, rival []int32, holds func(e int) bool) {
		for e := range in {
			in[e] = holds(e)
		}
		violation := m.deepen(&cut{k, f, in, rival}, v)
		if violation > depth*v.unit {
			yield(&cut{k, f, slices.Clone(in), slices.Clone(rival)})
		}
	}
	try(ceiling, cheapest, func(e int) bool { return slices.Contains(cheapest, int32(e)) })
	try(ceiling, cheapest, func(e int) bool { return m.use[e] > 0 && m.prices[e]-v.lower[e]*(1-m.use[e]) < m.room[e] })
	try(floor, nil, func(e int) bool { return m.prices[e]-v.upper[e]*(1-m.use[e]) > v.lower[e]*m.use[e]+noise })
	if len(m.paths) > 1 {
		try(limit, nil, func(e int) bool { return m.prices[e]-v.upper[e]*(1-m.use[e]) > m.room[e]+noise })
	}
}
