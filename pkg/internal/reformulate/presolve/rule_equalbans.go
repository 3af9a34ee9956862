package presolve

import (
	"cmp"
	"fmt"
	"slices"
)

// mergeEqualBans fixes at 0 a binary of the leader whose whole effect on the follower another has too, as with
// reactions in series. The other must be no dearer in the leader's cost and rows, and the fixed one must be no gain.
// Then any decision can use the other in its place, or drop it if it uses both, and the follower faces the same problem.
func mergeEqualBans(d *draft) {
	columns, cheapest := d.index(), map[string]int{}
	for j, entries := range columns {
		if d.removed[j] || d.isFollower(j) || !d.isBinary(j) {
			continue
		}
		effect, ok := d.effect(entries, columns)
		if !ok {
			continue
		}
		switch other, seen := cheapest[effect]; {
		case !seen:
			cheapest[effect] = j
		case d.replaces(columns, other, j):
			d.narrow(j, 0, 0)
		case d.replaces(columns, j, other):
			d.narrow(other, 0, 0)
			cheapest[effect] = j
		}
	}
}

// effect describes the limits that a binary puts on the follower at 1. It fails if it does anything at 0, or is alone in switching some column.
func (d *draft) effect(entries []entry, columns [][]entry) (string, bool) {
	type limit struct {
		col              int
		direction, value float64
	}
	var limits []limit
	for _, e := range entries {
		if !d.rows[e.row].follower {
			continue
		}
		b, ok := d.asSwitch(&d.rows[e.row])
		if !ok || b.direction*b.limits[0] < b.direction*d.end(b.follower, b.direction)-d.noise(&d.rows[e.row], b.limits[0]) {
			return "", false
		}
		shared := slices.ContainsFunc(columns[b.follower], func(other entry) bool {
			rival, ok := d.asSwitch(&d.rows[other.row])
			return ok && rival.leader != b.leader
		})
		if !shared {
			return "", false
		}
		limits = append(limits, limit{b.follower, b.direction, b.limits[1] + 0})
	}
	slices.SortFunc(limits, func(a, b limit) int { return cmp.Or(cmp.Compare(a.col, b.col), cmp.Compare(a.direction, b.direction)) })
	return fmt.Sprint(limits), limits != nil
}

// replaces reports whether the leader can always set binary a in place of binary b, and unset b.
func (d *draft) replaces(columns [][]entry, a, b int) bool {
	changes := map[int]float64{} // per row of the leader, how its sum changes in the swap
	for _, e := range columns[a] {
		changes[e.row] += e.coef
	}
	for _, e := range columns[b] {
		changes[e.row] -= e.coef
		if !d.rows[e.row].follower && d.rows[e.row].locks(e.coef, -1) {
			return false
		}
	}
	for i, change := range changes {
		if !d.rows[i].follower && d.rows[i].locks(change, 1) {
			return false
		}
	}
	return d.cost[b] >= max(d.cost[a], 0)
}
