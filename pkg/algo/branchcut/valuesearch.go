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
	if len(w.Fractional(w.Integers())) == 0 {
		if err := s.checkIntegral(); err != nil || w.Decided() {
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
	if math.IsInf(w.Value, -1) {
		return settleUnbounded(run, w)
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
	}
	if r != nil && r.cost < cutoff {
		s.effort.hits++
		s.adopt(r)
	}
	return nil
}

// splitLinking branches on the unfixed linking column with the widest range, at its integral LP value.
func (s *valueSearch) splitLinking() {
	w, best, bestScore := s.worker, none, 0.0
	for _, j := range s.plan.form.Linking {
		if w.Lower[j] == w.Upper[j] {
			continue
		}
		if score := s.influence(j); best == none || score > bestScore {
			best, bestScore = j, score
		}
	}
	w.SplitAround(best, math.Round(w.X[best]))
}

// influence rates a linking column by how far it can move the tenders out of the better response's windows.
func (s *valueSearch) influence(j int) float64 {
	w, score := s.worker, 1e-6*min(s.worker.Upper[j]-s.worker.Lower[j], 1e3)
	if s.better == nil {
		return score
	}
	rise, fall := min(w.Upper[j]-w.X[j], 1e6), min(w.X[j]-w.Lower[j], 1e6)
	for _, e := range s.plan.inTenders[j] {
		more, less := e.coef*rise, e.coef*fall
		if e.coef < 0 {
			more, less = -less, -more
		}
		window, value := s.better.windows[e.row], s.tenderValues[e.row]
		score += min(more/(window.upper+1-value), 2) + min(less/(value-window.lower+1), 2)
	}
	if w.X[j] > w.Lower[j] {
		score *= knob("NZ", 1)
	}
	return score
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
