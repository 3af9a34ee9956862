package regions

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/method/faces"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

// The families of cuts in a trace.
const capName, borderName = "envelope", "region"

const (
	// clearExcess is the relative violation from which a row is added or a block counts as not optimal.
	clearExcess = 1e-8
	// mostVertices is the size of a polytope from which the search gives up.
	mostVertices = 1 << 13
)

// note is a node's polytope, or that of its parent with the half-space that is still to be cut from it.
type note struct {
	region polytope
	half   affine
}

// Bytes implements [tree.Bulky]. Two siblings share the polytope.
func (n *note) Bytes() int {
	const perCoordinate, perPiece = 120, 24
	v := n.region.vertices[0]
	return len(n.region.vertices) * (perCoordinate*len(v.exact) + perPiece*len(v.pieces)) / 2
}

// lapse is a block whose part of the node's solution is not optimal.
type lapse struct {
	block  int
	piece  affine
	excess float64
}

// client decides the nodes of one worker.
type client struct {
	method.Reporter
	root     polytope
	blocks   []*block
	walk     *faces.Walk
	envelope envelope
	stall    method.Stall
	node     int // the last one decided
	x        []float64
	lapses   []lapse
}

func (c *client) Decide(w *tree.Worker) error {
	if math.IsInf(w.Value, -1) || method.MayBeEndless(w, nil) {
		return errHandOver
	}
	c.x = c.x[:0]
	for _, j := range c.Run.Form.Linking {
		c.x = append(c.x, w.X[j])
	}
	if c.node != w.ID { // not w.Round, since the tree can solve a node again before it asks
		c.node = w.ID
		if err := c.enter(w); err != nil || w.Decided() {
			return err
		}
	}
	c.enforceBorders(w)
	if w.Decided() {
		return nil
	}
	if err := c.findLapses(w); err != nil {
		return err
	}
	if len(c.lapses) > 0 {
		if err := c.narrow(w); err != nil || w.Decided() {
			return err
		}
	}
	if candidates := w.Fractional(w.Integers()); len(candidates) > 0 {
		return w.Branch(candidates)
	}
	if err := method.Accept(c.Run, w, w.Rounded()); err != nil || w.Decided() {
		return err
	}
	return c.walkOn(w) // the blocks' small excesses may add up, and the solution's own face has none
}

// enter works out the node's polytope, less the linking values at which some block is infeasible.
func (c *client) enter(w *tree.Worker) error {
	region := c.root
	if n, ok := w.Note.(*note); ok {
		region = n.region
		if n.half != nil {
			region = region.cut(n.half)
		}
	}
	for k := 0; k < len(region.vertices); k++ {
		if len(region.vertices) > mostVertices {
			return errHandOver
		}
		fence, err := c.solveBlocks(region.vertices[k])
		if err != nil {
			return err
		}
		if fence != nil {
			region, k = region.cut(fence), -1
		}
	}
	if len(region.vertices) == 0 {
		w.Close(tree.Infeasible)
	}
	c.envelope.close()
	c.envelope.region, w.Note = region, &note{region: region}
	return nil
}

// solveBlocks fills in a vertex's pieces, or returns a half-space that shuts it out.
func (c *client) solveBlocks(v *vertex) (fence affine, err error) {
	if v.pieces != nil {
		return nil, nil
	}
	pieces, from, to := make([]affine, len(c.blocks)), v.ends[0], v.ends[1]
	for k, b := range c.blocks {
		// By convexity a piece that is optimal at both ends of an edge is so between them.
		if from != nil && from.pieces != nil && to.pieces != nil && touches(from.pieces[k], to.pieces[k], to.x) {
			pieces[k] = from.pieces[k]
			continue
		}
		pieces[k], fence, err = b.solve(c.Run.Context(), v.x)
		if pieces[k] == nil {
			return fence, err
		}
	}
	v.pieces, v.ends = pieces, [2]*vertex{}
	return nil, nil
}

// enforceBorders adds the half-spaces of the polytope that the solution breaks, since the tree drops rows that are slack.
func (c *client) enforceBorders(w *tree.Worker) {
	for _, half := range c.envelope.region.cuts {
		c.addRow(w, borderName, milp.Row{}, make(affine, len(half)).minus(half))
	}
}

// addRow adds "terms <= limit" if the solution clearly breaks it.
func (c *client) addRow(w *tree.Worker, family string, terms milp.Row, limit affine) {
	if terms.Activity(w.X)-limit.at(c.x) <= clearExcess*(1+magnitude(limit, c.x)) {
		return
	}
	row := &milp.Row{Index: slices.Clone(terms.Index), Value: slices.Clone(terms.Value), Lower: math.Inf(-1), Upper: limit[len(c.x)]}
	for k, j := range c.Run.Form.Linking {
		if limit[k] != 0 {
			row.Append(j, -limit[k])
		}
	}
	w.AddCut(row)
	method.ReportCut(c.Run, w, family, *row)
}

// findLapses lists the blocks that could do better, the worst first.
func (c *client) findLapses(w *tree.Worker) error {
	c.lapses = c.lapses[:0]
	for k, b := range c.blocks {
		piece, _, err := b.solve(c.Run.Context(), c.x)
		if err != nil {
			return err
		}
		if piece == nil { // the solution is only just feasible
			piece = c.envelope.region.vertices[0].pieces[k]
		}
		if excess := b.cost.Activity(w.X) - piece.at(c.x); excess > clearExcess*(1+magnitude(piece, c.x)) {
			c.lapses = append(c.lapses, lapse{k, piece, excess})
		}
	}
	slices.SortStableFunc(c.lapses, func(a, b lapse) int { return cmp.Compare(b.excess, a.excess) })
	return nil
}

// narrow adds caps while they move the bound, and then splits the polytope.
func (c *client) narrow(w *tree.Worker) error {
	cuts := c.stall.AllowsCuts(w)
	if cuts {
		if err := c.addCaps(w); err != nil || w.Decided() {
			return err
		}
	}
	if c.walk.Due(w.Iterations, 0) {
		if err := c.walkOn(w); err != nil || w.Decided() {
			return err
		}
	}
	for _, l := range c.lapses {
		if c.split(w, l) {
			return nil
		}
	}
	if cuts {
		return nil
	}
	return c.addCaps(w)
}

// walkOn looks for a good point from the node's solution, and closes the node if it finds one as good.
func (c *client) walkOn(w *tree.Worker) error {
	err := c.walk.From(w.X, w.Iterations)
	if w.Value >= c.Cutoff() {
		w.Close(tree.Dominated)
	}
	return err
}

func (c *client) addCaps(w *tree.Worker) error {
	for _, l := range c.lapses {
		cost := c.blocks[l.block].cost
		_, size := numeric.Extremes(cost.Value)
		limit, err := c.envelope.cap(c.Run.Context(), l.block, l.piece, c.x, size)
		if err != nil {
			return err
		}
		c.addRow(w, capName, cost, limit)
	}
	return nil
}

// split branches where the two pieces of a block meet that differ most on both sides. It reports false if one piece holds throughout.
func (c *client) split(w *tree.Worker, l lapse) bool {
	region := c.envelope.region
	pieces := c.envelope.pieces(l.block, l.piece)
	var border affine
	deepest := clearExcess * (1 + magnitude(l.piece, c.x)) / 2
	for k, p := range pieces {
		for _, q := range pieces[:k] {
			difference := p.minus(q)
			if least, greatest := region.span(difference); min(-least, greatest) > deepest {
				border, deepest = difference, min(-least, greatest)
			}
		}
	}
	if border == nil {
		return false
	}
	_, largest := numeric.Extremes(border[:len(c.x)])
	for k := range c.x {
		if math.Abs(border[k]) <= slopeNoise*largest {
			border[k] = 0
		}
	}
	halves := []affine{border, make(affine, len(border)).minus(border)}
	if border.at(c.x) > 0 {
		slices.Reverse(halves)
	}
	for _, half := range halves {
		w.Note = &note{region, half}
		w.AddChild()
	}
	return true
}
