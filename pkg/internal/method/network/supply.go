package network

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/structure"
)

// unmetNoise is the most that rounding may leave of a supply.
const unmetNoise = 1e-9

// alwaysFeasible reports whether the supplies can be met with every binary raised.
func alwaysFeasible(game *structure.NetworkGame) bool {
	_, unmet := meetSupplies(game, isSafe)
	return unmet <= min(boundNoise*game.Supplied(), unmetNoise)
}

func isSafe(arc structure.Arc) bool { return len(arc.Bans) == 0 }

// meetSupplies sends as much of the supplies as some arcs can carry. It returns the flow on each arc, and the most that is left at any node.
func meetSupplies(game *structure.NetworkGame, usable func(structure.Arc) bool) (flow []float64, unmet float64) {
	g := &flowGraph{}
	for _, arc := range game.Arcs {
		if !usable(arc) {
			arc.Capacity = 0
		}
		g.add(int32(arc.From+2), int32(arc.To+2), arc.Capacity, 0, 0)
	}
	for v, supply := range game.Supply {
		if supply > 0 {
			g.add(source, int32(v+2), supply, 0, 0)
		} else if supply < 0 {
			g.add(int32(v+2), sink, -supply, 0, 0)
		}
	}
	g.index(len(game.Supply) + 2)
	_, _ = g.maximise(context.Background()) // only its context can fail it
	for a := range game.Arcs {
		flow = append(flow, max(g.flow[2*a], 0))
	}
	for a := 2 * len(game.Arcs); a < len(g.head); a += 2 {
		unmet = max(unmet, g.spare(int32(a)))
	}
	return flow, unmet
}

// withoutSupplies measures a game that has a gaining arc from a flow that meets the supplies and that no ban touches, if there is one.
// Supplies come into a maximum flow from arcs that must carry something, or whose variable is not 0 while they are unused.
func withoutSupplies(game *structure.NetworkGame) *structure.NetworkGame {
	if game == nil || game.Supplied() == 0 || !slices.ContainsFunc(game.Arcs, gains) {
		return game
	}
	flow, _ := meetSupplies(game, isSafe)
	return game.MeasuredFrom(flow)
}

func gains(arc structure.Arc) bool { return arc.Cost < 0 }

// withoutGains measures a game from the flow that fills the gaining arcs, and then cancels supplies over the free ones. That
// restores a shortest path in which some variables fall as the flow rises.
func withoutGains(game *structure.NetworkGame) *structure.NetworkGame {
	if len(terminals(game)) == 2 && !slices.ContainsFunc(game.Arcs, gains) {
		return game
	}
	flow := make([]float64, len(game.Arcs))
	for a, arc := range game.Arcs {
		if !gains(arc) {
			continue
		}
		if !isSafe(arc) || math.IsInf(arc.Capacity, 1) {
			return game
		}
		flow[a] = arc.Capacity
	}
	game = game.MeasuredFrom(flow)
	flow, _ = meetSupplies(game, func(arc structure.Arc) bool { return isSafe(arc) && arc.Cost == 0 })
	return game.MeasuredFrom(flow)
}

// terminals lists the nodes whose supply is not 0.
func terminals(game *structure.NetworkGame) (nodes []int32) {
	for v, supply := range game.Supply {
		if supply != 0 {
			nodes = append(nodes, int32(v))
		}
	}
	return nodes
}
