package presolve

import (
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// orient rewrites the columns of a ban, so that it always reads "the binary at 1 holds the follower's column at 0".
// A binary that bans with the value 0 is complemented, and a column that is held at a bound is measured from that bound.
// Both are changes of coordinates, which no player notices.
func orient(d *draft) {
	tightensAt := make([][2]bool, len(d.cost))
	for i := range d.rows {
		if b, ok := d.asSwitch(&d.rows[i]); ok {
			tightensAt[b.leader][b.tighterAt()] = true
		}
	}
	columns := d.index()
	for j, at := range tightensAt {
		if at[0] && !at[1] {
			d.recentre(j, -1, 1, columns[j])
		}
	}
	pinned := map[int][]float64{}
	var order []int
	for i := range d.rows {
		b, ok := d.asSwitch(&d.rows[i])
		if !ok || b.tighterAt() != 1 {
			continue
		}
		if y := b.follower; b.limits[1] == d.end(y, -b.direction) && numeric.Finite(b.limits[1]) {
			if pinned[y] == nil {
				order = append(order, y)
			}
			pinned[y] = append(pinned[y], b.direction)
		}
	}
	for _, y := range order {
		direction := pinned[y][0]
		if at := d.end(y, -direction); !slices.Contains(pinned[y], -direction) && (direction < 0 || at != 0) && d.allows(at) {
			d.recentre(y, direction, at, columns[y])
		}
	}
}

// switchRow is a follower's row in which a binary of the leader moves a limit on one column of the follower.
type switchRow struct {
	leader, follower int
	// direction is 1 for an upper limit and -1 for a lower one, and limits has it at each value of the binary.
	direction float64
	limits    [2]float64
}

func (b switchRow) tighterAt() int {
	if b.direction*b.limits[1] < b.direction*b.limits[0] {
		return 1
	}
	return 0
}

func (d *draft) asSwitch(r *row) (b switchRow, ok bool) {
	if !r.follower || len(r.Index) != 2 || numeric.Finite(r.Lower) == numeric.Finite(r.Upper) {
		return b, false
	}
	x := 0
	if d.isFollower(r.Index[0]) {
		x = 1
	}
	b.leader, b.follower, b.direction = r.Index[x], r.Index[1-x], 1
	side, coef := r.Upper, r.Value[1-x]
	if side == inf {
		side = r.Lower
	}
	if !r.locks(coef, 1) {
		b.direction = -1
	}
	b.limits = [2]float64{side / coef, difference(side, r.Value[x]) / coef}
	return b, !d.isFollower(b.leader) && d.isBinary(b.leader)
}

// recentre writes column j as origin plus sign times a new column.
func (d *draft) recentre(j int, sign, origin float64, entries []entry) {
	for _, e := range entries {
		r := d.rows[e.row].Row
		r.Value = slices.Clone(r.Value)
		r.Value[slices.Index(r.Index, j)] *= sign
		r.Lower, r.Upper = difference(r.Lower, e.coef*origin), difference(r.Upper, e.coef*origin)
		d.rewrite(e.row, r)
	}
	d.offset += d.cost[j] * origin
	d.cost[j], d.followerCost[j] = sign*d.cost[j], sign*d.followerCost[j]
	d.lower[j], d.upper[j] = divided(d.lower[j]-origin, d.upper[j]-origin, sign)
	d.lower[j], d.upper[j] = d.lower[j]+0, d.upper[j]+0
	d.sign[j], d.shift[j] = d.sign[j]*sign, d.shift[j]+d.sign[j]*origin
	d.undo = append(d.undo, func(point []float64) { point[j] = origin + sign*point[j] })
}
