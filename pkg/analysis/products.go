package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// linearAt is the form that the followers are asked through. It is the whole problem at a decision if
// that is linear, as whole reports. Otherwise duals or products of replies remain, and it has the followers alone.
func linearAt(f *solve.Form, point []float64) (at *solve.Form, whole bool, err error) {
	if f.Problem.Linear() {
		return f, true, nil
	}
	if p := f.AtDecision(point); p.Linear() {
		at, err = solve.NewForm(p)
		return at, true, err
	}
	at, err = f.FollowersAt(point)
	return at, false, err
}

// withoutDuals puts zeros where a point has no value for a dual, and counts them.
func withoutDuals(point []float64) (missing int) {
	for j, v := range point {
		if math.IsNaN(v) {
			point[j], missing = 0, missing+1
		}
	}
	return missing
}

func dualValues(p *model.Problem, point []float64) string {
	var entries []string
	for _, d := range p.Duals {
		entries = append(entries, fmt.Sprintf("%s = %.10g", p.Vars[d.Var].Name, point[d.Var]))
	}
	return list(entries)
}

// settle solves a variant of a problem with products, and fails without a proof.
func (o Options) settle(ctx context.Context, p *model.Problem) (*solve.Result, error) {
	result, err := solve.With(ctx, branchcut.Algorithm{}, p, solve.Options{Engine: o.Engine})
	switch {
	case err != nil || result.Status.Proved():
		return result, err
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	}
	return nil, fmt.Errorf("%w: %s", errUnsettled, result.Note)
}

// keepingRows frees the leader's rows but for some.
func keepingRows(f *solve.Form, p *model.Problem, kept []int) *model.Problem {
	for _, i := range f.LeaderRows {
		if !slices.Contains(kept, i) && p.Rows[i].Level == model.Leader {
			p.Rows[i].Terms, p.Rows[i].Lower, p.Rows[i].Upper = nil, -model.Inf, model.Inf
			p.SetRowProducts(p.Rows[i].Name, nil)
		}
	}
	return p
}

// searchTies fills in a reaction where the choice among the optimal replies and duals is not a linear program.
func (r *Reaction) searchTies(ctx context.Context, f *solve.Form, opts Options, decision []float64) error {
	p := f.Problem
	r.Violations = decisionViolations(f, decision)
	if r.Status != solve.Optimal || slices.ContainsFunc(r.Violations, func(v solve.Violation) bool { return v.Level != model.Leader }) {
		r.Best, r.Worst = Tie{Objective: math.NaN()}, Tie{Objective: math.NaN()}
		return nil
	}
	extreme := func(o model.Objective, products []model.Product, rows []int) (Tie, error) {
		q := keepingRows(f, f.Holding(decision, false), rows)
		for j := range q.Vars {
			q.Vars[j].Integer = q.Vars[j].Integer && f.IsFollower[j]
		}
		q.Leader = o
		q.SetObjectiveProducts(model.Leader, products)
		result, err := opts.settle(ctx, q)
		if err != nil {
			return Tie{}, err
		}
		if result.Status == solve.Unbounded {
			return Tie{Objective: -o.Sense.Sign() * model.Inf}, nil
		}
		return Tie{result.Point, result.Objective}, nil
	}
	against := p.Leader
	against.Sense = model.Minimize + model.Maximize - against.Sense
	var err error
	if r.Best, err = extreme(p.Leader, p.ObjectiveProducts[model.Leader], f.Coupling); err != nil {
		return err
	}
	if r.Worst, err = extreme(against, p.ObjectiveProducts[model.Leader], nil); err != nil {
		return err
	}
	for _, i := range f.Coupling {
		row := p.Rows[i]
		for sense, limit := range [...]float64{model.Minimize: row.Lower, model.Maximize: row.Upper} {
			if math.IsInf(limit, 0) {
				continue
			}
			tie, err := extreme(model.Objective{Sense: model.Sense(sense), Terms: row.Terms}, p.RowProducts[row.Name], nil)
			if err != nil {
				return err
			}
			breaks := func(v solve.Violation) bool { return v.Kind == solve.RowViolation && v.Name == row.Name }
			if tie.Point == nil || slices.ContainsFunc(f.Violations(tie.Point), breaks) {
				r.RowsAtRisk = append(r.RowsAtRisk, row.Name)
				break
			}
		}
	}
	return nil
}

// chooseDuals gives a point that has none the leader's best duals.
func (r *Report) chooseDuals(ctx context.Context, f *solve.Form) error {
	result, err := r.Options.settle(ctx, f.Holding(r.Point, true))
	if err != nil {
		return err
	}
	// Any optimal duals go with any optimal reply. The later sources suit the leader's rows and objective better.
	for _, source := range [][]float64{r.Reaction.Worst.Point, r.Reaction.Best.Point, result.Point} {
		for _, d := range r.Problem.Duals {
			if source != nil {
				r.Point[d.Var] = source[d.Var]
			}
		}
	}
	if result.Status == solve.Unbounded {
		return &solve.OptionError{Option: "solution", Reason: "it gives no duals, and those of its reply have no best for the leader; give their values"}
	}
	return nil
}

// explainProducts is [Explain] by solves, for what the linear rows alone do not explain.
func explainProducts(ctx context.Context, f *solve.Form, engine milp.Engine, solver Solver, opts Options) (*Explanation, error) {
	if e, err := explainConflict(ctx, f, engine); e != nil || err != nil {
		return e, err
	}
	infeasible := func(p *model.Problem) (bool, error) {
		p.Leader.Terms = nil
		p.SetObjectiveProducts(model.Leader, nil)
		result, err := opts.settle(ctx, p)
		return err == nil && result.Status == solve.Infeasible, err
	}
	conflict := func(rows []int) (bool, error) {
		p := &model.Problem{Vars: slices.Clone(f.Problem.Vars), Followers: make([]model.Objective, 1)}
		for j := range p.Vars {
			p.Vars[j].Level = model.Leader
		}
		for _, i := range rows {
			row := f.Problem.Rows[i]
			row.Level = model.Leader
			p.Rows = append(p.Rows, row)
			p.SetRowProducts(row.Name, f.Problem.RowProducts[row.Name])
		}
		return infeasible(p)
	}
	rows := slices.Sorted(slices.Values(slices.Concat(f.LeaderRows, f.FollowerRows)))
	found, err := conflict(rows)
	if err != nil {
		return nil, err
	}
	if found {
		rows, minimal := shrink(rows, conflict)
		e := &Explanation{Cause: RowsConflict, Rows: rowNames(f.Problem, rows), Minimal: minimal}
		e.Text = fmt.Sprintf("no point meets the %s, given the variables' bounds and integrality", named("row", e.Rows))
		return e, nil
	}
	uncoupled := slices.DeleteFunc(slices.Clone(f.LeaderRows), func(i int) bool { return slices.Contains(f.Coupling, i) })
	if found, err = infeasible(keepingRows(f, f.Problem.Clone(), uncoupled)); err != nil {
		return nil, err
	}
	if found {
		return &Explanation{Cause: FollowerUnbounded, Text: "a follower is unbounded: whatever the leader does, it gains without limit"}, nil
	}
	return explainRejection(ctx, f, solver, opts.Pessimistic)
}
