package branchcut

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

const freeTries = 20

// effort rations an optional step by how often it has succeeded. It counts
// pivots and never seconds, so that a run can be repeated exactly.
type effort struct {
	calls, tries, hits int
}

// allows reports whether the step may run now, given the work it has cost so far.
func (e *effort) allows(w *tree.Worker, spent int) bool {
	e.calls++
	rate := (float64(e.hits) + 1) / (float64(e.tries) + 1)
	// A step that never succeeds keeps 5% of the work and 1% of the calls, to notice a change.
	tooDear := float64(spent) > (0.05+20*rate*rate)*float64(w.Iterations+e.calls)
	tooOften := float64(e.tries) > (0.01+4*rate)*float64(e.calls)
	if e.tries > freeTries && (tooDear || tooOften) {
		return false
	}
	e.tries++
	return true
}

// effortOf is the work of a subproblem, in the unit of a pivot.
func effortOf(s milp.Solution) int { return 2 + s.Nodes + s.Iterations }

const rootRounds, nodeRounds = 30, 3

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
	if s.idle++; w.Value-s.last > 0.1*(s.last-s.first)+1e-6*math.Abs(w.Value) {
		s.idle = 0
	}
	s.last = w.Value
	if w.Depth == 0 {
		return s.rounds < rootRounds && s.idle < 3
	}
	return s.rounds < nodeRounds && s.idle == 0
}
