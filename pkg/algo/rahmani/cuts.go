package rahmani

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// bindingSlack is the slack up to which a scaled row or a bound is binding, per unit of 1 + |its value|.
const bindingSlack = 1e-8

// bindingCut is F x + E y <= G - 1, the sum of the constraints binding at an optimum of P5(x̄).
//
// The exact cut says that their slacks add up to 1 or more. Every bound of x̄ is among them, so any
// point with another x satisfies it, whatever the data and the follower's variables are. The best
// point with this x has been recorded. The published cut sums only rows and the upper bounds of y.
func (s *search) bindingCut(vertex []float64) milp.Row {
	f := s.form
	sum, limit := make([]float64, len(f.Cost)), -1.0
	for i := range f.Rows {
		row := &f.Rows[i]
		factor, bound := bindingSide(row.Activity(vertex), row.Lower, row.Upper)
		if factor == 0 {
			continue
		}
		if unit := 1 / f.RowScale[i]; s.AsPublished && unit > 1 {
			factor *= numeric.Snap(unit) // the paper sums the rows as they are written
		}
		for k, j := range row.Index {
			sum[j] += factor * row.Value[k]
		}
		limit += factor * bound
	}
	for j, v := range vertex {
		factor, bound := bindingSide(v, f.Lower[j], f.Upper[j])
		if factor != 0 && (!s.AsPublished || f.IsFollower[j] && factor > 0) {
			sum[j] += factor
			limit += factor * bound
		}
	}
	return milp.SparseRow(sum, math.Inf(-1), limit)
}

// bindingSide returns the bound that a value touches, and the factor that makes it an upper one.
// The factor is 0 if there is none, and for an equality, whose two sides cancel.
func bindingSide(value, lower, upper float64) (factor, bound float64) {
	near := bindingSlack * (1 + math.Abs(value))
	switch {
	case lower == upper:
		return 0, 0
	case upper-value <= near:
		return 1, upper
	case value-lower <= near:
		return -1, lower
	}
	return 0, 0
}

// addBindingCut adds the cut to P5 and returns what removes it, which is done on leaving the node's subtree.
func (s *search) addBindingCut(n node, vertex []float64) (remove func()) {
	cut := s.bindingCut(vertex)
	if len(cut.Index) == 0 {
		return func() {}
	}
	s.p5.AddRows(cut)
	s.run.Count("binding cuts", 1)
	s.traceBindingCut(n, cut)
	position := s.rows
	s.rows++
	return func() {
		s.p5.DeleteRows(position)
		s.rows--
	}
}

// updateObjectiveCut makes P5 ask for more than the incumbent gives. One row serves the whole tree.
func (s *search) updateObjectiveCut(n node) {
	_, incumbent := s.run.Incumbent()
	limit := s.run.Cutoff()
	if s.AsPublished {
		limit = incumbent - 1/math.Abs(s.objectivePerCost())
	} else if s.form.CostStep > 0 {
		limit = incumbent - s.form.CostStep
	}
	if limit < s.costLimit {
		s.costLimit = limit
		s.p5.SetRowBounds(len(s.form.Rows), math.Inf(-1), limit)
		s.run.Count("objective cuts", 1)
		s.traceObjectiveCut(n)
	}
}

// objectivePerCost is the change in the model's objective for one unit of the form's cost.
func (s *search) objectivePerCost() float64 {
	for _, t := range s.form.Problem.Leader.Terms {
		if t.Coef != 0 {
			return t.Coef / s.form.Cost[t.Var]
		}
	}
	return s.form.Problem.Leader.Sense.Sign()
}
