package expand

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/model"
)

var (
	functions = map[string]func(float64) float64{
		"abs": math.Abs, "floor": math.Floor, "ceil": math.Ceil, "round": math.Round, "sqrt": math.Sqrt, "exp": math.Exp, "log": math.Log,
	}
	extremes = map[string]func(a, b float64) float64{"min": math.Min, "max": math.Max}
)

func (e *expander) call(n *algebra.Node) expr {
	function, extreme := functions[n.Text], extremes[n.Text]
	switch {
	case function == nil && extreme == nil && n.Text != "dual" && n.Text != "card":
		algebra.Fail(n.Line, "there is no function %q; write '*' for a product, and square brackets for an index", n.Text)
	case len(n.Args) == 0 || len(n.Args) > 1 && extreme == nil:
		algebra.Fail(n.Line, "%s cannot take %d arguments", n.Text, len(n.Args))
	case n.Text == "dual":
		return e.dual(n.Args[0])
	case n.Text == "card":
		return constant(float64(e.set(n.Args[0]).size))
	}
	var args []func() float64
	for _, arg := range n.Args {
		x := e.expr(arg)
		switch args = append(args, x.value); {
		case x.degree == 0:
		case n.Text == "abs":
			algebra.Fail(n.Line, algebra.AbsMessage)
		case extreme != nil:
			algebra.Fail(n.Line, algebra.ExtremeMessage, n.Text)
		default:
			algebra.Fail(n.Line, "%s takes numbers only; approximate the curve in linear pieces", n.Text)
		}
	}
	if function != nil {
		return expr{value: func() float64 { return function(args[0]()) }}
	}
	return expr{value: func() float64 {
		v := args[0]()
		for _, arg := range args[1:] {
			v = extreme(v, arg())
		}
		return v
	}}
}

// dual is the variable for a row that may not exist yet, and where it was first named.
type dual struct {
	variable model.Var
	line     int
	cells    string
}

func (e *expander) dual(n *algebra.Node) expr {
	if n.Kind != algebra.Name && n.Kind != algebra.Quoted && n.Kind != algebra.Subscript {
		algebra.Fail(n.Line, "dual takes the name of a follower's row, as in dual(balance[b])")
	}
	parts := e.parts(n.Args...)
	var name []byte
	return e.variable(n.Line, func() model.Var {
		name = appendName(name[:0], n.Text, parts)
		d, known := e.duals[string(name)]
		if !known {
			e.charge(entrySteps, n.Line)
			d = dual{e.addVariable(model.Variable{Name: model.DualName(string(name)), Lower: -model.Inf, Upper: model.Inf}, n.Line), n.Line, placed(parts)}
			e.duals[string(name)], e.problem.Duals = d, append(e.problem.Duals, model.Dual{Var: d.variable, Row: string(name)})
		}
		return d.variable
	})
}

// checkDuals refuses a dual of a row that does not exist.
func (e *expander) checkDuals() {
	rows := e.problem.Rows
	if len(e.duals) == 0 {
		return
	}
	found := map[string]bool{}
	for _, r := range rows {
		if _, named := e.duals[r.Name]; named {
			found[r.Name] = true
		}
	}
	for _, d := range e.problem.Duals {
		if !found[d.Row] {
			algebra.Fail(e.duals[d.Row].line, "%w", fmt.Errorf("dual names the row %q%s, but there is none%s", d.Row, e.duals[d.Row].cells,
				textfile.Suggest(d.Row, func(yield func(string) bool) {
					for i := 0; i < len(rows) && yield(rows[i].Name); i++ {
					}
				})))
		}
	}
}
