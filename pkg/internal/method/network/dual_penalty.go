package network

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/structure"
)

// penalties gives for each arc a price per unit at which the follower would rather obey its ban. The game must be [alwaysFeasible].
//
// A flow that breaks bans differs from one that obeys them by simple cycles, none of which adds to a banned arc. Sending flow
// round those that pass a banned arc clears it, and a simple cycle leaves each node once, which bounds its cost. With no supplies
// the other flow can be zero, so the cycles only withdraw flow. A parallel arc with room and no ban is a cycle of known cost.
func penalties(game *structure.NetworkGame) []float64 {
	supplied := game.Supplied()
	// leaving and entering are the dearest steps of a cycle from each node, and to it.
	leaving, entering := make([]float64, len(game.Supply)), make([]float64, len(game.Supply))
	allow := func(from, to int, cost float64) {
		leaving[from], entering[to] = max(leaving[from], cost), max(entering[to], cost)
	}
	// Without a negative cost no cycle is worth its flow, and so no arc carries more than all supplies.
	room := supplied
	if slices.ContainsFunc(game.Arcs, gains) {
		room = math.Inf(1)
	}
	bypass := map[[2]int]float64{}
	for _, arc := range game.Arcs {
		allow(arc.To, arc.From, -arc.Cost)
		if supplied > 0 {
			allow(arc.From, arc.To, arc.Cost)
		}
		ends := [2]int{arc.From, arc.To}
		if cost, found := bypass[ends]; len(arc.Bans) == 0 && arc.Capacity >= room && (!found || arc.Cost < cost) {
			bypass[ends] = arc.Cost
		}
	}
	byLeaving, byEntering := sumsWithoutEach(leaving), sumsWithoutEach(entering)
	prices := make([]float64, len(game.Arcs))
	for a, arc := range game.Arcs {
		rest := min(byLeaving[arc.To], byEntering[arc.From])
		if cost, found := bypass[[2]int{arc.From, arc.To}]; found {
			rest = min(rest, cost)
		}
		prices[a] = max(rest-arc.Cost, 0)
	}
	return prices
}

// sumsWithoutEach does not subtract, since a huge term would take the others with it.
func sumsWithoutEach(terms []float64) []float64 {
	sums, before, after := make([]float64, len(terms)), 0.0, 0.0
	for k := range terms {
		last := len(terms) - 1 - k
		sums[k] += before
		sums[last] += after
		before, after = before+terms[k], after+terms[last]
	}
	return sums
}
