package highs

import (
	"context"
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// SelfTest solves, with presolve and without, four small MILPs that HiGHS 1.14 got wrong.
func SelfTest() error {
	c, err := loaded()
	if err != nil {
		return err
	}
	return c.selfTest()
}

func (c *api) selfTest() error {
	inf := math.Inf(1)
	row := func(lower, upper float64, coefs ...float64) milp.Row { return milp.SparseRow(coefs, lower, upper) }
	for k, test := range []struct {
		milp.Problem
		optimum float64
	}{
		{milp.Problem{Cost: []float64{2, 3}, Lower: []float64{0, 0}, Upper: []float64{10, 10}, Integer: []bool{false, true},
			Rows: []milp.Row{row(4.5, inf, 1, 1)}}, 9},
		{milp.Problem{Cost: []float64{1, 2}, Lower: []float64{0, 8}, Upper: []float64{20, 20}, Integer: []bool{true, false},
			Rows: []milp.Row{row(20.1, inf, 1, 1)}}, 28.2},
		{milp.Problem{Cost: []float64{100, 0.01, 0}, Lower: []float64{0, -inf, 0.45}, Upper: []float64{inf, inf, 3}, Integer: []bool{false, false, true},
			Rows: []milp.Row{row(3, 3, 1, 0, 1), row(0, inf, 0, 1, -1), row(0, inf, 0, 1, 1)}}, 0.03},
		{milp.Problem{Cost: []float64{0, 0, 0, 0, 10, 8}, Lower: make([]float64, 6), Upper: []float64{1, 1, 1000, 1000, 1000, 1000},
			Integer: []bool{true, true, false, false, false, false},
			Rows: []milp.Row{row(-inf, 0, -1000, 0, 1), row(-inf, 0, 0, -1000, 0, 1),
				row(1000, 1000, 0, 0, 1, 0, 1), row(1000, 1000, 0, 0, 0, 1, 0, 1), row(-inf, 1, 1, 1)}}, 8000},
	} {
		for _, presolve := range []bool{true, false} {
			m := c.newModel(&test.Problem)
			s, err := m.attemptMIP(context.Background(), milp.Limits{Cutoff: inf}, presolve, usualIntegrality)
			m.Close()
			if err != nil {
				return fmt.Errorf("test problem %d: %w", k+1, err)
			}
			if s.Status != milp.Optimal || math.Abs(s.Objective-test.optimum) > numeric.Optimality {
				return fmt.Errorf("test problem %d is %v at %v, but its optimum is %v", k+1, s.Status, s.Objective, test.optimum)
			}
		}
	}
	return nil
}
