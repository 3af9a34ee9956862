package xuwang

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/linking"
	"stackelberg.example/bilevel/pkg/solve"
)

// region is the paper's B(l, u, w). The follower minimises here, so w is an upper limit on its cost.
type region struct {
	l, u []float64
	w    float64
}

func wholeSpace(rows []linking.Row) region {
	r := region{w: math.Inf(1)}
	for range rows {
		r.l, r.u = append(r.l, math.Inf(-1)), append(r.u, math.Inf(1))
	}
	return r
}

func (r region) clone() region { return region{slices.Clone(r.l), slices.Clone(r.u), r.w} }

func (r region) holds(rows []linking.Row, point []float64) bool {
	for k := range rows {
		if a := rows[k].Part.Activity(point); a < r.l[k] || a > r.u[k] {
			return false
		}
	}
	return true
}

// branching is a parent's region together with the reply yL that splits it. Its children
// share it, so an open node takes constant space.
type branching struct {
	parent       region
	lower, upper []float64 // yL is feasible exactly where lower <= A2 x <= upper; upper is the paper's t
	reply        solve.Reply
}

// newBranching prepares step 4.
func newBranching(rows []linking.Row, parent region, reply solve.Reply) *branching {
	b := &branching{parent: parent, reply: reply}
	for k := range rows {
		lower, upper := rows[k].FeasibleRange(reply.Point)
		b.lower, b.upper = append(b.lower, lower), append(b.upper, upper)
	}
	return b
}

// A side numbers the children. An equality or a ranged row counts as two of the paper's rows:
// in child 2k, row k forbids yL by its upper limit, and in child 2k+1 by its lower limit.
// The child after those is the one where nothing forbids yL.
type side int

func (s side) row() int      { return int(s) / 2 }
func (s side) isUpper() bool { return s%2 == 0 }

func (b *branching) last() side { return side(2 * len(b.upper)) }

// children lists the children, without those that the limits on A2 x already show to be empty.
func (b *branching) children(rows []linking.Row) []side {
	var sides []side
	for k := range rows {
		if b.upper[k] < min(b.parent.u[k], rows[k].Part.Upper) {
			sides = append(sides, side(2*k))
		}
		if b.lower[k] > max(b.parent.l[k], rows[k].Part.Lower) {
			sides = append(sides, side(2*k+1))
		}
	}
	return append(sides, b.last())
}

// child returns the region in which the given side is the first to forbid yL.
func (b *branching) child(s side) region {
	r := b.parent.clone()
	for k := range s.row() {
		r.l[k], r.u[k] = max(r.l[k], b.lower[k]), min(r.u[k], b.upper[k])
	}
	switch k := s.row(); {
	case s == b.last():
		r.w = min(r.w, b.reply.FollowerCost)
	case s.isUpper():
		r.l[k] = max(r.l[k], b.upper[k]+1)
	default:
		r.u[k] = min(r.u[k], b.lower[k]-1)
	}
	return r
}
