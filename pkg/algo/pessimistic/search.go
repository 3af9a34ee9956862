package pessimistic

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/internal/parallel"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// node is a box of linking values. Its bounds are indexed like [solve.Form.Linking].
type node struct {
	lower, upper []float64
	bound        float64
	// followerLimit is a cost that the follower can reach anywhere in the box.
	followerLimit  float64
	number, parent int
	label          string
}

// worker has the programs of one thread.
type worker struct {
	queue *queue
	run   *reformulate.Run
	form  *solve.Form

	follower *solve.Follower
	ties     *solve.Ties
	// relaxation is the high-point relaxation and safe the follower's, each with a last row for the follower's cost.
	// leader has the leader's rows, in which the follower's terms are left out.
	relaxation, safe, leader milp.Model
	leaderParts              []milp.Row // of the follower's rows
	closers                  []func()
}

func (w *worker) open() (err error) {
	f, engine := w.form, w.run.Engine
	if w.follower, err = solve.NewFollower(f, engine); err != nil {
		return err
	}
	w.closers = append(w.closers, w.follower.Close)
	if w.ties, err = solve.NewTies(f, engine); err != nil {
		return err
	}
	w.closers = append(w.closers, w.ties.Close)

	relaxation := f.HighPoint()
	relaxation.Rows = append(relaxation.Rows, f.FollowerCostRow(math.Inf(1)))
	safe, leaderParts := f.FollowerProblem()
	safe.Rows = append(safe.Rows, milp.SparseRow(safe.Cost, math.Inf(-1), math.Inf(1)))
	w.leaderParts = leaderParts
	targets := []*milp.Model{&w.relaxation, &w.safe, &w.leader}
	for k, p := range []*milp.Problem{relaxation, safe, leaderProblem(f)} {
		if *targets[k], err = engine.Load(p); err != nil {
			return err
		}
		w.closers = append(w.closers, (*targets[k]).Close)
	}
	return nil
}

func (w *worker) close() {
	for _, closer := range w.closers {
		closer()
	}
}

// searchBoxes is for the problems that no more special method takes.
func searchBoxes(run *reformulate.Run) (solve.Verdict, error) {
	workers := make([]*worker, max(run.Options.Threads, 1))
	q := newQueue(run, len(workers))
	for k := range workers {
		workers[k] = &worker{queue: q, run: run, form: run.Form}
		defer workers[k].close()
		if err := workers[k].open(); err != nil {
			return solve.Unproved, err
		}
	}
	root, err := workers[0].root()
	if err != nil || root == nil {
		return solve.Exhausted, err
	}
	q.push(root)
	group := parallel.Group{Abort: func() { q.fail(errAborted) }}
	for k, w := range workers {
		group.Go(func() { w.work(k) })
	}
	group.Wait()
	if errors.Is(q.failure, errUnbounded) {
		return solve.NoFiniteOptimum, nil
	}
	if q.failure != nil {
		return solve.Unproved, q.failure
	}
	for _, n := range q.waiting {
		workers[0].report(n, solve.NodeDominated)
	}
	return solve.Exhausted, nil
}

func (w *worker) work(number int) {
	for n, bound := w.queue.next(number); n != nil; n, bound = w.queue.next(number) {
		w.run.RaiseBound(bound)
		if err := w.visit(n); err != nil {
			w.queue.fail(err)
		}
	}
}

func (w *worker) visit(n *node) error {
	if err := w.run.CountNode(); err != nil {
		return err
	}
	fate, children, err := w.process(n)
	if err != nil {
		return err
	}
	w.report(n, fate) // before another worker can report a child
	for _, child := range children {
		w.queue.push(child)
	}
	return nil
}

func (w *worker) report(n *node, fate solve.Fate) {
	w.run.Emit(solve.Event{Kind: solve.NodeEvent, Node: n.number, Parent: n.parent, Label: n.label, Fate: fate, Value: w.form.Objective(n.bound)})
}

// root returns the box that the rows allow, or nil if they allow none.
func (w *worker) root() (*node, error) {
	f, ctx := w.form, w.run.Context()
	highPoint, err := w.relaxation.SolveLP(ctx, milp.Limits{})
	if err != nil || highPoint.Status == milp.Infeasible {
		return nil, err
	}
	root := &node{bound: highPoint.Bound, followerLimit: math.Inf(1)}
	w.run.RaiseBound(root.bound)
	for _, j := range f.Linking {
		lower, upper := f.Lower[j], f.Upper[j]
		if upper-lower > 1 {
			if lower, upper, err = f.Span(ctx, w.relaxation, j); err != nil {
				return nil, err
			}
		}
		if lower > upper {
			return nil, nil
		}
		if highPoint.Status == milp.Unbounded && !numeric.Finite(upper-lower) {
			return nil, &solve.UnsupportedError{Algorithm: "a pessimistic solve", Assumption: "bounded linking variables or a bounded high-point problem",
				Culprit: fmt.Sprintf("both that problem and %q are unbounded", f.Name(j))}
		}
		root.lower, root.upper = append(root.lower, lower), append(root.upper, upper)
	}
	w.relaxation.SetCost(f.Cost)
	return root, nil
}

func (w *worker) process(n *node) (fate solve.Fate, children []*node, err error) {
	point, err := w.tighten(n)
	switch {
	case err != nil:
		return "", nil, err
	case math.IsInf(n.bound, 1):
		return solve.NodeInfeasible, nil, nil
	case n.bound >= w.run.Cutoff():
		return solve.NodeDominated, nil, nil
	}
	k, fractional := w.branchingVariable(n, point)
	if !fractional {
		if err := w.evaluate(n, point); err != nil {
			return "", nil, err
		}
	}
	if k < 0 {
		return solve.NodeSolved, nil, nil
	}
	j := w.form.Linking[k]
	split := min(max(numeric.Floor(point[j]), n.lower[k]), n.upper[k]-1)
	below, above := *n, *n
	below.upper, above.lower = slices.Clone(n.upper), slices.Clone(n.lower)
	below.upper[k], below.parent, below.label = split, n.number, fmt.Sprintf("%s ≤ %v", w.form.Name(j), split)
	above.lower[k], above.parent, above.label = split+1, n.number, fmt.Sprintf("%s ≥ %v", w.form.Name(j), split+1)
	return solve.NodeBranched, []*node{&below, &above}, nil
}

// branchingVariable prefers the variable whose range shifts the follower's rows most, since
// narrowing it improves the safe reply most. It returns -1 if the box is a single value.
func (w *worker) branchingVariable(n *node, point []float64) (best int, fractional bool) {
	weights := make([]float64, len(point))
	for _, part := range w.leaderParts {
		for k, j := range part.Index {
			weights[j] += math.Abs(part.Value[k])
		}
	}
	best, bestScore := -1, 0.0
	for k, j := range w.form.Linking {
		if n.lower[k] == n.upper[k] {
			continue
		}
		score := weights[j] * min(n.upper[k]-n.lower[k], 1e9)
		if !numeric.Integral(point[j]) {
			score, fractional = 4*score, true
		}
		if score > bestScore {
			best, bestScore = k, score
		}
	}
	return best, fractional
}
