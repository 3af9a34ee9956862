package xuwang

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/linking"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// node is one child of a branching. The root has none.
type node struct {
	id, parent int
	from       *branching
	side       side
	wReply     []float64 // the reply that set w, kept for the trace
}

type search struct {
	run      *solve.Run
	form     *solve.Form
	rays     rays
	rows     []linking.Row
	h        milp.Model // the form's rows, then one for each of A2 x, then the follower's cost
	follower *solve.Follower
	open     tree.Queue[node]
	created  int
}

func newSearch(run *solve.Run, rays rays) (*search, error) {
	s := &search{run: run, form: run.Form, rays: rays, rows: linking.Rows(run.Form)}
	var err error
	if s.h, err = run.Engine.Load(s.problem(wholeSpace(s.rows))); err != nil {
		return nil, err
	}
	if s.follower, err = solve.NewFollower(s.form, run.Engine); err != nil {
		s.h.Close()
		return nil, err
	}
	return s, nil
}

func (s *search) close() {
	s.h.Close()
	s.follower.Close()
}

// explore is step 1, node management: it takes the node with the best bound, the newest first.
func (s *search) explore() (solve.Verdict, error) {
	s.add(node{}, math.Inf(-1))
	for {
		if point, _ := s.run.Incumbent(); point != nil && s.rays == leaderUnbounded {
			return solve.NoFiniteOptimum, nil
		}
		if s.open.Len() == 0 {
			return solve.Exhausted, nil
		}
		n, bound := s.open.Pop()
		if bound >= s.run.Cutoff() {
			s.traceNode(n, solve.NodeDominated, bound, nil)
			continue
		}
		s.run.RaiseBound(bound)
		if err := s.run.CountNode(); err != nil {
			return solve.Unproved, err
		}
		if err := s.process(n); err != nil {
			return solve.Unproved, err
		}
	}
}

func (s *search) add(n node, bound float64) {
	s.created++
	n.id = s.created
	s.open.Push(n, bound)
}

func (s *search) region(n node) region {
	if n.from == nil {
		return wholeSpace(s.rows)
	}
	return n.from.child(n.side)
}

// process takes a node through steps 2, 3 and 4.
func (s *search) process(n node) error {
	r := s.region(n)
	point, z, err := s.relax(r)
	if err != nil {
		return err
	}
	s.traceRelaxation(n, z, point)
	if z >= s.run.Cutoff() {
		fate := solve.NodeDominated
		if point == nil {
			fate = solve.NodeInfeasible
		}
		s.traceNode(n, fate, z, point)
		return nil
	}
	reply, solved, err := s.askFollower(n, point, z)
	if err != nil {
		return err
	}
	if solved {
		s.traceNode(n, solve.NodeSolved, z, point)
		return nil
	}
	// Neither can happen in exact arithmetic, and either would repeat this node for ever.
	if !r.holds(s.rows, point) || r.w <= reply.FollowerCost && !math.IsInf(z, -1) {
		return fmt.Errorf("%w: the point of H lies outside its node", milp.ErrDoubtful)
	}
	s.traceNode(n, solve.NodeBranched, z, point)
	s.branch(n, newBranching(s.rows, r, reply), z)
	return nil
}

// relax is step 2. It returns H's point and value z: +Inf without a point, and -Inf
// if H is unbounded, in which case the point is any feasible one.
func (s *search) relax(r region) (point []float64, z float64, err error) {
	first := len(s.form.Rows)
	for k := range s.rows {
		s.h.SetRowBounds(first+k, r.l[k], r.u[k])
	}
	s.h.SetRowBounds(first+len(s.rows), math.Inf(-1), r.w)
	unbounded := s.rays == leaderUnbounded || s.rays == relaxationUnbounded && math.IsInf(r.w, 1)
	cost, limits := s.form.Cost, milp.Below(s.run.Cutoff())
	if unbounded {
		cost, limits = make([]float64, len(cost)), milp.Limits{}
	}
	if s.rays != noRays {
		s.h.SetCost(cost)
	}
	s.run.Count("relaxations", 1)
	solution, err := s.h.Solve(s.run.Context(), limits)
	if err == nil && solution.Status == milp.Infeasible && s.run.Tracing() && limits.HasCutoff && !math.IsInf(limits.Cutoff, 1) {
		// The cutoff hides whether the node is empty or merely worse, which a reader of the trace wants to know.
		solution, err = milp.Solve(s.run.Context(), s.run.Engine, s.problem(r), milp.Limits{})
	}
	switch {
	case err != nil:
		return nil, 0, err
	case solution.Status == milp.Infeasible:
		return nil, math.Inf(1), nil
	case solution.Status != milp.Optimal:
		return nil, 0, fmt.Errorf("%w: H is %v, although no ray allows that", milp.ErrDoubtful, solution.Status)
	case unbounded:
		return s.form.Rounded(solution.X), math.Inf(-1), nil
	}
	return s.form.Rounded(solution.X), solution.Objective, nil
}

// problem is H(l, u, w) as a program of its own.
func (s *search) problem(r region) *milp.Problem {
	h := s.form.HighPoint()
	for k := range s.rows {
		h.Rows = append(h.Rows, s.rows[k].Between(r.l[k], r.u[k]))
	}
	h.Rows = append(h.Rows, s.form.FollowerCostRow(r.w))
	return h
}

// askFollower is step 3. The node is solved if the follower accepts an optimum of H.
func (s *search) askFollower(n node, point []float64, z float64) (reply solve.Reply, solved bool, err error) {
	s.run.Count("follower solves", 1)
	if reply, err = s.follower.Reply(s.run.Context(), point); err != nil {
		return reply, false, err
	}
	if reply.Status != milp.Optimal {
		return reply, false, fmt.Errorf("%w: L is %v at a point of H", milp.ErrDoubtful, reply.Status)
	}
	accepted := s.form.FollowerAccepts(point, reply.FollowerCost)
	s.traceReply(n, reply, accepted)
	if accepted {
		better, err := s.run.Try(point)
		if err != nil || better && (!math.IsInf(z, -1) || s.rays == leaderUnbounded) {
			return reply, better, err
		}
	}
	// With coupling rows the reply may be of no use to the leader. Try checks that.
	_, err = s.run.Try(reply.Point)
	return reply, false, err
}

// branch is step 4.
func (s *search) branch(parent node, b *branching, z float64) {
	sides := b.children(s.rows)
	s.traceBranching(parent, len(sides))
	for _, side := range sides {
		child := node{parent: parent.id, from: b, side: side, wReply: parent.wReply}
		if side == b.last() && b.reply.FollowerCost < b.parent.w {
			child.wReply = b.reply.Point
		}
		s.add(child, z)
	}
}
