package method

import (
	"fmt"
	"math"
	"strings"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// Iterations is the counter of the pivots in a search's own LPs.
const Iterations = "simplex iterations"

// Reporter is the part of a [tree.Client] that only talks to the run.
type Reporter struct {
	Run *reformulate.Run
	// Label names a column or a row of the relaxation beyond those of the form.
	Label func(index int) string
}

// Cutoff implements [tree.Client].
func (r Reporter) Cutoff() float64 { return r.Run.Cutoff() }

// Proved implements [tree.Client].
func (r Reporter) Proved(bound float64) { r.Run.RaiseBound(bound) }

// Start implements [tree.Client].
func (r Reporter) Start(*tree.Worker) error { return r.Run.CountNode() }

var fates = [...]solve.Fate{
	tree.Branched: solve.NodeBranched, tree.Infeasible: solve.NodeInfeasible, tree.Dominated: solve.NodeDominated,
	tree.Solved: solve.NodeSolved, tree.Dropped: solve.NodeDropped,
}

// Finish implements [tree.Client].
func (r Reporter) Finish(w *tree.Worker, fate tree.Fate) {
	if !r.Run.Tracing() {
		return
	}
	var decisions []string
	for _, c := range w.Decision {
		name := r.Label(c.Index)
		if !math.IsInf(c.Lower, 0) {
			decisions = append(decisions, fmt.Sprintf("%s ≥ %.10g", name, c.Lower+0))
		}
		if !math.IsInf(c.Upper, 0) {
			decisions = append(decisions, fmt.Sprintf("%s ≤ %.10g", name, c.Upper+0))
		}
	}
	event := solve.Event{Kind: solve.NodeEvent, Node: w.ID, Parent: w.Parent, Fate: fates[fate],
		Label: strings.Join(decisions, ", "), Value: r.Run.Form.Objective(w.Value)}
	if len(w.X) > 0 {
		event.Point = w.X
	}
	r.Run.Emit(event)
}

// ReportCut traces a cut of some family at the worker's node.
func ReportCut(run *reformulate.Run, w *tree.Worker, family string, cut milp.Row) {
	if !run.Tracing() {
		return
	}
	row := &model.Row{Name: family, Lower: cut.Lower, Upper: cut.Upper}
	for k, j := range cut.Index {
		if j >= len(run.Form.Cost) {
			row = nil // it holds multipliers
			break
		}
		row.Terms = append(row.Terms, model.Term{Var: model.Var(j), Coef: cut.Value[k]})
	}
	run.Emit(solve.Event{Kind: solve.CutEvent, Node: w.ID, Label: family, Cut: row, Point: w.X, Value: run.Form.Objective(w.Value)})
}
