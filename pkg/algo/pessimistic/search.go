package pessimistic

import (
	"container/heap"
	"fmt"
	"math"
	"slices"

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

// queue has the least bound first, and among equals the newest node, so that the search dives.
type queue []*node

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(a, b int) { q[a], q[b] = q[b], q[a] }
func (q *queue) Push(n any)   { *q = append(*q, n.(*node)) }

func (q queue) Less(a, b int) bool {
	return q[a].bound < q[b].bound || q[a].bound == q[b].bound && q[a].number > q[b].number
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

type search struct {
	run  *reformulate.Run
	form *solve.Form

	follower *solve.Follower
	ties     *solve.Ties
	// relaxation is the high-point relaxation and safe the follower's, each with a last row for the follower's cost.
	// leader has the leader's rows, in which the follower's terms are left out.
	relaxation, safe, leader milp.Model
	leaderParts              []milp.Row // of the follower's rows
	closers                  []func()

	waiting   queue
	created   int
	evaluated map[string]bool
}

func (s *search) open() (err error) {
	f, engine := s.form, s.run.Engine
	if s.follower, err = solve.NewFollower(f, engine); err != nil {
		return err
	}
	s.closers = append(s.closers, s.follower.Close)
	if s.ties, err = solve.NewTies(f, engine); err != nil {
		return err
	}
	s.closers = append(s.closers, s.ties.Close)

	relaxation := f.HighPoint()
	relaxation.Rows = append(relaxation.Rows, f.FollowerCostRow(math.Inf(1)))
	safe, leaderParts := f.FollowerProblem()
	safe.Rows = append(safe.Rows, milp.SparseRow(safe.Cost, math.Inf(-1), math.Inf(1)))
	s.leaderParts = leaderParts
	targets := []*milp.Model{&s.relaxation, &s.safe, &s.leader}
	for k, p := range []*milp.Problem{relaxation, safe, leaderProblem(f)} {
		if *targets[k], err = engine.Load(p); err != nil {
			return err
		}
		s.closers = append(s.closers, (*targets[k]).Close)
	}
	return nil
}

func (s *search) close() {
	for _, closer := range s.closers {
		closer()
	}
}

func (s *search) explore() error {
	root, err := s.root()
	if err != nil || root == nil {
		return err
	}
	s.push(root)
	for len(s.waiting) > 0 && s.waiting[0].bound < s.run.Cutoff() {
		s.run.RaiseBound(s.waiting[0].bound)
		if err := s.run.CountNode(); err != nil {
			return err
		}
		n := heap.Pop(&s.waiting).(*node)
		fate, err := s.process(n)
		if err != nil {
			return err
		}
		s.report(n, fate)
	}
	for _, n := range s.waiting {
		s.report(n, solve.NodeDominated)
	}
	return nil
}

func (s *search) report(n *node, fate solve.Fate) {
	s.run.Emit(solve.Event{Kind: solve.NodeEvent, Node: n.number, Parent: n.parent, Label: n.label, Fate: fate, Value: s.form.Objective(n.bound)})
}

// root returns the box that the rows allow, or nil if they allow none.
func (s *search) root() (*node, error) {
	f, ctx := s.form, s.run.Context()
	highPoint, err := s.relaxation.SolveLP(ctx, milp.Limits{})
	if err != nil || highPoint.Status == milp.Infeasible {
		return nil, err
	}
	root := &node{bound: highPoint.Bound, followerLimit: math.Inf(1)}
	s.run.RaiseBound(root.bound)
	for _, j := range f.Linking {
		lower, upper := f.Lower[j], f.Upper[j]
		if upper-lower > 1 {
			if lower, upper, err = f.Span(ctx, s.relaxation, j); err != nil {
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
	s.relaxation.SetCost(f.Cost)
	return root, nil
}

func (s *search) push(n *node) {
	s.created++
	n.number = s.created
	heap.Push(&s.waiting, n)
}

func (s *search) process(n *node) (solve.Fate, error) {
	point, err := s.tighten(n)
	switch {
	case err != nil:
		return "", err
	case math.IsInf(n.bound, 1):
		return solve.NodeInfeasible, nil
	case n.bound >= s.run.Cutoff():
		return solve.NodeDominated, nil
	}
	k, fractional := s.branchingVariable(n, point)
	if !fractional {
		if err := s.evaluate(n, point); err != nil {
			return "", err
		}
	}
	if k < 0 {
		return solve.NodeSolved, nil
	}
	j := s.form.Linking[k]
	split := min(max(numeric.Floor(point[j]), n.lower[k]), n.upper[k]-1)
	below, above := *n, *n
	below.upper, above.lower = slices.Clone(n.upper), slices.Clone(n.lower)
	below.upper[k], below.parent, below.label = split, n.number, fmt.Sprintf("%s ≤ %v", s.form.Name(j), split)
	above.lower[k], above.parent, above.label = split+1, n.number, fmt.Sprintf("%s ≥ %v", s.form.Name(j), split+1)
	s.push(&below)
	s.push(&above)
	return solve.NodeBranched, nil
}

// branchingVariable prefers the variable whose range shifts the follower's rows most, since
// narrowing it improves the safe reply most. It returns -1 if the box is a single value.
func (s *search) branchingVariable(n *node, point []float64) (best int, fractional bool) {
	weights := make([]float64, len(point))
	for _, part := range s.leaderParts {
		for k, j := range part.Index {
			weights[j] += math.Abs(part.Value[k])
		}
	}
	best, bestScore := -1, 0.0
	for k, j := range s.form.Linking {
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
