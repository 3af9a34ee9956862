package store

import (
	"context"
	"math"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// holds verifies the point of a stored result, and that it has the stated value. It uses the verification of a
// solve, since [bilevel.Check] also explores the follower's ties, which can take longer than solving again.
func holds(ctx context.Context, r *bilevel.Result, p *bilevel.Problem, opts bilevel.Options) bool {
	if r.Point == nil {
		return r.Status != bilevel.Optimal
	}
	near := func(value float64) bool { return math.Abs(value-r.Objective) <= numeric.Slack(math.Abs(r.Objective)) }
	if len(r.Point) != len(p.Vars) || !near(p.Value(model.Leader, r.Point)) {
		return false
	}
	again, err := solve.With(ctx, proposal(r.Point), p, solve.Options{Engine: opts.Engine, Pessimistic: opts.Pessimistic})
	return err == nil && again.Verified && near(again.Objective)
}

// proposal is an algorithm that tries one point.
type proposal []float64

func (proposal) Name() string                            { return "store" }
func (proposal) Accepts(*solve.Form) error               { return nil }
func (proposal) AcceptsPessimistic(*solve.Form) error    { return nil }
func (proposal) AcceptsProducts(*solve.Form, bool) error { return nil }

func (point proposal) Search(run *solve.Run) (solve.Verdict, error) {
	_, err := run.Try(point)
	return solve.Unproved, err
}
