package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/engines"
	"stackelberg.example/bilevel/pkg/model"
)

// Algorithm is a method for bilevel problems. Its own settings are fields of the implementing type.
type Algorithm interface {
	// Name is the name on the command line and in results.
	Name() string
	// Accepts returns an [*UnsupportedError] if the problem breaks an assumption of
	// the method, and an [*OptionError] if the method's own settings are wrong.
	Accepts(f *Form) error
	// Search offers points and bounds to the run and says what it proved. It passes on
	// the errors of the run and its engine: limits arrive that way.
	Search(run *Run) (Verdict, error)
}

// PessimisticAlgorithm is an algorithm that obeys [Options.Pessimistic]. [With] refuses that option to others.
type PessimisticAlgorithm interface {
	Algorithm
	// AcceptsPessimistic takes the place of Accepts for a pessimistic solve.
	AcceptsPessimistic(f *Form) error
}

// Verdict is what a finished search has proved.
type Verdict int

// The verdicts.
const (
	// Unproved claims nothing: the result is Feasible or Unknown.
	Unproved Verdict = iota
	// Exhausted says that no point beats the incumbent: the result is Optimal or Infeasible.
	Exhausted
	// NoFiniteOptimum says that feasible points are arbitrarily good: the result is Unbounded.
	NoFiniteOptimum
	// WithinEpsilon is Exhausted up to the epsilon given to [Run.SetEpsilon]: the result is EpsilonOptimal or Unknown.
	WithinEpsilon
)

// UnsupportedError says that a problem lies outside an algorithm's assumptions.
type UnsupportedError struct {
	Algorithm string
	// Assumption completes "it needs ...".
	Assumption string
	// Culprit is a clause naming the variable or row that breaks it.
	Culprit string
	// Instead names an algorithm that applies, or is empty.
	Instead string
}

// Error gives the assumption, what breaks it, and the alternative.
func (e *UnsupportedError) Error() string {
	text := fmt.Sprintf("%s needs %s, but %s", e.Algorithm, e.Assumption, e.Culprit)
	if e.Instead != "" {
		text += "; use " + e.Instead
	}
	return text
}

// The causes for which a run ends its own context.
var (
	errTimeLimit = errors.New("time limit reached")
	errNodeLimit = errors.New("node limit reached")
	errGapLimit  = errors.New("gap limit reached")
)

// With solves a problem with one algorithm. Infeasibility, limits and a cancelled
// context are results; errors are for bad input and internal failures.
func With(ctx context.Context, algorithm Algorithm, p *model.Problem, opts Options) (*Result, error) {
	started := time.Now()
	if algorithm == nil {
		return nil, &OptionError{"algorithm", "it is nil"}
	}
	if err := opts.validate(); err != nil {
		return nil, err
	}
	form, err := NewProductForm(p)
	if err != nil {
		return nil, err
	}
	if opts.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadlineCause(ctx, started.Add(opts.TimeLimit), errTimeLimit)
		defer cancel()
	}
	form.ctx = ctx
	if err := Accepts(algorithm, form, opts.Pessimistic); err != nil {
		return nil, err
	}
	engine, err := engines.Open(opts.Engine)
	if err != nil {
		return nil, &OptionError{"engine", err.Error()}
	}
	run := newRun(ctx, form, engine, opts, started)
	defer run.close()
	verdict := Unproved
	err = run.start(algorithm)
	if err == nil {
		verdict, err = algorithm.Search(run)
	} else if _, refused := errors.AsType[*OptionError](err); refused {
		return nil, err
	}
	run.quiet()
	status, err := run.conclude(verdict, err)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", algorithm.Name(), err)
	}
	return form.noteHugeBounds(run.result(algorithm.Name(), status)), nil
}

// conclude turns the end of a search into a status.
func (r *Run) conclude(verdict Verdict, err error) (Status, error) {
	if errors.Is(err, milp.ErrDoubtful) {
		return r.unproved("a subproblem could not be settled: " + err.Error()), nil
	}
	if err != nil {
		return r.limitBehind(err)
	}
	switch {
	case verdict == NoFiniteOptimum:
		return Unbounded, nil
	case verdict != Exhausted && verdict != WithinEpsilon:
		return r.unproved(""), nil
	case r.unsound():
		return r.unproved(r.refutation), nil
	case verdict == WithinEpsilon:
		return r.either(EpsilonOptimal, Unknown), nil
	}
	r.RaiseBound(math.Inf(1))
	return r.either(Optimal, Infeasible), nil
}

func (r *Run) either(withPoint, without Status) Status {
	if r.point != nil {
		return withPoint
	}
	return without
}

// unproved also withdraws a bound that closes the gap, since that would be a proof by another name.
func (r *Run) unproved(reason string) Status {
	if reason != "" {
		r.SetNote("no proof, because " + reason)
	}
	if r.bound >= r.Cutoff() {
		r.bound = math.Inf(-1)
	}
	return r.either(Feasible, Unknown)
}

// limitBehind returns the status of the limit that caused an error, or else the error.
func (r *Run) limitBehind(err error) (Status, error) {
	switch cause := context.Cause(r.ctx); {
	case cause == nil || !errors.Is(err, cause) && !errors.Is(err, r.ctx.Err()):
		return "", err
	case errors.Is(r.ctx.Err(), context.DeadlineExceeded):
		return TimeLimit, nil
	case errors.Is(cause, errNodeLimit):
		return NodeLimit, nil
	case errors.Is(cause, errGapLimit):
		return Feasible, nil
	}
	return Interrupted, nil
}

func (r *Run) result(algorithm string, status Status) *Result {
	r.mu.Lock()
	defer r.mu.Unlock()
	p, nan := r.Form.Problem, math.NaN()
	res := &Result{Problem: p, Status: status, Objective: nan, Bound: nan, Gap: nan, FollowerObjective: nan,
		Note: r.note, Algorithm: algorithm, Engine: r.Engine.Name(), Nodes: r.nodes.Load(),
		Seconds: time.Since(r.started).Seconds(), Stats: r.stats, Trace: r.trace}
	if status == Unbounded {
		return res
	}
	if status == EpsilonOptimal {
		res.Epsilon = r.epsilon
	}
	res.Objective, res.Bound = r.reported()
	res.Gap = RelativeGap(res.Objective, res.Bound)
	if r.point != nil {
		res.Point, res.Verified, res.FollowerObjective = r.point, true, 0
		for k := range p.Followers {
			value := p.Value(model.Level(k+1), r.point)
			res.FollowerObjectives, res.FollowerObjective = append(res.FollowerObjectives, value), res.FollowerObjective+value
		}
	}
	return res
}
