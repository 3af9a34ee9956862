package saharidis

import (
	"context"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/kkt"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// outcome is what one slave problem tells the master.
type outcome struct {
	choice *choice
	slave  kkt.Solution
	cut    *cut       // an optimality or a feasibility cut, or nil
	active []kkt.Pair // what the cut's LP held tight
	duals  []float64  // and its dual values
}

// slave solves slave problems one after another. Each thread has its own.
type slave struct {
	asPublished bool
	plain       *subproblem // P3 and P4
	elastic     *subproblem // P'3 and P''5, which minimise the violation h
}

func newSlave(run *solve.Run, z []int, asPublished bool) (*slave, error) {
	plain, err := newSubproblem(run, run.Form, z, optimality)
	if err != nil {
		return nil, err
	}
	elastic, err := newSubproblem(run, elasticForm(run.Form), z, feasibility)
	if err != nil {
		plain.close()
		return nil, err
	}
	return &slave{asPublished, plain, elastic}, nil
}

func (s *slave) close() {
	s.plain.close()
	s.elastic.close()
}

func (s *slave) solve(c *choice, cutoff float64) (o outcome, err error) {
	o.choice = c
	o.slave, err = s.plain.solveBilevel(c.z, cutoff)
	if err != nil || o.slave.Status == milp.Unbounded {
		return o, err
	}
	if s.asPublished {
		err = s.publishedCut(&o)
	} else {
		err = s.exactCut(&o)
	}
	return o, err
}

// exactCut holds nothing tight. The LP is then a relaxation of SP(z) for every z, and so is its cut.
func (s *slave) exactCut(o *outcome) error {
	status, err := s.plain.deriveCut(o)
	if err == nil && status == milp.Infeasible {
		_, err = s.elastic.deriveCut(o)
	}
	return err
}

// publishedCut holds the active set tight: that of P3 if the slave problem has a solution, and otherwise that of P'3.
func (s *slave) publishedCut(o *outcome) (err error) {
	source, solution := s.plain, o.slave
	if solution.Status == milp.Infeasible {
		source = s.elastic
		solution, err = source.solveBilevel(o.choice.z, math.Inf(1))
		if err != nil || solution.Status != milp.Optimal {
			return err
		}
	}
	o.active = solution.Active
	_, err = source.deriveCut(o)
	return err
}

// subproblem is a bilevel problem with z as a parameter, and the LP that turns it into cuts of one kind.
type subproblem struct {
	ctx     context.Context
	engine  milp.Engine
	form    *solve.Form
	z       []int
	kind    cutKind
	bilevel *kkt.Solver // loaded on first use
	lp      milp.Model
}

func newSubproblem(run *solve.Run, f *solve.Form, z []int, kind cutKind) (*subproblem, error) {
	lp, err := run.Engine.Load(continuousPart(f))
	return &subproblem{ctx: run.Context(), engine: run.Engine, form: f, z: z, kind: kind, lp: lp}, err
}

func (p *subproblem) close() {
	p.lp.Close()
	if p.bilevel != nil {
		p.bilevel.Close()
	}
}

func (p *subproblem) boundsAt(z []float64) (lower, upper []float64) {
	lower, upper = slices.Clone(p.form.Lower), slices.Clone(p.form.Upper)
	for k, j := range p.z {
		lower[j], upper[j] = z[k], z[k]
	}
	return lower, upper
}

// solveBilevel solves P3 by branching on complementarity, where the paper has a big-M.
func (p *subproblem) solveBilevel(z []float64, cutoff float64) (_ kkt.Solution, err error) {
	if p.bilevel == nil {
		if p.bilevel, err = kkt.NewSolver(p.ctx, p.form, p.engine); err != nil {
			return kkt.Solution{}, err
		}
	}
	lower, upper := p.boundsAt(z)
	return p.bilevel.Solve(p.ctx, lower, upper, cutoff)
}

// deriveCut solves LP(z) with o.active as equalities, and stores the cut of its duals if it has an optimum.
func (p *subproblem) deriveCut(o *outcome) (milp.Status, error) {
	lower, upper := p.boundsAt(o.choice.z)
	rows := slices.Clone(p.form.Rows)
	for _, pair := range o.active {
		var low, high *float64
		if pair.IsRow {
			low, high = &rows[pair.Index].Lower, &rows[pair.Index].Upper
		} else {
			low, high = &lower[pair.Index], &upper[pair.Index]
		}
		if pair.Upper {
			*low = *high
		} else {
			*high = *low
		}
	}
	for j := range lower {
		p.lp.SetBounds(j, lower[j], upper[j])
	}
	for i, row := range rows {
		p.lp.SetRowBounds(i, row.Lower, row.Upper)
	}
	solution, err := p.lp.SolveLP(p.ctx, milp.Limits{})
	if err != nil {
		return solution.Status, err
	}
	if solution.Status == milp.Infeasible && p.kind == optimality && o.slave.Status == milp.Optimal {
		return solution.Status, fmt.Errorf("%w: a slave problem has a solution but its LP has none", milp.ErrDoubtful)
	}
	if solution.Status == milp.Optimal {
		o.cut, o.duals = dualCut(p.kind, solution, p.z, o.choice.z), slices.Clone(solution.RowDual)
	}
	return solution.Status, nil
}

// elasticForm gives the leader a variable h >= 0 for each side of each row, by which it
// may be broken, and makes their sum the leader's cost. It fills in what package kkt reads.
func elasticForm(f *solve.Form) *solve.Form {
	p := f.HighPoint()
	clear(p.Cost)
	for i := range p.Rows {
		row := &p.Rows[i]
		if numeric.Finite(row.Upper) {
			row.Append(p.AddColumn(1, 0, math.Inf(1), false), -1)
		}
		if numeric.Finite(row.Lower) {
			row.Append(p.AddColumn(1, 0, math.Inf(1), false), 1)
		}
	}
	added := len(p.Cost) - len(f.Cost)
	return &solve.Form{Cost: p.Cost, Lower: p.Lower, Upper: p.Upper, Integer: p.Integer, Rows: p.Rows,
		FollowerCost: slices.Concat(f.FollowerCost, make([]float64, added)),
		IsFollower:   slices.Concat(f.IsFollower, make([]bool, added)),
		FollowerCols: f.FollowerCols, FollowerRows: f.FollowerRows}
}
