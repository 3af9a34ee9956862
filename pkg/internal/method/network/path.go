package network

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/structure"
)

// exactWhole is the size below which sums of whole lengths are exact.
const exactWhole = 1 << 50

// pathGame is a game whose follower takes a shortest path. The leader's cost is the offset less the path's cost.
type pathGame struct {
	game    *structure.NetworkGame
	budgets budgets
	roads   *roadMap
	// amount is the flow along the path, and unit the leader's gain from a unit of length.
	amount, unit float64
	// whole says that all lengths are integers.
	whole bool
}

// road is an arc, with the cheapest parallel arc that cannot be banned as its slow copy.
type road struct {
	from, to int32
	// delay is what the slow copy adds to the length, or +Inf if there is none.
	length, delay float64
	bans          []int
	fast, slow    int // arcs of the game
}

// newPathGame returns nil unless one node sends to one other, over arcs that have room for it all and no negative cost,
// the binaries cost the leader nothing, and no decision within the budgets cuts the two apart.
func newPathGame(game *structure.NetworkGame) *pathGame {
	if game == nil || slices.ContainsFunc(game.Leader.Cost, func(c float64) bool { return c != 0 }) {
		return nil
	}
	game = withoutGains(game)
	ends := terminals(game)
	if len(ends) != 2 {
		return nil
	}
	if game.Supply[ends[0]] < 0 {
		slices.Reverse(ends)
	}
	p := &pathGame{game: game, budgets: budgetsOf(game.Leader), amount: game.Supply[ends[0]]}
	if slices.ContainsFunc(game.Arcs, func(a structure.Arc) bool { return a.Cost < 0 || a.Capacity < p.amount }) {
		return nil
	}
	p.roads = newRoadMap(p.pairCopies(p.lengths()), len(game.Supply), ends[0], ends[1])
	if !p.staysConnected() {
		return nil
	}
	return p
}

// lengths chooses the unit, so that they are integers if they can be.
func (p *pathGame) lengths() []float64 {
	lengths := make([]float64, len(p.game.Arcs))
	for a, arc := range p.game.Arcs {
		lengths[a] = arc.Cost * p.amount
	}
	p.unit = stepOf(slices.Clone(lengths))
	p.whole = p.unit > 0 && slices.Max(append(lengths, 0))*float64(len(p.game.Supply)) < exactWhole*p.unit
	if !p.whole {
		p.unit = 1
		return lengths
	}
	for a := range lengths {
		lengths[a] = math.Round(lengths[a] / p.unit)
	}
	return lengths
}

// pairCopies leaves out the arcs that are no shorter than a parallel one that cannot be banned.
func (p *pathGame) pairCopies(lengths []float64) []road {
	safe := map[[2]int]int{}
	for a, arc := range p.game.Arcs {
		ends := [2]int{arc.From, arc.To}
		if other, found := safe[ends]; len(arc.Bans) == 0 && (!found || lengths[a] < lengths[other]) {
			safe[ends] = a
		}
	}
	var roads []road
	isCopy := make([]bool, len(lengths))
	for a, arc := range p.game.Arcs {
		r := road{int32(arc.From), int32(arc.To), lengths[a], math.Inf(1), arc.Bans, a, a}
		if slow, found := safe[[2]int{arc.From, arc.To}]; found && slow != a {
			r.slow, r.delay = slow, lengths[slow]-lengths[a]
			isCopy[slow] = isCopy[slow] || r.delay > 0
		}
		if r.delay > 0 && r.from != r.to {
			roads = append(roads, r)
		}
	}
	return slices.DeleteFunc(roads, func(r road) bool { return isCopy[r.fast] })
}

// staysConnected reports whether a path is left with every binary raised, or else whether each cut costs more than some budget holds.
func (p *pathGame) staysConnected() bool {
	if !math.IsInf(p.longest(), 1) {
		return true
	}
	shares := make([]float64, len(p.game.Leader.Cost))
	for _, r := range p.roads.roads {
		for _, x := range r.bans {
			shares[x]++
		}
	}
	return slices.ContainsFunc(p.budgets, func(b budget) bool {
		if slices.Min(append(b.weight, 0)) < 0 {
			return false
		}
		// A binary's weight is shared among its arcs, so that no cut counts more than it.
		g, n := &flowGraph{}, len(p.game.Supply)
		g.add(source, p.roads.start+2, math.Inf(1), 0, 0)
		g.add(p.roads.end+2, sink, math.Inf(1), 0, 0)
		for _, r := range p.roads.roads {
			price := math.Inf(1)
			for _, x := range r.bans {
				if math.IsInf(r.delay, 1) {
					price = min(price, b.weight[x]/shares[x])
				}
			}
			g.add(r.from+2, r.to+2, price, 0, 0)
		}
		g.index(n + 2)
		cheapest, err := g.maximise(context.Background())
		return err == nil && cheapest*(1-boundNoise) > b.limit+b.slack && cheapest > 0
	})
}

// longest is the length of a shortest path with every binary raised.
func (p *pathGame) longest() float64 {
	var w wayfinder
	return w.shortest(p.roads, func(r *road) float64 { return r.lengthIf(len(r.bans) > 0) })
}

func (r *road) lengthIf(delayed bool) float64 {
	if delayed {
		return r.length + r.delay
	}
	return r.length
}

func (p *pathGame) cost(length float64) float64 { return p.game.Offset - p.unit*length }

func (p *pathGame) reply(raised []int) ([]float64, error) {
	var w wayfinder
	closes := marked(p.game, raised)
	w.shortest(p.roads, func(r *road) float64 { return r.lengthIf(closes(r.bans)) })
	flow := make([]float64, len(p.game.Arcs))
	for _, at := range w.path(p.roads) {
		if r := &p.roads.roads[at]; closes(r.bans) {
			flow[r.slow] = p.amount
		} else {
			flow[r.fast] = p.amount
		}
	}
	return flow, nil
}
