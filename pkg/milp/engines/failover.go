package engines

import (
	"context"
	"errors"
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// failover is an engine whose doubtful solves are repeated on a second one.
type failover struct {
	primary milp.Engine
	backup  func() (milp.Engine, error)
	// nodeBudget, if positive, also hands over unlimited searches that reach so many nodes.
	nodeBudget int
}

func (e *failover) Name() string { return e.primary.Name() }

func (e *failover) Load(p *milp.Problem) (milp.Model, error) {
	m := &mirrored{engine: e, problem: p.Clone()}
	var err error
	m.first, err = e.primary.Load(p)
	if errors.Is(err, milp.ErrDoubtful) {
		if backup, missing := e.backup(); missing == nil {
			return backup.Load(p)
		}
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// mirrored keeps a copy of the program as it changes, from which the backup can be loaded at any time.
type mirrored struct {
	engine  *failover
	problem *milp.Problem
	first   milp.Model
	second  milp.Model // not nil while the last answer was the backup's
}

func (m *mirrored) SetBounds(col int, lower, upper float64) {
	m.problem.Lower[col], m.problem.Upper[col] = lower, upper
	m.first.SetBounds(col, lower, upper)
	if m.second != nil {
		m.second.SetBounds(col, lower, upper)
	}
}

func (m *mirrored) SetRowBounds(row int, lower, upper float64) {
	r := &m.problem.Rows[row]
	r.Lower, r.Upper = lower, upper
	m.first.SetRowBounds(row, lower, upper)
	if m.second != nil {
		m.second.SetRowBounds(row, lower, upper)
	}
}

func (m *mirrored) SetCost(cost []float64) {
	copy(m.problem.Cost, cost)
	m.each(func(model milp.Model) { model.SetCost(cost) })
}

func (m *mirrored) AddRows(rows ...milp.Row) {
	m.problem.Rows = append(m.problem.Rows, rows...)
	m.each(func(model milp.Model) { model.AddRows(rows...) })
}

func (m *mirrored) DeleteRows(rows ...int) {
	m.each(func(model milp.Model) { model.DeleteRows(rows...) })
	m.problem.Rows = numeric.Without(m.problem.Rows, rows)
}

func (m *mirrored) SetBasis(basis []milp.BasisStatus) {
	m.each(func(model milp.Model) { model.SetBasis(basis) })
}

func (m *mirrored) Close() { m.each(milp.Model.Close) }

func (m *mirrored) each(do func(milp.Model)) {
	do(m.first)
	if m.second != nil {
		do(m.second)
	}
}

func (m *mirrored) answerer() milp.Model {
	if m.second != nil {
		return m.second
	}
	return m.first
}

func (m *mirrored) Basis(dst []milp.BasisStatus) []milp.BasisStatus { return m.answerer().Basis(dst) }

func (m *mirrored) TableauRow(form milp.Row, dst []float64) error {
	return m.answerer().TableauRow(form, dst)
}

func (m *mirrored) SolveLP(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	s, err := m.first.SolveLP(ctx, limits)
	if err == nil || !errors.Is(err, milp.ErrDoubtful) {
		m.dropBackup()
		return s, err
	}
	s, err = m.retry(ctx, limits, milp.Model.SolveLP, err)
	if err == nil && s.Status == milp.Optimal {
		m.first.SetBasis(m.second.Basis(nil))
	}
	return s, err
}

func (m *mirrored) Solve(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	budgeted := limits
	if limits.Nodes == 0 {
		budgeted.Nodes = m.engine.nodeBudget
	}
	s, err := m.first.Solve(ctx, budgeted)
	if err == nil && s.Status == milp.Stopped && budgeted != limits && (!limits.FirstPoint || s.X == nil) {
		if m.loadBackup() == nil {
			s, err = m.second.Solve(ctx, limits)
			if !errors.Is(err, milp.ErrDoubtful) {
				return s, err
			}
		}
		s, err = m.first.Solve(ctx, limits)
	}
	if err == nil || !errors.Is(err, milp.ErrDoubtful) {
		m.dropBackup()
		return s, err
	}
	return m.retry(ctx, limits, milp.Model.Solve, err)
}

func (m *mirrored) retry(ctx context.Context, limits milp.Limits,
	solve func(milp.Model, context.Context, milp.Limits) (milp.Solution, error), doubt error,
) (milp.Solution, error) {
	if err := m.loadBackup(); err != nil {
		return milp.Solution{Bound: math.Inf(-1)}, fmt.Errorf("%w (no second opinion: %w)", doubt, err)
	}
	return solve(m.second, ctx, limits)
}

func (m *mirrored) loadBackup() error {
	if m.second != nil {
		return nil
	}
	backup, err := m.engine.backup()
	if err != nil {
		return err
	}
	second, err := backup.Load(m.problem)
	if err == nil {
		m.second = second
	}
	return err
}

func (m *mirrored) dropBackup() {
	if m.second != nil {
		m.second.Close()
		m.second = nil
	}
}
