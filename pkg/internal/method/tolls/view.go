// Rule: while a path is cheapest, the prices on each of its stretches sum to at most the cost of the best way round at the
// greatest prices, less the stretch's own cost. The path is ruled out if even the least prices sum to more.

package tolls

import (
	"math"
	"slices"
)

// limits has the most that a path can be charged while it is cheapest: at each of its stops, and in all.
type limits struct{ stop, path []float64 }

// view is what a box of prices leaves of a traveller's paths.
type view struct {
	*traveller
	// lower and upper are the prices of the stops, and around is the traveller's bypass at upper.
	lower, upper []float64
	around       table
	local        limits
	// measured says which paths local is up to date for, and possible which of those can be cheapest.
	measured, possible []bool
	// open lists the paths that the node allows. Some may prove impossible when they are measured.
	open []int32

	fresh, slack []float64
}

func newView(t *traveller) *view {
	paths := len(t.paths)
	return &view{traveller: t, local: limits{make([]float64, t.size), make([]float64, paths)}, measured: make([]bool, paths), possible: make([]bool, paths)}
}

// look moves the view to a box.
func (v *view) look(b box) {
	same := v.around.cells != nil
	v.fresh = v.prices(v.fresh, b.lower)
	if !slices.Equal(v.fresh, v.lower) {
		v.lower, v.fresh, same = v.fresh, v.lower, false
	}
	v.fresh = v.prices(v.fresh, b.upper)
	if !slices.Equal(v.fresh, v.upper) || v.around.cells == nil {
		known := v.upper
		if v.around.cells == nil || !noneAbove(v.fresh, v.upper) {
			v.around, known = table{append(v.around.cells[:0], v.bypass.cells...), v.bypass.order}, v.greatest
		}
		for e, price := range v.fresh {
			if price < known[e] {
				v.around.allow(e, price)
			}
		}
		v.upper, v.fresh, same = v.fresh, v.upper, false
	}
	if !same {
		clear(v.measured)
	}
}

func noneAbove(values, limits []float64) bool {
	for k, value := range values {
		if value > limits[k] {
			return false
		}
	}
	return true
}

// limitsOf returns a path's limits: the box's if it has been measured, and else the root's.
func (v *view) limitsOf(k int32) (stops []float64, whole float64) {
	known, route := &v.root, &v.paths[k]
	if v.measured[k] {
		known = &v.local
	}
	return known.stop[route.offset:][:len(route.stops)], known.path[k]
}

// measure applies the rule to a path, and reports whether it can be cheapest.
func (v *view) measure(k int32) bool {
	if v.measured[k] {
		return v.possible[k]
	}
	route := &v.paths[k]
	if v.isRemainder(k) {
		slack := v.around.row(len(v.arcs))[len(v.arcs)] - route.cost
		v.local.path[k], v.measured[k], v.possible[k] = max(slack, 0), true, slack >= -2*clearly*route.cost
		return v.possible[k]
	}
	stops, end := route.stops, int32(len(v.arcs))
	count := len(stops)
	stop := func(i int) int32 {
		if uint(i) < uint(count) {
			return stops[i]
		}
		return end
	}
	// The most in all comes from raising each price in turn as far as it goes, which is best where all limits are on intervals.
	// slack[j] is what that has left to the stretches that end before stop j.
	v.slack = slices.Grow(v.slack[:0], 3*count+3)[:3*count+3]
	hops, slack, row := v.slack[:count+1], v.slack[count+1:][:count+1], v.slack[2*count+2:]
	for j := range count + 1 {
		hops[j], slack[j] = v.hop.row(int(stop(j - 1)))[stop(j)], math.Inf(1)
	}
	limits, possible, most := v.local.stop[route.offset:][:count], true, 0.0
	for i, e := range stops {
		limits[i] = v.upper[e] - v.lower[e]
	}
	for i := range count + 1 { // the stretches that start before stop i
		around, cost := v.around.row(int(stop(i-1))), 0.0
		for j := i; j <= count; j++ {
			cost += hops[j]
			row[j] = around[stop(j)] - cost
			if row[j] <= rounding*cost {
				possible, row[j] = possible && row[j] >= -2*clearly*cost, 0
			}
			if j < count {
				cost += v.lower[stops[j]]
			}
		}
		if i == count {
			break
		}
		least, room := math.Inf(1), v.upper[stops[i]]-v.lower[stops[i]]
		for j := count; j > i; j-- {
			if row[j] < least {
				least = row[j]
			}
			if least < limits[j-1] {
				limits[j-1] = least
			}
			if row[j] < slack[j] {
				slack[j] = row[j]
			}
			if slack[j] < room {
				room = slack[j]
			}
		}
		most += v.lower[stops[i]] + room
		if !math.IsInf(room, 1) {
			for j := i + 1; j <= count; j++ {
				slack[j] -= room
			}
		}
	}
	for i, e := range stops {
		limits[i] += v.lower[e]
	}
	v.local.path[k], v.measured[k], v.possible[k] = most, true, possible
	return possible
}
