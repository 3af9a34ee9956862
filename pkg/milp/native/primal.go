package native

import (
	"context"
	"math"

	"stackelberg.example/bilevel/pkg/milp"
)

// primal runs the primal simplex from a feasible basis until no reduced cost has the wrong sign.
func (s *simplex) primal(ctx context.Context) outcome {
	for stalled := 0; ; {
		entering := s.chooseEntering(stalled > stallLimit)
		if entering < 0 {
			return converged
		}
		if result, paused := s.pause(ctx); paused {
			return result
		}
		sign := -math.Copysign(1, s.d[entering])
		rates := s.edge(entering, sign)
		leaving, length := s.primalRatioTest(rates)
		width := s.upper[entering] - s.lower[entering]
		if leaving < 0 && math.IsInf(width, 1) {
			return s.confirmRay(rates)
		}
		stalled++
		if length > s.primalTolerance {
			stalled = 0
		}
		if width <= length {
			s.advance(width)
			s.restAt(entering, opposite(sign))
			s.iterations++
			continue
		}
		s.inverseRow(&s.rho, leaving)
		if _, accurate := s.expandRow(leaving); !accurate || math.Abs(sign*s.alpha[entering]/rates[leaving]-1) > pivotMismatch {
			return troubled
		}
		s.advance(length)
		s.pivot(leaving, entering, opposite(rates[leaving]))
	}
}

// chooseEntering takes the most attractive reduced cost, or a random attractive one to escape a cycle.
func (s *simplex) chooseEntering(randomly bool) int {
	best, bestGain := -1, 0.0
	noise := min(dualNoise, s.dualTolerance)
	s.dualLeant = false
	consider := func(v int, gain float64) {
		if gain <= s.dualTolerance {
			s.dualLeant = true
			return
		}
		if randomly {
			gain = s.jitter()
		}
		if gain > bestGain {
			best, bestGain = v, gain
		}
	}
	for _, j := range s.movable {
		if gain := -s.d[j] * s.direction[j]; gain > noise {
			consider(j, gain)
		}
	}
	for _, i := range s.tight {
		if gain := -s.d[s.n+i] * s.direction[s.n+i]; gain > noise {
			consider(s.n+i, gain)
		}
	}
	for _, v := range s.free {
		if gain := math.Abs(s.d[v]); gain > noise && s.status[v] == milp.AtZero {
			consider(v, gain)
		}
	}
	return best
}

// edge returns the rate of every variable when a nonbasic one moves by sign, and leaves the columns' in s.step.
func (s *simplex) edge(entering int, sign float64) []float64 {
	s.enteringColumn(entering)
	s.step.reset()
	s.appendBasicStep(s.u, sign)
	if entering < s.n {
		s.step.add(entering, sign)
	}
	rates := sized(&s.dr, len(s.x))
	clear(rates)
	s.step.addTo(rates, 1)
	s.addColumnsTo(rates[s.n:], &s.step)
	return rates
}

func (s *simplex) advance(length float64) {
	for k := range s.step.value {
		s.step.value[k] *= length
	}
	s.applyStep()
}

// primalRatioTest finds the largest pivot among the basic variables that block first, within tolerance.
func (s *simplex) primalRatioTest(rates []float64) (leaving int, length float64) {
	points, noise := s.breakpoints[:0], 0.0
	for _, rate := range s.step.value {
		noise = max(noise, tinyPivot*math.Abs(rate))
	}
	reach := math.Inf(1)
	for v, rate := range rates {
		if s.status[v] != milp.Basic || math.Abs(rate) <= noise {
			continue
		}
		room := s.upper[v] - s.x[v]
		if rate < 0 {
			rate, room = -rate, s.x[v]-s.lower[v]
		}
		if !math.IsInf(room, 1) {
			points = append(points, breakpoint{v, rate, room})
			reach = min(reach, (max(room, 0)+s.primalTolerance/2)/rate)
		}
	}
	s.breakpoints = points
	best := breakpoint{v: -1}
	for _, p := range points {
		if p.cost/p.rate <= reach && p.rate > best.rate {
			best = p
		}
	}
	if best.v < 0 {
		return -1, math.Inf(1)
	}
	return best.v, best.cost / best.rate
}

// confirmRay accepts an unblocked edge only from a fresh inverse, and only if the cost really falls along it.
func (s *simplex) confirmRay(rates []float64) outcome {
	if s.updates > 0 {
		return stale
	}
	slope, magnitude := 0.0, 0.0
	for j, c := range s.cost {
		slope += c * rates[j]
		magnitude += math.Abs(c * rates[j])
	}
	if slope > -slopeShare*magnitude-s.dualTolerance/2 || !s.accurate() {
		return troubled
	}
	s.ray = append(s.ray[:0], rates[:s.n]...)
	return unbounded
}
