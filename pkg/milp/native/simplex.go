package native

import (
	"context"
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/simd"
	"stackelberg.example/bilevel/pkg/milp"
)

// tolerances are the violation of a bound, and the reduced cost of the wrong sign, that the pivots leave alone.
type tolerances struct{ primalTolerance, dualTolerance float64 }

// A solve is repeated with the close tolerances if its certificate fails.
var usual, closer = tolerances{1e-9, 1e-9}, tolerances{1e-13, 1e-14}

// Further tolerances of the scaled problem.
const (
	// A violation up to primalNoise, or a reduced cost up to dualNoise, is only rounding in a well-scaled program.
	primalNoise, dualNoise = 1e-11, 1e-12
	// residualTolerance is the relative error from which the inverse is not trusted.
	residualTolerance = 1e-9
	// marginalViolation is tolerated where no pivot can remove it: rounded
	// right-hand sides must not make a problem infeasible.
	marginalViolation = 1e-7
	// The rounding of one value, of a sum and of a ray's slope, as shares of the size of their terms.
	valueShare, sumShare, slopeShare = 1e-13, 1e-12, 1e-10
	// pivotMismatch is the share by which a pivot, worked out by row and by column, may differ.
	pivotMismatch = 1e-3
	// smallPivot is the share of an earlier candidate's size below which a pivot is passed over.
	smallPivot = 1e-3
	// lastBits keeps the breakpoint that sets a ratio test's reach within it.
	lastBits = 1e-15
	// perturbation is the size of the shifts that break a stall.
	perturbation = 1e-6
	// A step beyond hugeStep leaves too few digits in the running values.
	hugeStep = 1e5
	// maxRepairs is how often a solve may run into trouble before it starts afresh, and then again before it gives up.
	maxRepairs = 6
)

var (
	errUnstable = fmt.Errorf("native simplex cannot reach its tolerances: %w", milp.ErrDoubtful)
	errTooLarge = fmt.Errorf("the basis is too large for the native engine, which needs HiGHS for it: %w", milp.ErrDoubtful)
)

// outcome is how a run of pivots ended.
type outcome int

const (
	converged outcome = iota
	// crossed and infeasible are shown by two bounds and by a tableau row. With cutOff, the bound has reached the cutoff.
	crossed
	infeasible
	cutOff
	unbounded
	stopped
	// stale asks for a routine factorisation, and troubled for one that numerical trouble forces.
	stale
	troubled
)

// simplex is a scaled LP with its basis. Variables 0..n-1 are the columns, and the
// rest the rows' activities. The identity (cost+shift)·x = d·x holds throughout.
type simplex struct {
	matrix
	kernel
	tolerances

	cost     []float64
	costUnit float64

	// One entry per variable.
	unit         []float64 // the user's value is the scaled value times this
	lower, upper []float64
	x, d, shift  []float64
	direction    []float64 // +1 or -1 where a nonbasic variable can move that way, else 0
	allowance    []float64 // the violation that counts as none
	status       []milp.BasisStatus
	position     []int // in the kernel, for basic columns and tight rows

	factored bool  // the kernel matches the statuses
	priced   bool  // d matches the kernel and the cost
	shifted  bool  // some shift is not zero
	movable  []int // columns that are not fixed
	free     []int // nonbasic variables without bounds
	peakStep float64
	random   uint64
	stuck    int // the basic variable whose row proved infeasibility
	// The last look at the basic variables, and at the reduced costs, let more than noise pass.
	primalLeant, dualLeant bool

	iterations, iterationLimit int
	cutoff                     float64

	// Scratch space.
	alpha, rho, trial, u, w, dr, ray []float64
	terms, step                      sparse
	breakpoints                      []breakpoint
	factorCols, factorRows           []int
}

// solve runs the simplex method from the present basis. The cutoff is scaled.
func (s *simplex) solve(ctx context.Context, cutoff float64, iterationLimit int) (outcome, error) {
	s.cutoff, s.iterations, s.iterationLimit = cutoff, 0, iterationLimit
	patience := 20000 + 100*len(s.x)
	for repairs := 0; ; {
		if ctx.Err() != nil {
			return stopped, context.Cause(ctx)
		}
		if !s.factored {
			if err := s.factorize(ctx); err != nil {
				return stopped, err
			}
		}
		result := s.attempt(ctx)
		switch {
		case result == stopped && ctx.Err() != nil:
			return stopped, context.Cause(ctx)
		case result < stale:
			return result, nil
		case s.iterations > patience || repairs == 2*maxRepairs:
			s.resetBasis()
			return stopped, errUnstable
		case result == troubled:
			repairs++
			if repairs == maxRepairs {
				s.resetBasis()
			}
		}
		s.factored = false
	}
}

// solveClosely goes on from a fresh factorisation with closer tolerances, and with no cutoff.
func (s *simplex) solveClosely(ctx context.Context, iterationLimit int) (outcome, error) {
	s.tolerances, s.factored = closer, false
	defer func() { s.tolerances = usual }()
	return s.solve(ctx, math.Inf(1), iterationLimit)
}

// leant reports whether an outcome rests on a tolerance, so that it needs a certificate even in a well-scaled program.
func (s *simplex) leant(result outcome) bool {
	return result == unbounded || result == converged && (s.primalLeant || s.dualLeant)
}

// attempt alternates dual and primal pivots until both kinds of feasibility hold for the true cost.
func (s *simplex) attempt(ctx context.Context) outcome {
	if !s.priced || s.shifted {
		s.price()
	}
	for range maxRepairs {
		if !s.placeNonbasics() {
			return crossed
		}
		s.computeValues()
		if result := s.dual(ctx); result != converged {
			return result
		}
		before := s.iterations
		if s.shifted {
			s.price()
		}
		if result := s.primal(ctx); result != converged {
			return result
		}
		if s.iterations == before && s.peakStep < hugeStep {
			if !s.accurate() {
				return troubled
			}
			return converged
		}
	}
	return troubled
}

func (s *simplex) resetBasis() {
	for v := range s.status {
		s.status[v] = milp.Basic
		if v < s.n {
			s.status[v] = milp.AtLower
		}
	}
	s.factored = false
}

// price computes the reduced costs of the true cost.
func (s *simplex) price() {
	clear(s.shift)
	clear(s.d)
	copy(s.d, s.cost)
	for pass := range 2 { // the second pass refines what the first leaves on the basic columns
		s.terms.reset()
		for p, j := range s.basic {
			if pass == 0 && s.d[j] != 0 || math.Abs(s.d[j]) > s.dualTolerance/1000 {
				s.terms.add(p, s.d[j])
			}
		}
		y := s.leftSolve(&s.rho, &s.terms)
		s.addRowsTo(s.d[:s.n], s.tight, y, -1)
		for t, i := range s.tight {
			s.d[s.n+i] += y[t]
		}
	}
	s.priced, s.shifted = true, false
}

// leftSolve multiplies the inverse from the left by terms over kernel positions, which it consumes.
func (s *simplex) leftSolve(buffer *[]float64, terms *sparse) []float64 {
	dst := sized(buffer, len(s.tight))
	clear(dst)
	for k := range terms.index {
		terms.index[k] *= s.stride
	}
	simd.Combine(dst, s.inverse, terms.index, terms.value)
	return dst
}

// placeNonbasics puts each nonbasic variable at the bound that its reduced cost
// asks for, and shifts the cost where that bound is missing. It fails on crossed bounds.
func (s *simplex) placeNonbasics() bool {
	count := len(s.x)
	lower, upper, status, d, direction := s.lower[:count], s.upper[:count], s.status[:count], s.d[:count], s.direction[:count]
	movable, free := s.movable[:0], s.free[:0]
	for v := range s.x {
		lo, up := lower[v], upper[v]
		if lo < up {
			if v < s.n {
				movable = append(movable, v)
			}
		} else if lo-up > s.primalTolerance*(1+math.Abs(lo)) || lo-lo != 0 {
			return false
		}
		switch {
		case status[v] == milp.Basic:
			direction[v] = 0
			continue
		case lo >= up:
			status[v], s.x[v], direction[v] = milp.AtLower, lo, 0
			continue
		case up <= math.MaxFloat64 && (d[v] < -s.dualTolerance || lo < -math.MaxFloat64 || status[v] == milp.AtUpper && d[v] <= s.dualTolerance):
			status[v], s.x[v], direction[v] = milp.AtUpper, up, -1
		case lo >= -math.MaxFloat64:
			status[v], s.x[v], direction[v] = milp.AtLower, lo, 1
		default:
			status[v], s.x[v], direction[v] = milp.AtZero, 0, 0
			free = append(free, v)
			if math.Abs(d[v]) > s.dualTolerance {
				s.shiftTo(v, 0)
			}
		}
		if d[v]*direction[v] < -s.dualTolerance {
			s.shiftTo(v, direction[v]*s.jitter())
		}
	}
	s.movable, s.free = movable, free
	return true
}

// shiftTo changes a nonbasic variable's cost so that it has the given reduced cost.
func (s *simplex) shiftTo(v int, d float64) {
	s.shift[v] += d - s.d[v]
	s.d[v], s.shifted = d, true
}

// jitter is a small positive number that differs from call to call, the same in every run.
func (s *simplex) jitter() float64 {
	s.random = s.random*6364136223846793005 + 1442695040888963407
	return perturbation * (1 + float64(s.random>>40)/(1<<24))
}

// computeValues derives the basic variables from the nonbasic ones.
func (s *simplex) computeValues() {
	clear(s.allowance)
	s.peakStep = 0
	for _, j := range s.basic {
		s.x[j] = 0
	}
	s.computeActivities()
	activity := s.x[s.n:]
	for pass := range 3 { // later passes refine
		w, settled := sized(&s.w, len(s.tight)), true
		for t, i := range s.tight {
			target := s.restingValue(s.n + i)
			w[t] = target - activity[i]
			settled = settled && math.Abs(w[t]) <= s.primalTolerance/1000*float64(pass)*(1+math.Abs(target))
		}
		if settled {
			return
		}
		s.step.reset()
		s.appendBasicStep(s.rightSolve(w), 1)
		s.applyStep()
		s.peakStep = 0
	}
}

// polish takes the last rounding error out of the basic columns, by one step of iterative refinement.
func (s *simplex) polish() {
	s.computeActivities()
	w := sized(&s.w, len(s.tight))
	for t, i := range s.tight {
		w[t] = s.restingValue(s.n+i) - s.x[s.n+i]
	}
	simd.MatVec(sized(&s.u, len(s.basic)), s.inverse, s.stride, w)
	s.step.reset()
	s.appendBasicStep(s.u, 1)
	s.applyStep()
}

func (s *simplex) computeActivities() {
	s.step.reset()
	for j, value := range s.x[:s.n] {
		if value != 0 {
			s.step.add(j, value)
		}
	}
	clear(s.x[s.n:])
	s.addColumnsTo(s.x[s.n:], &s.step)
}

func (s *simplex) restingValue(v int) float64 {
	switch s.status[v] {
	case milp.AtLower:
		return s.lower[v]
	case milp.AtUpper:
		return s.upper[v]
	}
	return 0
}

// rightSolve is the change of the basic columns that changes the tight rows by w.
func (s *simplex) rightSolve(w []float64) []float64 {
	simd.MatVec(sized(&s.u, len(s.basic)), s.inverse, s.stride, w)
	dropNoise(s.u)
	return s.u
}

func (s *simplex) appendBasicStep(change []float64, factor float64) {
	for p, a := range change {
		if a != 0 {
			s.step.add(s.basic[p], factor*a)
		}
	}
}

// applyStep moves the columns by s.step, and all rows with them.
func (s *simplex) applyStep() {
	for k, j := range s.step.index {
		s.x[j] += s.step.value[k]
		if size := math.Abs(s.step.value[k]); size > s.peakStep {
			s.peakStep = size
		}
	}
	s.addColumnsTo(s.x[s.n:], &s.step)
}

// accurate checks that tight rows are at their bounds and basic columns have no reduced cost.
func (s *simplex) accurate() bool {
	largestValue, largestDual := 1.0, 1.0
	for t, i := range s.tight {
		if v := math.Abs(s.x[s.basic[t]]); v > largestValue {
			largestValue = v
		}
		if v := math.Abs(s.d[s.n+i]); v > largestDual {
			largestDual = v
		}
	}
	for t, i := range s.tight {
		target := s.restingValue(s.n + i)
		if !(math.Abs(s.x[s.n+i]-target) <= usual.primalTolerance+sumShare*(largestValue+math.Abs(target))) ||
			!(math.Abs(s.d[s.basic[t]]) <= usual.dualTolerance+valueShare*largestDual) {
			return false
		}
	}
	return true
}

// provedBound is the least value of the true cost over the variables' bounds, written
// in the present reduced costs. It is valid whatever the state of the basis.
func (s *simplex) provedBound() float64 {
	bound := 0.0
	for v, d := range s.d {
		noise := dualNoise
		if s.status[v] == milp.Basic { // where there is only the drift of the updates
			noise = usual.dualTolerance
		}
		switch d -= s.shift[v]; {
		case d > noise:
			bound += d * s.lower[v]
		case d < -noise:
			bound += d * s.upper[v]
		default:
			bound += d * s.x[v]
		}
	}
	if !numeric.Finite(bound) {
		return math.Inf(-1)
	}
	return bound
}

// pause says whether the pivots must stop for a limit or a factorisation.
func (s *simplex) pause(ctx context.Context) (outcome, bool) {
	switch {
	case s.iterationLimit > 0 && s.iterations >= s.iterationLimit, s.iterations%16 == 15 && ctx.Err() != nil:
		return stopped, true
	case s.updates > 150+2*len(s.basic), len(s.basic) >= maxOrder+1:
		return stale, true
	}
	return converged, false
}
