package tree

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/lattice"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// cutThreshold is the size of a tree from which it pays to start again with cuts. Most searches end long before.
const cutThreshold = 400

// roundingNodes is how many of the first nodes try to round their solution.
const roundingNodes = 10

// maxDepth ends the descent that unbounded integer columns can make endless.
const maxDepth = 20000

var (
	errWantsCuts    = errors.New("restart with cuts")
	errEnough       = errors.New("limit reached")
	errUnboundedLP  = errors.New("unbounded relaxation")
	errNotConverged = fmt.Errorf("branch and bound could not settle every node: %w", milp.ErrDoubtful)
)

// MILP solves one mixed-integer program again and again. Its bounds and cost may change in between.
type MILP struct {
	problem *milp.Problem
	lp      CostLP
	search  *Search
	worker  *Worker

	cost          []float64 // that step and noise were derived from
	step, noise   float64
	cuts          *RootCuts // nil in the first attempt
	limits        milp.Limits
	cutoff, value float64
	best          []float64
	found         bool
	nodes         int
}

// CostLP is an [LP] whose cost can change.
type CostLP interface {
	LP
	SetCost(cost []float64)
}

// NewMILP prepares to solve a problem on an LP that holds it.
func NewMILP(p *milp.Problem, lp CostLP) *MILP {
	m := &MILP{problem: p, lp: lp, best: []float64{}, search: NewSearch(p)}
	m.worker = m.search.AddWorker(lp, (*milpClient)(m))
	return m
}

// Solve implements [milp.Model.Solve].
func (m *MILP) Solve(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	solution, err := m.run(ctx, limits)
	if !errors.Is(err, errUnboundedLP) {
		return solution, err
	}
	// With rational data, an unbounded relaxation leaves only feasibility in question.
	cost := m.problem.Cost
	m.problem.Cost = make([]float64, len(cost))
	m.lp.SetCost(m.problem.Cost)
	solution, err = m.run(ctx, milp.Limits{Nodes: limits.Nodes})
	m.problem.Cost = cost
	m.lp.SetCost(cost)
	return lattice.Unbounded(solution, cost), err
}

func (m *MILP) run(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	m.studyCost()
	m.limits, m.cutoff, m.found, m.nodes = limits, math.Inf(1), false, 0
	if limits.HasCutoff {
		m.cutoff = limits.Cutoff
	}
	m.cuts = nil
	bound, err := m.search.Run(ctx)
	iterations := m.worker.Iterations
	if errors.Is(err, errWantsCuts) {
		first := bound
		m.cuts = &RootCuts{}
		bound, err = m.search.Run(ctx)
		bound, iterations = max(bound, first), iterations+m.worker.Iterations
	}
	solution := milp.Solution{Bound: bound, Nodes: m.nodes, Iterations: iterations}
	if m.found {
		solution.X, solution.Objective, solution.Bound = m.best, m.value, min(bound, m.value)
	}
	switch {
	case err != nil && !errors.Is(err, errEnough):
		solution.Bound = min(solution.Bound, m.cutoff)
		return solution, err
	case bound < m.cutoff && err == nil:
		return solution, errNotConverged
	case bound < m.cutoff:
	case m.found:
		solution.Status, solution.Bound = milp.Optimal, m.value
	default:
		solution.Status, solution.Bound = milp.Infeasible, math.Inf(1)
	}
	return solution, nil
}

func (m *MILP) studyCost() {
	if m.cost != nil && slices.Equal(m.cost, m.problem.Cost) {
		return
	}
	m.cost = append(m.cost[:0], m.problem.Cost...)
	form := milp.SparseRow(m.cost, 0, 0)
	m.step, m.noise = spacingOf(form, m.problem.Integer), costShare
	for _, c := range form.Value {
		m.noise = min(m.noise, costShare*math.Abs(c))
	}
}

// milpClient keeps the callbacks out of MILP's exported methods.
type milpClient MILP

func (m *milpClient) Cutoff() float64      { return m.cutoff }
func (m *milpClient) Finish(*Worker, Fate) {}
func (m *milpClient) Proved(float64)       {}

func (m *milpClient) Start(w *Worker) error {
	if m.limits.Nodes > 0 && m.nodes >= m.limits.Nodes || m.limits.FirstPoint && m.found {
		return errEnough
	}
	if m.cuts == nil && m.nodes >= cutThreshold && (m.limits.Nodes == 0 || m.limits.Nodes > 4*cutThreshold) {
		return errWantsCuts
	}
	m.nodes++
	if w.Depth > maxDepth+len(m.problem.Cost) {
		return errNotConverged
	}
	if w.ctx.Err() != nil {
		return context.Cause(w.ctx)
	}
	return nil
}

func (m *milpClient) Decide(w *Worker) error {
	if math.IsInf(w.Value, -1) {
		return errUnboundedLP
	}
	if m.cuts != nil {
		for _, cut := range m.cuts.Round(w) {
			w.AddCut(cut)
		}
		if w.Decided() {
			return nil
		}
	}
	if candidates := w.Fractional(w.integers); len(candidates) > 0 {
		if m.nodes <= roundingNodes {
			if point := w.roundFreely(); point != nil && numeric.Dot(m.problem.Cost, point) < m.cutoff && w.satisfiesRows(point) {
				m.record(point)
			}
			if w.Bound >= m.cutoff {
				w.Close(Dominated)
				return nil
			}
		}
		return w.Branch(candidates)
	}
	if point := w.Rounded(); point != nil {
		m.record(point)
		w.Close(Solved)
	}
	return nil
}

func (m *milpClient) record(point []float64) {
	value := numeric.Dot(m.problem.Cost, point)
	if m.found && value >= m.value {
		return
	}
	m.best, m.value, m.found = append(m.best[:0], point...), value, true
	noise := m.noise + sumShare*math.Abs(value)
	if m.step > 0 {
		noise = max(noise, m.step-min(m.step/2, stepShare*m.step+costShare*math.Abs(value)))
	}
	m.cutoff = min(m.cutoff, value-noise)
}
