package rahmani

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func (s *search) emit(n node, e solve.Event) {
	e.Node, e.Parent = n.id, n.parent
	s.run.Emit(e)
}

func (s *search) traceNode(n node, fate solve.Fate, vertex []float64) {
	if !s.run.Tracing() {
		return
	}
	label := "root"
	if last := len(n.fixed) - 1; last >= 0 {
		label = fmt.Sprintf("%s = %g", s.form.Name(s.order[last]), n.fixed[last])
	}
	if fate == solve.NodeInfeasible {
		n.bound = math.NaN()
	}
	s.emit(n, solve.Event{Kind: solve.NodeEvent, Label: label, Fate: fate, Value: s.form.Objective(n.bound), Point: vertex})
}

func (s *search) traceP5(n node, label string, p5 milp.Solution) {
	if !s.run.Tracing() {
		return
	}
	e := solve.Event{Kind: solve.StepEvent, Label: label, Value: math.NaN(), Text: fmt.Sprintf("P5 is %v.", p5.Status)}
	if p5.Status == milp.Optimal {
		e.Value, e.Point, e.Data = s.form.Objective(p5.Objective), s.form.Rounded(p5.X), map[string]float64{}
		for i, row := range s.form.Problem.Rows {
			e.Data["dual:"+row.Name] = p5.RowDual[i]*s.form.RowScale[i]*s.objectivePerCost() + 0
		}
	}
	s.emit(n, e)
}

func (s *search) traceReply(n node, reply solve.Reply) {
	e := solve.Event{Kind: solve.StepEvent, Label: "step 2: follower solution", Value: math.NaN(), Text: "The follower has no optimal reply."}
	if reply.Status == milp.Optimal {
		e.Value, e.Point, e.Text = s.form.Objective(reply.Cost), reply.Point, "The follower replies."
	}
	s.emit(n, e)
}

func (s *search) traceBranching(n node, atZero, atOne float64) {
	if !s.run.Tracing() {
		return
	}
	minus, plus := s.form.Objective(atZero), s.form.Objective(atOne)
	s.emit(n, solve.Event{Kind: solve.StepEvent, Label: "step 3: branching", Value: s.form.Objective(min(atZero, atOne)),
		Text: fmt.Sprintf("Theorem 1 gives %.5g for %[3]s = 0 and %.5[2]g for %[3]s = 1.", minus, plus, s.form.Name(s.order[len(n.fixed)])),
		Data: map[string]float64{"ZU-": minus, "ZU+": plus}})
}

func (s *search) traceBindingCut(n node, cut milp.Row) {
	if !s.run.Tracing() {
		return
	}
	row := &model.Row{Name: fmt.Sprintf("binding%d", n.id), Lower: cut.Lower, Upper: cut.Upper}
	for k, j := range cut.Index {
		row.Terms = append(row.Terms, model.Term{Var: model.Var(j), Coef: cut.Value[k]})
	}
	s.emit(n, solve.Event{Kind: solve.CutEvent, Label: "binding", Value: math.NaN(), Cut: row, Text: "Step 4: the sum of the binding constraints, less 1."})
}

func (s *search) traceObjectiveCut(n node) {
	if !s.run.Tracing() {
		return
	}
	leader := s.form.Problem.Leader
	row := &model.Row{Name: fmt.Sprintf("objective%d", n.id), Terms: model.Combine(leader.Terms), Lower: -model.Inf, Upper: model.Inf}
	if limit := numeric.Snap(s.costLimit * s.objectivePerCost()); leader.Sense == model.Maximize {
		row.Lower = limit
	} else {
		row.Upper = limit
	}
	s.emit(n, solve.Event{Kind: solve.CutEvent, Label: "objective", Value: math.NaN(), Cut: row, Text: "Step 4: only a better point than the incumbent is wanted."})
}
