package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"time"

	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// Instance is a problem with its place in an experiment.
type Instance struct {
	// Name is unique in the plan. Empty means the problem's name.
	Name string
	// Labels place the instance in groups, such as "family" or "size".
	Labels  map[string]string
	Problem *model.Problem
}

// Solver is an algorithm with its settings.
type Solver struct {
	// Name is unique in the plan. Empty means the algorithm's name.
	Name      string
	Algorithm solve.Algorithm
	Options   solve.Options
	// Labels are added to those of the instance, such as "epsilon".
	Labels map[string]string
}

// Plan is every solver on every instance.
type Plan struct {
	Instances []Instance
	Solvers   []Solver
	// TimeLimit is for each run whose solver sets none. Zero means none.
	TimeLimit time.Duration
	// Measure, if set, derives further figures from a result, for [Row.Stats].
	Measure func(*solve.Result) map[string]float64
	// Progress, if set, is called after each run.
	Progress func(done, total int, last Row)
}

// Run does the runs one at a time, instance by instance. An algorithm that refuses an instance,
// fails or panics yields a row that says so. If the context ends, Run returns the rows so far and its cause.
func (p Plan) Run(ctx context.Context) (Results, error) {
	if err := p.validate(); err != nil {
		return nil, fmt.Errorf("experiment: %w", err)
	}
	total := len(p.Instances) * len(p.Solvers)
	rows := make(Results, 0, total)
	for _, instance := range p.Instances {
		for _, solver := range p.Solvers {
			row := p.run(ctx, instance, solver)
			if ctx.Err() != nil {
				return rows, context.Cause(ctx)
			}
			rows = append(rows, row)
			if p.Progress != nil {
				p.Progress(len(rows), total, row)
			}
		}
	}
	return rows, nil
}

func (p Plan) run(ctx context.Context, instance Instance, solver Solver) (row Row) {
	opts := solver.Options
	opts.TimeLimit = cmp.Or(opts.TimeLimit, p.TimeLimit)
	row = NewRow(instance.name(), solver.name(), instance.Problem)
	row.Labels = union(instance.Labels, solver.Labels)
	row.TimeLimit, row.Pessimistic = opts.TimeLimit.Seconds(), opts.Pessimistic
	defer func() {
		if cause := recover(); cause != nil {
			row.Record(nil, fmt.Errorf("panic: %v", cause))
		}
	}()
	result, err := solve.With(ctx, solver.Algorithm, instance.Problem, opts)
	row.Record(result, err)
	if err == nil && p.Measure != nil {
		row.Stats = union(row.Stats, p.Measure(result))
	}
	return row
}

func (p Plan) validate() error {
	if len(p.Instances) == 0 || len(p.Solvers) == 0 {
		return errors.New("a plan needs at least one instance and one solver")
	}
	if p.TimeLimit < 0 {
		return fmt.Errorf("the time limit is %v, and must be zero or more", p.TimeLimit)
	}
	instances, solvers := map[string]bool{}, map[string]bool{}
	for i, instance := range p.Instances {
		switch {
		case instance.Problem == nil:
			return fmt.Errorf("instance %d (%q) has no problem", i+1, instance.Name)
		case instances[instance.name()]:
			return fmt.Errorf("two instances are called %q: give each a Name of its own", instance.name())
		}
		instances[instance.name()] = true
	}
	for i, solver := range p.Solvers {
		switch {
		case solver.Algorithm == nil:
			return fmt.Errorf("solver %d (%q) has no algorithm", i+1, solver.Name)
		case solvers[solver.name()]:
			return fmt.Errorf("two solvers are called %q: give each a Name of its own", solver.name())
		}
		solvers[solver.name()] = true
	}
	return nil
}

func (i Instance) name() string { return cmp.Or(i.Name, i.Problem.Name) }

func (s Solver) name() string { return cmp.Or(s.Name, s.Algorithm.Name()) }

// union returns a new map with the entries of both, the second's winning.
func union[V any](first, second map[string]V) map[string]V {
	both := make(map[string]V, len(first)+len(second))
	maps.Copy(both, first)
	maps.Copy(both, second)
	return both
}
