package branchcut

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

// Node limits of the follower's problem where any better reply will do.
const (
	fractionalNodes = 50
	integralNodes   = 500
)

// usefulGain is the share of the follower's cost by which a reply must beat a fractional solution for its cut to be of use.
const usefulGain = 1e-3

// valueSearch is the tree's client for integer linking variables. It enforces the follower's
// optimality through replies: where one is open, it caps the follower's cost.
type valueSearch struct {
	method.Reporter
	techniques
	node Node
	// endless says that any feasible point proves the problem unbounded.
	endless        bool
	boundsFollower bool
	mayHandOver    bool

	point               []float64
	effort, boundEffort method.Effort
	stall               method.Stall
	nodes, replies      int
}

func (s *valueSearch) Start(w *tree.Worker) error {
	s.nodes++
	switch {
	case s.endless && s.Run.Cutoff() < inf:
		return method.ErrUnbounded
	case s.wantsHandOver():
		return errHandOver
	}
	return s.Reporter.Start(w)
}

func (s *valueSearch) Decide(w *tree.Worker) error {
	n := &s.node
	n.forget()
	n.caller = followerBound
	var err error
	switch {
	case n.openLinking() == 0:
		return s.decideFixed(w)
	case math.IsInf(w.Value, -1):
		return s.decideUnbounded(w)
	case method.MayBeEndless(w, s.Run.Form.Linking):
		n.splitLinking()
	case len(w.Fractional(w.Integers())) == 0:
		err = s.checkIntegral(w)
	case n.plan.game == nil:
		err = s.lookForBetter(w)
	case n.linkingIntegral():
		_, err = s.askAtPoint(n.betterBelow(), 0)
	}
	if err != nil || w.Decided() {
		return err
	}
	if err := s.apply(n, s.stall.AllowsCuts(w)); err != nil || w.Decided() {
		return err
	}
	if candidates := w.Fractional(w.Integers()); len(candidates) > 0 {
		return w.Branch(candidates)
	}
	n.splitLinking()
	return nil
}

// decideFixed treats a node that leaves the follower a single problem. Once
// its optimum caps the follower's cost, the node is an ordinary MILP.
func (s *valueSearch) decideFixed(w *tree.Worker) error {
	n := &s.node
	n.measureTenders(w.Lower)
	limit := w.Upper[n.plan.valueIndex]
	known, err := n.oracle.ask(n.Context(), n.around, limit+numeric.Slack(math.Abs(limit)), 0)
	if err != nil {
		return err
	}
	if !known.optimal() { // all its replies cost more than the node allows
		w.Close(tree.Infeasible)
		return nil
	}
	n.capFollowerCost(known.best.cost)
	if w.Decided() {
		n.pool.add(known.best)
		return s.tryReply(known.best)
	}
	if math.IsInf(w.Value, -1) || method.MayBeEndless(w, nil) {
		return s.settleDecision(w)
	}
	if candidates := w.Fractional(w.Integers()); len(candidates) > 0 {
		return w.Branch(candidates)
	}
	if err := method.Accept(s.Run, w, w.Rounded()); err != nil || w.Decided() {
		return err
	}
	return s.settleDecision(w)
}

// checkIntegral closes the node if its integral solution is optimal for the follower, and otherwise finds a better reply.
func (s *valueSearch) checkIntegral(w *tree.Worker) error {
	n := &s.node
	point := w.Rounded()
	if point == nil {
		if !w.Decided() {
			n.splitLinking()
		}
		return nil
	}
	n.measureTenders(point)
	n.followerCost = s.Run.Form.FollowerCostAt(point)
	// A hard follower is solved to the end only if it must be.
	for _, nodeLimit := range [...]int{integralNodes, 0} {
		known, err := s.askAtPoint(n.betterBelow(), nodeLimit)
		if err != nil || n.better != nil {
			return err
		}
		if known.bound >= n.betterBelow() {
			return method.Accept(s.Run, w, point)
		}
	}
	return nil
}

// askAtPoint solves the follower for the tenders around the LP's solution, and adopts a reply below the cutoff.
func (s *valueSearch) askAtPoint(cutoff float64, nodeLimit int) (knowledge, error) {
	n := &s.node
	known, err := n.oracle.ask(n.Context(), n.neighbours(), cutoff, nodeLimit)
	if err != nil || !known.beats(cutoff) {
		return known, err
	}
	s.adopt(known.best)
	if !known.optimal() || !n.linkingIntegral() || !n.tendersIntegral() || !n.tendersSurviveRounding() {
		return known, nil
	}
	n.optimal = known.best
	return known, s.tryReply(known.best)
}

// adopt makes a reply the one to cut or branch with. If the leader cannot escape it, it caps the follower's cost at once.
func (s *valueSearch) adopt(r *reply) {
	n := &s.node
	s.replies++
	n.better = r
	n.pool.add(r)
	if len(n.escapes(r)) == 0 {
		n.capFollowerCost(r.cost)
	}
}

// tryReply proposes the LP's leader decision with an optimal reply to it.
func (s *valueSearch) tryReply(r *reply) error {
	s.point = append(s.point[:0], s.node.worker.X...)
	s.node.oracle.complete(s.point, r)
	if s.Run.Form.CostAt(s.point) >= s.Run.Cutoff() {
		return nil
	}
	_, err := s.Run.Try(s.point)
	return err
}

// lookForBetter seeks a reply that beats a fractional solution, as long as that has been paying.
func (s *valueSearch) lookForBetter(w *tree.Worker) error {
	n := &s.node
	if !s.effort.Allows(w, n.oracle.work) {
		return nil
	}
	r, err := s.openEverywhere(w)
	cutoff := n.betterBelow() - usefulGain*math.Abs(n.followerCost)
	if r == nil {
		r = n.pool.cheapest(n.neighbours(), cutoff)
	}
	if r != nil {
		s.adopt(r)
	} else if err == nil {
		_, err = s.askAtPoint(cutoff, fractionalNodes)
	}
	if n.better != nil {
		s.effort.Hit()
	}
	return method.IgnoreDoubt(err)
}

// openEverywhere seeks a better reply that the leader cannot shut out anywhere in the
// node: the follower upper bound of Fischetti, Ljubić, Monaci and Sinnl (2017).
func (s *valueSearch) openEverywhere(w *tree.Worker) (*reply, error) {
	n := &s.node
	if !s.boundsFollower {
		return nil, nil
	}
	if r := n.pool.cheapest(n.tenderRanges(), n.betterBelow()); r != nil || !s.boundEffort.Allows(w, 0) {
		return r, nil
	}
	known, err := n.oracle.ask(n.Context(), n.tenderRanges(), n.betterBelow(), fractionalNodes)
	if err != nil || !known.beats(n.betterBelow()) {
		return nil, err
	}
	s.boundEffort.Hit()
	return known.best, nil
}

// settleDecision closes a node with fixed linking values by the leader's best point with them, for when its LP is too coarse.
func (s *valueSearch) settleDecision(w *tree.Worker) error {
	n := &s.node
	point := slices.Clone(w.X)
	for _, j := range s.Run.Form.Linking {
		point[j] = w.Lower[j]
	}
	best, err := n.optimalReply(point)
	if err == nil && best.Status == milp.Optimal {
		best, err = n.follower.BestTie(n.Context(), point, best.FollowerCost, s.Run.Cutoff())
	}
	switch {
	case err != nil:
		return method.IgnoreDoubt(err)
	case best.Status == milp.Unbounded:
		return method.ErrUnbounded
	case best.Status == milp.Infeasible:
		w.Close(tree.Infeasible)
		return nil
	}
	return method.Accept(s.Run, w, best.Point)
}
