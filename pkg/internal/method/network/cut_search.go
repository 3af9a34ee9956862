package network

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"stackelberg.example/bilevel/internal/parallel"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/solve"
)

const (
	// shiftWork is how many arcs a worker scans, depth first, before the best open nodes are dealt out again.
	shiftWork = 1 << 19
	// mostEdgesQueued is the size of the open nodes from which the newest go first, which needs no more memory.
	mostEdgesQueued = 1 << 22
	// worthRepeating is the share of its edges that a graph must lose to be bounded again before it is branched on.
	worthRepeating = 0.3
)

// cutNode is a graph with one further decision: the side of a vertex, or the binary of an edge.
type cutNode struct {
	graph  *cutGraph
	choice choice
	prices []float64
	bound  float64
	parent int
}

type choice struct {
	// vertex is put on the sink's side if up, and otherwise on the source's. If it is none, binary is raised if up.
	vertex, binary int32
	up             bool
}

type cutWorker struct {
	*pricer
	grouper grouper
	ids     *atomic.Int64
	stack   []cutNode
	err     error
}

// search is branch and bound on the sides of a cut, with the budgets priced.
func (c *cutGame) search(run *reformulate.Run) (solve.Verdict, error) {
	k := newKeeper(run, c.game, c.step(), func(raised []int) ([]float64, error) { return c.reply(run.Context(), raised) })
	prices, ceiling := c.priceRange()
	workers, ids := make([]*cutWorker, max(run.Options.Threads, 1)), new(atomic.Int64)
	for i := range workers {
		p, err := newPricer(c, k, ceiling)
		if err != nil {
			return solve.Unproved, err
		}
		defer p.master.Close()
		workers[i] = &cutWorker{pricer: p, ids: ids}
	}
	open := []cutNode{{graph: c.whole, choice: choice{vertex: source}, prices: prices, bound: math.Inf(-1)}}
	for len(open) > 0 {
		var group parallel.Group
		for _, w := range workers[:min(len(workers), len(open))] {
			w.stack, open = append(w.stack[:0], open[len(open)-1]), open[:len(open)-1]
			group.Go(w.shift)
		}
		group.Wait()
		var err error
		for _, w := range workers {
			open, w.stack, err = append(open, w.stack...), w.stack[:0], cmp.Or(err, w.err)
		}
		open = arrange(open, k)
		if err != nil {
			return solve.Unproved, err
		}
	}
	return k.conclude()
}

// arrange drops the nodes that cannot beat the best decision, reports the bound, and puts last the nodes that go next.
func arrange(open []cutNode, k *keeper) []cutNode {
	open = slices.DeleteFunc(open, func(n cutNode) bool { return n.bound >= k.cutoff() })
	bound, edges := math.Inf(1), 0
	for _, n := range open {
		bound, edges = min(bound, n.bound), edges+len(n.graph.edges)
	}
	if len(open) > 0 {
		k.prove(bound)
	}
	if edges < mostEdgesQueued {
		slices.SortStableFunc(open, func(a, b cutNode) int { return cmp.Compare(b.bound, a.bound) })
	}
	return open
}

// shift works through the stack for a while. A node that an error interrupts stays on it.
func (w *cutWorker) shift() {
	for done := 0; len(w.stack) > 0 && done < shiftWork; {
		last := len(w.stack) - 1
		n := &w.stack[last]
		if n.bound >= w.keeper.cutoff() {
			w.stack = w.stack[:last]
			continue
		}
		var children []cutNode
		children, w.err = w.process(n)
		if w.err != nil {
			return
		}
		w.stack = append(w.stack[:last], children...)
		done += w.flows.work
		w.err, w.flows.work = w.keeper.worked(0), 0
		if w.err != nil {
			return
		}
	}
}

// process raises a node's bound, and returns its children, of which the last goes first.
func (w *cutWorker) process(n *cutNode) ([]cutNode, error) {
	run := w.keeper.run
	if err := run.CountNode(); err != nil {
		return nil, err
	}
	id := int(w.ids.Add(1))
	children, err := w.divide(n, id)
	if err == nil && run.Tracing() {
		fate := solve.NodeBranched
		if len(children) == 0 {
			fate = solve.NodeDominated
		}
		run.Emit(solve.Event{Kind: solve.NodeEvent, Node: id, Parent: n.parent, Fate: fate, Label: w.label(n), Value: run.Form.Objective(n.bound)})
	}
	return children, err
}

func (w *cutWorker) label(n *cutNode) string {
	way := 0
	if n.choice.up {
		way = 1
	}
	switch {
	case n.parent == 0:
		return ""
	case n.choice.vertex != none:
		return [...]string{"a vertex joins the source", "a vertex joins the sink"}[way]
	}
	return w.game.Name(w.keeper.run.Form, int(n.choice.binary)) + [...]string{" ≤ 0", " ≥ 1"}[way]
}

func (w *cutWorker) divide(n *cutNode, id int) ([]cutNode, error) {
	g, prices := w.decided(n.graph, n.choice), n.prices
	for {
		if !w.budgets.hold(g.left) && !g.hasBinary(func(x int) bool { return w.budgets.mends(g.left, x) }) {
			return nil, nil
		}
		bound, best, err := w.bound(w.keeper.run.Context(), g, prices)
		n.bound, prices = max(n.bound, bound), best
		if err != nil || n.bound >= w.keeper.cutoff() {
			return nil, err
		}
		if !g.hasBinary(func(int) bool { return true }) {
			return nil, nil // its one plan is a minimum cut, and has been kept
		}
		for _, p := range w.plans {
			if p.share > numeric.Integrality {
				w.round(p.nearSink)
			}
		}
		if n.bound >= w.keeper.cutoff() {
			return nil, nil
		}
		size, mixed := g.size(), w.mixedBinaries()
		smaller, image := w.contracted(g, w.reduce())
		first, found := w.choose(smaller, image, mixed)
		if smaller.size() < size && (!found || float64(smaller.size()) < (1-worthRepeating)*float64(size)) {
			g = smaller
			continue
		}
		if !found { // the prices have not settled, so any binary serves
			first = choice{vertex: none, binary: smaller.edges[slices.IndexFunc(smaller.edges, func(e edge) bool { return e.binary != none })].binary}
		}
		child := cutNode{graph: smaller, choice: first, prices: prices, bound: n.bound, parent: id}
		other := child
		other.choice.up = !first.up
		return []cutNode{other, child}, nil
	}
}

// decided returns a graph of the node's own, with its choice made.
func (w *cutWorker) decided(g *cutGraph, c choice) *cutGraph {
	group := make([]int32, g.vertices)
	for v := range group {
		group[v] = int32(v)
	}
	switch {
	case c.vertex == none:
		g = w.withBinary(g, c.binary, c.up)
	case c.up:
		group[c.vertex] = sink
	default:
		group[c.vertex] = source
	}
	g, _ = w.contracted(g, group)
	return g
}

// reduce lowers the binaries whose charge exceeds their flow by the gap, stores the flow in the graph, and groups its vertices.
func (w *cutWorker) reduce() []int32 {
	gap := w.keeper.cutoff() - w.value
	for at := range w.graph.edges {
		e := &w.graph.edges[at]
		e.flow = w.flows.flow[2*at]
		if e.binary != none && w.charge[at]-math.Abs(e.flow) >= gap {
			e.binary, w.flows.capacity[2*at], w.flows.capacity[2*at+1] = none, e.forth, e.back
		}
	}
	return w.grouper.groups(&w.flows, gap)
}

// mixedBinaries gives each binary that a plan raises its value in the mixture.
func (w *cutWorker) mixedBinaries() map[int32]float64 {
	mixed := map[int32]float64{}
	for _, p := range w.plans {
		if p.share > numeric.Integrality {
			for _, at := range p.closed {
				mixed[w.graph.edges[at].binary] += p.share
			}
		}
	}
	return mixed
}

// choose picks something on which the plans in the mixture differ: the vertex with the most capacity, or else a binary.
func (w *cutWorker) choose(smaller *cutGraph, image []int32, mixed map[int32]float64) (best choice, found bool) {
	weight := make([]float64, smaller.vertices)
	for at, e := range w.graph.edges {
		if from, to := image[e.from], image[e.to]; from != to {
			capacity := min(w.flows.capacity[2*at]+w.flows.capacity[2*at+1], w.keeper.cutoff()-w.value)
			weight[from] += capacity
			weight[to] += capacity
		}
	}
	score := -1.0
	for v, u := range image {
		side := 0.0
		for _, p := range w.plans {
			if p.nearSink[v] {
				side += p.share
			}
		}
		if u > sink && !numeric.Integral(side) && weight[u] > score {
			best, found, score = choice{vertex: u, up: side > 0.5}, true, weight[u]
		}
	}
	if found {
		return best, true
	}
	for _, e := range smaller.edges {
		if value := mixed[e.binary]; !numeric.Integral(value) && max(e.forth, e.back) > score {
			best, found, score = choice{vertex: none, binary: e.binary, up: value > 0.5}, true, max(e.forth, e.back)
		}
	}
	return best, found
}
