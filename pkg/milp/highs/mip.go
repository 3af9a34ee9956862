package highs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/lattice"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// leanSize is the number of columns up to which leanOptions cost more than they save.
	leanSize = 200
	// On more than briefSize columns, a search of at most briefNodes cannot win back what strong branching and nestedOptions cost.
	briefSize, briefNodes = 1000, 100
	// riskySize is the size of a bound, or the spread within a row, from which one run is not believed.
	riskySize = 1e6
	// certifiedWork limits the nodes of a certified search, times the size of the program.
	certifiedWork = 200_000
)

var leanOptions = []string{"mip_heuristic_run_feasibility_jump", "mip_heuristic_run_rins", "mip_heuristic_run_rens",
	"mip_heuristic_run_root_reduced_cost", "mip_detect_symmetry", "mip_allow_restart"}

// nestedOptions start searches within the search, which no limit on nodes counts.
var nestedOptions = []string{"mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_heuristic_run_root_reduced_cost", "mip_allow_restart"}

// Solve starts with the warm relaxation, which settles many programs at a fraction of the cost of
// a MILP run, and keeps unbounded ones, on which HiGHS can hang, away from it.
func (m *model) Solve(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	if !limits.HasCutoff {
		limits.Cutoff = math.Inf(1)
	}
	root, err := m.SolveLP(ctx, milp.Limits{HasCutoff: true, Cutoff: limits.Cutoff, Recheck: limits.Recheck})
	root.RowDual, root.ReducedCost, root.Ray = nil, nil, nil
	if err != nil || root.Status == milp.Infeasible || !slices.Contains(m.p.Integer, true) {
		return root, err
	}
	if root.Status == milp.Unbounded {
		return m.solveUnbounded(ctx, limits)
	}
	if certify.Delicate(m.p) {
		if s, settled, err := m.searchCertified(ctx, limits); settled {
			return s, err
		}
	}
	if x := m.rounded(root.X); m.satisfies(x, true) {
		if cost, slack := m.objective(x); math.Abs(cost-root.Bound) <= slack/1000 {
			return milp.Solution{Status: milp.Optimal, X: x, Objective: cost, Bound: cost, Nodes: 1, Iterations: root.Iterations}, nil
		}
	}
	s, err := lattice.Solve(ctx, m.c, m.p, limits, func(ctx context.Context, asked milp.Limits) (milp.Solution, error) {
		if asked.Nodes != limits.Nodes {
			return stopped(), nil // HiGHS can follow a ray for ever within one node, so even a brief trial is unsafe
		}
		return m.search(ctx, limits)
	})
	if s.Status == milp.Stopped {
		s.Bound = max(s.Bound, root.Bound)
	}
	return s, err
}

// searchCertified runs the project's own branch and bound on HiGHS's LPs, each of which is certified. On delicate data that
// is far safer than HiGHS's search, and also weaker, so it gets a fixed amount of work.
func (m *model) searchCertified(ctx context.Context, limits milp.Limits) (s milp.Solution, settled bool, err error) {
	brief := limits
	if allowed := 1 + certifiedWork/(len(m.p.Cost)+len(m.p.Rows)+m.nonzeros); limits.Nodes == 0 || limits.Nodes > allowed {
		brief.Nodes = allowed
	}
	p := m.p.Clone()
	s, err = lattice.Solve(ctx, m.c, p, brief, tree.NewMILP(p, m).Solve)
	unfinished := err == nil && s.Status == milp.Stopped && brief != limits && (!limits.FirstPoint || s.X == nil)
	return s, !unfinished && !errors.Is(err, milp.ErrDoubtful), err
}

// solveUnbounded relies on rational data: a MILP with an unbounded relaxation is unbounded if it has a point.
func (m *model) solveUnbounded(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	s, err := milp.Solve(ctx, m.c, m.costless(), milp.Limits{Nodes: limits.Nodes, Recheck: limits.Recheck})
	if s.Status == milp.Infeasible {
		return s, err
	}
	s.Bound = math.Inf(-1)
	if s.X != nil {
		s.Objective, _ = m.objective(s.X)
	}
	if s.Status == milp.Optimal {
		s.Status = milp.Unbounded
	}
	return s, err
}

// search runs HiGHS's branch and cut. It has given wrong proofs both with presolve and without,
// on delicate data, so there the other setting gets the chance to find a better point.
func (m *model) search(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	presolve := !limits.Recheck
	first, err := m.searchWith(ctx, limits, presolve)
	doubtful := errors.Is(err, milp.ErrDoubtful)
	if !doubtful && (first.Status == milp.Stopped || !m.risky()) {
		return first, err
	}
	second, err := m.searchWith(ctx, limits, !presolve)
	switch {
	case doubtful:
		return second, err
	case second.X != nil && (first.X == nil || second.Objective < first.Objective):
		return second, err
	case ctx.Err() != nil:
		return milp.Solution{X: first.X, Objective: first.Objective, Bound: min(first.Bound, second.Bound)}, context.Cause(ctx)
	}
	return first, nil
}

func (m *model) risky() bool {
	for j, lower := range m.p.Lower {
		for _, size := range [...]float64{math.Abs(lower), math.Abs(m.p.Upper[j])} {
			if size >= riskySize && (m.p.Integer[j] || numeric.Finite(size)) {
				return true
			}
		}
	}
	return spread(m.p.Cost) >= riskySize ||
		slices.ContainsFunc(m.p.Rows, func(r milp.Row) bool { return spread(r.Value) >= riskySize })
}

func spread(values []float64) float64 {
	smallest, largest := numeric.Extremes(values)
	return largest / smallest
}

// How far from an integer HiGHS may leave a value.
const usualIntegrality, tightIntegrality = 1e-6, 1e-9

// searchWith tightens the integrality tolerance only when a point has leant on it, since a tight one has faults of its own.
func (m *model) searchWith(ctx context.Context, limits milp.Limits, presolve bool) (milp.Solution, error) {
	s, err := m.attemptMIP(ctx, limits, presolve, usualIntegrality)
	if errors.Is(err, milp.ErrDoubtful) {
		return m.attemptMIP(ctx, limits, presolve, tightIntegrality)
	}
	return s, err
}

func (m *model) newMIP(limits milp.Limits, presolve bool, tolerance float64) *instance {
	in := m.c.newInstance()
	in.setPresolve(presolve)
	in.set("mip_rel_gap", 0.0)
	in.set("mip_abs_gap", 0.0)
	in.set("mip_feasibility_tolerance", tolerance)
	if len(m.p.Cost) <= leanSize {
		for _, option := range leanOptions {
			in.set(option, false)
		}
	}
	if limits.Nodes > 0 {
		in.set("mip_max_nodes", limits.Nodes)
	}
	if limits.Nodes > 0 && limits.Nodes <= briefNodes && len(m.p.Cost) > briefSize && !limits.FirstPoint { // those find the hardest first points
		in.set("mip_pscost_minreliable", 0)
		for _, option := range nestedOptions {
			in.set(option, false)
		}
	}
	if numeric.Finite(limits.Cutoff) {
		// HiGHS prunes a tolerance short of its bound, and wanted points may lie there.
		scaled := limits.Cutoff * m.costScale
		in.set("objective_bound", scaled+4*numeric.Slack(math.Abs(scaled)))
	}
	if limits.FirstPoint {
		in.set("objective_target", min(limits.Cutoff*m.costScale, 1e19))
	}
	m.sendAll(in)
	integer := make([]int32, len(m.p.Cost))
	lower, upper := slices.Clone(m.p.Lower), slices.Clone(m.p.Upper)
	for j, isInteger := range m.p.Integer {
		integer[j] = flag(isInteger)
		if isInteger {
			lower[j], upper[j] = numeric.Ceil(lower[j]), numeric.Floor(upper[j])
		}
	}
	in.check("the bounds", m.c.changeBounds(in.h, 0, int32(len(integer)-1), lower, upper))
	in.check("the integer columns", m.c.changeIntegrality(in.h, 0, int32(len(integer)-1), integer))
	return in
}

func (m *model) attemptMIP(ctx context.Context, limits milp.Limits, presolve bool, tolerance float64) (milp.Solution, error) {
	in := m.newMIP(limits, presolve, tolerance)
	defer in.close()
	status, abandoned := in.runInterruptibly(ctx)
	if abandoned {
		return stopped(), context.Cause(ctx)
	}
	if in.err != nil {
		return stopped(), in.err
	}
	s, err := m.readMIP(ctx, in, limits.Cutoff)
	switch {
	case ctx.Err() != nil:
		return s, context.Cause(ctx)
	case err != nil:
		return stopped(), err
	case status == statusSolutionLimit && limits.Nodes > 0, status == statusObjectiveTarget && s.X != nil:
		return s, nil
	case status == statusOptimal && s.X != nil:
		if _, slack := m.objective(s.X); s.Objective <= s.Bound+slack {
			s.Status, s.Bound = milp.Optimal, s.Objective
			return s, nil
		}
	case status == statusInfeasible && s.X == nil, status == statusObjectiveBound && s.X == nil,
		status == statusOptimal && s.Bound >= limits.Cutoff-numeric.Slack(math.Abs(limits.Cutoff*m.costScale))/m.costScale:
		s.Status, s.Bound = milp.Infeasible, math.Inf(1)
		return s, nil
	}
	return stopped(), fmt.Errorf("%w: HiGHS ended a MILP with status %d and no proof that holds", milp.ErrDoubtful, status)
}

// readMIP returns the bound, and the best point if it is below the cutoff, as a stopped solution.
func (m *model) readMIP(ctx context.Context, in *instance, cutoff float64) (milp.Solution, error) {
	s := stopped()
	var nodes int64
	var bound float64
	m.c.int64Info(in.h, "mip_node_count", &nodes)
	s.Nodes, s.Iterations = max(int(nodes), 1), in.count("simplex_iteration_count")
	if m.c.doubleInfo(in.h, "mip_dual_bound", &bound) == 0 && nodes >= 0 && numeric.Finite(bound) {
		s.Bound = min(bound/m.costScale, cutoff)
	}
	if in.count("primal_solution_status") != feasiblePoint {
		return s, nil
	}
	x := make([]float64, len(m.p.Cost))
	m.c.getSolution(in.h, x, nil, nil, nil)
	x = m.polished(ctx, x)
	if x == nil {
		return s, fmt.Errorf("%w: a point of HiGHS is infeasible once it is rounded", milp.ErrDoubtful)
	}
	if cost, _ := m.objective(x); cost < cutoff {
		s.X, s.Objective, s.Bound = x, cost, min(s.Bound, cost)
	}
	return s, nil
}

func (m *model) rounded(x []float64) []float64 {
	x = slices.Clone(x)
	for j, integer := range m.p.Integer {
		if integer {
			x[j] = math.Round(x[j]) + 0
		}
	}
	return x
}

// polished rounds the integer columns and solves for the others again, since a big coefficient
// turns the integrality tolerance into a large error. It returns nil if no feasible point results.
func (m *model) polished(ctx context.Context, x []float64) []float64 {
	x = m.rounded(x)
	if slices.Contains(m.p.Integer, false) && ctx.Err() == nil {
		lower, upper := slices.Clone(m.p.Lower), slices.Clone(m.p.Upper)
		for j, integer := range m.p.Integer {
			if integer {
				m.SetBounds(j, x[j], x[j])
			}
		}
		s, err := m.relaxation(ctx, milp.Limits{})
		m.p.Lower, m.p.Upper, m.stale.bounds = lower, upper, true
		if err == nil && s.Status != milp.Optimal {
			return nil
		}
		if err == nil {
			x = m.rounded(s.X)
		}
	}
	if !m.satisfies(x, true) {
		return nil
	}
	return x
}
