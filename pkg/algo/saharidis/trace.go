package saharidis

import (
	"fmt"
	"math"
	"strings"

	"stackelberg.example/bilevel/pkg/internal/kkt"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func (d *decomposition) emit(e solve.Event) {
	e.Iteration = d.iteration
	d.run.Emit(e)
}

func (d *decomposition) traceSlave(o outcome) {
	if !d.run.Tracing() {
		return
	}
	e := solve.Event{Kind: solve.StepEvent, Label: "SP", Value: d.form.Objective(o.slave.Cost)}
	verdict := "no bilevel feasible point"
	switch {
	case o.slave.Status == milp.Optimal:
		e.Point, verdict = d.form.Rounded(o.slave.Point), "active: "+d.describeActive(o.slave.Active)
	case o.slave.Status == milp.Unbounded:
		verdict = "the leader gains without limit"
	case !d.AsPublished && d.run.Cutoff() < math.Inf(1):
		verdict = "nothing beats the incumbent"
	}
	e.Text = verdict
	if len(o.choice.z) > 0 {
		e.Text = d.describeChoice(o.choice) + "; " + verdict
	}
	d.emit(e)
}

func (d *decomposition) traceLP(o outcome) {
	if !d.run.Tracing() {
		return
	}
	e := solve.Event{Kind: solve.StepEvent, Label: "LP", Value: math.NaN(), Data: map[string]float64{},
		Text: "the high-point relaxation"}
	if d.AsPublished {
		e.Text = "held tight: " + d.describeActive(o.active)
	}
	unit := 1.0
	if o.cut.kind == optimality {
		cost := o.cut.constant
		for k, j := range d.master.z {
			cost += (o.cut.slope[k] + d.form.Cost[j]) * o.choice.z[k]
		}
		e.Value, unit = d.form.Objective(cost), d.costUnit()
	} else {
		e.Text = "least violation; " + e.Text
	}
	for i, w := range o.duals {
		e.Data[d.form.Problem.Rows[i].Name] = w*d.form.RowScale[i]*unit + 0
	}
	d.emit(e)
}

func (d *decomposition) traceMaster(next *choice) {
	if !d.run.Tracing() || len(d.master.z) == 0 {
		return
	}
	e := solve.Event{Kind: solve.StepEvent, Label: "RMP", Value: d.form.Objective(d.master.value), Text: "no choice is left"}
	if next != nil {
		e.Text = d.describeChoice(next)
	}
	d.emit(e)
}

func (d *decomposition) traceIteration() {
	if !d.run.Tracing() {
		return
	}
	e := solve.Event{Kind: solve.IterationEvent, Value: d.form.Objective(d.master.value)}
	if !math.IsNaN(e.Value) {
		e.Data = map[string]float64{"master": e.Value}
	}
	d.emit(e)
}

func (d *decomposition) traceCut(c cut) {
	if !d.run.Tracing() {
		return
	}
	p, unit := d.form.Problem, 1.0
	if c.kind == optimality {
		unit = d.costUnit()
	}
	var terms []model.Term
	for k, j := range d.master.z {
		if c.slope[k] != 0 {
			terms = append(terms, model.Term{Var: model.Var(j), Coef: unit * c.slope[k]})
		}
	}
	constant := unit*c.constant + 0
	row := &model.Row{Name: string(c.kind), Level: model.Leader, Lower: math.Inf(-1), Upper: 0 - constant}
	text := fmt.Sprintf("%s ≤ %.6g", sum(p, 0, terms), row.Upper)
	if c.kind == optimality {
		text = "ξ ≥ " + sum(p, constant, terms)
		if unit < 0 { // the leader maximises
			text = "ξ ≤ " + sum(p, constant, terms)
			row.Lower, row.Upper = row.Upper, math.Inf(1)
		}
		for _, t := range p.Leader.Terms {
			if !d.form.Integer[t.Var] {
				terms = append(terms, model.Term{Var: t.Var, Coef: -t.Coef})
			}
		}
	}
	row.Terms = model.Combine(terms)
	d.emit(solve.Event{Kind: solve.CutEvent, Label: string(c.kind), Value: math.NaN(), Cut: row, Text: text})
}

// costUnit is what one unit of the form's cost is worth in the leader's objective.
func (d *decomposition) costUnit() float64 {
	for _, t := range d.form.Problem.Leader.Terms {
		if t.Coef != 0 {
			return t.Coef / d.form.Cost[t.Var]
		}
	}
	return d.form.Problem.Leader.Sense.Sign()
}

func (d *decomposition) describeChoice(c *choice) string {
	parts := make([]string, len(c.z))
	for k, j := range d.master.z {
		parts[k] = fmt.Sprintf("%s = %.0f", d.form.Name(j), c.z[k])
	}
	return strings.Join(parts, ", ")
}

func (d *decomposition) describeActive(pairs []kkt.Pair) string {
	if len(pairs) == 0 {
		return "nothing"
	}
	parts := make([]string, len(pairs))
	for k, pair := range pairs {
		switch {
		case pair.IsRow:
			parts[k] = d.form.Problem.Rows[pair.Index].Name
		case pair.Upper:
			parts[k] = fmt.Sprintf("%s ≤ %.6g", d.form.Name(pair.Index), d.form.Upper[pair.Index])
		default:
			parts[k] = fmt.Sprintf("%s ≥ %.6g", d.form.Name(pair.Index), d.form.Lower[pair.Index])
		}
	}
	return strings.Join(parts, ", ")
}

// sum writes a constant and terms as a reader would.
func sum(p *model.Problem, constant float64, terms []model.Term) string {
	var text strings.Builder
	if constant != 0 || len(terms) == 0 {
		fmt.Fprintf(&text, "%.6g", constant)
	}
	for _, t := range terms {
		switch {
		case text.Len() > 0 && t.Coef < 0:
			text.WriteString(" - ")
		case text.Len() > 0:
			text.WriteString(" + ")
		case t.Coef < 0:
			text.WriteString("-")
		}
		if size := fmt.Sprintf("%.6g ", math.Abs(t.Coef)); size != "1 " {
			text.WriteString(size)
		}
		text.WriteString(p.Vars[t.Var].Name)
	}
	return text.String()
}
