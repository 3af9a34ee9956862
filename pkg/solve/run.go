package solve

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"stackelberg.example/bilevel/internal/parallel"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
)

const progressInterval = 100 * time.Millisecond

// Run is one solve in progress, as an [Algorithm] sees it. Its methods are safe
// for concurrent use. They take and give costs: values of [Form.Cost], which is minimised.
type Run struct {
	Form    *Form
	Engine  milp.Engine
	Options Options

	ctx     context.Context
	stop    context.CancelCauseFunc
	started time.Time
	ticker  parallel.Group
	quiet   func() // ends the progress reports
	nodes   atomic.Int64
	cutoff  atomic.Uint64 // the bits of a float64

	mu          sync.Mutex
	point       []float64
	cost, bound float64
	refuted     float64 // the least cost at which a claim of the search proved false
	refutation  string
	epsilon     float64
	note        string
	stats       map[string]float64
	trace       []Event
}

func newRun(ctx context.Context, form *Form, engine milp.Engine, opts Options, started time.Time) *Run {
	r := &Run{Form: form, Engine: engine, Options: opts, started: started,
		cost: math.Inf(1), bound: math.Inf(-1), refuted: math.Inf(1), stats: map[string]float64{}}
	r.ctx, r.stop = context.WithCancelCause(ctx)
	r.cutoff.Store(math.Float64bits(r.cost))
	reporting, finish := context.WithCancel(ctx)
	r.quiet = func() {
		finish()
		r.ticker.Wait()
	}
	if opts.Progress != nil {
		r.ticker.Abort = func() { r.stop(nil) }
		r.ticker.Go(func() { r.reportProgress(reporting) })
	}
	return r
}

func (r *Run) close() {
	r.stop(nil)
	r.quiet()
}

func (r *Run) reportProgress(ctx context.Context) {
	tick := time.NewTicker(progressInterval)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
			r.reportBound()
		}
	}
}

func (r *Run) reportBound() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.Options.Progress(r.stamped(Event{Kind: BoundEvent, Value: math.NaN()}))
}

// Context ends when any limit is reached. Pass it to every subproblem.
func (r *Run) Context() context.Context { return r.ctx }

// Err is nil while the search may go on. Otherwise Search should return it.
func (r *Run) Err() error {
	if r.ctx.Err() == nil {
		return nil
	}
	return context.Cause(r.ctx)
}

// CountNode is called before each node or iteration. It returns [Run.Err], with the node limit applied.
func (r *Run) CountNode() error {
	if err := r.Err(); err != nil {
		return err
	}
	if n, limit := r.nodes.Add(1), r.Options.NodeLimit; limit > 0 && n > limit {
		r.nodes.Add(-1)
		r.stop(errNodeLimit)
		return r.Err()
	}
	return nil
}

// Incumbent returns the best verified point and its cost, or nil and +Inf. Do not change the point.
func (r *Run) Incumbent() (point []float64, cost float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.point, r.cost
}

// Cutoff is the cost from which a bound proves that nothing beats the incumbent. It is +Inf without one.
func (r *Run) Cutoff() float64 { return math.Float64frombits(r.cutoff.Load()) }

// RaiseBound records that no point that beats the incumbent costs less than bound. It must be proved.
func (r *Run) RaiseBound(bound float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.unsound() {
		bound = min(bound, r.refuted)
	}
	bound = min(bound, r.cost)
	if bound > r.bound {
		r.bound = bound
		r.emit(Event{Kind: BoundEvent, Value: r.Form.Objective(bound)})
		r.applyGapLimit()
	}
}

func (r *Run) applyGapLimit() {
	if r.Options.Gap > 0 && r.bound < r.Cutoff() && RelativeGap(r.reported()) <= r.Options.Gap {
		r.stop(errGapLimit)
	}
}

// reported gives the incumbent's value and the bound in the model's own terms.
func (r *Run) reported() (objective, bound float64) {
	if r.point == nil {
		return math.NaN(), r.Form.Objective(r.bound)
	}
	objective = r.Form.Problem.Value(model.Leader, r.point)
	if r.bound >= r.cost {
		return objective, objective
	}
	return objective, r.Form.Objective(r.bound)
}

// Tracing reports whether anyone reads events, so that building them can be skipped.
func (r *Run) Tracing() bool { return r.Options.Trace || r.Options.Observe != nil }

// Emit adds an event to the trace. Its Value is in the model's own terms: see [Form.Objective].
// Incumbent and bound events are emitted by the run itself.
func (r *Run) Emit(e Event) {
	if r.Tracing() {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.emit(e)
	}
}

func (r *Run) emit(e Event) {
	if r.Options.Trace {
		r.trace = append(r.trace, r.stamped(e))
	}
	if r.Options.Observe != nil {
		r.Options.Observe(r.stamped(e))
	}
}

func (r *Run) stamped(e Event) Event {
	e.Point = slices.Clone(e.Point[:min(len(e.Point), len(r.Form.Cost))])
	e.Incumbent, e.Bound = r.reported()
	e.Nodes, e.Seconds = r.nodes.Load(), time.Since(r.started).Seconds()
	return e
}

// Count adds to one of the counters in [Result.Stats].
func (r *Run) Count(name string, amount float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stats[name] += amount
}

// SetNote sets [Result.Note].
func (r *Run) SetNote(note string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.note = note
}

// SetEpsilon states the epsilon of a [WithinEpsilon] verdict.
func (r *Run) SetEpsilon(epsilon float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.epsilon = epsilon
}
