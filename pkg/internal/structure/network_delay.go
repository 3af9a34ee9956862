package structure

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// A delay is often written with rows that no network has: z >= y + x - 1 with a cost on z, or slow <= x beside fast <= 1 - x.
// They are set aside, which can only lower the follower's cost. It stays the same if, after each decision, some cheapest flow keeps them.

// surcharge is a column that costs the follower, and must be at least rate times a flow once a binary is raised.
type surcharge struct {
	col, flow, binary int
	rate              float64
}

// asSurcharge reads a row as "flow - col/rate <= room (1 - binary)".
func asSurcharge(f *solve.Form, leader, own milp.Row) (s surcharge, ok bool) {
	if len(leader.Index) != 1 || len(own.Index) != 2 || own.Value[0]*own.Value[1] > 0 {
		return s, false
	}
	weight, side := leader.Value[0], own.Upper
	if weight < 0 {
		side = own.Lower
	}
	k := slices.IndexFunc(own.Value, func(a float64) bool { return a*weight < 0 })
	s = surcharge{col: own.Index[k], flow: own.Index[1-k], binary: leader.Index[0], rate: -own.Value[1-k] / own.Value[k]}
	return s, side == weight && f.Cost[s.col] < 0 && f.Lower[s.col] == 0 && (!f.Integer[s.col] || s.rate == math.Trunc(s.rate))
}

// addDelays gives each surcharged flow a slow copy, and reports whether the rows that were set aside change nothing.
//
// With no negative cost, some cheapest flow has no cycle. The arcs between two nodes then carry at most all supplies together.
func (g *NetworkGame) addDelays(f *solve.Form, reader *capacityReader) bool {
	if len(reader.aside) == 0 {
		return true
	}
	if slices.ContainsFunc(g.Arcs, func(a Arc) bool { return a.Cost < 0 }) {
		return false
	}
	arcsOf := make([][]int, len(f.Cost))
	for a, arc := range g.Arcs {
		if arc.col >= 0 {
			arcsOf[arc.col] = append(arcsOf[arc.col], a)
		}
	}
	supplied := g.Supplied()
	for _, s := range reader.surcharges {
		if len(arcsOf[s.flow]) != 1 || g.idle[s.flow] != 0 || f.Upper[s.col] < s.rate*supplied {
			return false
		}
		fast := &g.Arcs[arcsOf[s.flow][0]]
		if fast.col != s.flow || fast.sign < 0 || len(fast.Bans) > 0 || fast.Capacity < supplied {
			return false
		}
		slow := *fast
		slow.Cost, slow.surcharge, slow.rate, fast.Bans = fast.Cost-s.rate*f.Cost[s.col], s.col, s.rate, []int{s.binary}
		arcsOf[s.flow], arcsOf[s.col] = append(arcsOf[s.flow], len(g.Arcs)), []int{len(g.Arcs)}
		g.Arcs = append(g.Arcs, slow)
	}
	r := acyclicReplies{game: g, supplied: supplied, arcsOf: arcsOf, fastest: map[[3]int]float64{}}
	for _, arc := range g.Arcs {
		if len(arc.Bans) == 1 && arc.Capacity >= supplied && !r.isBypassed(&arc, arc.Bans[0]) {
			r.fastest[[3]int{arc.From, arc.To, arc.Bans[0]}] = arc.Cost
		}
	}
	return !slices.ContainsFunc(reader.aside, func(i int) bool { return !r.keep(g.split(f, i)) })
}

// acyclicReplies knows what the cheapest flows without a cycle can do.
type acyclicReplies struct {
	game     *NetworkGame
	supplied float64
	// arcsOf lists by column the arcs that move it.
	arcsOf [][]int
	// fastest has, by two nodes and a binary, the least cost of an arc between them that only this binary closes, with room for all supplies.
	fastest map[[3]int]float64
}

// isBypassed reports whether an arc stays unused while a binary is not raised, because a cheaper one is open.
func (r *acyclicReplies) isBypassed(arc *Arc, binary int) bool {
	cost, found := r.fastest[[3]int{arc.From, arc.To, binary}]
	return found && cost < arc.Cost
}

// keep reports whether they all satisfy a row. Its arcs must join the same two nodes, so that their flows lie in
// the simplex whose corners are no flow, and all supplies on one arc that can be in use.
func (r *acyclicReplies) keep(leader, own milp.Row) bool {
	if len(leader.Index) > 1 {
		return false
	}
	binary, weight := -1, 0.0
	if len(leader.Index) == 1 {
		binary, weight = leader.Index[0], leader.Value[0]
	}
	rates := map[int]float64{} // by arc: what a unit of flow adds to the row
	for k, j := range own.Index {
		for _, a := range r.arcsOf[j] {
			if arc := &r.game.Arcs[a]; arc.col == j {
				rates[a] += own.Value[k] * arc.sign
			} else {
				rates[a] += own.Value[k] * arc.rate
			}
		}
	}
	idle, ends := own.Activity(r.game.idle), map[[2]int]bool{}
	holds := func(sum float64) bool { return sum >= own.Lower && sum <= own.Upper }
	for a, rate := range rates {
		arc, sum := &r.game.Arcs[a], idle+rate*r.supplied
		ends[[2]int{min(arc.From, arc.To), max(arc.From, arc.To)}] = true
		if !holds(sum) && !r.isBypassed(arc, binary) || !holds(sum+weight) && !slices.Contains(arc.Bans, binary) {
			return false
		}
	}
	return len(ends) <= 1 && holds(idle) && holds(idle+weight)
}
