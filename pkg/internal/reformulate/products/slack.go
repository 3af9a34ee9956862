// Rule: a bound or a limit of a block that no feasible point reaches needs no price.
//
// Proof: complementarity gives a zero price to whatever is not tight. An LP over the block's rows, with the decisions anywhere
// within their bounds, shows that it never is.

package products

import (
	"context"
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// clearly is the relative distance from a side that is well beyond the LP's tolerance.
const clearly = 1e-5

// Side is a bound of one of the form's columns or rows.
type Side struct {
	Index        int
	IsRow, Upper bool
}

// Slack is a set of sides that no optimal reply reaches.
type Slack map[Side]bool

// FindSlack applies the rule to the blocks without integer columns.
func FindSlack(ctx context.Context, engine milp.Engine, s *Statement) (Slack, error) {
	slack := Slack{}
	for k := range s.Blocks {
		if b := &s.Blocks[k]; !b.Integer && len(b.Rows) > 0 {
			if err := s.findSlack(ctx, engine, b, slack); err != nil && !errors.Is(err, milp.ErrDoubtful) {
				return nil, err
			}
		}
	}
	return slack, nil
}

func (s *Statement) findSlack(ctx context.Context, engine milp.Engine, b *Block, slack Slack) error {
	type candidate struct {
		Side
		row milp.Row // at least its Lower
	}
	var open []candidate
	consider := func(index int, isRow bool, row milp.Row) {
		if row.Lower != row.Upper && numeric.Finite(row.Lower) {
			open = append(open, candidate{Side{index, isRow, false}, row})
		}
		if row.Lower != row.Upper && numeric.Finite(row.Upper) {
			turned := milp.Row{Lower: -row.Upper}
			for k, j := range row.Index {
				turned.Append(j, -row.Value[k])
			}
			open = append(open, candidate{Side{index, isRow, true}, turned})
		}
	}
	lp, position := &milp.Problem{}, map[int]int{}
	for _, j := range slices.Concat(b.Cols, s.RowDecisions(b)) {
		position[j] = lp.AddColumn(0, s.Form.Lower[j], s.Form.Upper[j], false)
		if !s.IsDecision[j] {
			consider(j, false, milp.Row{Index: []int{position[j]}, Value: []float64{1}, Lower: s.Form.Lower[j], Upper: s.Form.Upper[j]})
		}
	}
	for _, i := range b.Rows {
		if r := s.Rows[i]; len(r.Products) == 0 {
			lp.Rows = append(lp.Rows, r.over(func(j int) int { return position[j] }))
			consider(i, true, lp.Rows[len(lp.Rows)-1])
		}
	}
	m, err := engine.Load(lp)
	if err != nil {
		return err
	}
	defer m.Close()
	for len(open) > 0 {
		c := open[0]
		clear(lp.Cost)
		for k, j := range c.row.Index {
			lp.Cost[j] = c.row.Value[k]
		}
		m.SetCost(lp.Cost)
		solution, err := m.SolveLP(ctx, milp.Limits{})
		if err != nil || solution.Status != milp.Optimal {
			return err
		}
		reached := func(c candidate) bool {
			return c.row.Activity(solution.X)-c.row.Lower <= clearly*(1+math.Abs(c.row.Lower))
		}
		if !reached(c) {
			slack[c.Side] = true
		}
		open = slices.DeleteFunc(open[1:], reached)
	}
	return nil
}

// over writes a linear row in other columns.
func (r Row) over(position func(col int) int) milp.Row {
	row := milp.Row{Lower: r.Lower - r.Constant, Upper: r.Upper - r.Constant}
	for _, t := range r.Terms {
		row.Append(position(int(t.Var)), t.Coef)
	}
	return row
}

// BlockAt is a block's program at the decision in a point. Its columns are b.Cols.
func (s *Statement) BlockAt(b *Block, point []float64) *milp.Problem {
	decided := func(j int) (float64, bool) { return point[j], s.IsDecision[j] }
	position := func(j int) int {
		k, _ := slices.BinarySearch(b.Cols, j)
		return k
	}
	p := &milp.Problem{}
	for _, j := range b.Cols {
		p.AddColumn(0, s.Form.Lower[j], s.Form.Upper[j], s.Form.Integer[j])
	}
	for _, t := range b.Cost.With(decided).Terms {
		p.Cost[position(int(t.Var))] = t.Coef
	}
	for _, i := range b.Rows {
		r := s.Rows[i]
		r.Sum = r.With(decided)
		p.Rows = append(p.Rows, r.over(position))
	}
	return p
}
