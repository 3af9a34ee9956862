package tolls

import (
	"math"
	"slices"
)

// router finds cheapest paths by A*, and keeps its memory between calls.
type router struct {
	// distance leaves out a stop's own price.
	distance            []float64
	before, open, stops []int32
	settled             []bool
}

// cheapest returns the least cost at the given prices of the stops, and a path that is valid until the next call.
func (r *router) cheapest(t *traveller, prices []float64) (cost float64, stops []int32) {
	end := int32(len(t.arcs))
	r.distance, r.before, r.settled, r.open = r.distance[:0], r.before[:0], r.settled[:0], r.open[:0]
	for range end + 1 {
		r.distance, r.before, r.settled = append(r.distance, math.Inf(1)), append(r.before, end), append(r.settled, false)
	}
	distance := r.distance
	for at, spent := end, 0.0; ; {
		row := t.hop.row(int(at))
		if spent+row[end] < distance[end] {
			distance[end], r.before[end] = spent+row[end], at
		}
		for _, e := range t.next[at] {
			if spent+row[e] >= distance[e] || r.settled[e] {
				continue
			}
			if math.IsInf(distance[e], 1) {
				r.open = append(r.open, e)
			}
			distance[e], r.before[e] = spent+row[e], at
		}
		best, least := -1, distance[end]
		for k, e := range r.open {
			if estimate := distance[e] + prices[e] + t.rest[e]; estimate < least {
				best, least = k, estimate
			}
		}
		if best < 0 {
			break
		}
		at = r.open[best]
		spent, r.settled[at] = distance[at]+prices[at], true
		r.open[best], r.open = r.open[len(r.open)-1], r.open[:len(r.open)-1]
	}
	r.stops = r.stops[:0]
	for e := r.before[end]; e != end; e = r.before[e] {
		r.stops = append(r.stops, e)
	}
	slices.Reverse(r.stops)
	return distance[end], r.stops
}
