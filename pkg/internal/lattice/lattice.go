package lattice

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// patience is the number of nodes after which a search is suspected of being endless.
	patience  = 1000
	maxPeriod = 100_000
	// noise is the size below which an entry of a direction, scaled to 1, is zero.
	noise = 1e-9
)

// Solve solves p with search, which must solve p itself, unless that could be
// endless. It then solves an equivalent program on the engine, whose models should call Solve in turn.
func Solve(ctx context.Context, engine milp.Engine, p *milp.Problem, limits milp.Limits,
	search func(context.Context, milp.Limits) (milp.Solution, error),
) (milp.Solution, error) {
	if limits.Nodes > 0 && limits.Nodes <= patience || !hasOpenColumn(p) {
		return search(ctx, limits)
	}
	brief := limits
	brief.Nodes = patience
	if solution, err := search(ctx, brief); err != nil || solution.Status != milp.Stopped || limits.FirstPoint && solution.X != nil {
		return solution, err
	}
	unsolved := milp.Solution{Bound: math.Inf(-1)}
	relaxed, err := milp.SolveLP(ctx, engine, p, milp.Limits{})
	if err != nil {
		return unsolved, err
	}
	if relaxed.Status == milp.Unbounded {
		return solveUnbounded(ctx, engine, p, limits)
	}
	direction, col, err := freeDirection(ctx, engine, p)
	if err != nil {
		return unsolved, err
	}
	if direction == nil {
		return search(ctx, limits)
	}
	solution, err := milp.Solve(ctx, engine, onePeriod(p, direction, col), limits)
	if solution.X != nil {
		solution.X = shifted(p, solution.X, direction)
	}
	return solution, err
}

func open(p *milp.Problem, j int) bool { return p.Integer[j] && !numeric.Finite(p.Upper[j]-p.Lower[j]) }

func hasOpenColumn(p *milp.Problem) bool {
	for j := range p.Cost {
		if open(p, j) {
			return true
		}
	}
	return false
}

// solveUnbounded settles a program whose relaxation is unbounded: any point makes it so too.
func solveUnbounded(ctx context.Context, engine milp.Engine, p *milp.Problem, limits milp.Limits) (milp.Solution, error) {
	q := p.Clone()
	clear(q.Cost)
	solution, err := milp.Solve(ctx, engine, q, milp.Limits{Nodes: limits.Nodes})
	return Unbounded(solution, p.Cost), err
}

// Unbounded turns the result of a search for any point into that of a program with this cost and an unbounded relaxation.
func Unbounded(solution milp.Solution, cost []float64) milp.Solution {
	if solution.Status != milp.Infeasible {
		solution.Bound = math.Inf(-1)
	}
	if solution.X != nil {
		solution.Status, solution.Objective = milp.Unbounded, numeric.Dot(cost, solution.X)
	}
	return solution
}

// freeDirection finds an integral direction of no cost that moves an integer column, or nil.
func freeDirection(ctx context.Context, engine milp.Engine, p *milp.Problem) (direction []float64, col int, err error) {
	cone := p.RecessionCone()
	cone.Rows = append(cone.Rows, milp.SparseRow(p.Cost, 0, 0))
	model, err := engine.Load(cone)
	if err != nil {
		return nil, 0, err
	}
	defer model.Close()
	model.SetCost(make([]float64, len(p.Cost)))
	for j := range p.Cost {
		for _, step := range [...]float64{1, -1} {
			if !open(p, j) || step < cone.Lower[j] || step > cone.Upper[j] {
				continue
			}
			model.SetBounds(j, step, step)
			solution, err := model.SolveLP(ctx, milp.Limits{})
			if err != nil {
				return nil, 0, err
			}
			if solution.Status == milp.Optimal {
				if direction := integral(solution.X, p.Integer); direction != nil {
					return direction, j, nil
				}
			}
		}
		model.SetBounds(j, cone.Lower[j], cone.Upper[j])
	}
	return nil, 0, nil
}

// integral returns the least multiple of a direction whose integer columns are integers, or nil.
func integral(direction []float64, integer []bool) []float64 {
	scaled := make([]float64, len(direction))
periods:
	for period := 1.0; period <= maxPeriod; period++ {
		for j, r := range direction {
			scaled[j] = period * r
			if math.Abs(r) < noise {
				scaled[j] = 0
			}
			if integer[j] {
				if math.Abs(scaled[j]-math.Round(scaled[j])) > noise {
					continue periods
				}
				scaled[j] = math.Round(scaled[j])
			}
		}
		return scaled
	}
	return nil
}

// rate is how fast a row changes along a direction, with cancellation noise removed.
func rate(r milp.Row, direction []float64) float64 {
	if _, magnitude := r.Violation(direction); math.Abs(r.Activity(direction)) <= noise*magnitude {
		return 0
	}
	return r.Activity(direction)
}

func onePeriod(p *milp.Problem, direction []float64, col int) *milp.Problem {
	q := p.Clone()
	for j, r := range direction {
		if r != 0 {
			q.Lower[j], q.Upper[j] = math.Inf(-1), math.Inf(1)
		}
	}
	for i, row := range q.Rows {
		if rate(row, direction) != 0 {
			q.Rows[i].Lower, q.Rows[i].Upper = math.Inf(-1), math.Inf(1)
		}
	}
	q.Lower[col], q.Upper[col] = 0, math.Abs(direction[col])-1
	return q
}

// periodNoise keeps a quotient that is whole but for rounding from costing one more period.
const periodNoise = 1e-12

// shifted moves a point by whole periods to the first place where it meets all that onePeriod dropped.
func shifted(p *milp.Problem, point, direction []float64) []float64 {
	periods := math.Inf(-1)
	need := func(value, lower, upper, rate float64) {
		if rate > 0 {
			periods = max(periods, math.Ceil((lower-value)/rate-periodNoise))
		} else if rate < 0 {
			periods = max(periods, math.Ceil((upper-value)/rate-periodNoise))
		}
	}
	for j, r := range direction {
		need(point[j], p.Lower[j], p.Upper[j], r)
	}
	for _, row := range p.Rows {
		need(row.Activity(point), row.Lower, row.Upper, rate(row, direction))
	}
	point = slices.Clone(point)
	if numeric.Finite(periods) {
		for j, r := range direction {
			point[j] += periods * r
		}
	}
	return point
}
