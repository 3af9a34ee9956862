package branchcut

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Node limits of the follower's problem where any better response will do.
const (
	fractionalNodes = 50
	integralNodes   = 500
)

// valueSearch is the tree's client for integer linking variables. It enforces the follower's
// optimality through responses: where one is open, it caps the follower's cost.
type valueSearch struct {
	reporter
	techniques
	node Node
	// endless says that any feasible point proves the problem unbounded.
	endless        bool
	boundsFollower bool
	mayHandOver    bool

	point               []float64
	effort, boundEffort effort
	stall               stall
	nodes, responses    int
}

func (s *valueSearch) Start(w *tree.Worker) error {
	switch s.nodes++; {
	case s.endless && s.run.Cutoff() < inf:
		return errUnbounded
	case s.wantsHandOver():
		return errHandOver
	}
	return s.reporter.Start(w)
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
	case mayBeEndless(w, s.run.Form.Linking):
		n.splitLinking()
	case len(w.Fractional(w.Integers())) == 0:
		err = s.checkIntegral(w)
	case n.plan.game == nil:
		err = s.lookForBetter(w)
	case n.linkingIntegral():
		_, err = s.askAtPoint(n.worthwhile(), 0)
	}
	if err != nil || w.Decided() {
		return err
	}
	if err := s.apply(n, s.stall.allowsCuts(w)); err != nil || w.Decided() {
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
	if !known.optimal() { // all its responses cost more than the node allows
		w.Close(tree.Infeasible)
		return nil
	}
	if n.capFollowerCost(known.best.cost); w.Decided() {
		n.pool.add(known.best)
		return s.tryResponse(known.best)
	}
	if math.IsInf(w.Value, -1) || mayBeEndless(w, nil) {
		return s.settleDecision(w)
	}
	if candidates := w.Fractional(w.Integers()); len(candidates) > 0 {
		return w.Branch(candidates)
	}
	if err := accept(s.run, w, w.Rounded()); err != nil || w.Decided() {
		return err
	}
	return s.settleDecision(w)
}

// checkIntegral closes the node if its integral solution is optimal for the follower, and otherwise finds a better response.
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
	n.followerCost = s.run.Form.FollowerCostAt(point)
	// A hard follower is solved to the end only if it must be.
	for _, nodeLimit := range [...]int{integralNodes, 0} {
		known, err := s.askAtPoint(n.worthwhile(), nodeLimit)
		if err != nil || n.better != nil {
			return err
		}
		if known.bound >= n.worthwhile() {
			return accept(s.run, w, point)
		}
	}
	return nil
}

// askAtPoint solves the follower for the tenders around the LP's solution, and adopts a response below the cutoff.
func (s *valueSearch) askAtPoint(cutoff float64, nodeLimit int) (knowledge, error) {
	n := &s.node
	known, err := n.oracle.ask(n.Context(), n.neighbours(), cutoff, nodeLimit)
	if err != nil || !known.beats(cutoff) {
		return known, err
	}
	if s.adopt(known.best); !known.optimal() || !n.linkingIntegral() || !n.tendersIntegral() || !n.tendersSurviveRounding() {
		return known, nil
	}
	n.reply = known.best
	return known, s.tryResponse(known.best)
}

// adopt makes a response the one to cut or branch with. If the leader cannot escape it, it caps the follower's cost at once.
func (s *valueSearch) adopt(r *response) {
	n := &s.node
	s.responses++
	n.better = r
	n.pool.add(r)
	if len(n.escapes(r)) == 0 {
		n.capFollowerCost(r.cost)
	}
}

// tryResponse proposes the LP's leader decision with an optimal response to it.
func (s *valueSearch) tryResponse(r *response) error {
	s.point = append(s.point[:0], s.node.worker.X...)
	s.node.oracle.complete(s.point, r)
	if s.run.Form.CostAt(s.point) >= s.run.Cutoff() {
		return nil
	}
	_, err := s.run.Try(s.point)
	return err
}

// lookForBetter seeks a response that beats a fractional solution, as long as that has been paying.
func (s *valueSearch) lookForBetter(w *tree.Worker) error {
	n := &s.node
	if !s.effort.allows(w, n.oracle.work) {
		return nil
	}
	r, err := s.openEverywhere(w)
	cutoff := n.worthwhile() - 1e-3*math.Abs(n.followerCost) // a smaller gain makes a useless cut
	if r == nil {
		r = n.pool.cheapest(n.neighbours(), cutoff)
	}
	if r != nil {
		s.adopt(r)
	} else if err == nil {
		_, err = s.askAtPoint(cutoff, fractionalNodes)
	}
	if n.better != nil {
		s.effort.hits++
	}
	return ignoreDoubt(err)
}

// openEverywhere seeks a better response that the leader cannot shut out anywhere in the
// node: the follower upper bound of Fischetti, Ljubić, Monaci and Sinnl (2017).
func (s *valueSearch) openEverywhere(w *tree.Worker) (*response, error) {
	n := &s.node
	if !s.boundsFollower {
		return nil, nil
	}
	if r := n.pool.cheapest(n.tenderRanges(), n.worthwhile()); r != nil || !s.boundEffort.allows(w, 0) {
		return r, nil
	}
	known, err := n.oracle.ask(n.Context(), n.tenderRanges(), n.worthwhile(), fractionalNodes)
	if err != nil || !known.beats(n.worthwhile()) {
		return nil, err
	}
	s.boundEffort.hits++
	return known.best, nil
}

// accept closes the node if its LP's solution passes verification at its value. A nil point is passed over.
func accept(run *solve.Run, w *tree.Worker, point []float64) error {
	if point == nil {
		return nil
	}
	_, err := run.Try(point)
	if err == nil && run.Form.CostAt(point) >= run.Cutoff() {
		w.Close(tree.Solved)
	}
	return err
}

// settleDecision closes a node with fixed linking values by the leader's best point with them, for when its LP is too coarse.
func (s *valueSearch) settleDecision(w *tree.Worker) error {
	n := &s.node
	point := slices.Clone(w.X)
	for _, j := range s.run.Form.Linking {
		point[j] = w.Lower[j]
	}
	best, err := n.optimalReply(point)
	if err == nil && best.Status == milp.Optimal {
		best, err = n.follower.BestTie(n.Context(), point, best.FollowerCost, s.run.Cutoff())
	}
	switch {
	case err != nil:
		return ignoreDoubt(err)
	case best.Status == milp.Unbounded:
		return errUnbounded
	case best.Status == milp.Infeasible:
		w.Close(tree.Infeasible)
		return nil
	}
	return accept(s.run, w, best.Point)
}
