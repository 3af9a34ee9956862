package network

import "slices"

// none is the binary of an edge that the leader cannot close.
const none = -1

// edge has a capacity in each direction, in units of the leader's cost. Its flow is where the next maximum flow starts.
type edge struct {
	from, to, binary  int32
	forth, back, flow float64
}

// absorb adds an edge with the same two ends, and reports whether it had them.
func (e *edge) absorb(other edge) bool {
	if other.from != e.from {
		other = other.reversed()
	}
	if other.from != e.from || other.to != e.to {
		return false
	}
	e.forth, e.back, e.flow = e.forth+other.forth, e.back+other.back, e.flow+other.flow
	return true
}

func (e edge) reversed() edge { return edge{e.to, e.from, e.binary, e.back, e.forth, -e.flow} }

// across is the capacity that an edge adds to a cut.
func (e *edge) across(nearSink []bool) float64 {
	switch {
	case nearSink[e.from] == nearSink[e.to]:
		return 0
	case nearSink[e.to]:
		return e.forth
	}
	return e.back
}

// cutGraph is what is left to decide at a node of the search: a side for each vertex, and a value for each edge's binary.
type cutGraph struct {
	vertices int
	edges    []edge
	// raised are the binaries fixed at 1, left is what they leave of each budget, and constant is the cost of all that is decided.
	raised   []int
	left     []float64
	constant float64
}

func (g *cutGraph) hasBinary(wanted func(x int) bool) bool {
	return slices.ContainsFunc(g.edges, func(e edge) bool { return e.binary != none && wanted(int(e.binary)) })
}

// size counts the decisions that are open.
func (g *cutGraph) size() int {
	size := g.vertices
	for i := range g.edges {
		if g.edges[i].binary != none {
			size++
		}
	}
	return size
}

// contracted merges each group of vertices, which one of its members names, and lowers the binaries that can be of no use.
// It also returns each vertex's new number, which is the source's if no edge is left to it.
func (c *cutGame) contracted(g *cutGraph, group []int32) (h *cutGraph, image []int32) {
	h = &cutGraph{vertices: 2, raised: g.raised, left: g.left, constant: g.constant}
	image = make([]int32, g.vertices)
	image[sink] = sink
	renumber := func(v int32) int32 {
		if v != source && image[v] == source {
			image[v] = int32(h.vertices)
			h.vertices++
		}
		return image[v]
	}
	kept := 0
	for i := range g.edges {
		if group[g.edges[i].from] != group[g.edges[i].to] {
			kept++
		}
	}
	h.edges = make([]edge, 0, kept)
	terminal := make([][2]int32, g.vertices) // one past each vertex's fixed edge to the source, and to the sink
	for _, e := range g.edges {
		e.from, e.to = group[e.from], group[e.to]
		if e.from > e.to {
			e = e.reversed()
		}
		idle := e.from == e.to || (e.forth == 0 || e.from == sink) && (e.back == 0 || e.from == source)
		if x := int(e.binary); x != none && c.onlyShrink && !c.budgets.affords(g.left, x) {
			e.binary = none
		} else if x != none && idle {
			if c.game.Leader.Cost[x] < 0 || c.budgets.mayNeed(x) {
				h.edges = append(h.edges, edge{binary: e.binary})
			}
			e.binary = none
		}
		switch {
		case e.from == e.to || idle && e.flow == 0:
		case e.binary == none && e.to == sink:
			h.constant += e.forth
		default:
			e.from, e.to = renumber(e.from), renumber(e.to)
			h.add(e, terminal)
		}
	}
	for v, name := range group {
		image[v] = image[name]
	}
	return h, image
}

// add appends an edge, or merges it with the fixed edge between the same vertex and the source or the sink.
func (g *cutGraph) add(e edge, terminal [][2]int32) {
	if e.binary == none && e.from <= sink {
		at := &terminal[e.to][e.from]
		if *at > 0 {
			g.edges[*at-1].absorb(e)
			return
		}
		*at = int32(len(g.edges) + 1)
	}
	g.edges = append(g.edges, e)
}

// withBinary returns a copy in which a binary is fixed.
func (c *cutGame) withBinary(g *cutGraph, binary int32, raise bool) *cutGraph {
	h := *g
	h.edges = slices.Clone(g.edges)
	x, at := int(binary), slices.IndexFunc(g.edges, func(e edge) bool { return e.binary == binary })
	h.edges[at].binary = none
	if raise {
		h.edges[at] = edge{binary: none}
		h.raised, h.left = append(slices.Clip(g.raised), x), slices.Clone(g.left)
		h.constant += c.game.Leader.Cost[x]
		c.budgets.spend(h.left, x)
		for i := range h.edges {
			h.edges[i].flow = 0
		}
	}
	return &h
}
