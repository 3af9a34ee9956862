package highs

import (
	"context"
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/numeric"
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
	{tolerance: 1e-10},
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

func (m *model) relaxation(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	if ctx.Err() != nil {
		return stopped(), context.Cause(ctx)
	}
	attempts := lpAttempts
	if limits.Recheck {
		attempts = attempts[2:]
	}
	if len(m.p.Cost) == 0 { // HiGHS takes no such program
		attempts = nil
	}
	return m.judge.Settle(ctx, m.p, math.Inf(1), m, len(attempts), func(k int) (certify.Answer, error) {
		s, err := m.attemptLP(ctx, attempts[k], limits.Iterations)
		return certify.Answer{Solution: s}, err
	})
}

func (m *model) attemptLP(ctx context.Context, settings lpSettings, iterations int) (milp.Solution, error) {
	if settings.cold || m.lp != nil && m.lp.err != nil {
		m.Close()
		m.stale.basis = false
	}
	m.update()
	if settings != lpAttempts[0] {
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

// readLP fetches what HiGHS claims, with the multipliers that are to prove it.
func (m *model) readLP(ctx context.Context, status int32, limited bool) (milp.Solution, error) {
	switch {
	case status == statusOptimal:
		s := milp.Solution{Status: milp.Optimal}
		s.X, s.RowDual = m.lpPoint()
		return s, nil
	case status == statusInfeasible:
		s := infeasible()
		s.RowDual = m.dualRay()
		return s, nil
	case status == statusUnbounded, status == statusUnboundedOrInfeasible:
		return m.settleUnbounded(ctx)
	case status == statusIterationLimit && limited:
		s := stopped()
		_, s.RowDual = m.lpPoint()
		return s, nil
	}
	return stopped(), fmt.Errorf("%w: HiGHS ended an LP with status %d", milp.ErrDoubtful, status)
}

func (m *model) lpPoint() (x, rowDual []float64) {
	x, rowDual = make([]float64, len(m.p.Cost)), make([]float64, len(m.p.Rows))
	m.c.getSolution(m.lp.h, x, nil, nil, rowDual)
	for i := range rowDual {
		rowDual[i] *= m.rowScale[i] / m.costScale
	}
	return x, rowDual
}

// dualRay is HiGHS's proof of infeasibility, or nil. It has none for a violated row without terms, which is its own proof.
func (m *model) dualRay() []float64 {
	ray := make([]float64, len(m.p.Rows))
	for i, r := range m.p.Rows {
		if len(r.Index) == 0 && max(r.Lower, -r.Upper) > numeric.Feasibility/10 {
			ray[i] = math.Copysign(1, r.Lower)
			return ray
		}
	}
	var found int32
	if len(ray) == 0 || m.c.getDualRay(m.lp.h, &found, ray) == callFailed || found == 0 {
		return nil
	}
	for i := range ray {
		ray[i] *= m.rowScale[i]
	}
	return ray
}

// settleUnbounded replaces a claim of "unbounded", or "unbounded or infeasible", by two bounded
// LPs: one for a feasible point, and one for a ray within the unit box.
func (m *model) settleUnbounded(ctx context.Context) (milp.Solution, error) {
	doubt := fmt.Errorf("%w: HiGHS calls an LP unbounded, but it has no ray", milp.ErrDoubtful)
	if !m.mayFall() {
		return stopped(), doubt
	}
	point, err := milp.SolveLP(ctx, m.c, m.costless(), milp.Limits{})
	if err != nil {
		return stopped(), err
	}
	if point.Status == milp.Infeasible { // a later attempt brings the certificate
		return stopped(), doubt
	}
	cone := m.p.RecessionCone()
	for j := range cone.Cost {
		cone.Lower[j], cone.Upper[j] = max(cone.Lower[j], -1), min(cone.Upper[j], 1)
	}
	ray, err := milp.SolveLP(ctx, m.c, cone, milp.Limits{Recheck: true})
	if err != nil {
		return stopped(), err
	}
	if ray.Status != milp.Optimal {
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
