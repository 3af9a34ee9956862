package network

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/structure"
)

// cutGame is a game whose follower sends a maximum flow. The leader's cost is then the least capacity of a cut.
type cutGame struct {
	game       *structure.NetworkGame
	budgets    budgets
	onlyShrink bool
	// gain is the leader's cost of a unit of flow.
	gain float64
	// links are the arcs that a unit of flow can gain on, between vertices that are numbered from the source and the sink.
	links    []link
	vertices int
	whole    *cutGraph
}

type link struct {
	from, to int32
	arc      int
}

// newCutGame returns nil unless nothing is supplied, all arcs that gain do so alike and share an end,
// and each binary closes one arc, or the two directions of one edge.
func newCutGame(game *structure.NetworkGame) *cutGame {
	game = withoutSupplies(game)
	if game == nil || len(terminals(game)) > 0 {
		return nil
	}
	c := &cutGame{game: game, budgets: budgetsOf(game.Leader), vertices: len(game.Supply) + 2}
	c.onlyShrink = c.budgets.onlyShrink()
	if len(c.budgets) > mostBudgets || !c.splitHub(false) && !c.splitHub(true) || !c.addEdges() || c.isUnbounded() {
		return nil
	}
	return c
}

// splitHub makes a source and a sink of the node that all gaining arcs leave, or enter if the arcs are read backwards.
// A simple cycle passes it once, so it gains only if it starts on such an arc and pays less than that gain on the rest.
func (c *cutGame) splitHub(backwards bool) bool {
	ends := func(a structure.Arc) (from, to int) {
		if backwards {
			return a.To, a.From
		}
		return a.From, a.To
	}
	first := slices.IndexFunc(c.game.Arcs, gains)
	if first < 0 {
		return false
	}
	hub, _ := ends(c.game.Arcs[first])
	c.gain, c.links = -c.game.Arcs[first].Cost, c.links[:0]
	for a, arc := range c.game.Arcs {
		from, to := ends(arc)
		l := link{int32(from + 2), int32(to + 2), a}
		if to == hub {
			l.to = sink
		}
		switch {
		case arc.Cost == -c.gain && from == hub:
			l.from = source
			c.links = append(c.links, l)
		case arc.Cost != 0 && arc.Cost < c.gain:
			return false
		case arc.Cost == 0 && from != hub && from != to:
			c.links = append(c.links, l)
		}
	}
	return true
}

// addEdges gives each binary one edge, and reports whether that was possible. An arc with several bans becomes a chain.
func (c *cutGame) addEdges() bool {
	g := &cutGraph{vertices: c.vertices, left: c.budgets.left(), constant: c.game.Offset}
	edgeOf := slices.Repeat([]int{-1}, len(c.game.Leader.Cost))
	for _, l := range c.links {
		arc := &c.game.Arcs[l.arc]
		e := edge{from: l.from, to: l.to, binary: none, forth: c.gain * arc.Capacity}
		if len(arc.Bans) == 0 {
			g.edges = append(g.edges, e)
		}
		for k, x := range arc.Bans {
			e.binary, e.to = int32(x), l.to
			if k < len(arc.Bans)-1 {
				e.to = int32(g.vertices)
				g.vertices++
			}
			if at := edgeOf[x]; at < 0 {
				edgeOf[x], g.edges = len(g.edges), append(g.edges, e)
			} else if !g.edges[at].absorb(e) {
				return false
			}
			e.from = e.to
		}
	}
	for x, at := range edgeOf {
		if at < 0 {
			g.edges = append(g.edges, edge{binary: int32(x)})
		}
	}
	c.whole = g
	return true
}

// isUnbounded reports whether arcs without a capacity join the source to the sink.
func (c *cutGame) isUnbounded() bool {
	g := c.flowGraph(func(arc *structure.Arc) bool { return !math.IsInf(arc.Capacity, 1) })
	return g.layer()
}

func (c *cutGame) flowGraph(closed func(*structure.Arc) bool) *flowGraph {
	g := &flowGraph{}
	for _, l := range c.links {
		arc := &c.game.Arcs[l.arc]
		if closed(arc) {
			g.add(l.from, l.to, 0, 0, 0)
		} else {
			g.add(l.from, l.to, arc.Capacity, 0, 0)
		}
	}
	g.index(c.vertices)
	return g
}

func (c *cutGame) reply(ctx context.Context, raised []int) ([]float64, error) {
	closes := marked(c.game, raised)
	g := c.flowGraph(func(arc *structure.Arc) bool { return closes(arc.Bans) })
	_, err := g.maximise(ctx)
	flow := make([]float64, len(c.game.Arcs))
	for e, l := range c.links {
		flow[l.arc] = g.flow[2*e]
	}
	return flow, err
}

func (c *cutGame) step() float64 {
	values := slices.Clone(c.game.Leader.Cost)
	for _, e := range c.whole.edges {
		values = append(values, e.forth, e.back)
	}
	return stepOf(values)
}
