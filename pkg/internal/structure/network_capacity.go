package structure

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// reach is how far a column may go in one direction, and how far once certain binaries are raised.
type reach struct {
	limit  float64
	lowers []lowered
}

type lowered struct {
	binary int
	limit  float64
}

// span has the reach of a column, and that of its negative.
type span [2]reach

func spanOf(lower, upper float64) span { return span{{limit: upper}, {limit: -lower}} }

// safe is the limit that holds with every binary raised.
func (r reach) safe() float64 {
	limit := r.limit
	for _, l := range r.lowers {
		limit = min(limit, l.limit)
	}
	return limit
}

// idle is the value nearest to zero that no binary shuts out.
func (s span) idle() (value float64, exists bool) {
	lower, upper := -s[1].safe(), s[0].safe()
	return min(max(0, lower), upper) + 0, lower <= upper
}

// appendArcs spells the moves away from the idle value as parallel arcs: one for each stretch between two limits.
func (s span) appendArcs(arcs []Arc, arc Arc, idle float64) []Arc {
	arc.sign = 1
	for _, r := range s {
		slices.SortStableFunc(r.lowers, func(a, b lowered) int { return cmp.Compare(a.limit, b.limit) })
		from := arc.sign * idle
		arc.Bans = nil
		stretch := func(to float64) {
			to = min(to, r.limit)
			if to > from {
				arc.Capacity = to - from
				arcs, from = append(arcs, arc), to
			}
		}
		for _, l := range r.lowers {
			stretch(l.limit)
			if !slices.Contains(arc.Bans, l.binary) {
				arc.Bans = append(slices.Clip(arc.Bans), l.binary)
			}
		}
		stretch(r.limit)
		arc.From, arc.To, arc.Cost, arc.sign = arc.To, arc.From, -arc.Cost, -1
	}
	return arcs
}

// capacityReader sorts the follower's rows into limits on single columns and the rest, which may be balances of flow.
type capacityReader struct {
	spans    []span
	twoWay   [][2]int
	balances []milp.Row
	// aside lists the rows of the surcharges, and the limits on single columns that a binary lifts.
	aside       []int
	surcharges  []surcharge
	isSurcharge []bool
}

// readCapacities returns nil if a row that joins flows is neither a capacity nor a balance.
func readCapacities(f *solve.Form, g *NetworkGame) *capacityReader {
	c := &capacityReader{spans: make([]span, len(f.Cost)), isSurcharge: make([]bool, len(f.Cost))}
	for _, j := range f.FollowerCols {
		c.spans[j] = spanOf(f.Lower[j], f.Upper[j])
	}
	c.findSurcharges(f, g)
	var joint []int
	for _, i := range f.FollowerRows {
		switch leader, own := g.split(f, i); {
		case slices.ContainsFunc(own.Index, func(j int) bool { return c.isSurcharge[j] }):
			c.aside = append(c.aside, i)
		case len(own.Index) > 1:
			joint = append(joint, i)
		case !c.readSides(leader, own):
			c.aside = append(c.aside, i)
		}
	}
	equalities := make([]int, len(f.Cost))
	for _, i := range joint {
		if row := &f.Rows[i]; row.Lower == row.Upper {
			for _, j := range row.Index {
				equalities[j]++
			}
		}
	}
	for _, i := range joint {
		leader, own := g.split(f, i)
		// A column lies in two balances at most, so a further row can only be a capacity.
		further := own.Lower != own.Upper && slices.ContainsFunc(own.Index, func(j int) bool { return equalities[j] == 2 })
		if len(leader.Index) == 0 && !further {
			c.balances = append(c.balances, own)
		} else if !c.readSides(leader, own) {
			return nil
		}
	}
	return c
}

func (c *capacityReader) findSurcharges(f *solve.Form, g *NetworkGame) {
	for _, i := range f.FollowerRows {
		if len(f.Rows[i].Index) < 3 || f.Rows[i].Lower == f.Rows[i].Upper {
			continue
		}
		leader, own := g.split(f, i)
		if s, ok := asSurcharge(f, leader, own); ok && !c.isSurcharge[s.col] {
			c.surcharges, c.isSurcharge[s.col] = append(c.surcharges, s), true
		}
	}
}

func (c *capacityReader) readSides(leader, own milp.Row) bool {
	if len(leader.Index) > 1 {
		return false
	}
	binary, weight := -1, 0.0
	if len(leader.Index) == 1 {
		binary, weight = leader.Index[0], leader.Value[0]
	}
	return c.readSide(own, 1, own.Upper, binary, weight) && c.readSide(own, -1, -own.Lower, binary, -weight)
}

// readSide takes in "sign * own + weight * binary <= side".
func (c *capacityReader) readSide(own milp.Row, sign, side float64, binary int, weight float64) bool {
	greatest := 0.0
	for k, j := range own.Index {
		greatest += math.Abs(own.Value[k]) * c.towards(j, sign*own.Value[k]).limit
	}
	if math.IsInf(side, 1) || greatest+max(weight, 0) <= side {
		return true
	}
	if weight < 0 || len(own.Index) > 1 && !c.separates(own, sign, side, weight, greatest) {
		return false
	}
	for k, j := range own.Index {
		r, size := c.towards(j, sign*own.Value[k]), math.Abs(own.Value[k])
		r.limit = min(r.limit, side/size)
		if weight > 0 {
			r.lowers = append(r.lowers, lowered{binary, (side - weight) / size})
		}
	}
	return true
}

func (c *capacityReader) towards(col int, direction float64) *reach {
	if direction > 0 {
		return &c.spans[col][0]
	}
	return &c.spans[col][1]
}

// separates reports whether a capacity that flows share can be given to each alone. That is so if it binds only
// when it is zero, or if they run both ways along one edge, since flow there and back can be cancelled.
func (c *capacityReader) separates(own milp.Row, sign, side, weight, greatest float64) bool {
	for k, j := range own.Index {
		if sign*own.Value[k] < 0 || c.spans[j][1].limit != 0 {
			return false
		}
	}
	if weight == side && greatest <= side {
		return true
	}
	if len(own.Index) != 2 || own.Value[0] != own.Value[1] {
		return false
	}
	c.twoWay = append(c.twoWay, [2]int(own.Index))
	return true
}
