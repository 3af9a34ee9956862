package yue

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

const (
	// maxRaisedEpsilon, in the units of a scaled row, ends the raising of an epsilon that the engine cannot resolve.
	maxRaisedEpsilon = 0.1
	// epsilonFactor multiplies an epsilon that is too small, and divides one that is too large.
	epsilonFactor = 10
)

var (
	// errUnbounded unwinds the search once the problem is proved unbounded.
	errUnbounded = errors.New("unbounded")
	// errStalled cannot happen in exact arithmetic, where a known pattern closes the gap.
	errStalled = fmt.Errorf("%w: a pattern came up twice with the gap still open", milp.ErrDoubtful)
)

type search struct {
	run       *solve.Run
	form      *solve.Form
	epsilon   float64
	master    *master
	follower  *solve.Follower
	ties      *solve.Ties
	iteration int
}

// newSearch is step 1.
func newSearch(a Algorithm, run *solve.Run) (*search, error) {
	binding, err := bindingRows(run)
	if err != nil {
		return nil, err
	}
	follower, err := solve.NewFollower(run.Form, run.Engine)
	if err != nil {
		return nil, err
	}
	ties, err := solve.NewTies(run.Form, run.Engine)
	if err != nil {
		follower.Close()
		return nil, err
	}
	s := &search{run: run, form: run.Form, epsilon: cmp.Or(a.Epsilon, DefaultEpsilon), follower: follower, ties: ties}
	s.master = newMaster(run, binding, !a.NoTightening, s.sample)
	return s, nil
}

func (s *search) close() {
	s.master.close()
	s.follower.Close()
	s.ties.Close()
}

func (s *search) solve() (solve.Verdict, error) {
	verdict, err := s.adaptEpsilon()
	if errors.Is(err, errUnbounded) {
		return solve.NoFiniteOptimum, nil
	}
	return verdict, err
}

// adaptEpsilon runs the paper's loop, and runs it again if its epsilon turns out too small or too large.
func (s *search) adaptEpsilon() (solve.Verdict, error) {
	raised := false
	for {
		s.master.restart(s.epsilon)
		err := s.iterate()
		if errors.Is(err, errStalled) && s.master.lostStrips && s.epsilon < maxRaisedEpsilon {
			s.setEpsilon(epsilonFactor*s.epsilon, "The engine cannot tell this epsilon from zero.")
			raised = true
			continue
		}
		if err != nil || !s.master.lostStrips {
			return solve.Exhausted, err
		}
		closed, err := s.boundStrips()
		if err != nil || closed {
			return solve.Exhausted, err
		}
		s.run.SetEpsilon(s.epsilon)
		if point, _ := s.run.Incumbent(); point != nil {
			s.run.SetNote(fmt.Sprintf("no better point exists, except within %g of where a reply of the follower becomes feasible; the bound covers those too", s.epsilon))
			return solve.WithinEpsilon, nil
		}
		if raised || s.epsilon <= minEpsilon {
			s.run.SetNote(fmt.Sprintf("any feasible point lies within %g of where a reply of the follower becomes feasible", s.epsilon))
			return solve.WithinEpsilon, nil
		}
		s.setEpsilon(max(s.epsilon/epsilonFactor, minEpsilon), "Every feasible point, if there is one, lies in a strip that epsilon removes.")
	}
}

// iterate is steps 2 to 7.
func (s *search) iterate() error {
	for {
		if err := s.run.CountNode(); err != nil {
			return err
		}
		s.iteration++
		n, lb, err := s.master.solve()
		if err != nil {
			return err
		}
		if n == nil { // step 3
			s.traceExhausted()
			return nil
		}
		point := s.form.Rounded(n.point)
		s.traceStep("step 2: master", lb, point, "The master (P5) has this optimum.")
		reply, err := s.subproblems(point, math.IsInf(lb, -1))
		if err != nil {
			return err
		}
		if lb >= s.run.Cutoff() { // step 7; the block of step 6 would go unused
			s.traceIteration(lb, point, "The bounds meet.")
			return nil
		}
		known := slices.ContainsFunc(s.master.blocks, func(b *block) bool { return b.holdsPattern(s.form, reply) })
		if !known {
			s.addBlock(reply)
		}
		s.traceIteration(lb, point, "The gap is open.")
		if known && s.form.CostAt(point) < s.run.Cutoff() {
			return errStalled
		}
	}
}

// subproblems is steps 4 and 5. It returns the reply whose integer part is the next pattern.
func (s *search) subproblems(point []float64, masterUnbounded bool) ([]float64, error) {
	p6, err := s.follower.Reply(s.run.Context(), point)
	if err != nil {
		return nil, err
	}
	if p6.Status != milp.Optimal {
		return nil, fmt.Errorf("%w: P6 is %v at a point of the master", milp.ErrDoubtful, p6.Status)
	}
	s.traceStep("step 4: subproblem P6", p6.Cost, p6.Point, "The follower's optimum.")
	if masterUnbounded {
		// The ray may move a variable of the leader that the follower never sees, which P7 holds fixed.
		if err := s.offerBestTie(p6); err != nil {
			return nil, err
		}
	}
	reply, err := s.solveP7(p6)
	if err != nil {
		return nil, err
	}
	if s.form.CostAt(point) < s.run.Cutoff() && s.form.FollowerAccepts(point, p6.FollowerCost) {
		_, err = s.run.Try(point) // optimal for the follower within tolerance, which P7 does not allow
	}
	return reply, err
}

// solveP7 offers the leader's best among the follower's optima, and returns it, or else P6's reply.
func (s *search) solveP7(p6 solve.Reply) ([]float64, error) {
	p7, err := s.ties.Best(s.run.Context(), p6.Point)
	switch {
	case err != nil:
		return nil, err
	case p7.Status == milp.Unbounded:
		return nil, errUnbounded
	case p7.Status == milp.Infeasible:
		s.traceStep("step 5: subproblem P7", math.NaN(), nil, "P7 is infeasible: every optimum of the follower breaks a row of the leader.")
		return p6.Point, nil
	}
	point := s.form.Rounded(p7.Point)
	s.traceStep("step 5: subproblem P7", p7.Cost, point, "The leader's best among the follower's optima.")
	_, err = s.run.Try(point)
	return point, err
}

// addBlock is step 6.
func (s *search) addBlock(reply []float64) {
	b := newBlock(s.form, s.master.followerRows, s.master.rows, reply)
	s.master.blocks = append(s.master.blocks, b)
	s.run.Count("patterns", 1)
	s.traceBlock(b)
}

// sample looks for an incumbent at a point that a master passed on its way.
func (s *search) sample(point []float64) error {
	if s.master.margin < s.epsilon {
		return nil // such a point may be closer to a projection than the user asked for
	}
	reply, err := s.follower.Reply(s.run.Context(), s.form.Rounded(point))
	if err == nil && reply.Status == milp.Optimal {
		err = s.offerBestTie(reply)
	}
	if errors.Is(err, milp.ErrDoubtful) {
		return nil // no proof rests on it
	}
	return err
}

func (s *search) offerBestTie(reply solve.Reply) error {
	best, err := s.follower.BestTie(s.run.Context(), reply.Point, reply.FollowerCost, s.run.Cutoff())
	if err != nil || best.Status == milp.Infeasible {
		return err
	}
	if best.Status == milp.Unbounded {
		return errUnbounded
	}
	_, err = s.run.Try(best.Point)
	return err
}

// boundStrips solves the master once more, with the margin at the feasibility tolerance. A smaller
// violation counts as none anywhere in the toolkit, so this master is a true relaxation. It reports
// whether nothing beats the incumbent, and otherwise raises the bound.
func (s *search) boundStrips() (closed bool, err error) {
	largestUnit := 1.0
	for _, row := range s.master.rows {
		largestUnit = max(largestUnit, violationUnit(s.form, row.Index))
	}
	s.master.restart(numeric.Feasibility / largestUnit)
	n, bound, err := s.master.solve()
	if err == nil && n != nil && numeric.Finite(bound) {
		bound, err = s.master.closure(n)
	}
	if err != nil {
		s.run.RaiseBound(s.master.reached)
	}
	if errors.Is(err, milp.ErrDoubtful) {
		return false, nil // the result is as good as before, with a weaker bound
	}
	if err != nil {
		return false, err
	}
	s.traceBound(bound)
	s.run.RaiseBound(bound)
	return n == nil, nil
}
