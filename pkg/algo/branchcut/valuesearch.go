package branchcut

import (
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/internal/numeric"
	"stackelberg.example/bilevel/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

// errUnbounded ends a search that has proved the problem unbounded.
var errUnbounded = errors.New("the leader's cost has no lower limit")

// valueSearch is the tree's client for integer linking variables. It enforces the follower's
// optimality through responses: where one is open, it caps the follower's cost.
type valueSearch struct {
	reporter
	Node
	techniques
	point  []float64
	effort effort
	stall  stall
}

func (s *valueSearch) Prepare(*tree.Worker) error { return nil }

func (s *valueSearch) Decide(w *tree.Worker) error {
	n := &s.Node
	n.forget()
	n.caller = followerBound
	if s.linkingFixed() {
		return s.decideFixed()
	}
	if math.IsInf(w.Value, -1) {
		return s.decideUnbounded()
	}
	if mayBeEndless(w, s.plan.form.Linking) {
		s.splitLinking()
		return nil
	}
	if len(w.Fractional(w.Integers())) == 0 {
		if err := s.checkIntegral(); err != nil || w.Decided() {
			return err
		}
	} else if s.plan.game != nil {
		if err := s.answerLinking(); err != nil || w.Decided() {
			return err
		}
	} else if err := s.lookForBetter(); err != nil || w.Decided() {
		return err
	}
	if err := s.improveAndSeparate(n, s.stall.allowsCuts(w)); err != nil || w.Decided() {
		return err
	}
	if err := s.branch(n); err != nil || w.Decided() {
		return err
	}
	if candidates := w.Fractional(w.Integers()); len(candidates) > 0 {
		return w.Branch(candidates)
	}
	s.splitLinking()
	return nil
}

func (s *valueSearch) linkingFixed() bool {
	w := s.worker
	return !slices.ContainsFunc(s.plan.form.Linking, func(j int) bool { return w.Lower[j] < w.Upper[j] })
}

// decideFixed treats a node that leaves the follower a single problem. Once
// its optimum caps the follower's cost, the node is an ordinary MILP.
func (s *valueSearch) decideFixed() error {
	w, run := s.worker, s.Node.run
	s.measureTenders(w.Lower)
	known, err := s.oracle.ask(run.Context(), s.around, w.Upper[s.plan.valueIndex]+numeric.Slack(math.Abs(w.Upper[s.plan.valueIndex])), 0)
	if err != nil {
		return err
	}
	if !known.optimal() {
		w.Close(tree.Infeasible)
		return nil
	}
	if s.capFollowerCost(known.best.cost); w.Decided() {
		s.pool.add(known.best)
		return s.tryResponse(known.best)
	}
	if math.IsInf(w.Value, -1) || mayBeEndless(w, nil) {
		return settleByEngine(run, w)
	}
	if candidates := w.Fractional(w.Integers()); len(candidates) > 0 {
		return w.Branch(candidates)
	}
	return accept(run, w, w.Rounded())
}

// checkIntegral closes the node if its integral solution is optimal for the follower, and otherwise finds a better response.
func (s *valueSearch) checkIntegral() error {
	w, run := s.worker, s.Node.run
	point := w.Rounded()
	if point == nil {
		if !w.Decided() {
			s.splitLinking()
		}
		return nil
	}
	s.measureTenders(point)
	s.followerCost = run.Form.FollowerCostAt(point)
	// Any better response will do, so a hard follower is solved to the end only if it must be.
	for _, nodeLimit := range [...]int{int(knob("IN", 500)), 0} {
		known, err := s.oracle.ask(run.Context(), s.around, s.worthwhile(), nodeLimit)
		if err != nil {
			return err
		}
		if known.bound >= s.worthwhile() {
			return accept(run, w, point)
		}
		if known.best != nil && known.best.cost < s.worthwhile() {
			s.adopt(known.best)
			if known.optimal() {
				return s.tryResponse(known.best)
			}
			return nil
		}
	}
	return nil
}

// adopt makes a response the one to cut or branch with. If the leader cannot escape it, it caps the follower's cost at once.
func (s *valueSearch) adopt(r *response) {
	s.better = r
	s.pool.add(r)
	if len(s.escapes(r)) == 0 {
		s.capFollowerCost(r.cost)
	}
}

// tryResponse proposes the LP's leader decision with an optimal response to it.
func (s *valueSearch) tryResponse(r *response) error {
	s.point = append(s.point[:0], s.worker.X...)
	s.oracle.complete(s.point, r)
	if run := s.Node.run; run.Form.CostAt(s.point) < run.Cutoff() {
		_, err := run.Try(s.point)
		return err
	}
	return nil
}

// answerLinking solves the follower if the linking variables are integral, whatever the others are.
func (s *valueSearch) answerLinking() error {
	if len(s.worker.Fractional(s.plan.form.Linking)) > 0 {
		return nil
	}
	known, err := s.oracle.ask(s.Context(), s.neighbours(), s.worthwhile(), 0)
	if err != nil || !known.optimal() || known.best.cost >= s.worthwhile() {
		return err
	}
	s.adopt(known.best)
	return s.tryResponse(known.best)
}

// lookForBetter seeks a response that beats a fractional solution, as long as that has been paying.
func (s *valueSearch) lookForBetter() error {
	w := s.worker
	if !s.effort.allows(w, s.oracle.work) {
		return nil
	}
	cutoff := s.worthwhile() - 1e-3*math.Abs(s.followerCost)*knob("MG", 1)
	if s.boundsFollower {
		r := s.pool.cheapest(s.tenderRanges(), s.worthwhile())
		if r == nil && knob("FUB", 1) > 0 {
			known, err := s.oracle.ask(s.Context(), s.tenderRanges(), s.worthwhile(), int(knob("FN", 50)))
			if err != nil {
				return err
			}
			r = known.best
		}
		if r != nil && r.cost < s.worthwhile() {
			s.effort.hits++
			s.adopt(r)
			return nil
		}
	}
	if knob("FR", 1) == 0 {
		return nil
	}
	r := s.pool.cheapest(s.neighbours(), cutoff)
	if r == nil && knob("FR", 1) == 1 {
		known, err := s.oracle.ask(s.Context(), s.neighbours(), cutoff, int(knob("FN", 50)))
		if err != nil {
			return err
		}
		r = known.best
		if known.optimal() && len(w.Fractional(s.plan.form.Linking)) == 0 {
			if err := s.tryResponse(r); err != nil {
				return err
			}
		}
	}
	if r != nil && r.cost < cutoff {
		s.effort.hits++
		s.adopt(r)
	}
	return nil
}

// accept offers a bilevel feasible solution of the node's LP, which solves the node. A nil point is passed over.
func accept(run interface {
	Offer([]float64) (bool, error)
}, w *tree.Worker, point []float64) error {
	if point == nil {
		return nil
	}
	w.Close(tree.Solved)
	_, err := run.Offer(point)
	return err
}

var _ = milp.Row{}
