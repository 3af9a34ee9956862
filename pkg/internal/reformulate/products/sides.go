// Rule: a bound or a limit of a block that no feasible point reaches needs no price.
//
// Proof: complementarity gives a zero price to whatever is not tight. An LP over the block's rows, with the decisions anywhere
// within their bounds, shows that it never is.
//
// Rule: in a block that no decision reaches, one optimal reply and its duals settle every side that either leaves slack.
//
// Proof: every optimal reply is complementary to every optimal dual solution.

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

// Finding is what is known of a side.
type Finding int

// An Unpriced side has no price in any optimal dual solution. A Reached one is tight at every optimal reply.
const (
	Unpriced Finding = iota + 1
	Reached
)

// Findings holds what is known, by side.
type Findings map[Side]Finding

// ExamineSides applies the rules to the blocks without integer columns.
func ExamineSides(ctx context.Context, engine milp.Engine, s *Statement) (Findings, error) {
	found := Findings{}
	for k := range s.Blocks {
		b, examine := &s.Blocks[k], s.findSlack
		if b.Integer {
			continue
		}
		if s.isConstant(b) {
			examine = s.settleSides
		}
		if err := examine(ctx, engine, b, found); err != nil && !errors.Is(err, milp.ErrDoubtful) {
			return nil, err
		}
	}
	return found, nil
}

func (s *Statement) isConstant(b *Block) bool {
	return len(b.Cost.Products) == 0 && len(s.RowDecisions(b)) == 0
}

func (s *Statement) settleSides(ctx context.Context, engine milp.Engine, b *Block, found Findings) error {
	lp := s.BlockAt(b, s.Form.Lower)
	solution, err := milp.SolveLP(ctx, engine, lp, milp.Limits{})
	if err != nil || solution.Status != milp.Optimal {
		return err
	}
	settle := func(index int, isRow bool, value, price, lower, upper float64) {
		for side, end := range [...]float64{lower, upper} {
			switch sign := float64(1 - 2*side); {
			case sign*(value-end) > clearly*(1+math.Abs(value)):
				found[Side{index, isRow, side == 1}] = Unpriced
			case sign*price > clearly:
				found[Side{index, isRow, side == 1}] = Reached
			}
		}
	}
	for k, j := range b.Cols {
		settle(j, false, solution.X[k], solution.ReducedCost[k], lp.Lower[k], lp.Upper[k])
	}
	for k, row := range lp.Rows {
		settle(b.Rows[k], true, row.Activity(solution.X), solution.RowDual[k], row.Lower, row.Upper)
	}
	return nil
}

func (s *Statement) findSlack(ctx context.Context, engine milp.Engine, b *Block, found Findings) error {
	if len(b.Rows) == 0 {
		return nil
	}
	lp, position := &milp.Problem{}, map[int]int{}
	var sides []Side
	var rows []int
	for _, j := range slices.Concat(b.Cols, s.RowDecisions(b)) {
		position[j] = lp.AddColumn(0, s.Form.Lower[j], s.Form.Upper[j], false)
		if !s.IsDecision[j] {
			sides = append(sides, Side{position[j], false, false}, Side{position[j], false, true})
		}
	}
	for _, i := range b.Rows {
		if r := s.Rows[i]; len(r.Products) == 0 {
			sides = append(sides, Side{len(rows), true, false}, Side{len(rows), true, true})
			rows, lp.Rows = append(rows, i), append(lp.Rows, r.Over(func(j int) int { return position[j] }))
		}
	}
	unreached, err := Unreached(ctx, engine, lp, sides)
	for _, side := range unreached {
		if side.IsRow {
			side.Index = rows[side.Index]
		} else {
			side.Index = b.Cols[side.Index]
		}
		found[side] = Unpriced
	}
	return err
}

// Unreached returns those of an LP's sides that it proves no point to reach.
func Unreached(ctx context.Context, engine milp.Engine, lp *milp.Problem, sides []Side) (unreached []Side, err error) {
	limit := func(side Side) (row milp.Row, sign, end float64) {
		if side.IsRow {
			row = lp.Rows[side.Index]
		} else {
			row = milp.Row{Index: []int{side.Index}, Value: []float64{1}, Lower: lp.Lower[side.Index], Upper: lp.Upper[side.Index]}
		}
		if side.Upper {
			return row, -1, row.Upper
		}
		return row, 1, row.Lower
	}
	open := slices.DeleteFunc(slices.Clone(sides), func(side Side) bool {
		row, _, end := limit(side)
		return row.Lower == row.Upper || !numeric.Finite(end)
	})
	m, err := engine.Load(lp)
	if err != nil {
		return nil, err
	}
	defer m.Close()
	for cost := make([]float64, len(lp.Cost)); len(open) > 0; clear(cost) {
		row, sign, _ := limit(open[0])
		for k, j := range row.Index {
			cost[j] = sign * row.Value[k]
		}
		m.SetCost(cost)
		solution, err := m.SolveLP(ctx, milp.Limits{})
		if err != nil || solution.Status == milp.Infeasible {
			return unreached, err
		}
		reached := func(side Side) bool {
			row, sign, end := limit(side)
			return sign*(row.Activity(solution.X)-end) <= clearly*(1+math.Abs(end))
		}
		if solution.Status == milp.Optimal && !reached(open[0]) {
			unreached = append(unreached, open[0])
		}
		open = slices.DeleteFunc(open[1:], reached)
	}
	return unreached, nil
}

// Over writes a linear row in other columns.
func (r Row) Over(position func(col int) int) milp.Row {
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
		p.Rows = append(p.Rows, r.Over(position))
	}
	return p
}
