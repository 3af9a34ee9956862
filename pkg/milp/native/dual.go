package native

import (
	"context"
	"math"

	"stackelberg.example/bilevel/pkg/internal/simd"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// Pivots below safePivot are used only when nothing else proves infeasibility.
	safePivot = 1e-7
	tinyPivot = 1e-11
	// rowCandidates is how many of the most violated rows get an exact steepest-edge weight.
	rowCandidates = 4
	// stallLimit is the run of pivots without progress after which costs are perturbed.
	stallLimit = 30
)

// breakpoint is a nonbasic variable that can reduce the violation: at the given
// rate, and at the given cost per unit.
type breakpoint struct {
	v          int
	rate, cost float64
}

// dual runs the dual simplex until no bound is violated.
func (s *simplex) dual(ctx context.Context) outcome {
	for stalled := 0; ; {
		if s.cutoff <= math.MaxFloat64 && simd.Dot(s.cost, s.x) >= s.cutoff && s.provedBound() >= s.cutoff {
			return cutOff
		}
		leaving := s.chooseLeaving()
		if leaving < 0 {
			return converged
		}
		if result, paused := s.pause(ctx); paused {
			return result
		}
		scale, accurate := s.expandRow(leaving)
		if !accurate {
			return troubled
		}
		rest, target := milp.AtLower, s.lower[leaving]
		if s.x[leaving] > target {
			rest, target = milp.AtUpper, s.upper[leaving]
		}
		need := target - s.x[leaving]
		entering, flips, left := s.ratioTest(need, safePivot)
		if entering < 0 {
			entering, flips, left = s.ratioTest(need, tinyPivot*scale)
			if s.updates > 0 && (entering >= 0 || s.peakStep >= hugeStep) {
				return stale
			}
		}
		if entering < 0 {
			// What is left may be only the error of an updated inverse, or of flips that nearly cancel.
			noise := s.marginal(leaving) + residualTolerance*math.Abs(need)
			if s.updates > 0 && left > s.marginal(leaving) && left < 1e3*noise {
				return stale
			}
			if left > noise {
				s.stuck = leaving
				return infeasible
			}
			if len(flips) == 0 || math.Abs(need) <= s.marginal(leaving) {
				s.allowance[leaving] = 2 * math.Abs(need)
				continue
			}
			// The flips do all but a marginal rest, so the last of them may as well enter.
			entering, flips = flips[len(flips)-1].v, flips[:len(flips)-1]
		}
		stalled++
		if math.Abs(s.d[entering]) > s.dualTolerance {
			stalled = 0
		} else if stalled > stallLimit {
			s.perturb()
			stalled = 0
			continue
		}
		s.dualStep(leaving, entering, rest, need, flips)
	}
}

// marginal is the violation of a basic variable that its tableau row cannot tell from rounding.
func (s *simplex) marginal(v int) float64 {
	magnitude := 0.0
	for j, a := range s.alpha[:s.n] {
		magnitude += math.Abs(a * s.x[j])
	}
	for t, i := range s.tight {
		magnitude += math.Abs(s.rho[t] * s.x[s.n+i])
	}
	return max(marginalViolation*min(1, 1/s.unit[v]), 2*usual.primalTolerance) + sumShare*magnitude
}

// violation is how far a variable lies outside its bounds, or 0 within tolerance.
func (s *simplex) violation(v int) float64 {
	excess := s.lower[v] - s.x[v]
	if excess < 0 {
		excess = s.x[v] - s.upper[v]
	}
	if excess <= 0 {
		return 0
	}
	if rounding := valueShare * math.Abs(s.x[v]); excess <= s.primalTolerance+rounding+s.allowance[v] {
		s.primalLeant = s.primalLeant || excess > primalNoise+rounding
		return 0
	}
	return excess
}

// chooseLeaving picks the violated basic variable with the steepest dual edge, and
// leaves its inverse row in s.rho. The weights are exact and kept nowhere, so they
// survive every change of basis and rows. It returns -1 if nothing is violated.
func (s *simplex) chooseLeaving() int {
	best, bestScore := -1, 0.0
	s.primalLeant = false
	for p, j := range s.basic {
		if excess := s.violation(j); excess > 0 {
			row := s.row(p)
			if score := excess * excess / (1 + simd.Dot(row, row)); score > bestScore || best < 0 {
				best, bestScore = j, score
			}
		}
	}
	var worst [rowCandidates]struct {
		v      int
		excess float64
	}
	activity := s.x[s.n:]
	lower, upper := s.lower[s.n:][:len(activity)], s.upper[s.n:][:len(activity)]
	for i, value := range activity {
		if value >= lower[i] && value <= upper[i] || s.status[s.n+i] != milp.Basic {
			continue
		}
		excess, k := s.violation(s.n+i), rowCandidates
		for ; k > 0 && excess > worst[k-1].excess; k-- {
			if k < rowCandidates {
				worst[k] = worst[k-1]
			}
		}
		if k < rowCandidates {
			worst[k].v, worst[k].excess = s.n+i, excess
		}
	}
	for _, candidate := range worst {
		if candidate.excess*candidate.excess <= bestScore {
			break
		}
		row := s.inverseRow(&s.trial, candidate.v)
		if score := candidate.excess * candidate.excess / (1 + simd.Dot(row, row)); score > bestScore || best < 0 {
			best, bestScore = candidate.v, score
			s.rho, s.trial = s.trial, s.rho
		}
	}
	if best >= 0 && best < s.n {
		s.inverseRow(&s.rho, best)
	}
	return best
}

// collectBreakpoints lists the variables that move the leaving one towards its bound.
func (s *simplex) collectBreakpoints(sign, minPivot float64) []breakpoint {
	for _, v := range s.free {
		if s.status[v] == milp.AtZero {
			s.direction[v] = math.Copysign(1, sign*s.alpha[v])
		}
	}
	points, count := sized(&s.breakpoints, len(s.movable)+len(s.tight)+1), 0
	alpha := s.alpha
	direction, d := s.direction[:len(alpha)], s.d[:len(alpha)]
	// Writing always and counting sometimes avoids a branch that cannot be predicted.
	for _, j := range s.movable {
		rate := sign * alpha[j] * direction[j]
		points[count] = breakpoint{j, rate, d[j] * direction[j]}
		count += oneIf(rate > minPivot)
	}
	for _, i := range s.tight {
		v := s.n + i
		rate := sign * alpha[v] * direction[v]
		points[count] = breakpoint{v, rate, d[v] * direction[v]}
		count += oneIf(rate > minPivot)
	}
	return points[:count]
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// ratioTest is the bound-flipping test with Harris's tolerance. It passes groups of
// breakpoints while flipping them leaves some violation, and lets the largest pivot of the
// next group enter. Without an entering variable it returns the violation that is left.
func (s *simplex) ratioTest(need, minPivot float64) (entering int, flips []breakpoint, left float64) {
	points := s.collectBreakpoints(math.Copysign(1, need), minPivot)
	left = math.Abs(need)
	var previous breakpoint
	previousStart := 0
	for start := 0; start < len(points); {
		reach := math.MaxFloat64
		for _, p := range points[start:] {
			if p.cost+s.dualTolerance/2 < reach*p.rate {
				reach = (p.cost + s.dualTolerance/2) / p.rate
			}
		}
		reach = max(reach, 0) * (1 + lastBits)
		var best breakpoint
		end := start
		for k := start; k < len(points); k++ {
			if p := points[k]; p.cost <= reach*p.rate {
				points[k], points[end] = points[end], p
				end++
				left -= p.rate * (s.upper[p.v] - s.lower[p.v])
				if p.rate > best.rate {
					best = p
				}
			}
		}
		if end == start {
			break
		}
		if left <= s.primalTolerance {
			if best.rate < smallPivot*min(previous.rate, 1) {
				return previous.v, points[:previousStart], 0
			}
			return best.v, points[:start], 0
		}
		previous, previousStart, start = best, start, end
	}
	return -1, points, left
}

// dualStep flips bounds, moves the entering variable until the leaving one has changed by need, and pivots.
func (s *simplex) dualStep(leaving, entering int, rest milp.BasisStatus, need float64, flips []breakpoint) {
	if s.d[entering]*s.direction[entering] < 0 {
		s.shiftTo(entering, 0)
	}
	s.step.reset()
	basicChange := sized(&s.trial, len(s.basic))
	clear(basicChange)
	if len(flips) > 0 {
		clear(sized(&s.w, len(s.tight)))
		for _, p := range flips {
			amount := s.direction[p.v] * (s.upper[p.v] - s.lower[p.v])
			need -= s.alpha[p.v] * amount
			s.pushOnTightRows(p.v, amount)
			if p.v < s.n {
				s.step.add(p.v, amount)
			}
		}
		copy(basicChange, s.rightSolve(s.w))
	}
	amount := need / s.alpha[entering]
	s.enteringColumn(entering)
	simd.Axpy(basicChange, s.u, amount)
	s.appendBasicStep(basicChange, 1)
	if entering < s.n {
		s.step.add(entering, amount)
	}
	s.applyStep()
	for _, p := range flips {
		s.restAt(p.v, opposite(s.direction[p.v]))
	}
	s.pivot(leaving, entering, rest)
}

// perturb moves the reduced costs away from zero by unequal amounts, which ends a cycle.
func (s *simplex) perturb() {
	for v, direction := range s.direction {
		if direction != 0 && s.status[v] != milp.AtZero {
			s.shiftTo(v, s.d[v]+direction*s.jitter())
		}
	}
}
