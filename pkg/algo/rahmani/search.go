package rahmani

import (
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// errUnbounded unwinds the search once the problem is proved unbounded.
var errUnbounded = errors.New("unbounded")

// node fixes the first variables of the order: the paper's J+ and J-. The others are J0.
type node struct {
	id, parent int
	fixed      []float64
	duals      []dualBound // found on the path from the root
	bound      float64
	elsewhere  float64 // the least bound of the nodes that wait for backtracking
	settled    bool    // an ancestor has the same x̄, and has dealt with it
}

type search struct {
	Algorithm
	run      *solve.Run
	form     *solve.Form
	order    []int // the leader's columns, fixed ones apart
	follower *solve.Follower

	p5        milp.Model // the form's rows, the objective cut, then the binding cuts of the path
	rows      int
	costLimit float64

	created, evaluated, followerSolves, lastImproved int
	unbounded                                        bool
}

// newSearch is step 1.
func newSearch(a Algorithm, run *solve.Run) (*search, error) {
	f := run.Form
	s := &search{Algorithm: a, run: run, form: f, costLimit: math.Inf(1)}
	for _, j := range f.LeaderCols {
		if f.Lower[j] < f.Upper[j] {
			s.order = append(s.order, j)
		}
	}
	p := f.HighPoint()
	p.Rows = append(p.Rows, milp.SparseRow(f.Cost, math.Inf(-1), s.costLimit))
	s.rows = len(p.Rows)
	var err error
	if s.p5, err = run.Engine.Load(p); err != nil {
		return nil, err
	}
	if s.follower, err = solve.NewFollower(f, run.Engine); err != nil {
		s.p5.Close()
		return nil, err
	}
	return s, nil
}

func (s *search) close() {
	s.p5.Close()
	s.follower.Close()
}

func (s *search) newID() int {
	s.created++
	return s.created
}

// visit takes a node through steps 2 to 5. Returning from it is step 6, backtracking.
func (s *search) visit(n node) error {
	leaf := len(n.fixed) == len(s.order)
	if n.bound >= s.run.Cutoff() { // step 5
		s.traceNode(n, solve.NodeDominated, nil)
		return nil
	}
	if leaf && n.settled {
		s.traceNode(n, solve.NodeSolved, nil)
		return nil
	}
	if err := s.run.CountNode(); err != nil {
		return err
	}
	if n.parent != 0 {
		s.evaluated++
	}
	vertex, feasible, err := s.relax(&n)
	if err != nil {
		return err
	}
	if !feasible {
		s.traceNode(n, solve.NodeInfeasible, nil)
		return nil
	}
	switch {
	case leaf && n.settled:
		s.traceNode(n, solve.NodeSolved, vertex)
	case leaf || n.bound >= s.run.Cutoff():
		s.traceNode(n, solve.NodeDominated, vertex)
	default:
		s.traceNode(n, solve.NodeBranched, vertex)
		return s.descend(n, vertex)
	}
	return nil
}

// relax is step 2: it solves P5(x̄), takes its duals into the node's bound, and asks the
// follower if x̄ may beat the incumbent. It returns the optimum of P5(x̄), if there is one.
func (s *search) relax(n *node) (vertex []float64, feasible bool, err error) {
	p5, err := s.solveP5(n.fixed, 0)
	if err != nil {
		return nil, false, err
	}
	s.traceP5(*n, "step 2: relaxed solution", p5)
	promising := p5.Status != milp.Infeasible
	if p5.Status == milp.Optimal {
		vertex, promising = p5.X, p5.Objective < s.run.Cutoff()
	}
	if p5.Status == milp.Infeasible && !s.AsPublished && len(n.fixed) < len(s.order) {
		// Setting a free variable to 1 may restore feasibility. Theorem 1 holds for these duals as well.
		if p5, err = s.solveP5(n.fixed, 1); err != nil {
			return nil, false, err
		}
		s.traceP5(*n, "step 2: free variables in [0, 1]", p5)
	}
	if p5.Status == milp.Infeasible {
		return nil, false, nil
	}
	if p5.Status == milp.Optimal {
		n.duals = append(slices.Clip(n.duals), newDualBound(p5, s.order))
		n.bound = bestBound(n.duals, n.fixed)
	}
	if !s.AsPublished || n.parent == 0 { // the published cuts spoil every bound below the root
		s.run.RaiseBound(min(n.bound, n.elsewhere))
	}
	if promising && !n.settled {
		n.settled = true
		err = s.askFollower(*n)
	}
	return vertex, true, err
}

// askFollower ends step 2 by recording the best bilevel feasible point with x = x̄.
func (s *search) askFollower(n node) error {
	ctx, point := s.run.Context(), s.form.AnyPoint()
	for k, value := range n.fixed {
		point[s.order[k]] = value
	}
	s.followerSolves++
	reply, err := s.follower.Reply(ctx, point)
	if err != nil {
		return err
	}
	s.traceReply(n, reply)
	if reply.Status != milp.Optimal {
		return nil
	}
	if err := s.noteImprovement(s.run.Try(reply.Point)); err != nil || s.AsPublished {
		return err
	}
	best, err := s.follower.BestTie(ctx, point, reply.FollowerCost, s.run.Cutoff())
	switch {
	case err != nil || best.Status == milp.Infeasible:
		return err
	case best.Status == milp.Unbounded:
		s.unbounded = true
		return errUnbounded
	}
	return s.noteImprovement(s.run.Offer(best.Point))
}

func (s *search) noteImprovement(better bool, err error) error {
	if better {
		s.lastImproved = s.evaluated
	}
	return err
}

// descend is steps 3 and 4: it bounds both children, adds the cuts, and visits the better child first.
func (s *search) descend(n node, vertex []float64) error {
	var children [2]node
	for value := range children {
		fixed := append(slices.Clip(n.fixed), float64(value))
		children[value] = node{parent: n.id, fixed: fixed, duals: n.duals, bound: bestBound(n.duals, fixed),
			elsewhere: n.elsewhere, settled: n.settled && value == 0}
	}
	s.traceBranching(n, children[0].bound, children[1].bound)
	if !s.NoCuts {
		if vertex != nil {
			defer s.addBindingCut(n, vertex)()
		}
		s.updateObjectiveCut(n)
	}
	if children[1].bound < children[0].bound {
		children[0], children[1] = children[1], children[0]
	}
	children[0].elsewhere = min(n.elsewhere, children[1].bound)
	for _, child := range children {
		child.id = s.newID()
		if err := s.visit(child); err != nil {
			return err
		}
	}
	return nil
}

// countPercentages records the statistics of Table 2.
func (s *search) countPercentages() {
	leaves := math.Exp2(float64(len(s.order)))
	nodes := max(2*leaves-2, 1)
	s.run.Count("follower solves", float64(s.followerSolves))
	s.run.Count("EN", 100*float64(s.evaluated)/nodes)
	s.run.Count("NI", 100*float64(s.followerSolves)/leaves)
	s.run.Count("NO", 100*float64(s.lastImproved)/nodes)
}
