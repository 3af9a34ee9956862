package yue

import (
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/linking"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// sampleInterval is the number of branchings after which a master hands out
// a point for the subproblems, so that a long one does not leave the run without an incumbent.
const sampleInterval = 25

// master solves P5 by a best-first search over MILPs. A new block only narrows the
// master, so each iteration goes on from the open nodes of the one before.
type master struct {
	run *solve.Run
	// root is the high-point relaxation without the rows that cannot bind. It starts with followerRows, of which rows have a tender.
	root         *milp.Problem
	followerRows []int
	rows         []linking.Row
	models       models
	followerCost milp.Row
	// lattice says that the tenders take finitely many values, all integers.
	lattice    bool
	tightening *kkt
	blocks     []*block
	sample     func(point []float64) error

	margin float64
	// lostStrips says that points within the margin of a projection may have been left out.
	lostStrips bool
	open       tree.Queue[*node]
	branchings int
	reached    float64 // no open node has a smaller bound
}

func newMaster(run *solve.Run, binding []bool, tighten bool, sample func([]float64) error) *master {
	f := run.Form
	m := &master{run: run, root: f.HighPoint(), followerCost: f.FollowerCostRow(math.Inf(1)), sample: sample, models: models{engine: run.Engine}}
	m.followerRows = slices.DeleteFunc(slices.Clone(f.FollowerRows), func(i int) bool { return !binding[i] })
	m.rows = slices.DeleteFunc(linking.Rows(f), func(r linking.Row) bool { return !binding[r.Index] })
	m.lattice = !slices.ContainsFunc(m.rows, func(r linking.Row) bool { return !r.Integral }) && f.LinkingObstacle() == ""
	rows := m.root.Rows
	m.root.Rows = nil
	for _, i := range slices.Concat(f.FollowerRows, f.LeaderRows) {
		if binding[i] {
			m.root.Rows = append(m.root.Rows, rows[i])
		}
	}
	for k := range m.rows { // open for now, so that narrowing them later changes no matrix
		m.root.Rows = append(m.root.Rows, m.rows[k].Between(math.Inf(-1), math.Inf(1)))
	}
	if tighten {
		m.tightening = newTightening(f, m.followerRows)
	}
	return m
}

func (m *master) close() {
	m.models.close()
	if m.tightening != nil {
		m.tightening.close()
	}
	for _, b := range m.blocks {
		b.close()
	}
}

// restart begins the search again with another margin. The blocks stay.
func (m *master) restart(margin float64) {
	m.margin, m.lostStrips, m.open, m.reached = margin, false, tree.Queue[*node]{}, math.Inf(-1)
	m.open.Push(&node{}, math.Inf(-1))
}

func (m *master) relaxation(n *node, margin float64) *relaxation {
	r := &relaxation{Problem: m.root.Clone(), margin: margin, placed: map[*block]*kkt{}}
	r.marginCol = r.AddColumn(0, margin, margin, false)
	if t := m.tightening; t != nil {
		r.tightening = &kkt{program: t.program, cols: t.cols, rows: t.rows}
		for c, j := range t.cols {
			r.Lower[j], r.Upper[j] = t.lp.Lower[c], t.lp.Upper[c]
		}
	}
	r.apply(n)
	return r
}

// solve is step 2. It returns the node that holds the master's optimum, and its
// value, or nil and +Inf if nothing in the master beats the incumbent.
func (m *master) solve() (*node, float64, error) {
	for m.open.Len() > 0 {
		if err := m.run.Err(); err != nil {
			return nil, 0, err
		}
		n, bound := m.open.Pop()
		if bound >= m.run.Cutoff() {
			continue
		}
		m.reached = bound
		if !m.lostStrips {
			m.run.RaiseBound(bound)
		}
		r := m.relaxation(n, m.margin)
		if n.point == nil || math.IsInf(bound, -1) && m.run.Form.CostAt(n.point) >= m.run.Cutoff() {
			if err := m.evaluate(n, r, bound); err != nil {
				return nil, 0, err
			}
			continue
		}
		children, violated, err := m.separate(r, n.point)
		if err == nil && !violated && m.margin < minEpsilon && m.lostStrips {
			children, violated, err = m.probe(n)
		}
		if err != nil {
			return nil, 0, err
		}
		if !violated {
			m.open.Push(n, bound)
			return n, bound, nil
		}
		for _, decide := range children {
			m.open.Push(&node{parent: n, decide: decide, inherited: n.point}, bound)
		}
		m.branchings++
		if m.branchings%sampleInterval == 0 {
			if err := m.sample(n.point); err != nil {
				return nil, 0, err
			}
		}
		n.point = nil
	}
	return nil, math.Inf(1), nil
}

// probe tests a point whose margin is so thin that it may be the engine's tolerance and nothing more. It maximises
// the margin over the node's points that beat the incumbent. If that falls short the node
// has no children, and otherwise it is branched on where the new point breaks a condition.
func (m *master) probe(n *node) (children []decision, violated bool, err error) {
	r := m.relaxation(n, m.margin)
	r.Rows = append(r.Rows, milp.SparseRow(r.Cost, math.Inf(-1), m.run.Cutoff()))
	clear(r.Cost)
	r.Cost[r.marginCol], r.Lower[r.marginCol], r.Upper[r.marginCol] = -1/minEpsilon, 0, DefaultEpsilon
	m.run.Count("master nodes", 1)
	widest, err := milp.Solve(m.run.Context(), m.run.Engine, r.Problem, milp.Limits{})
	if errors.Is(err, milp.ErrDoubtful) {
		return nil, false, nil // the node keeps its bound
	}
	if err != nil || widest.Status != milp.Optimal {
		return nil, false, err
	}
	if widest.X[r.marginCol] < m.margin/2 {
		return nil, true, nil
	}
	return m.separate(r, widest.X)
}

// closure is the value that a node's optimum tends to as the margin tends to zero.
func (m *master) closure(n *node) (float64, error) {
	r := m.relaxation(n, 0)
	for j, integer := range r.Integer {
		if integer {
			r.Lower[j], r.Upper[j] = n.point[j], n.point[j]
		}
	}
	solution, err := milp.SolveLP(m.run.Context(), m.run.Engine, r.Problem, milp.Limits{})
	switch value := m.run.Form.CostAt(n.point); {
	case err != nil || solution.Status == milp.Unbounded:
		return math.Inf(-1), err
	case solution.Status == milp.Optimal:
		return min(value, solution.Objective), nil
	default:
		return value, nil
	}
}
