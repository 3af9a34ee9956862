package yue

import (
	"context"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// program is a linear program whose right-hand side depends on the master's point:
// row i of lp is to hold with the activity of outer[i] added.
type program struct {
	lp    milp.Problem
	outer []milp.Row
	live  milp.Model // loaded on first use
	// shifted has the results of rowsFrom, so that nodes share their terms.
	shifted map[int][]milp.Row
}

func (p *program) addRow(own, outer milp.Row) {
	p.lp.Rows, p.outer = append(p.lp.Rows, own), append(p.outer, outer)
}

// rowsFrom returns the rows with their outer terms, for a copy of the program whose columns start at first.
func (p *program) rowsFrom(first int) []milp.Row {
	if rows, known := p.shifted[first]; known {
		return rows
	}
	rows := make([]milp.Row, len(p.lp.Rows))
	for i, own := range p.lp.Rows {
		rows[i] = milp.Row{Index: slices.Clone(p.outer[i].Index), Value: slices.Clone(p.outer[i].Value), Lower: own.Lower, Upper: own.Upper}
		for c, j := range own.Index {
			rows[i].Append(first+j, own.Value[c])
		}
	}
	if p.shifted == nil {
		p.shifted = map[int][]milp.Row{}
	}
	p.shifted[first] = rows
	return rows
}

func (p *program) load(engine milp.Engine) (err error) {
	if p.live == nil {
		p.live, err = engine.Load(&p.lp)
	}
	return err
}

func (p *program) close() {
	if p != nil && p.live != nil {
		p.live.Close()
	}
}

// solveAt solves the program at a point of the master.
func (p *program) solveAt(ctx context.Context, engine milp.Engine, point []float64) (milp.Solution, error) {
	if err := p.load(engine); err != nil {
		return milp.Solution{}, err
	}
	for k := range p.lp.Cost {
		p.live.SetBounds(k, p.lp.Lower[k], p.lp.Upper[k])
	}
	for i, row := range p.lp.Rows {
		used := p.outer[i].Activity(point)
		p.live.SetRowBounds(i, row.Lower-used, row.Upper-used)
	}
	return p.live.SolveLP(ctx, milp.Limits{})
}

// fixDominated fixes each column that can go to a bound without harm to a row or to the cost.
// Where the cost is indifferent, that keeps only some optima, which anyOptimum must allow.
func (p *program) fixDominated(anyOptimum bool) {
	n := len(p.lp.Cost)
	blockedDown, blockedUp := make([]bool, n), make([]bool, n)
	for _, row := range p.lp.Rows {
		for k, j := range row.Index {
			down, up := numeric.Finite(row.Lower), numeric.Finite(row.Upper)
			if row.Value[k] < 0 {
				down, up = up, down
			}
			blockedDown[j], blockedUp[j] = blockedDown[j] || down, blockedUp[j] || up
		}
	}
	for j, cost := range p.lp.Cost {
		switch either := cost == 0 && anyOptimum; {
		case (cost > 0 || either) && !blockedDown[j] && numeric.Finite(p.lp.Lower[j]):
			p.lp.Upper[j] = p.lp.Lower[j]
		case (cost < 0 || either) && !blockedUp[j] && numeric.Finite(p.lp.Upper[j]):
			p.lp.Lower[j] = p.lp.Upper[j]
		}
	}
}

// A side is one inequality of a program: a bound of a column, or of a row if index is past the columns.
type side struct {
	index int
	upper bool
}

// kkt is a program placed in a node of the master, where its variables must be optimal. The primal
// conditions are rows of the node. The dual ones do not depend on the master's point, so they stay
// out of it: the node only records, for some sides, that the slack or the multiplier is zero.
type kkt struct {
	*program
	cols, rows      []int // their positions in the node
	tight, released []side
}

// bounds returns the program's own bounds on a column or row.
func (p *program) bounds(index int) (lower, upper float64) {
	if n := len(p.lp.Cost); index >= n {
		return p.lp.Rows[index-n].Lower, p.lp.Rows[index-n].Upper
	}
	return p.lp.Lower[index], p.lp.Upper[index]
}

// makeTight sets a side's slack to zero in the node.
func (k *kkt) makeTight(node *milp.Problem, s side) {
	var lower, upper *float64
	if n := len(k.cols); s.index < n {
		lower, upper = &node.Lower[k.cols[s.index]], &node.Upper[k.cols[s.index]]
	} else {
		row := &node.Rows[k.rows[s.index-n]]
		lower, upper = &row.Lower, &row.Upper
	}
	if own, other := k.bounds(s.index); s.upper {
		*lower = max(*lower, other)
	} else {
		*upper = min(*upper, own)
	}
	k.tight = append(k.tight, s)
}

// cover checks complementarity at a node's point. If the duality gap is above the tolerance, it returns a
// set of slack sides of which one must be tight: without them no multipliers exist. No bound on a multiplier is needed.
//
// It solves for the best step from the point, whose dual is the least gap that any multipliers leave.
// The side with the largest share of the gap is released, which sets its multiplier to zero, until the step is unbounded.
func (k *kkt) cover(ctx context.Context, engine milp.Engine, point []float64, tolerance float64) (sides []side, violated bool, err error) {
	if err := k.load(engine); err != nil {
		return nil, false, err
	}
	step := k.stepFrom(point)
	for {
		solution, err := step.solve(ctx, sides)
		if err != nil {
			return nil, false, err
		}
		if solution.Status == milp.Unbounded {
			sides, err = step.minimal(ctx, sides)
			return sides, true, err
		}
		worst, share := step.largestShare(solution, sides)
		if len(sides) == 0 && (-solution.Objective <= tolerance || share == 0) {
			return nil, false, nil
		}
		if share == 0 {
			return nil, false, fmt.Errorf("%w: a duality gap belongs to no constraint", milp.ErrDoubtful)
		}
		sides = append(sides, worst)
	}
}

// step is a program shifted to a point: each column and row may move down and up by its slacks.
type step struct {
	*kkt
	down, up []float64
}

func (k *kkt) stepFrom(point []float64) *step {
	own := make([]float64, len(k.cols))
	for c, j := range k.cols {
		own[c] = point[j]
	}
	values := own
	for i := range k.lp.Rows {
		values = append(values, k.lp.Rows[i].Activity(own)+k.outer[i].Activity(point))
	}
	s := &step{k, make([]float64, len(values)), make([]float64, len(values))}
	for index, v := range values {
		lower, upper := k.bounds(index)
		noise := numeric.Rounding * (1 + math.Abs(v))
		if lower < upper && v-lower > noise {
			s.down[index] = v - lower
		}
		if lower < upper && upper-v > noise {
			s.up[index] = upper - v
		}
	}
	for _, side := range k.tight {
		*s.slack(side) = 0
	}
	for _, side := range k.released {
		*s.slack(side) = math.Inf(1)
	}
	return s
}

func (s *step) slack(at side) *float64 {
	if at.upper {
		return &s.up[at.index]
	}
	return &s.down[at.index]
}

// solve finds the best step with some more sides released. The step 0 is always feasible.
func (s *step) solve(ctx context.Context, released []side) (milp.Solution, error) {
	moved := step{s.kkt, slices.Clone(s.down), slices.Clone(s.up)}
	for _, side := range released {
		*moved.slack(side) = math.Inf(1)
	}
	for index := range s.down {
		if n := len(s.cols); index < n {
			s.live.SetBounds(index, -moved.down[index], moved.up[index])
		} else {
			s.live.SetRowBounds(index-n, -moved.down[index], moved.up[index])
		}
	}
	solution, err := s.live.SolveLP(ctx, milp.Limits{})
	if err == nil && solution.Status == milp.Infeasible {
		err = fmt.Errorf("%w: a feasible program was called infeasible", milp.ErrDoubtful)
	}
	return solution, err
}

// largestShare finds the largest product of a slack and its multiplier.
func (s *step) largestShare(solution milp.Solution, released []side) (worst side, share float64) {
	for index, multiplier := range slices.Concat(solution.ReducedCost, solution.RowDual) {
		at := side{index, multiplier < 0}
		if product := math.Abs(multiplier) * *s.slack(at); numeric.Finite(product) && product > share && !slices.Contains(released, at) {
			worst, share = at, product
		}
	}
	return worst, share
}

// minimal drops each side without whose release the step is still unbounded. The last one is known to be needed.
func (s *step) minimal(ctx context.Context, sides []side) ([]side, error) {
	for i := len(sides) - 2; i >= 0; i-- {
		fewer := slices.Delete(slices.Clone(sides), i, i+1)
		solution, err := s.solve(ctx, fewer)
		if err != nil {
			return nil, err
		}
		if solution.Status == milp.Unbounded {
			sides = fewer
		}
	}
	return sides, nil
}
