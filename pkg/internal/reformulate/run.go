package reformulate

import (
	"context"
	"math"
	"sync"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// Reformulation stands for a source form: each of its bilevel feasible points gives one of the source
// that costs no more, and the two have the same optimum.
type Reformulation struct {
	// Form's problem has no constant, and minimises the source's cost less Offset.
	Form   *solve.Form
	Offset float64
	// Point returns a new point of the source.
	Point func(point []float64) []float64
	// Row writes an inequality in the source's columns. It is nil if that cannot be done.
	Row func(r model.Row) model.Row
}

// Run is a [solve.Run] seen through any number of reformulations. Its methods are those of that type, in the columns and costs of Form.
type Run struct {
	Form    *solve.Form
	Engine  milp.Engine
	Options solve.Options

	user *solve.Run
	// steps lead from the user's form to Form.
	steps []*Reformulation
	// The user's cost is unit times Form's, plus offset.
	unit, offset float64
	record       *record
}

// record is what has been achieved through a run, in the terms of its own form.
type record struct {
	sync.Mutex
	point []float64
	bound float64
}

func newRecord() *record { return &record{bound: math.Inf(-1)} }

// Direct is the run on the user's own form.
func Direct(run *solve.Run) *Run {
	return &Run{Form: run.Form, Engine: run.Engine, Options: run.Options, user: run, unit: 1, record: newRecord()}
}

// Through is the run on a reformulation of r.Form. A nil one changes nothing.
func (r *Run) Through(step *Reformulation) *Run {
	if step == nil {
		return r
	}
	next := *r
	next.record = newRecord()
	next.Form, next.steps = step.Form, append(r.steps[:len(r.steps):len(r.steps)], step)
	next.unit, next.offset = r.unit*step.Form.Objective(1), r.offset+r.unit*step.Offset
	return &next
}

// Context ends when any limit is reached.
func (r *Run) Context() context.Context { return r.user.Context() }

// Err is nil while the search may go on.
func (r *Run) Err() error { return r.user.Err() }

// CountNode is called before each node or iteration, and applies the limits.
func (r *Run) CountNode() error { return r.user.CountNode() }

// Count adds to one of the result's counters.
func (r *Run) Count(name string, amount float64) { r.user.Count(name, amount) }

// SetNote sets the result's note.
func (r *Run) SetNote(note string) { r.user.SetNote(note) }

// Tracing reports whether anyone reads events.
func (r *Run) Tracing() bool { return r.user.Tracing() }

// Cutoff is the cost from which a bound proves that nothing beats the incumbent.
func (r *Run) Cutoff() float64 {
	if len(r.steps) == 0 {
		return r.user.Cutoff()
	}
	cutoff := (r.user.Cutoff() - r.offset) / r.unit
	if r.Form.CostStep > 0 && !math.IsInf(cutoff, 0) { // only integers below it are of interest
		return min(cutoff, numeric.Cutoff(math.Floor(cutoff)+1, 1))
	}
	return cutoff
}

// RaiseBound records that no point that beats the incumbent costs less than bound.
func (r *Run) RaiseBound(bound float64) {
	r.user.RaiseBound(r.unit*bound + r.offset)
	r.record.Lock()
	defer r.record.Unlock()
	r.record.bound = max(r.record.bound, bound)
}

// Bound is the best that [Run.RaiseBound] has been told.
func (r *Run) Bound() float64 {
	r.record.Lock()
	defer r.record.Unlock()
	return r.record.bound
}

// Gap is the relative distance from [Run.Bound] to the incumbent, in the user's terms. It is +Inf if either is missing.
func (r *Run) Gap() float64 {
	f := r.user.Form
	objective, bound := f.Objective(r.user.Cutoff()), f.Objective(r.unit*r.Bound()+r.offset)
	if math.IsNaN(objective) || math.IsNaN(bound) {
		return math.Inf(1)
	}
	return solve.RelativeGap(objective, bound)
}

// Best is the last point with which [Run.Try] improved the incumbent, or nil. Do not change it.
func (r *Run) Best() []float64 {
	r.record.Lock()
	defer r.record.Unlock()
	return r.record.point
}

// Try proposes a guess, and reports whether the incumbent improved and is as good as the guess.
func (r *Run) Try(point []float64) (bool, error) {
	improved, err := r.user.Try(r.usersPoint(point, true))
	if improved {
		r.record.Lock()
		defer r.record.Unlock()
		r.record.point = r.Form.Rounded(point)
	}
	return improved, err
}

// Offer proposes a point that the search relies on. If it fails verification, the result claims no proof.
func (r *Run) Offer(point []float64) (bool, error) { return r.user.Offer(r.usersPoint(point, true)) }

// usersPoint rounds first if it is asked to, so that the columns which depend on integers get no noise from them.
func (r *Run) usersPoint(point []float64, round bool) []float64 {
	if round && len(r.steps) > 0 {
		point = r.Form.Rounded(point)
	}
	for k := len(r.steps) - 1; k >= 0; k-- {
		point = r.steps[k].Point(point)
	}
	return point
}

// Emit adds an event to the trace. Its Value is that of r.Form.Objective.
func (r *Run) Emit(e solve.Event) {
	if !r.Tracing() {
		return
	}
	if len(r.steps) > 0 {
		e.Value = r.user.Form.Objective(r.unit*e.Value/r.Form.Objective(1) + r.offset)
	}
	if e.Point != nil {
		e.Point = r.usersPoint(e.Point, false)
	}
	for k := len(r.steps) - 1; k >= 0 && e.Cut != nil; k-- {
		if r.steps[k].Row == nil {
			e.Cut = nil
			break
		}
		row := r.steps[k].Row(*e.Cut)
		e.Cut = &row
	}
	r.user.Emit(e)
}
