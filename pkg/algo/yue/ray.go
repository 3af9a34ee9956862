package yue

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// Rays close in on the follower's optimum without reaching it. So complementarity takes over
// after mostRays of them, or once the follower's loss is below leastGain of its cost.
const mostRays, leastGain = 5, 1e-2

// ray is a line of completions of a pattern: from the lightest, which is feasible all over the projection, through the best at one point.
type ray struct {
	// program has one column, the distance along the ray, and the block's rows that the leader affects.
	*program
	startCost float64
}

// alongRay branches on a block that the point is inside of, but whose best completion beats the point's own reply. It returns nil if it has nothing to offer.
//
// Branching on the block's complementarity would end that, but slowly: x^j has many bad vertices, and trying them does not move the bound.
// Wherever z is, the follower can go along a ray until some side blocks it, and x^j is at least as good as that. So there is one child per side, and each rules the point out.
func (m *master) alongRay(r *relaxation, b *block, point, best []float64) (children []decision) {
	f := m.run.Form
	own, least := f.FollowerCostAt(point), f.FollowerCostAt(best)
	if b.violation != nil || r.rays >= mostRays || own-least <= leastGain*(1+math.Abs(least)) {
		return nil
	}
	line := b.rayThrough(best)
	if line.lp.Cost[0] >= 0 {
		return nil
	}
	m.run.Count("rays", 1)
	for _, s := range line.blockingSides() {
		children = append(children, func(r *relaxation) { r.placeRay(b, line, s) })
	}
	return children
}

func (b *block) rayThrough(best []float64) ray {
	value := &b.value.lp
	start, direction, reach := make([]float64, len(b.cols)), make([]float64, len(b.cols)), math.Inf(1)
	for c, j := range b.cols {
		start[c] = min(max(b.lightest[j], value.Lower[c]), value.Upper[c])
		direction[c] = best[j] - start[c]
		if direction[c] != 0 {
			reach = min(reach, max((value.Lower[c]-start[c])/direction[c], (value.Upper[c]-start[c])/direction[c]))
		}
	}
	line := ray{&program{}, numeric.Dot(value.Cost, start)}
	for i, row := range value.Rows {
		rate, used := row.Activity(direction), row.Activity(start)
		_, size := row.Violation(direction)
		if len(b.value.outer[i].Index) == 0 {
			reach = min(reach, 1) // both ends meet the row
		} else if math.Abs(rate) > numeric.Rounding*size {
			line.addRow(milp.Row{Index: []int{0}, Value: []float64{rate}, Lower: row.Lower - used, Upper: row.Upper - used}, b.value.outer[i])
		}
	}
	line.lp.AddColumn(numeric.Dot(value.Cost, direction), 0, reach, false)
	return line
}

func (line ray) blockingSides() (sides []side) {
	for i, row := range line.lp.Rows {
		if rises := row.Value[0] > 0; rises && numeric.Finite(row.Upper) || !rises && numeric.Finite(row.Lower) {
			sides = append(sides, side{1 + i, rises})
		}
	}
	if numeric.Finite(line.lp.Upper[0]) {
		sides = append(sides, side{0, true})
	}
	return sides
}

// placeRay asks that x^j be as good as the point where one side blocks a ray.
func (r *relaxation) placeRay(b *block, line ray, blocking side) {
	r.rays++
	placed, gain := r.place(line.program)
	placed.makeTight(r.Problem, blocking)
	match := milp.SparseRow(b.value.lp.Cost, math.Inf(-1), line.startCost)
	for k, c := range match.Index {
		match.Index[k] = r.placed[b].cols[c]
	}
	match.Append(gain.Index[0], -gain.Value[0])
	r.Rows = append(r.Rows, match)
}
