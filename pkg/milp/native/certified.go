package native

import (
	"context"
	"errors"
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// wildSpread is the ratio within an added row from which it makes a program delicate. Cuts stay below it.
const wildSpread = 2e6

var errOverruled = fmt.Errorf("native: the solution is not the simplex method's own: %w", milp.ErrDoubtful)

// certified is the relaxation with its answers checked in the program's own units. The check is spared only where
// those are the simplex's units too, and no tolerance was leant on: then the simplex's own tests are the same check.
type certified struct {
	relaxation
	// program is the LP as it stands, unscaled.
	program                    *milp.Problem
	delicateRows, delicateCost bool
	judge                      certify.Judge
}

func (c *certified) SetBounds(col int, lower, upper float64) {
	c.program.Lower[col], c.program.Upper[col] = lower, upper
	c.relaxation.SetBounds(col, lower, upper)
}

func (c *certified) SetRowBounds(row int, lower, upper float64) {
	c.program.Rows[row].Lower, c.program.Rows[row].Upper = lower, upper
	c.relaxation.SetRowBounds(row, lower, upper)
}

func (c *certified) SetCost(cost []float64) {
	copy(c.program.Cost, cost)
	c.delicateCost = certify.DelicateTerms(c.program.Cost)
	c.relaxation.SetCost(cost)
}

func (c *certified) AddRows(rows ...milp.Row) {
	for _, r := range rows {
		smallest, largest := numeric.Extremes(r.Value)
		c.delicateRows = c.delicateRows || largest > wildSpread*smallest
	}
	c.program.Rows = append(c.program.Rows, rows...)
	c.relaxation.AddRows(rows...)
}

func (c *certified) DeleteRows(rows ...int) {
	c.program.Rows = without(c.program.Rows, 0, rows)
	c.relaxation.DeleteRows(rows...)
}

func (c *certified) SolveLP(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	cutoff := math.Inf(1)
	if limits.HasCutoff {
		cutoff = limits.Cutoff
	}
	infeasible := milp.Solution{Status: milp.Infeasible, Bound: math.Inf(1)}
	if math.IsInf(cutoff, -1) {
		return infeasible, nil
	}
	c.judge.Overruled = false
	result, err := c.solve(ctx, cutoff/c.costUnit, limits.Iterations)
	if err == nil && result == converged && c.delicateRows {
		c.polish() // or else verification may have to tell rounding from slack in rational arithmetic
	}
	solution := c.solution(result, err)
	if err == nil && (c.delicateRows || c.delicateCost || c.leant(result)) || errors.Is(err, errUnstable) {
		solution, err = c.judge.Settle(ctx, c.program, cutoff, &c.relaxation, 2, func(attempt int) (certify.Answer, error) {
			if attempt > 0 {
				result, err = c.solveClosely(ctx, limits.Iterations)
				solution = c.solution(result, err)
			}
			return c.answer(result, solution), err
		})
	}
	if solution.Status == milp.Optimal && solution.Objective > cutoff {
		infeasible.Iterations = solution.Iterations
		return infeasible, nil
	}
	return solution, err
}

// answer adds to a solution the multipliers that prove it.
func (c *certified) answer(result outcome, solution milp.Solution) certify.Answer {
	switch result {
	case stopped, cutOff:
		solution.RowDual = c.rowDuals()
	case infeasible:
		solution.RowDual = c.farkas()
	}
	return certify.Answer{Solution: solution, CutOff: result == cutOff}
}

func (c *certified) TableauRow(form milp.Row, dst []float64) error {
	if c.judge.Overruled {
		return errOverruled
	}
	return c.relaxation.TableauRow(form, dst)
}
