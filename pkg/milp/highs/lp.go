package highs

import (
	"context"
	"errors"
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/milp"
)

// smallLP is the size, in nonzeros, rows and columns, up to which an LP ends too soon to need interrupting.
const smallLP = 3000

// lpSettings is one way to solve a relaxation.
type lpSettings struct {
	cold, presolve, primal bool
	tolerance              float64
}

// lpAttempts are tried in order until an answer passes its check.
var lpAttempts = []lpSettings{
	{tolerance: 1e-7},
	{cold: true, tolerance: 1e-9},
	{cold: true, primal: true, tolerance: 1e-9},
	{cold: true, presolve: true, tolerance: 1e-10},
}

func infeasible() milp.Solution { return milp.Solution{Status: milp.Infeasible, Bound: math.Inf(1)} }
func stopped() milp.Solution    { return milp.Solution{Bound: math.Inf(-1)} }

func (m *model) SolveLP(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	s, err := m.relaxation(ctx, limits)
	if err == nil && s.Status != milp.Unbounded && limits.HasCutoff && s.Bound >= limits.Cutoff {
		s = milp.Solution{Status: milp.Infeasible, Bound: math.Inf(1), Iterations: s.Iterations}
	}
	return s, err
}

func (m *model) relaxation(ctx context.Context, limits milp.Limits) (s milp.Solution, err error) {
	switch {
	case ctx.Err() != nil:
		return stopped(), context.Cause(ctx)
	case m.plainlyInfeasible():
		return infeasible(), nil
	case len(m.p.Cost) == 0:
		return milp.Solution{Status: milp.Optimal, X: []float64{}, RowDual: make([]float64, len(m.p.Rows))}, nil
	}
	attempts := lpAttempts
	if limits.Recheck {
		attempts = attempts[1:]
	}
	for _, settings := range attempts {
		if s, err = m.attemptLP(ctx, settings, limits.Iterations); !errors.Is(err, milp.ErrDoubtful) {
			return s, err
		}
	}
	return stopped(), err
}

func (m *model) attemptLP(ctx context.Context, settings lpSettings, iterations int) (milp.Solution, error) {
	if settings.cold || m.lp != nil && m.lp.err != nil {
		m.Close()
		m.stale.basis = false
	}
	m.update()
	if settings.cold {
		m.lp.apply(settings)
		defer func() {
			if m.lp != nil {
				m.lp.apply(lpAttempts[0])
			}
		}()
	}
	size := len(m.p.Cost) + len(m.p.Rows)
	limit := 10000 + 200*size // reached only by cycling
	if iterations > 0 {
		limit = iterations
	}
	m.lp.set("simplex_iteration_limit", limit)

	var status int32
	if size+m.nonzeros <= smallLP {
		status = m.lp.run()
	} else {
		status, _ = m.lp.runInterruptibly(ctx)
	}
	if ctx.Err() != nil {
		m.Close()
		return stopped(), context.Cause(ctx)
	}
	if m.lp.err != nil {
		return stopped(), m.lp.err
	}
	work := m.lp.count("simplex_iteration_count")
	m.fetchBasis()
	s, err := m.readLP(ctx, status, iterations > 0)
	s.Iterations = work
	return s, err
}

func (in *instance) apply(settings lpSettings) {
	const dualSimplex, primalSimplex = 1, 4
	strategy := dualSimplex
	if settings.primal {
		strategy = primalSimplex
	}
	in.setPresolve(settings.presolve)
	in.set("simplex_strategy", strategy)
	in.set("primal_feasibility_tolerance", settings.tolerance)
	in.set("dual_feasibility_tolerance", settings.tolerance)
}

func (m *model) readLP(ctx context.Context, status int32, limited bool) (milp.Solution, error) {
	switch {
	case status == statusOptimal:
		s, bound := m.lpPoint()
		cost, slack := m.objective(s.X)
		if !m.satisfies(s.X, false) || !(math.Abs(cost-bound) <= slack) {
			return stopped(), fmt.Errorf("%w: an LP optimum of HiGHS fails its check", milp.ErrDoubtful)
		}
		s.Status, s.Objective, s.Bound = milp.Optimal, cost, cost
		return s, nil
	case status == statusInfeasible:
		if m.farkasHolds() {
			return infeasible(), nil
		}
		return stopped(), fmt.Errorf("%w: HiGHS calls an LP infeasible without proof", milp.ErrDoubtful)
	case status == statusUnbounded, status == statusUnboundedOrInfeasible:
		return m.settleUnbounded(ctx)
	case status == statusIterationLimit && limited:
		s := stopped()
		if _, bound := m.lpPoint(); bound > s.Bound {
			s.Bound = bound
		}
		return s, nil
	}
	return stopped(), fmt.Errorf("%w: HiGHS ended an LP with status %d", milp.ErrDoubtful, status)
}

// lpPoint fetches the point and its duals, and the bound that those prove.
func (m *model) lpPoint() (s milp.Solution, bound float64) {
	s.X, s.RowDual = make([]float64, len(m.p.Cost)), make([]float64, len(m.p.Rows))
	m.c.getSolution(m.lp.h, s.X, nil, nil, s.RowDual)
	for i := range s.RowDual {
		s.RowDual[i] *= m.rowScale[i] / m.costScale
	}
	bound, _, s.ReducedCost = m.dualBound(m.p.Cost, s.RowDual, s.X)
	return s, bound
}

// settleUnbounded replaces a claim of "unbounded", or "unbounded or infeasible", by two bounded
// LPs: one for a feasible point, and one for a ray within the unit box.
func (m *model) settleUnbounded(ctx context.Context) (milp.Solution, error) {
	doubt := fmt.Errorf("%w: HiGHS calls an LP unbounded, but it has no ray", milp.ErrDoubtful)
	if !m.mayFall() {
		return stopped(), doubt
	}
	point, err := milp.SolveLP(ctx, m.c, m.costless(), milp.Limits{})
	if err != nil || point.Status == milp.Infeasible {
		return point, err
	}
	cone := m.p.RecessionCone()
	for j := range cone.Cost {
		cone.Lower[j], cone.Upper[j] = max(cone.Lower[j], -1), min(cone.Upper[j], 1)
	}
	ray, err := milp.SolveLP(ctx, m.c, cone, milp.Limits{Recheck: true})
	if err != nil {
		return stopped(), err
	}
	if ray.Status != milp.Optimal || !isRay(cone, ray.X) {
		return stopped(), doubt
	}
	cost, _ := m.objective(point.X)
	return milp.Solution{Status: milp.Unbounded, X: point.X, Objective: cost, Bound: math.Inf(-1), Ray: ray.X}, nil
}

// mayFall reports whether the bounds alone leave the cost unlimited.
func (m *model) mayFall() bool {
	for j, c := range m.p.Cost {
		if c > 0 && math.IsInf(m.p.Lower[j], 0) || c < 0 && math.IsInf(m.p.Upper[j], 0) {
			return true
		}
	}
	return false
}

func (m *model) costless() *milp.Problem {
	p := m.p.Clone()
	clear(p.Cost)
	return p
}

// isRay cleans a direction of noise and tests it with relative tolerances only, since it may be followed for ever.
func isRay(cone *milp.Problem, ray []float64) bool {
	for j, v := range ray {
		if ray[j] = min(max(v, cone.Lower[j]), cone.Upper[j]); math.Abs(v) < 1e-14 {
			ray[j] = 0
		}
	}
	for i := range cone.Rows {
		if excess, magnitude := cone.Rows[i].Violation(ray); excess > dualNoise*magnitude {
			return false
		}
	}
	descent := milp.SparseRow(cone.Cost, 0, 0)
	_, magnitude := descent.Violation(ray)
	return descent.Activity(ray) < -dualNoise*magnitude
}
