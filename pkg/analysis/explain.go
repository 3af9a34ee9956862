package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// Cause is the kind of reason for which a problem is infeasible.
type Cause string

// The causes.
const (
	// RowsConflict means that no point meets the rows, bounds and integrality, whatever the follower wants.
	RowsConflict Cause = "rows-conflict"
	// FollowerUnbounded means that a follower with any reply at all has no best one.
	FollowerUnbounded Cause = "follower-unbounded"
	// RepliesRejected means that the leader's rows reject the optimal replies to every decision.
	RepliesRejected Cause = "replies-rejected"
	// WorstCaseUnbounded means that a pessimistic leader always faces arbitrarily bad optimal replies.
	WorstCaseUnbounded Cause = "worst-case-unbounded"
)

// Explanation says why a problem is infeasible.
type Explanation struct {
	Cause Cause
	// Rows are those that conflict, or that reject the replies. Minimal says that none of them can be left out.
	Rows    []string
	Minimal bool
	// Variables are those along which the follower gains for ever, or an integer one whose bounds hold no integer.
	Variables []string
	// Text is all this in one clause.
	Text string
}

// String returns Text.
func (e *Explanation) String() string { return e.Text }

// Explain says why a result is infeasible. The solver, which must break ties as the solve did, is
// used to narrow down the rows that reject the replies; with nil, all that might are named.
//
// Bound the effort through the context. Once the cause is known, its end only makes the set of rows larger.
func Explain(ctx context.Context, result *solve.Result, solver Solver, opts Options) (*Explanation, error) {
	if result == nil || result.Status != solve.Infeasible {
		return nil, &solve.OptionError{Option: "explain", Reason: "only an infeasible result has an explanation"}
	}
	f, engine, err := opts.open(result.Problem)
	if err != nil {
		return nil, err
	}
	if !f.Problem.Linear() {
		return explainProducts(ctx, f, engine, solver, opts)
	}
	for _, explain := range []func(context.Context, *solve.Form, milp.Engine) (*Explanation, error){explainConflict, explainRay} {
		if e, err := explain(ctx, f, engine); e != nil || err != nil {
			return e, err
		}
	}
	return explainRejection(ctx, f, solver, opts.Pessimistic)
}

func explainConflict(ctx context.Context, f *solve.Form, engine milp.Engine) (*Explanation, error) {
	for j, v := range f.Problem.Vars {
		if f.Lower[j] > f.Upper[j] {
			return &Explanation{Cause: RowsConflict, Minimal: true, Variables: []string{v.Name},
				Text: fmt.Sprintf("no integer lies within the bounds [%v, %v] of %q", v.Lower, v.Upper, v.Name)}, nil
		}
	}
	p := f.HighPoint()
	clear(p.Cost)
	m, err := engine.Load(p)
	if err != nil {
		return nil, err
	}
	defer m.Close()
	conflictBy := func(solve func(context.Context, milp.Limits) (milp.Solution, error)) func([]int) (bool, error) {
		return func(rows []int) (bool, error) {
			for i := range p.Rows {
				m.SetRowBounds(i, math.Inf(-1), math.Inf(1))
			}
			for _, i := range rows {
				m.SetRowBounds(i, p.Rows[i].Lower, p.Rows[i].Upper)
			}
			solution, err := solve(ctx, milp.Limits{})
			return err == nil && solution.Status == milp.Infeasible, err
		}
	}
	rows := slices.Sorted(slices.Values(slices.Concat(f.LeaderRows, f.FollowerRows)))
	linear, integral := conflictBy(m.SolveLP), conflictBy(m.Solve)
	found, err := linear(rows)
	if found {
		rows, _ = shrink(rows, linear) // which does most of the work cheaply
	} else if err == nil {
		found, err = integral(rows)
	}
	if !found {
		return nil, err
	}
	rows, minimal := shrink(rows, integral)
	given := "the variables' bounds and integrality"
	if anyway, _ := linear(rows); anyway {
		given = "the variables' bounds"
	}
	e := &Explanation{Cause: RowsConflict, Rows: rowNames(f.Problem, rows), Minimal: minimal}
	e.Text = fmt.Sprintf("no point meets the %s, given %s", named("row", e.Rows), given)
	return e, nil
}

// shrink drops ever smaller runs of rows for as long as the rest still conflict. It
// reports whether it got to the end, where no single row can be dropped.
func shrink(rows []int, conflict func([]int) (bool, error)) (kept []int, minimal bool) {
	for run := max(len(rows)/2, 1); run > 0; run /= 2 {
		for start := 0; start < len(rows) && len(rows) > 1; {
			rest := slices.Concat(rows[:start], rows[min(start+run, len(rows)):])
			still, err := conflict(rest)
			if err != nil {
				return rows, false
			}
			if still {
				rows = rest
			} else {
				start += run
			}
		}
	}
	return rows, true
}

func explainRay(ctx context.Context, f *solve.Form, engine milp.Engine) (*Explanation, error) {
	for _, one := range f.Followers() {
		ray, err := one.FollowerRay(ctx, engine)
		if err != nil {
			return nil, err
		}
		if ray == nil {
			continue
		}
		e := &Explanation{Cause: FollowerUnbounded}
		for j, step := range ray {
			if step != 0 {
				e.Variables = append(e.Variables, f.Name(j))
			}
		}
		e.Text = fmt.Sprintf("the %v is unbounded: whatever the leader does, it gains without limit along the %s",
			f.Problem.Vars[one.FollowerCols[0]].Level, named("variable", e.Variables))
		return e, nil
	}
	return nil, nil
}

var errUnsettled = errors.New("the solver settled nothing")

// explainRejection is what remains: some decision has an optimal reply, so only coupling rows can be in the way.
func explainRejection(ctx context.Context, f *solve.Form, solver Solver, pessimistic bool) (*Explanation, error) {
	reject := func(rows []int) (bool, error) {
		if len(rows) == 0 {
			return false, nil
		}
		if solver == nil {
			return false, errUnsettled
		}
		p := f.Problem.Clone()
		p.Leader.Terms = nil // any point will do
		p.SetObjectiveProducts(model.Leader, nil)
		for _, i := range f.Coupling {
			if !slices.Contains(rows, i) {
				p.Rows[i].Lower, p.Rows[i].Upper = math.Inf(-1), math.Inf(1)
			}
		}
		result, err := solver(ctx, p)
		if err == nil && result.Point == nil && result.Status != solve.Infeasible {
			err = errUnsettled
		}
		return err == nil && result.Status == solve.Infeasible, err
	}
	replies := "every optimal reply"
	if pessimistic {
		replies = "at least one optimal reply"
		rejected, err := reject(f.Coupling)
		if err != nil {
			return nil, err
		}
		if !rejected {
			return &Explanation{Cause: WorstCaseUnbounded,
				Text: "whatever the leader may do, the follower's optimal replies are arbitrarily bad for it"}, nil
		}
	}
	if len(f.Coupling) == 0 {
		return nil, errors.New("the result is infeasible, but the problem is not")
	}
	rows, minimal := shrink(f.Coupling, reject)
	e := &Explanation{Cause: RepliesRejected, Rows: rowNames(f.Problem, rows), Minimal: minimal}
	e.Text = fmt.Sprintf("whatever the leader does, %s of the follower is rejected by the leader's %s", replies, named("row", e.Rows))
	return e, nil
}
