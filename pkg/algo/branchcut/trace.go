package branchcut

import (
	"fmt"
	"math"
	"strings"

	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// reporter is the part of a [tree.Client] that only talks to the run.
type reporter struct {
	run *solve.Run
	// label names a column or a row of the relaxation beyond those of the form.
	label func(index int) string
}

func (r reporter) Cutoff() float64      { return r.run.Cutoff() }
func (r reporter) Proved(bound float64) { r.run.RaiseBound(bound) }

func (r reporter) Start(*tree.Worker) error { return r.run.CountNode() }

var fates = [...]solve.Fate{
	tree.Branched: solve.NodeBranched, tree.Infeasible: solve.NodeInfeasible, tree.Dominated: solve.NodeDominated,
	tree.Solved: solve.NodeSolved, tree.Dropped: solve.NodeDropped,
}

func (r reporter) Finish(w *tree.Worker, fate tree.Fate) {
	if !r.run.Tracing() {
		return
	}
	var decisions []string
	for _, c := range w.Decision {
		name := r.label(c.Index)
		if !math.IsInf(c.Lower, 0) {
			decisions = append(decisions, fmt.Sprintf("%s ≥ %.10g", name, c.Lower+0))
		}
		if !math.IsInf(c.Upper, 0) {
			decisions = append(decisions, fmt.Sprintf("%s ≤ %.10g", name, c.Upper+0))
		}
	}
	event := solve.Event{Kind: solve.NodeEvent, Node: w.ID, Parent: w.Parent, Fate: fates[fate],
		Label: strings.Join(decisions, ", "), Value: r.run.Form.Objective(w.Value)}
	if len(w.X) > 0 {
		event.Point = w.X
	}
	r.run.Emit(event)
}

func (n *Node) reportCut(cut milp.Row) {
	n.counts[n.caller]++
	if !n.run.Tracing() {
		return
	}
	row := &model.Row{Name: n.caller, Lower: cut.Lower, Upper: cut.Upper}
	for k, j := range cut.Index {
		if j >= len(n.run.Form.Cost) {
			row = nil // it holds multipliers
			break
		}
		row.Terms = append(row.Terms, model.Term{Var: model.Var(j), Coef: cut.Value[k]})
	}
	n.run.Emit(solve.Event{Kind: solve.CutEvent, Node: n.worker.ID, Label: n.caller, Cut: row,
		Point: n.worker.X, Value: n.run.Form.Objective(n.worker.Value)})
}

// label names a column or a row of the plan's relaxation.
func (p *plan) label(index int) string {
	f := p.form
	if index < len(f.Cost) {
		return f.Name(index)
	}
	for _, t := range p.tenders {
		if t.index == index {
			return "leader's part of " + f.Problem.Rows[t.Index].Name
		}
	}
	return "follower's cost"
}
