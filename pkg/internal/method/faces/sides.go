package faces

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Side is one of the follower's inequalities, Sign · Terms <= Sign · Bound: a finite end of a row or of a column.
type Side struct {
	// Index is the place of that column or row among the form's columns and then rows.
	Index       int
	Sign, Bound float64
	Terms       milp.Row
	// Size is the largest coefficient among the Terms.
	Size float64
	// Normal is Sign times the follower's terms, over positions in the form's FollowerCols.
	Normal milp.Row
}

// Sides lists the follower's inequalities. An equality gives two.
func Sides(f *solve.Form) (sides []Side) {
	position := make([]int, len(f.Cost))
	add := func(index int, terms milp.Row) {
		for _, s := range []Side{{Sign: -1, Bound: terms.Lower}, {Sign: 1, Bound: terms.Upper}} {
			if !numeric.Finite(s.Bound) {
				continue
			}
			s.Index, s.Terms = index, terms
			_, s.Size = numeric.Extremes(terms.Value)
			for k, j := range terms.Index {
				if f.IsFollower[j] {
					s.Normal.Append(position[j], s.Sign*terms.Value[k])
				}
			}
			sides = append(sides, s)
		}
	}
	for k, j := range f.FollowerCols {
		position[j] = k
		add(j, milp.Row{Index: []int{j}, Value: []float64{1}, Lower: f.Lower[j], Upper: f.Upper[j]})
	}
	for _, i := range f.FollowerRows {
		add(len(f.Cost)+i, f.Rows[i])
	}
	return sides
}

// Slack is how far a point lies inside the inequality.
func (s *Side) Slack(point []float64) float64 { return s.Sign * (s.Bound - s.Terms.Activity(point)) }

// Tight is the change that makes the inequality an equation.
func (s *Side) Tight() tree.Change {
	if s.Sign > 0 {
		return tree.AtLeast(s.Index, s.Bound)
	}
	return tree.AtMost(s.Index, s.Bound)
}

// Label names the columns and then the rows of a form, for a trace.
func Label(f *solve.Form) func(index int) string {
	return func(index int) string {
		row := index - len(f.Cost)
		switch {
		case row < 0:
			return f.Name(index)
		case f.RowScale[row] == 1:
			return f.Problem.Rows[row].Name
		}
		return fmt.Sprintf("%.4g · %s", f.RowScale[row], f.Problem.Rows[row].Name)
	}
}
