package analysis

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// Parameter is what a [Sweep] varies. Set one of Variable, Row and Param.
type Parameter struct {
	// Variable names a variable of the leader, which is fixed at each value in turn.
	Variable string
	// Row names a row of either level, whose right-hand side takes each value. A ranged row keeps its width and ends at the value.
	Row string
	// Values are tried in order. [Range] makes evenly spaced ones.
	Values []float64
	// Hold fixes other variables of the leader. The rest are optimised at each step.
	Hold map[string]float64
	// Param names a parameter of the indexed model that the problem came from, which is expanded again for each value.
	Param string
}

// Label names the parameter, for a heading or an axis.
func (p Parameter) Label() string {
	if p.Row != "" {
		return "right-hand side of " + p.Row
	}
	return cmp.Or(p.Param, p.Variable)
}

// Range returns count evenly spaced values, from and to included.
func Range(from, to float64, count int) []float64 {
	values := make([]float64, max(count, 0))
	for k := range values {
		values[k] = numeric.Snap(from + (to-from)*float64(k)/float64(max(count-1, 1)))
	}
	return values
}

// Curve is the outcome of a [Sweep].
type Curve struct {
	Problem   *model.Problem
	Parameter Parameter
	Steps     []Step
}

// Step is the answer at one value of the parameter.
type Step struct {
	Value  float64
	Result *solve.Result
	// Best and Worst are the leader's values over the optimal replies to the result's decision, as in [Reaction]. They are NaN without a point.
	Best, Worst float64
}

// Sweep solves the problem at each value of a parameter. A wrong parameter is a [*solve.OptionError].
// If the context ends or a solve fails, it returns the steps so far with the error.
func Sweep(ctx context.Context, p *model.Problem, parameter Parameter, solver Solver, opts Options) (*Curve, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if fault := parameter.fault(p, solver); fault != "" {
		return nil, &solve.OptionError{Option: "sweep", Reason: fault}
	}
	curve := &Curve{Problem: p, Parameter: parameter}
	for _, value := range parameter.Values {
		var step Step
		varied, err := parameter.at(p, value)
		if err == nil {
			step, err = solveStep(ctx, varied, solver, opts)
		}
		if err != nil {
			return curve, fmt.Errorf("%s = %v: %w", parameter.Label(), value, err)
		}
		step.Value = value
		curve.Steps = append(curve.Steps, step)
	}
	return curve, nil
}

func solveStep(ctx context.Context, p *model.Problem, solver Solver, opts Options) (Step, error) {
	result, err := solver(ctx, p)
	if err != nil {
		return Step{}, err
	}
	if result.Point == nil || ctx.Err() != nil {
		return Step{Result: result, Best: math.NaN(), Worst: math.NaN()}, context.Cause(ctx)
	}
	reaction, err := React(ctx, p, result.Values(), opts)
	if err != nil {
		return Step{}, err
	}
	return Step{Result: result, Best: reaction.Best.Objective, Worst: reaction.Worst.Objective}, nil
}

func (p Parameter) row(problem *model.Problem) int {
	return slices.IndexFunc(problem.Rows, func(r model.Row) bool { return r.Name == p.Row })
}

func (p Parameter) fault(problem *model.Problem, solver Solver) string {
	_, held := p.Hold[p.Variable]
	switch i := p.row(problem); {
	case solver == nil:
		return "it needs a solver"
	case len(slices.DeleteFunc([]string{p.Variable, p.Row, p.Param}, func(name string) bool { return name == "" })) != 1:
		return "name either one variable or one row, or one param"
	case len(p.Values) == 0:
		return "there are no values to try"
	case slices.ContainsFunc(p.Values, func(v float64) bool { return !numeric.Finite(v) }):
		return "its values must be finite"
	case held:
		return fmt.Sprintf("%q cannot be both varied and held", p.Variable)
	case p.Row != "" && i < 0:
		return fmt.Sprintf("the problem has no row %q", p.Row)
	case p.Row != "" && math.IsInf(problem.Rows[i].Lower, 0) && math.IsInf(problem.Rows[i].Upper, 0):
		return fmt.Sprintf("the row %q has no right-hand side", p.Row)
	}
	if p.Param != "" {
		return p.paramFault(problem)
	}
	if fault := p.holdFault(problem); fault != "" || p.Variable == "" {
		return fault
	}
	return fixingFault(problem, p.Variable, p.Values...)
}

func (p Parameter) holdFault(problem *model.Problem) string {
	for _, name := range slices.Sorted(maps.Keys(p.Hold)) {
		if fault := fixingFault(problem, name, p.Hold[name]); fault != "" {
			return fault
		}
	}
	return ""
}

func (p Parameter) paramFault(problem *model.Problem) string {
	if problem.Source == nil {
		return fmt.Sprintf("the problem has no param %q: only a .blp model in format 2 has any", p.Param)
	}
	if _, found := problem.Source.Params[p.Param]; !found {
		return fmt.Sprintf("the model has no param %q%s", p.Param, textfile.Suggest(p.Param, maps.Keys(problem.Source.Params)))
	}
	if !problem.FromSource() {
		return "the problem was changed after it was read, and expanding its model again would lose the change"
	}
	return ""
}

// at returns the problem of one step. A param can change which variables there are.
func (p Parameter) at(problem *model.Problem, value float64) (*model.Problem, error) {
	if p.Param == "" {
		return p.apply(problem, value), nil
	}
	expanded, err := problem.Source.Expand(map[string]float64{p.Param: value})
	if err != nil {
		return nil, err
	}
	if fault := p.holdFault(expanded); fault != "" {
		return nil, &solve.OptionError{Option: "sweep", Reason: fault}
	}
	expanded.Name = problem.Name
	return p.apply(expanded, value), nil
}

func fixingFault(p *model.Problem, name string, values ...float64) string {
	j, found := p.Lookup(name)
	if !found {
		return fmt.Sprintf("the problem has no variable %q", name)
	}
	v := p.Vars[j]
	if p.IsDual()[j] {
		return fmt.Sprintf("%q is a dual, and only the leader's variables can be fixed", name)
	}
	if v.Level != model.Leader {
		return fmt.Sprintf("%q belongs to the %v, and only the leader's variables can be fixed", name, v.Level)
	}
	for _, value := range values {
		if !numeric.Finite(value) || value < v.Lower || value > v.Upper {
			return fmt.Sprintf("%v is outside the bounds [%v, %v] of %q", value, v.Lower, v.Upper, name)
		}
		if v.Integer && value != math.Round(value) {
			return fmt.Sprintf("%q is an integer variable, and cannot be %v", name, value)
		}
	}
	return ""
}

func (p Parameter) apply(problem *model.Problem, value float64) *model.Problem {
	q := problem.Clone()
	for j := range q.Vars {
		v := &q.Vars[j]
		if held, ok := p.Hold[v.Name]; ok {
			v.Lower, v.Upper = held, held
		} else if v.Name == p.Variable {
			v.Lower, v.Upper = value, value
		}
	}
	if p.Row == "" {
		return q
	}
	if r := &q.Rows[p.row(q)]; math.IsInf(r.Upper, 0) {
		r.Lower = value
	} else {
		r.Lower, r.Upper = value-(r.Upper-r.Lower), value
	}
	return q
}
