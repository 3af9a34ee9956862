package kkt

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// negligible is the product of a multiplier and its slack that counts as zero. The sum of
// these products is the follower's duality gap, so it must stay well below numeric.Feasibility.
const negligible = 1e-9

// Solution is the outcome of [Solver.Solve].
type Solution struct {
	// Status is Optimal, Unbounded, or Infeasible if no point costs less than the cutoff.
	Status milp.Status
	// Point is indexed like the form's columns, and belongs to the caller. If the
	// problem is unbounded it is a feasible point, and Cost is -Inf.
	Point []float64
	Cost  float64
	// Active lists the pairs with a positive multiplier. Any point of the
	// high-point relaxation that keeps them tight is optimal for the follower.
	Active []Pair
	// Nodes counts the LPs solved.
	Nodes int
}

// Solver solves continuous bilevel problems by branching on complementarity, depth
// first. It keeps its LP warm between calls, and is not safe for concurrent use.
type Solver struct {
	system     *System
	lp         milp.Model
	hasDuality bool // the LP's last row is a strong-duality inequality

	// The state of one call of Solve.
	bounds  []float64 // of each pair
	decided []bool
	cols    [][2]float64
	rows    [][2]float64
	cutoff  float64
	best    Solution
}

// NewSolver loads the system of a form. Close it after use.
func NewSolver(ctx context.Context, f *solve.Form, engine milp.Engine) (*Solver, error) {
	system := New(f)
	if err := system.Tighten(ctx, engine); err != nil {
		return nil, err
	}
	lp, err := engine.Load(system.Problem)
	if err != nil {
		return nil, err
	}
	s := &Solver{system: system, lp: lp, bounds: make([]float64, len(system.Pairs)),
		decided: make([]bool, len(system.Pairs)), cols: make([][2]float64, len(f.Cost))}
	for _, row := range f.Rows {
		s.rows = append(s.rows, [2]float64{row.Lower, row.Upper})
	}
	return s, nil
}

// Close frees the LP.
func (s *Solver) Close() { s.lp.Close() }

// Solve finds the leader's best point that costs less than cutoff, with integrality dropped at both
// levels and the given bounds in place of the form's, which they must lie within. The follower obeys its own: they are
// part of its problem. Only an integer column of the follower may gain a bound where it had none.
func (s *Solver) Solve(ctx context.Context, lower, upper []float64, cutoff float64) (Solution, error) {
	for j := range s.cols {
		s.cols[j] = [2]float64{lower[j], upper[j]}
		s.lp.SetBounds(j, lower[j], upper[j])
	}
	for k, p := range s.system.Pairs {
		s.bounds[k] = s.system.boundWithin(p, lower, upper)
		s.decided[k] = !numeric.Finite(s.bounds[k]) || !p.IsRow && lower[p.Index] == upper[p.Index]
		s.lp.SetBounds(p.Multiplier, 0, multiplierLimit(s.bounds[k]))
	}
	if s.hasDuality {
		s.lp.DeleteRows(len(s.system.Problem.Rows))
	}
	var row milp.Row
	row, s.hasDuality = s.system.StrongDuality(lower, upper)
	if s.hasDuality {
		s.lp.AddRows(row)
	}
	s.cutoff, s.best = cutoff, Solution{Status: milp.Infeasible, Cost: math.Inf(1)}
	if err := s.search(ctx); err != nil {
		return Solution{}, err
	}
	return s.best, nil
}

// search explores the current node, and leaves the LP's bounds as it found them.
func (s *Solver) search(ctx context.Context) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	s.best.Nodes++
	relaxed, err := s.lp.SolveLP(ctx, milp.Below(s.cutoff))
	if err != nil || relaxed.Status == milp.Infeasible {
		return err
	}
	cost := relaxed.Objective
	if relaxed.Status == milp.Unbounded {
		cost = math.Inf(-1)
	}
	if cost >= s.cutoff {
		return nil
	}
	k, tightFirst := s.choose(relaxed)
	if k < 0 {
		s.record(relaxed, cost)
		return nil
	}
	s.decided[k] = true
	defer func() { s.decided[k] = false }()
	for _, tight := range []bool{tightFirst, !tightFirst} {
		if err := s.searchChild(ctx, k, tight); err != nil || cost >= s.cutoff {
			return err
		}
	}
	return nil
}

// searchChild settles pair k, by making it tight or by fixing its multiplier at zero.
func (s *Solver) searchChild(ctx context.Context, k int, tight bool) error {
	p := s.system.Pairs[k]
	if !tight {
		s.lp.SetBounds(p.Multiplier, 0, 0)
		defer s.lp.SetBounds(p.Multiplier, 0, math.Inf(1))
		return s.search(ctx)
	}
	intervals, setBounds := s.cols, s.lp.SetBounds
	if p.IsRow {
		intervals, setBounds = s.rows, s.lp.SetRowBounds
	}
	set := func(interval [2]float64) {
		intervals[p.Index] = interval
		setBounds(p.Index, interval[0], interval[1])
	}
	before := intervals[p.Index]
	set([2]float64{max(before[0], s.bounds[k]), min(before[1], s.bounds[k])})
	defer set(before)
	return s.search(ctx)
}

// choose returns the most violated open pair and its more promising side, or -1 if the node is solved.
// A node with an unbounded LP is solved only when no pair is open: a tolerance cannot vouch for a whole ray.
func (s *Solver) choose(relaxed milp.Solution) (pair int, tightFirst bool) {
	unbounded := relaxed.Status == milp.Unbounded
	pair, worst := -1, negligible
	if unbounded {
		worst = math.Inf(-1)
	}
	for k, p := range s.system.Pairs {
		multiplier := relaxed.X[p.Multiplier]
		if s.decided[k] || multiplier == 0 && !unbounded {
			continue
		}
		slack := p.sign() * (s.bounds[k] - s.system.activity(p, relaxed.X))
		if unbounded {
			multiplier += relaxed.Ray[p.Multiplier]
			slack -= p.sign() * s.system.activity(p, relaxed.Ray)
		}
		if violation := multiplier * slack; violation > worst {
			pair, worst, tightFirst = k, violation, slack < multiplier
		}
	}
	return pair, tightFirst
}

func (s *Solver) record(relaxed milp.Solution, cost float64) {
	s.best = Solution{Status: relaxed.Status, Point: slices.Clone(relaxed.X[:len(s.cols)]), Cost: cost, Nodes: s.best.Nodes}
	for _, p := range s.system.Pairs {
		if relaxed.X[p.Multiplier] > negligible {
			s.best.Active = append(s.best.Active, p)
		}
	}
	s.cutoff = cost
	if numeric.Finite(cost) {
		s.cutoff -= numeric.Rounding * (1 + math.Abs(cost))
	}
}
