package presolve

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/milp"
)

// substituteDefined removes a column that one row defines, and writes its definition in its place. The row stays
// behind to say what the column's bounds said. Three kinds are worth it:
//
//   - a column in an equation of two terms, whose bounds pass to the other column;
//   - a slack, which has no cost and no other row;
//   - a column that only carries an objective. Its bounds must follow from its row, which may be an
//     inequality if the column's owner pushes it against the row's one side.
//
// The row must be the owner's. A follower's equation holds for every reply, so the leader may use it too. A leader's
// column that its row ties to the reply can follow the reply only if the leader picks among the ties.
func substituteDefined(d *draft) {
	columns, touched := d.index(), make([]bool, len(d.cost))
	for i := range d.rows {
		r := d.rows[i]
		if len(r.Index) < 2 || d.pessimistic && d.couples(&r) {
			continue
		}
		for k, j := range r.Index {
			owned := d.isFollower(j) == r.follower
			if !owned || touched[j] || len(columns[j]) > 1 && !d.mayReplaceEverywhere(&r, columns[j]) {
				continue
			}
			side, defined := d.definingSide(&r, k, len(columns[j]) == 1)
			if !defined || !d.dividesExactly(&r, k, side) && !d.isPlainSlack(&r, k, len(columns[j]) == 1) {
				continue
			}
			for _, other := range r.Index { // their lists of entries become outdated
				touched[other] = touched[other] || len(columns[j]) > 1
			}
			touched[j] = true
			d.substitute(i, j, side, columns[j])
			break
		}
	}
}

// mayReplaceEverywhere reports whether a row can define a column with further entries, without filling the matrix or reaching the follower from above.
func (d *draft) mayReplaceEverywhere(r *row, entries []entry) bool {
	return len(r.Index) == 2 && r.Lower == r.Upper && (!d.couples(r) || !slices.ContainsFunc(entries, func(e entry) bool { return d.rows[e.row].follower }))
}

// definingSide is the side at which the row rests, and reports whether the column at position k is of a kind worth removing.
func (d *draft) definingSide(r *row, k int, alone bool) (side float64, defined bool) {
	j, coef := r.Index[k], r.Value[k]
	isSlack := alone && d.cost[j] == 0 && d.followerCost[j] == 0
	if r.Lower == r.Upper && (len(r.Index) == 2 || isSlack) {
		return r.Lower, true
	}
	push := -d.cost[j] * coef // on the row's sum
	if d.isFollower(j) {
		push = -d.followerCost[j] * coef
	}
	switch {
	case r.Lower == r.Upper, push > 0 && r.Lower == -inf:
		side = r.Upper
	case push < 0 && r.Upper == inf:
		side = r.Lower
	default:
		return 0, false
	}
	rest, _ := without(r.Row, j)
	least, greatest := rest.Range(d.lower, d.upper)
	lowest, highest := divided(side-greatest, side-least, coef)
	return side, lowest >= d.lower[j] && highest <= d.upper[j]
}

// dividesExactly reports whether the definition keeps an integer column an integer, and loses no digits that matter.
func (d *draft) dividesExactly(r *row, k int, side float64) bool {
	j, coef := r.Index[k], r.Value[k]
	if d.isInteger(j) && !d.isIntegerValued(r) {
		return false
	}
	if !d.isInteger(j) && !d.exactOnly {
		return !certify.DelicateTerms(r.Value)
	}
	return whole(side/coef, coef*d.lower[j], coef*d.upper[j]) && !slices.ContainsFunc(r.Value, func(a float64) bool { return !whole(a / coef) })
}

// isPlainSlack reports whether a column only turns an inequality into an equation. Removing it divides nothing in the
// problem, and with a coefficient of at least 1 it takes no greater error back than the row has.
func (d *draft) isPlainSlack(r *row, k int, alone bool) bool {
	j, coef := r.Index[k], r.Value[k]
	return alone && !d.isInteger(j) && d.cost[j] == 0 && d.followerCost[j] == 0 && math.Abs(coef) >= 1 && whole(coef*d.lower[j], coef*d.upper[j])
}

// substitute replaces column j, which row i defines at a side.
func (d *draft) substitute(i, j int, side float64, entries []entry) {
	rest, coef := without(d.rows[i].Row, j)
	for _, e := range entries {
		if e.row != i {
			d.rewrite(e.row, replaced(d.rows[e.row].Row, j, rest, side, coef))
		}
	}
	for k, other := range rest.Index {
		d.cost[other] = difference(d.cost[other], d.cost[j]*rest.Value[k]/coef)
		if d.isFollower(other) {
			d.followerCost[other] = difference(d.followerCost[other], d.followerCost[j]*rest.Value[k]/coef)
		}
	}
	d.offset += d.cost[j] * side / coef
	d.removed[j] = true
	rest.Lower, rest.Upper = side-max(coef*d.lower[j], coef*d.upper[j]), side-min(coef*d.lower[j], coef*d.upper[j])
	d.rewrite(i, rest)
	d.undo = append(d.undo, func(point []float64) { point[j] = difference(side, rest.Activity(point)) / coef })
}

// replaced is a row in which column j has become (side - rest) / coef. The rest is one term.
func replaced(r milp.Row, j int, rest milp.Row, side, coef float64) milp.Row {
	r, weight := without(r, j)
	r.Lower, r.Upper = difference(r.Lower, weight*side/coef), difference(r.Upper, weight*side/coef)
	other, added := rest.Index[0], weight*rest.Value[0]/coef
	if slices.Contains(r.Index, other) {
		var present float64
		r, present = without(r, other)
		added = -difference(present, added)
	}
	if math.Abs(added) > 0 {
		r.Append(other, -added)
	}
	return r
}
