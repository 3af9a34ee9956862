package tolls

import (
	"math"
	"slices"
)

// router finds cheapest paths, and keeps its memory between calls.
type router struct {
	distance []float64
	before   []int32
	open     []int32
	stops    []int32
}

// cheapest returns the least cost at the given prices of the stops, and a path that is valid until the next call.
func (r *router) cheapest(t *traveller, prices []float64) (cost float64, stops []int32) {
	end := len(t.arcs)
	r.distance, r.before, r.open = append(r.distance[:0], t.hop.row(end)...), r.before[:0], r.open[:0]
	for e := range end {
		r.before, r.open = append(r.before, int32(end)), append(r.open, int32(e))
	}
	r.before = append(r.before, int32(end))
	distance, open := r.distance, r.open // a stop's distance leaves out its own price
	for at, spent := end, 0.0; ; {
		row, next, least := t.hop.row(at), -1, math.Inf(1)
		if spent+row[end] < distance[end] {
			distance[end], r.before[end] = spent+row[end], int32(at)
		}
		for k, e := range open {
			if spent+row[e] < distance[e] {
				distance[e], r.before[e] = spent+row[e], int32(at)
			}
			if d := distance[e] + prices[e]; d < least {
				next, least = k, d
			}
		}
		if least >= distance[end] {
			break
		}
		at, spent = int(open[next]), least
		open[next], open = open[len(open)-1], open[:len(open)-1]
	}
	r.stops = r.stops[:0]
	for e := r.before[end]; int(e) != end; e = r.before[e] {
		r.stops = append(r.stops, e)
	}
	slices.Reverse(r.stops)
	return distance[end], r.stops
}
