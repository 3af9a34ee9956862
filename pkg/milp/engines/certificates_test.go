package engines_test

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

func near(a, b float64) bool { return a == b || math.Abs(a-b) <= 2e-6+1e-7*math.Abs(b) }

func checkPoint(p *milp.Problem, x []float64, integral bool) error {
	if len(x) != len(p.Cost) {
		return fmt.Errorf("the point has %d of %d columns", len(x), len(p.Cost))
	}
	for j, v := range x {
		if !(max(p.Lower[j]-v, v-p.Upper[j]) <= numeric.Slack(math.Abs(v))) || integral && p.Integer[j] && v != math.Round(v) {
			return fmt.Errorf("column %d is %v in [%v, %v]", j, v, p.Lower[j], p.Upper[j])
		}
	}
	for i, r := range p.Rows {
		// A row's tolerance is in units of its largest coefficient.
		_, unit := numeric.Extremes(r.Value)
		if excess, size := r.Violation(x); excess > numeric.Feasibility*unit+numeric.Rounding*size {
			return fmt.Errorf("row %d is broken by %v", i, excess)
		}
	}
	return nil
}

// checkDuals tests stationarity, and that the multipliers prove the objective.
func checkDuals(p *milp.Problem, s milp.Solution) error {
	residual, proved := slices.Clone(p.Cost), 0.0
	_, unit := numeric.Extremes(p.Cost)
	use := func(dual, value, lower, upper, size float64) {
		side := upper
		if dual > 0 {
			side = lower
		}
		if math.Abs(dual)*size <= 1e-9*unit {
			side = value
		}
		proved += dual * side
	}
	for i, r := range p.Rows {
		_, size := numeric.Extremes(r.Value)
		use(s.RowDual[i], r.Activity(s.X), r.Lower, r.Upper, size)
		for k, j := range r.Index {
			residual[j] -= s.RowDual[i] * r.Value[k]
		}
	}
	for j, d := range s.ReducedCost {
		use(d, s.X[j], p.Lower[j], p.Upper[j], 1)
		if math.Abs(residual[j]-d) > 1e-7*unit {
			return fmt.Errorf("reduced cost %d is %v, not %v", j, d, residual[j])
		}
	}
	if math.Abs(proved-s.Objective) > 1e-6*unit+1e-7*math.Abs(proved) || math.IsInf(proved, 0) {
		return fmt.Errorf("the duals prove %v, not %v", proved, s.Objective)
	}
	return nil
}

func checkRay(p *milp.Problem, ray []float64) error {
	_, length := numeric.Extremes(ray)
	if len(ray) != len(p.Cost) || !(numeric.Dot(p.Cost, ray) < 0) {
		return fmt.Errorf("the cost does not fall along %v", ray)
	}
	ray = slices.Clone(ray)
	for j := range ray {
		ray[j] /= length
	}
	return checkPoint(p.RecessionCone(), ray, false)
}

// checkBasis tests that nonbasic variables sit where they say, and the tableau row of a form term by term.
func checkBasis(p *milp.Problem, m milp.Model, x []float64, form milp.Row) error {
	n, basis, basic := len(p.Cost), m.Basis(nil), 0
	tableau := make([]float64, n+len(p.Rows))
	if len(basis) != len(tableau) {
		return fmt.Errorf("the basis has length %d", len(basis))
	}
	if err := m.TableauRow(form, tableau); err != nil {
		return err
	}
	sum, size := slices.Clone(tableau[:n]), 0.0
	for k, status := range basis {
		r := milp.Row{Index: []int{k}, Value: []float64{1}}
		if k < n {
			r.Lower, r.Upper = p.Lower[k], p.Upper[k]
		} else {
			r = p.Rows[k-n]
			for at, j := range r.Index {
				sum[j] += tableau[k] * r.Value[at]
				size = max(size, math.Abs(tableau[k]*r.Value[at]))
			}
		}
		_, unit := numeric.Extremes(r.Value)
		place := [...]float64{milp.AtLower: r.Lower, milp.AtUpper: r.Upper, milp.AtZero: 0}[status]
		if status == milp.Basic {
			if basic++; tableau[k] != 0 {
				return fmt.Errorf("basic variable %d has a tableau entry", k)
			}
		} else if unit > 0 && !near(place/unit, r.Activity(x)/unit) {
			return fmt.Errorf("variable %d has status %d at %v in [%v, %v]", k, status, r.Activity(x), r.Lower, r.Upper)
		}
	}
	if basic != len(p.Rows) {
		return fmt.Errorf("%d basic variables for %d rows", basic, len(p.Rows))
	}
	for k, j := range form.Index {
		sum[j] -= form.Value[k]
	}
	if _, worst := numeric.Extremes(sum); worst > 1e-7*size {
		return fmt.Errorf("the tableau row misses its form by %v", worst)
	}
	return nil
}

// checkSolution tests all that a complete solve certifies by itself.
func checkSolution(p *milp.Problem, s milp.Solution, integral bool) error {
	switch {
	case s.Status == milp.Stopped:
		return errors.New("it stopped without a limit")
	case s.Status == milp.Infeasible && (s.X != nil || s.Bound != inf):
		return errors.New("it is infeasible with a point or a finite bound")
	case s.Status == milp.Infeasible:
		return nil
	}
	if err := checkPoint(p, s.X, integral); err != nil {
		return err
	}
	switch {
	case !near(s.Objective, numeric.Dot(p.Cost, s.X)):
		return fmt.Errorf("the objective %v is not the point's", s.Objective)
	case s.Status == milp.Optimal && !near(s.Bound, s.Objective), s.Status == milp.Unbounded && s.Bound != -inf:
		return fmt.Errorf("it is %v at %v with the bound %v", s.Status, s.Objective, s.Bound)
	case integral:
		return nil
	case s.Status == milp.Unbounded:
		return checkRay(p, s.Ray)
	}
	return checkDuals(p, s)
}

// checkLimited tests a solve under limits against the complete one.
func checkLimited(p *milp.Problem, s, full milp.Solution, limits milp.Limits, integral bool) error {
	best := full.Bound
	if limits.HasCutoff && best >= limits.Cutoff {
		best = inf
	}
	if s.X != nil {
		if err := checkPoint(p, s.X, integral); err != nil {
			return err
		}
	}
	switch {
	case s.X != nil && s.Status != milp.Unbounded && best == inf:
		return fmt.Errorf("it returns a point at %v that is not wanted", s.Objective)
	case s.Status == milp.Stopped && limits.Nodes+limits.Iterations == 0 && (!limits.FirstPoint || s.X == nil):
		return errors.New("it stopped without cause")
	case s.Bound > best && !near(s.Bound, best), s.Status != milp.Stopped && !near(s.Bound, best):
		return fmt.Errorf("it is %v with the bound %v, but the best wanted value is %v", s.Status, s.Bound, best)
	}
	return nil
}
