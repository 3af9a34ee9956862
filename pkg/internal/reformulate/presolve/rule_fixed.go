package presolve

import (
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// removeFixed moves each column whose bounds meet into the sides of its rows. A constant sways neither player.
func removeFixed(d *draft) {
	isFixed := func(j int) bool { return !d.removed[j] && d.lower[j] == d.upper[j] && d.allows(d.lower[j]) }
	var fixed []int
	for j := range d.cost {
		if isFixed(j) {
			fixed = append(fixed, j)
		}
	}
	if fixed == nil {
		return
	}
	for i, r := range d.rows {
		if !slices.ContainsFunc(r.Index, isFixed) {
			continue
		}
		rest, used := milp.Row{Index: make([]int, 0, len(r.Index)), Value: make([]float64, 0, len(r.Index))}, 0.0
		for k, j := range r.Index {
			if isFixed(j) {
				used += r.Value[k] * d.lower[j]
			} else {
				rest.Append(j, r.Value[k])
			}
		}
		rest.Lower, rest.Upper = difference(r.Lower, used), difference(r.Upper, used)
		d.rewrite(i, rest)
	}
	values := make([]float64, len(fixed))
	for k, j := range fixed {
		values[k], d.removed[j] = d.lower[j], true
		d.offset += d.cost[j] * values[k]
	}
	d.changes++
	d.undo = append(d.undo, func(point []float64) {
		for k, j := range fixed {
			point[j] = values[k]
		}
	})
}
