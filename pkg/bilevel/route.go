package bilevel

import (
	"context"
	"errors"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/internal/pipeline"
	"stackelberg.example/bilevel/pkg/solve"
)

// Route is how [Solve] goes about a problem.
type Route struct {
	// Algorithm is the name that the result will have.
	Algorithm string
	// Variables and Rows count what is left after presolve.
	Variables, Rows int
	// Findings are the structures found in the matrix, such as "zero-sum".
	Findings []string
	// Method is the search that they lead to, and Description says what it does.
	// The published algorithms, and your own, search the problem as it stands and have neither.
	Method, Description string
	// Note names a faster method that the options rule out, or is empty.
	Note string
}

// Plan tells how [Solve] would go about a problem, without searching.
func Plan(ctx context.Context, p *Problem, opts Options) (*Route, error) {
	algorithm, err := Choose(p, opts)
	if err != nil {
		return nil, err
	}
	form, err := solve.NewProductForm(p)
	if err != nil {
		return nil, err
	}
	route := &Route{Algorithm: algorithm.Name(), Variables: len(p.Vars), Rows: len(p.Rows)}
	var choice pipeline.Options
	switch a := algorithm.(type) {
	case branchcut.Algorithm:
		choice = pipeline.Options{Without: a.Without, PlugIns: len(a.Separators)+len(a.Heuristics)+len(a.Branchers) > 0}
	case pessimistic.Algorithm:
		choice = pipeline.ForPessimist(form, a.NoPresolve)
	default:
		return route, nil
	}
	if !p.Linear() {
		planned, err := pipeline.PlanProducts(ctx, form, choice)
		if _, refused := errors.AsType[*UnsupportedError](err); refused {
			route.Note = err.Error()
			return route, nil
		}
		route.Method, route.Description, route.Variables, route.Rows, route.Findings = planned.Describe(ctx, choice)
		return route, context.Cause(ctx)
	}
	planned := pipeline.Plan(ctx, form, choice)
	route.Variables, route.Rows = len(planned.Structure.Form.Cost), len(planned.Structure.Form.Rows)
	route.Findings, route.Note = planned.Structure.Findings(), planned.Note
	route.Method, route.Description = planned.Describe(choice)
	return route, context.Cause(ctx)
}
