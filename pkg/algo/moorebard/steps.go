package moorebard

import (
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/kkt"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// search is the state of one solve. The paper maximises F and a form minimises
// its cost, so the paper's upper bounds are lower bounds here.
type search struct {
	Algorithm
	run  *solve.Run
	form *solve.Form

	highPoint  milp.Model
	relaxation *kkt.Solver
	follower   *solve.Follower
	replies    map[string]solve.Reply // of Step 4, by linking values

	integers       []int // N1, then N2
	linearFollower bool  // N2 is empty, as Proposition 2 asks
	live           []*node
	examined       int
	bestNode       int
	droppedBound   float64 // the least bound among nodes closed without a proof
	unbounded      bool
	doubt          error // what would spoil a proof
}

// initialize is Step 0.
func (s *search) initialize() (err error) {
	f, engine := s.form, s.run.Engine
	for _, j := range slices.Concat(f.LeaderCols, f.FollowerCols) {
		if f.Integer[j] {
			s.integers = append(s.integers, j)
		}
	}
	_, integerFollower := f.IntegerFollower()
	s.linearFollower = !integerFollower
	s.replies, s.droppedBound = map[string]solve.Reply{}, math.Inf(1)
	s.live = []*node{{lower: f.Lower, upper: f.Upper, bound: math.Inf(-1)}}
	s.trace(s.live[0], step0, math.NaN(), nil, "no variable is restricted, and there is no incumbent")
	if s.highPoint, err = engine.Load(f.HighPoint()); err != nil {
		return err
	}
	if s.follower, err = solve.NewFollower(f, engine); err != nil {
		return err
	}
	s.relaxation, err = kkt.NewSolver(s.run.Context(), f, engine)
	return err
}

func (s *search) close() {
	if s.highPoint != nil {
		s.highPoint.Close()
	}
	if s.follower != nil {
		s.follower.Close()
	}
	if s.relaxation != nil {
		s.relaxation.Close()
	}
}

// examine takes one subproblem through Steps 1 to 6. A step returns the node's fate, or goOn.
func (s *search) examine(n *node) error {
	for _, step := range []func(*node) (solve.Fate, error){
		s.upperBound, s.continuousSolution, s.branchOnFraction, s.bilevelFeasibleSolution, s.branchOnInteger,
	} {
		fate, err := step(n)
		if err != nil {
			return err
		}
		if fate != goOn {
			s.finish(n, fate)
			break
		}
	}
	return nil
}

const goOn solve.Fate = ""

// cutoff is the cost from which the paper's test "F <= incumbent" holds.
func (s *search) cutoff() float64 {
	_, incumbent := s.run.Incumbent()
	return numeric.Cutoff(incumbent, 0)
}

// upperBound is Step 1: fathom by the high point.
func (s *search) upperBound(n *node) (solve.Fate, error) {
	high, err := s.solveHighPoint(n, true)
	if err != nil {
		return goOn, err
	}
	if high.Status == milp.Infeasible {
		s.trace(n, step1, math.NaN(), nil, "the high-point problem is infeasible")
		return solve.NodeInfeasible, nil
	}
	restricted, binding := n.followerRestrictions(s.form, high.X)
	source := "Theorem 1"
	switch {
	case !restricted:
	case !binding:
		source = "Theorem 2"
	case s.BoxBound:
		source = "the node's own bounds"
	default:
		source = "Corollary 1"
		if high, err = s.solveHighPoint(n, false); err != nil {
			return goOn, err
		}
		if high.Status == milp.Infeasible {
			return goOn, fmt.Errorf("%w: relaxing the high-point problem made it infeasible", milp.ErrDoubtful)
		}
	}
	if high.Status == milp.Unbounded {
		s.trace(n, step1, math.NaN(), nil, "the high-point problem is unbounded")
		return goOn, nil
	}
	n.bound = high.Objective
	if n.bound >= s.cutoff() {
		s.trace(n, step1, n.bound, high.X, "the bound by %s does not beat the incumbent", source)
		return solve.NodeDominated, nil
	}
	s.trace(n, step1, n.bound, high.X, "bound by %s", source)
	return goOn, nil
}

// solveHighPoint solves problem (3) without the follower's objective, with or without the restrictions H2.
func (s *search) solveHighPoint(n *node, restrictFollower bool) (milp.Solution, error) {
	for _, j := range s.integers {
		if s.form.IsFollower[j] && !restrictFollower {
			s.highPoint.SetBounds(j, s.form.Lower[j], s.form.Upper[j])
		} else {
			s.highPoint.SetBounds(j, n.lower[j], n.upper[j])
		}
	}
	return s.highPoint.SolveLP(s.run.Context(), milp.Limits{})
}

// continuousSolution is Step 2 or 2a: solve the relaxed bilevel problem (3).
// Under Proposition 2 its value is a true bound, so Rule 2 applies in every variant.
func (s *search) continuousSolution(n *node) (solve.Fate, error) {
	name, cutoff := step2, math.Inf(1)
	if s.usesStep2a() {
		name = step2a
	}
	if s.usesStep2a() || s.linearFollower {
		cutoff = s.cutoff()
	}
	relaxed, err := s.relaxation.Solve(s.run.Context(), n.lower, n.upper, cutoff)
	if err != nil {
		return goOn, err
	}
	s.run.Count("relaxation_lps", float64(relaxed.Nodes))
	switch {
	case relaxed.Status != milp.Infeasible:
		n.point, n.cost = s.form.Rounded(relaxed.Point), relaxed.Cost
		if s.linearFollower {
			n.bound = max(n.bound, n.cost)
		}
		s.trace(n, name, n.cost, n.point, "solution of the relaxed bilevel problem")
		return goOn, nil
	case !numeric.Finite(cutoff):
		// Without coupling rows, a feasible high point and a bounded follower leave the relaxation feasible.
		s.doubt = fmt.Errorf("%w: node %d has a high point but no relaxed solution", milp.ErrDoubtful, n.number)
		s.trace(n, name, math.NaN(), nil, "the relaxed bilevel problem is infeasible")
		return solve.NodeDropped, nil
	case s.linearFollower:
		s.trace(n, name, math.NaN(), nil, "the relaxation does not beat the incumbent (Rule 2)")
		return solve.NodeDominated, nil
	default:
		s.trace(n, name, math.NaN(), nil, "the relaxation does not beat the incumbent, which proves nothing")
		return solve.NodeDropped, nil
	}
}

// branchOnFraction is Step 3: take the largest fractional part, and go first where the leader gains.
func (s *search) branchOnFraction(n *node) (solve.Fate, error) {
	col, largest := -1, 0.0
	for _, j := range s.integers {
		if v := n.point[j]; !numeric.Integral(v) && v-math.Floor(v) > largest+numeric.Rounding {
			col, largest = j, v-math.Floor(v)
		}
	}
	if col < 0 {
		return goOn, nil
	}
	first := s.branch(n, col, math.Floor(n.point[col]), s.form.Cost[col] <= 0)
	s.trace(n, step3, math.NaN(), nil, "%s is fractional: try %s", s.form.Name(col), first.label)
	return solve.NodeBranched, nil
}

// bilevelFeasibleSolution is Step 4, 4a, 4b or 4c: let the follower reply to the decision in an integer solution.
func (s *search) bilevelFeasibleSolution(n *node) (solve.Fate, error) {
	name, before := s.step4(), s.cutoff()
	if !s.form.Satisfies(n.point) && slices.ContainsFunc(s.integers, func(j int) bool { return n.lower[j] < n.upper[j] }) {
		// Beside a big-M, a value within the tolerance of an integer can still be far from one in effect.
		s.trace(n, name, math.NaN(), nil, "rounding the solution breaks a row")
		return goOn, nil
	}
	reply, err := s.bestReply(n)
	switch {
	case err != nil:
		return goOn, err
	case reply.Status == milp.Infeasible:
		s.trace(n, name, math.NaN(), nil, "the follower has no answer")
		return goOn, nil
	case reply.Status == milp.Unbounded, s.linearFollower && math.IsInf(n.cost, -1):
		// The integer variables are bounded, so a ray of the relaxation leaves them as they are.
		s.unbounded = true
		s.trace(n, name, math.NaN(), nil, "the leader gains without limit")
		return solve.NodeSolved, nil
	}
	fate, text := goOn, "the follower's answer"
	switch {
	case s.linearFollower && n.cost >= s.cutoff():
		fate, text = solve.NodeSolved, "the solution is bilevel feasible (Rule 3)"
	case name == step4a && reply.Cost >= before:
		fate, text = solve.NodeDropped, "the follower's answer does not improve the incumbent"
	case name == step4b && s.form.FollowerAccepts(n.point, reply.FollowerCost):
		fate, text = solve.NodeDropped, "the follower agrees with the relaxed solution"
	case name == step4c:
		fate = solve.NodeDropped
	}
	s.trace(n, name, reply.Cost, reply.Point, "%s", text)
	return fate, nil
}

// bestReply solves the follower's problem (4), breaks its ties the leader's way, and offers the
// result. Step 5 returns to the same decision many times, so replies are kept.
func (s *search) bestReply(n *node) (solve.Reply, error) {
	key := s.linkingKey(n.point)
	if known, ok := s.replies[key]; ok {
		return known, nil
	}
	s.run.Count("follower_solves", 1)
	reply, err := s.follower.Reply(s.run.Context(), n.point)
	if err != nil {
		return reply, err
	}
	if reply.Status != milp.Optimal {
		s.doubt = fmt.Errorf("%w: the follower is %v at the integer solution of node %d", milp.ErrDoubtful, reply.Status, n.number)
		return solve.Reply{Status: milp.Infeasible}, nil
	}
	best, err := s.follower.BestTie(s.run.Context(), n.point, reply.FollowerCost, math.Inf(1))
	if err != nil || best.Status == milp.Unbounded {
		return best, err
	}
	if best.Status == milp.Infeasible {
		s.doubt = fmt.Errorf("%w: the follower's ties at node %d could not be broken", milp.ErrDoubtful, n.number)
		best = reply
	}
	if len(s.replies) >= maxReplies {
		clear(s.replies)
	}
	s.replies[key] = best
	return best, s.offer(n, best)
}

// maxReplies bounds the memory of a long search.
const maxReplies = 1 << 14

func (s *search) offer(n *node, reply solve.Reply) error {
	if reply.Cost >= s.cutoff() {
		return nil
	}
	accepted, err := s.run.Offer(reply.Point)
	if accepted {
		s.run.Count("best_node", float64(n.number-s.bestNode))
		s.bestNode = n.number
	} else if err == nil {
		s.doubt = fmt.Errorf("%w: the answer at node %d failed verification", milp.ErrDoubtful, n.number)
	}
	return err
}

// branchOnInteger is Step 5: an integer solution fathoms nothing, so restrict the first variable that is not fixed.
func (s *search) branchOnInteger(n *node) (solve.Fate, error) {
	for _, j := range s.integers {
		if n.lower[j] == n.upper[j] {
			continue
		}
		// The first child leaves the current value behind, where the leader gains if it can.
		v := n.point[j]
		up := v == n.lower[j] || v < n.upper[j] && s.form.Cost[j] <= 0
		if !up {
			v--
		}
		first := s.branch(n, j, v, up)
		s.trace(n, step5, math.NaN(), nil, "%s is not fixed: try %s", s.form.Name(j), first.label)
		return solve.NodeBranched, nil
	}
	s.trace(n, step5, math.NaN(), nil, "every integer variable is fixed")
	if s.linearFollower {
		s.doubt = fmt.Errorf("%w: the follower's answer at node %d differs from the relaxation", milp.ErrDoubtful, n.number)
	} else if !slices.ContainsFunc(s.form.Linking, func(j int) bool { return !s.form.Integer[j] }) {
		return solve.NodeSolved, nil
	}
	return solve.NodeDropped, nil
}

// terminate is Step 7.
func (s *search) terminate() (solve.Verdict, error) {
	if s.unbounded {
		return solve.NoFiniteOptimum, nil
	}
	point, cost := s.run.Incumbent()
	why := s.whyUnproved(s.form)
	s.trace(&node{}, step7, cost, point, "no live node is left")
	switch {
	case point != nil && why != "":
		s.run.SetNote(why)
		return solve.Unproved, nil
	case s.doubt != nil:
		return solve.Unproved, s.doubt
	default:
		// No variant drops a node before it has a point, so infeasibility is proved by all of them.
		return solve.Exhausted, nil
	}
}
