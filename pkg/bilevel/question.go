package bilevel

import (
	"context"

	"stackelberg.example/bilevel/pkg/analysis"
)

// The types of package analysis that questioning an answer takes.
type (
	// CheckOptions are the settings of [Check] and [React].
	CheckOptions = analysis.Options
	// Report is the verdict on a point.
	Report = analysis.Report
	// Reaction is what the followers do about one decision of the leader.
	Reaction = analysis.Reaction
	// Parameter is what a [Sweep] varies.
	Parameter = analysis.Parameter
	// Curve is the outcome of a [Sweep].
	Curve = analysis.Curve
	// Explanation says why a problem is infeasible.
	Explanation = analysis.Explanation
)

// Check judges a point from anywhere, given by variable name: what it breaks, the
// follower's better reply if there is one, and the leader's true value.
func Check(ctx context.Context, p *Problem, values map[string]float64, opts CheckOptions) (*Report, error) {
	return analysis.Check(ctx, p, values, opts)
}

// React finds the follower's reaction to values for all of the leader's variables,
// with the leader's best and worst value among its ties.
func React(ctx context.Context, p *Problem, decision map[string]float64, opts CheckOptions) (*Reaction, error) {
	return analysis.React(ctx, p, decision, opts)
}

// Sweep solves the problem at each value of one variable, right-hand side or param. The options, limits
// included, apply to each solve. If the context ends, Sweep returns the steps so far with the error.
func Sweep(ctx context.Context, p *Problem, parameter Parameter, opts Options) (*Curve, error) {
	if opts.Start != nil {
		return nil, &OptionError{Option: "start", Reason: "one point cannot serve every step of a sweep"}
	}
	return analysis.Sweep(ctx, p, parameter, opts.search, opts.analysis())
}

// Explain says why a result is infeasible. Pass the options of its solve, of which the engine, the
// threads and pessimism count. Bound the effort through the context: once the
// cause is known, its end only makes the set of rows that are named larger.
func Explain(ctx context.Context, result *Result, opts Options) (*Explanation, error) {
	plain := Options{Engine: opts.Engine, Threads: opts.Threads, Pessimistic: opts.Pessimistic}
	return analysis.Explain(ctx, result, plain.search, opts.analysis())
}

func (o Options) analysis() analysis.Options {
	return analysis.Options{Engine: o.Engine, Pessimistic: o.Pessimistic}
}
