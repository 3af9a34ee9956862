package branchcut

import (
	"math"

	"stackelberg.example/bilevel/internal/tree"
)

// effort rations an optional step by how often it has succeeded. It counts
// pivots and never seconds, so that a run can be repeated exactly.
type effort struct {
	calls, tries, hits int
}

// allows reports whether the step may run now, given the work it has cost so far.
func (e *effort) allows(w *tree.Worker, spent int) bool {
	e.calls++
	rate := (float64(e.hits) + 1) / (float64(e.tries) + 1)
	if e.tries > 20 && (float64(spent) > (0.05+knob("EF", 20)*rate*rate)*float64(w.Iterations+e.calls) || float64(e.tries) > (0.01+4*rate)*float64(e.calls)) {
		return false
	}
	e.tries++
	return true
}

// stall ends a node's rounds of cuts once they stop moving its bound.
type stall struct {
	id, rounds, idle int
	first, last      float64
}

func (s *stall) allowsCuts(w *tree.Worker) bool {
	if s.id != w.ID {
		*s = stall{id: w.ID, first: w.Value, last: w.Value}
		return true
	}
	s.rounds++
	if s.idle++; w.Value-s.last > knob("ST", 0.1)*(s.last-s.first)+1e-6*math.Abs(w.Value) {
		s.idle = 0
	}
	s.last = w.Value
	if w.Depth == 0 {
		return s.rounds < int(knob("RR", 30)) && s.idle < 3
	}
	return s.rounds < int(knob("R", 3)) && s.idle < int(knob("ID", 1))
}
