package xuwang

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

func (s *search) traceStep(n node, label string, cost float64, point []float64, text string) {
	s.run.Emit(solve.Event{Kind: solve.StepEvent, Node: n.id, Parent: n.parent, Label: label,
		Value: s.form.Objective(cost), Point: point, Text: text})
}

func (s *search) traceRelaxation(n node, z float64, point []float64) {
	text := "H has this optimum."
	switch {
	case point == nil:
		text = "H is infeasible."
	case math.IsInf(z, -1):
		text = "H is unbounded. This is one of its points."
	}
	s.traceStep(n, "step 2: relaxation", z, point, text)
}

func (s *search) traceReply(n node, reply solve.Reply, accepted bool) {
	text := "The follower prefers this reply."
	if accepted {
		text = "The follower can do no better than H's point."
	}
	s.traceStep(n, "step 3: follower", reply.Cost, reply.Point, text)
}

func (s *search) traceBranching(n node, children int) {
	if s.run.Tracing() {
		s.traceStep(n, "step 4: branch", math.NaN(), nil,
			fmt.Sprintf("Rows can forbid the reply in %d ways. Otherwise the follower must match it.", children-1))
	}
}

func (s *search) traceNode(n node, fate solve.Fate, z float64, point []float64) {
	if !s.run.Tracing() {
		return
	}
	r, data := s.region(n), map[string]float64{}
	for k, row := range s.rows {
		name, scale := s.form.Problem.Rows[row.Index].Name, row.Scale*s.form.RowScale[row.Index]
		if numeric.Finite(r.l[k]) {
			data["l:"+name] = numeric.Snap(r.l[k] / scale)
		}
		if numeric.Finite(r.u[k]) {
			data["u:"+name] = numeric.Snap(r.u[k] / scale)
		}
	}
	// Several followers are merged on scales of their own, so w is in nobody's units.
	if followers := s.form.Problem.Followers; n.wReply != nil && len(followers) == 1 {
		w := 0.0
		for _, t := range followers[0].Terms {
			if s.form.IsFollower[t.Var] {
				w += t.Coef * n.wReply[t.Var]
			}
		}
		data["w"] = w
	}
	s.run.Emit(solve.Event{Kind: solve.NodeEvent, Node: n.id, Parent: n.parent, Label: s.label(n), Fate: fate,
		Value: s.form.Objective(z), Point: point, Data: data})
}

func (s *search) label(n node) string {
	switch {
	case n.from == nil:
		return "root"
	case n.side == n.from.last():
		return "match"
	}
	return s.form.Problem.Rows[s.rows[n.side.row()].Index].Name + " forbids"
}
