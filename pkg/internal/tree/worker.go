package tree

import (
	"context"
	"errors"
	"math"

	"stackelberg.example/bilevel/pkg/milp"
)

// Fate is what became of a node.
type Fate int

// The fates of a node.
const (
	Open Fate = iota
	Branched
	Infeasible
	Dominated
	Solved
	// Dropped closes a node without proof. Its bound stays in the search's.
	Dropped
)

const (
	// plungeShare is how far from the best bound to the cutoff a plunge may stray.
	plungeShare = 0.5
	// maxRounds catches a client that changes a node for ever.
	maxRounds = 10000
)

// Worker processes nodes on one LP. Its exported fields describe the present node, for the client to read.
type Worker struct {
	domain

	// ID counts nodes from 1 in the order they are started. The root's Parent is 0.
	ID, Parent, Depth int
	// Decision is what sets the node apart from its parent.
	Decision []Change
	// Note is the client's own. A child inherits the value that it has when the child is added; the root's is nil.
	Note any
	// Round counts the node's earlier LPs.
	Round int
	// Bound is the node's best proved bound.
	Bound float64
	// X and Value are the LP's solution. If the LP is unbounded, X is feasible and Value is -Inf.
	X     []float64
	Value float64
	// ReducedCost belongs to an optimal solution, and lasts until the LP is solved again.
	ReducedCost []float64
	// Iterations counts simplex pivots in this Run.
	Iterations int

	// ReportsPruned has Finish called even for nodes that the cutoff prunes in the queue.
	ReportsPruned bool

	ctx     context.Context
	search  *Search
	lp      LP
	client  Client
	storage storage
	floor   float64 // least bound among the nodes this worker holds; guarded by the search's lock
	stack   []*node // nodes that did not fit in the queue

	root             box // after the root node
	hasRoot          bool
	lpLower, lpUpper []float64
	cuts             []*milp.Row // the LP's rows beyond the problem's
	basis            []milp.BasisStatus
	hasBasis         bool
	strayed          bool // the LP has solved something else since the node's own

	current  *node
	fate     Fate
	changed  bool
	children []*node
	point    []float64
	scratch  scratch
}

// scratch is memory that calls reuse.
type scratch struct {
	rows       []int
	room       []float64
	paths      []*path
	candidates []Candidate
	saved      box
	cone       Cone
	cutRow     [1]milp.Row
}

// Context is that of the running search.
func (w *Worker) Context() context.Context { return w.ctx }

// Problem is the program being searched.
func (w *Worker) Problem() *milp.Problem { return w.problem }

// Tighten narrows bounds for the node and its subtree, and reports whether they were wider.
func (w *Worker) Tighten(c Change) bool {
	narrowed := w.tighten(c)
	w.changed = w.changed || narrowed
	return narrowed
}

// RootBounds copies the columns' bounds as the root left them. It does nothing if the worker has not seen them.
func (w *Worker) RootBounds(lower, upper []float64) {
	if w.hasRoot {
		copy(lower[:w.n], w.root.Lower)
		copy(upper[:w.n], w.root.Upper)
	}
}

// Close ends the node.
func (w *Worker) Close(fate Fate) { w.fate = fate }

// Decided reports whether the node has been closed, branched on or changed since its last LP.
func (w *Worker) Decided() bool { return w.fate != Open || w.changed }

// Closed reports whether the node has been closed or branched on.
func (w *Worker) Closed() bool { return w.fate != Open }

// AddChild branches: it adds one child, which the changes define. The first child is searched first.
func (w *Worker) AddChild(changes ...Change) { w.addChild(changes, w.Bound, 0) }

// AddBoundedChild is [Worker.AddChild] for a child with a proved bound of its own.
func (w *Worker) AddBoundedChild(bound float64, changes ...Change) { w.addChild(changes, bound, 0) }

func (w *Worker) addChild(changes []Change, bound, distance float64) {
	child := &w.storage.nodes.take(1)[0]
	*child = node{decision: w.storage.changes.clone(changes), bound: max(bound, w.Bound), depth: w.Depth + 1, distance: distance, note: w.Note}
	w.children, w.fate = append(w.children, child), Branched
}

func (w *Worker) begin(ctx context.Context) {
	w.ctx, w.floor, w.hasRoot, w.Iterations = ctx, math.Inf(1), false, 0
	w.storage.reset()
	if !w.indexed() {
		w.index(w.problem, w.search.watched)
	}
	p := w.problem
	w.lpLower, w.lpUpper = append(w.lpLower[:0], p.Lower...), append(w.lpUpper[:0], p.Upper...)
	for i := range p.Rows {
		w.lpLower, w.lpUpper = append(w.lpLower, p.Rows[i].Lower), append(w.lpUpper, p.Rows[i].Upper)
	}
}

func (w *Worker) work() {
	for n := w.search.take(w, false); n != nil; n = w.search.take(w, true) {
		if err := w.explore(n); err != nil {
			w.search.raiseFloor(w, w.heldBound())
			w.search.fail(err)
			break
		}
	}
	clear(w.stack)
	w.stack = w.stack[:0]
	w.keepCuts(0)
	w.restoreBounds()
}

func (w *Worker) heldBound() float64 {
	bound := w.Bound
	for _, n := range w.stack {
		bound = min(bound, n.bound)
	}
	return bound
}

var errSiblingFailed = errors.New("another worker ended the search")

// explore processes a node and plunges from it, and then empties the worker's own stack.
func (w *Worker) explore(n *node) error {
	for plunging := false; n != nil; {
		w.current, w.Bound, w.Depth, w.Decision, w.Parent = n, n.bound, n.depth, n.decision, 0
		w.Note = n.note
		if w.search.stopped.Load() {
			return errSiblingFailed
		}
		if err := w.process(plunging); err != nil {
			return err
		}
		n = w.release()
		plunging = n != nil
		if last := len(w.stack) - 1; n == nil && last >= 0 {
			n, w.stack = w.stack[last], w.stack[:last]
		}
	}
	return nil
}

// release queues the node's children, but for one worth plunging into, which it returns.
func (w *Worker) release() *node {
	if w.fate != Branched {
		return nil
	}
	f := w.newFork()
	next, best := w.children[0], math.Inf(1)
	for k := len(w.children) - 1; k >= 0; k-- {
		child := w.children[k]
		child.fork = f
		if cutoff := w.client.Cutoff(); k == 0 && !(child.bound > best+plungeShare*(cutoff-best)) {
			break
		}
		var accepted bool
		accepted, best = w.search.put(child)
		if !accepted {
			w.stack = append(w.stack, child)
		}
		if k == 0 {
			next = nil
		}
	}
	return next
}

// newFork records the state in which the node's children start.
func (w *Worker) newFork() *fork {
	w.dropSlackCuts()
	f := &w.storage.forks.take(1)[0]
	*f = fork{id: w.ID, value: w.Value, cuts: w.storage.cuts.clone(w.cuts), basis: w.storage.bases.clone(w.Basis())}
	f.changes = w.storage.changes.clone(w.trail)
	if parent := w.current.fork; parent != nil {
		f.parent = &parent.path
	} else {
		w.root.copyFrom(&w.box)
		w.hasRoot = true
	}
	return f
}

// activate brings the domain and the LP to the state in which a node's parent was branched on.
func (w *Worker) activate(f *fork) {
	paths := w.scratch.paths[:0]
	for p := &f.path; p != nil; p = p.parent {
		paths = append(paths, p)
	}
	w.scratch.paths = paths
	if !w.hasRoot {
		w.reset()
		w.replay(paths[len(paths)-1])
		w.root.copyFrom(&w.box)
		w.hasRoot = true
	}
	w.copyFrom(&w.root)
	w.empty = false
	for k := len(paths) - 2; k >= 0; k-- {
		w.replay(paths[k])
	}
	w.clearQueue()
	w.loadCuts(f.cuts)
	w.lp.SetBasis(f.basis)
}

func (w *Worker) replay(p *path) {
	for _, c := range p.changes {
		w.tighten(c)
	}
}

// process solves the present node until it is closed or branched on.
func (w *Worker) process(plunging bool) error {
	n := w.current
	w.fate, w.Round, w.Value, w.X, w.children = Open, 0, math.Inf(-1), w.X[:0], w.children[:0]
	if n.fork != nil {
		w.Parent = n.fork.id
	}
	if n.bound >= w.client.Cutoff() {
		w.fate = Dominated
		if w.ReportsPruned {
			w.ID = int(w.search.ids.Add(1))
			w.client.Finish(w, Dominated)
		}
		return nil
	}
	if err := w.client.Start(w); err != nil {
		return err
	}
	w.ID = int(w.search.ids.Add(1))
	if n.fork == nil {
		w.reset()
		w.roundRows()
	} else {
		if !plunging {
			w.activate(n.fork)
		}
		w.trail = w.trail[:0]
	}
	for _, c := range n.decision {
		w.tighten(c)
	}
	for ; w.fate == Open; w.Round++ {
		if err := w.round(); err != nil {
			return err
		}
	}
	if w.fate == Dropped {
		w.search.drop(w.Bound)
	}
	w.client.Finish(w, w.fate)
	return nil
}

// round solves the node's LP once and lets the client decide.
func (w *Worker) round() error {
	feasible := w.propagate()
	solution := milp.Solution{Status: milp.Infeasible}
	cutoff := w.client.Cutoff()
	if feasible {
		var err error
		solution, err = w.solveLP(milp.Below(cutoff))
		if errors.Is(err, milp.ErrDoubtful) && len(w.cuts) > 0 {
			w.keepCuts(0) // cuts are the usual cause, and never needed
			solution, err = w.solveLP(milp.Below(cutoff))
		}
		if err != nil {
			return err
		}
	}
	if n := w.current; w.Round == 0 && n.distance != 0 {
		w.search.history.record(n.decision[0].Index, n.distance, n.fork.value, solution, cutoff, len(w.trail))
	}
	switch {
	case solution.Status == milp.Infeasible && (!feasible || math.IsInf(cutoff, 1)):
		w.fate = Infeasible
		return nil
	case solution.Bound >= cutoff:
		w.fate = Dominated
		return nil
	case w.Round >= maxRounds:
		w.fate = Dropped
		return nil
	}
	w.X, w.Value, w.changed = append(w.X[:0], solution.X...), solution.Bound, false
	w.Bound, w.ReducedCost = max(w.Bound, w.Value), solution.ReducedCost
	if w.Depth == 0 {
		w.search.raiseFloor(w, w.Bound)
	}
	if solution.Status == milp.Optimal && !w.fixByReducedCost(solution.ReducedCost, cutoff) {
		return nil
	}
	if err := w.client.Decide(w); err != nil {
		return err
	}
	if !w.Decided() {
		w.fate = Dropped
	}
	return nil
}

// fixByReducedCost tightens integer columns that cannot move far before the cutoff
// is reached. It reports whether the LP's solution is still within the bounds.
func (w *Worker) fixByReducedCost(reducedCost []float64, cutoff float64) bool {
	room := (cutoff - w.Value) * (1 + dualShare)
	if math.IsInf(room, 1) {
		return true
	}
	room += dualShare * (1 + math.Abs(cutoff))
	lower, upper := w.Lower, w.Upper
	for _, j := range w.integers {
		d := reducedCost[j]
		if !(math.Abs(d)*(upper[j]-lower[j]) > room) {
			continue
		}
		// The sign of a reduced cost that is only noise says nothing about where the column rests.
		if steps := math.Floor(room / math.Abs(d)); d > 0 && w.X[j] == lower[j] {
			w.tighten(AtMost(j, lower[j]+steps))
		} else if d < 0 && w.X[j] == upper[j] {
			w.tighten(AtLeast(j, upper[j]-steps))
		}
	}
	if len(w.queue) == 0 {
		return true
	}
	before := len(w.trail)
	if !w.propagate() {
		w.fate = Dominated
		return false
	}
	for _, c := range w.trail[before:] {
		if x := w.X[c.Index]; x < c.Lower-boundNoise || x > c.Upper+boundNoise {
			return false
		}
	}
	return true
}
