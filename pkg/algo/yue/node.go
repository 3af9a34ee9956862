package yue

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/linking"
	"stackelberg.example/bilevel/pkg/milp"
)

// node is a part of the master's feasible set: its parent's, with one more decision.
type node struct {
	parent *node
	decide func(*relaxation) // nil at the root
	// inherited is the parent's point, until the node is evaluated.
	inherited []float64
	// bounded says that its LP has been solved.
	bounded bool
	// deferrals counts the times that its MILP had nothing below the horizon.
	deferrals int
	// point is an optimum of the node's relaxation, once that is solved.
	point []float64
}

// relaxation is the MILP of a node: the high-point relaxation and what its decisions add.
// A block has columns and rows in it only from the decision on its implication onwards.
type relaxation struct {
	*milp.Problem
	// margin is the violation that puts z outside a projection, and marginCol a column fixed to it.
	margin     float64
	marginCol  int
	tightening *kkt
	// placed has the decided blocks. The system is nil for one that needs none.
	placed map[*block]*kkt
	// rays counts the branchings of [master.alongRay] above the node.
	rays int
}

func (r *relaxation) apply(n *node) {
	if n.parent != nil {
		r.apply(n.parent)
		n.decide(r)
	}
}

// system returns a block's KKT system, or that of the tightening for nil.
func (r *relaxation) system(b *block) *kkt {
	if b == nil {
		return r.tightening
	}
	return r.placed[b]
}

// place adds a copy of a program's columns and rows, and returns where they are, and its objective in those columns.
func (r *relaxation) place(p *program) (k *kkt, objective milp.Row) {
	k = &kkt{program: p}
	for c, cost := range p.lp.Cost {
		k.cols = append(k.cols, r.AddColumn(0, p.lp.Lower[c], p.lp.Upper[c], false))
		if cost != 0 {
			objective.Append(k.cols[c], cost)
		}
	}
	for _, row := range p.rowsFrom(k.cols[0]) {
		k.rows = append(k.rows, len(r.Rows))
		r.Rows = append(r.Rows, row)
	}
	return k, objective
}

// placeOutside is the first half of (82): the least sum of t is at least the margin.
func (r *relaxation) placeOutside(b *block) {
	system, total := r.place(b.violation)
	r.placed[b] = system
	total.Append(r.marginCol, -1)
	total.Lower, total.Upper = 0, math.Inf(1)
	r.Rows = append(r.Rows, total)
}

// placeInside is the second half of (82): the follower's cost is at most that of the pattern's best completion.
func (r *relaxation) placeInside(b *block, followerCost []float64) {
	match := milp.SparseRow(followerCost, math.Inf(-1), b.fixedCost)
	r.placed[b] = nil
	if b.value != nil {
		system, completion := r.place(b.value)
		r.placed[b] = system
		for c, j := range completion.Index {
			match.Append(j, -completion.Value[c])
		}
	}
	r.Rows = append(r.Rows, match)
}

// exceed asks a tender to pass an end of a reply's feasible range, upwards for direction 1 and downwards for -1.
func (r *relaxation) exceed(row *linking.Row, end, direction, unit float64) {
	beyond := row.Between(math.Inf(-1), math.Inf(1))
	if row.Integral {
		end += direction
	} else {
		beyond.Index, beyond.Value = slices.Clone(beyond.Index), slices.Clone(beyond.Value)
		beyond.Append(r.marginCol, -direction*unit)
	}
	if direction > 0 {
		beyond.Lower = end
	} else {
		beyond.Upper = end
	}
	r.limit(beyond)
}

// limit adds rows, or narrows earlier ones with the very same terms, so that deep nodes stay small.
func (r *relaxation) limit(rows ...milp.Row) {
	for _, row := range rows {
		i := slices.IndexFunc(r.Rows, func(old milp.Row) bool { return sharesTerms(old, row) })
		if i < 0 {
			r.Rows = append(r.Rows, row)
			continue
		}
		r.Rows[i].Lower, r.Rows[i].Upper = max(r.Rows[i].Lower, row.Lower), min(r.Rows[i].Upper, row.Upper)
	}
}
