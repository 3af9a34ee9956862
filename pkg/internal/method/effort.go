package method

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

const freeTries = 20

// Effort rations an optional step by how often it has succeeded. It counts
// pivots and never seconds, so that a run can be repeated exactly.
type Effort struct {
	calls, tries, hits int
}

// Allows reports whether the step may run now, given the work it has cost so far.
func (e *Effort) Allows(w *tree.Worker, spent int) bool {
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

// Hit records that the step has succeeded.
func (e *Effort) Hit() { e.hits++ }

// Work is the work of a subproblem, in the unit of a pivot.
func Work(s milp.Solution) int { return 2 + s.Nodes + s.Iterations }

const (
	rootRounds, nodeRounds = 30, 3
	// progressShare is what a round must add to the gain of the rounds before it.
	progressShare = 0.1
)

// Stall ends a node's rounds of cuts once they stop moving its bound.
type Stall struct {
	id, rounds, idle int
	first, last      float64
}

// AllowsCuts reports whether the node may have another round.
func (s *Stall) AllowsCuts(w *tree.Worker) bool {
	if s.id != w.ID {
		*s = Stall{id: w.ID, first: w.Value, last: w.Value}
		return true
	}
	s.rounds++
	s.idle++
	if w.Value-s.last > progressShare*(s.last-s.first)+numeric.Optimality*math.Abs(w.Value) {
		s.idle = 0
	}
	s.last = w.Value
	if w.Depth == 0 {
		return s.rounds < rootRounds && s.idle < 3
	}
	return s.rounds < nodeRounds && s.idle == 0
}
