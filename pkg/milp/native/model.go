package native

import (
	"context"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/lattice"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

type engine struct{}

// New returns the native engine.
func New() milp.Engine { return engine{} }

func (engine) Name() string { return "native" }

func (engine) Load(p *milp.Problem) (milp.Model, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	n := len(p.Cost)
	m := &model{problem: p.Clone()}
	m.problem.Rows = m.problem.Rows[:0]
	m.lp.program, m.lp.delicateRows = p.Clone(), certify.DelicateRows(p.Rows)
	m.lp.program.Rows = m.lp.program.Rows[:0]
	m.lp.load(p)
	m.lp.cost = make([]float64, n)
	m.SetCost(p.Cost)
	for j := range n {
		m.SetBounds(j, p.Lower[j], p.Upper[j])
	}
	m.AddRows(p.Rows...)
	m.lp.indexColumns()
	return m, nil
}

// model keeps the user's program beside its relaxation, which a MILP search changes and then restores.
type model struct {
	problem *milp.Problem
	lp      certified
	search  *tree.MILP // built on first use, and again after the rows or the cost change
}

func (m *model) SetBounds(col int, lower, upper float64) {
	lower, upper = numeric.Opened(lower, upper)
	m.problem.Lower[col], m.problem.Upper[col] = lower, upper
	m.lp.SetBounds(col, lower, upper)
}

func (m *model) SetRowBounds(row int, lower, upper float64) {
	lower, upper = numeric.Opened(lower, upper)
	m.problem.Rows[row].Lower, m.problem.Rows[row].Upper = lower, upper
	m.lp.SetRowBounds(row, lower, upper)
}

func (m *model) SetCost(cost []float64) {
	copy(m.problem.Cost, cost[:len(m.problem.Cost)])
	m.lp.SetCost(cost)
}

func (m *model) AddRows(rows ...milp.Row) {
	first := len(m.problem.Rows)
	m.problem.Rows, m.search = append(m.problem.Rows, rows...), nil
	m.lp.AddRows(rows...)
	for k, r := range rows {
		m.SetRowBounds(first+k, r.Lower, r.Upper)
	}
}

func (m *model) DeleteRows(rows ...int) {
	if len(rows) > 0 {
		m.problem.Rows, m.search = without(m.problem.Rows, 0, rows), nil
		m.lp.DeleteRows(rows...)
	}
}

func (m *model) Solve(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	if limits.Recheck {
		m.lp.resetBasis()
	}
	if m.search == nil {
		m.search = tree.NewMILP(m.problem, &m.lp)
	}
	return lattice.Solve(ctx, engine{}, m.problem, limits, m.search.Solve)
}

func (m *model) SolveLP(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	if limits.Recheck {
		m.lp.resetBasis()
	}
	return m.lp.SolveLP(ctx, limits)
}

func (m *model) Basis(dst []milp.BasisStatus) []milp.BasisStatus { return m.lp.Basis(dst) }
func (m *model) SetBasis(basis []milp.BasisStatus)               { m.lp.SetBasis(basis) }
func (m *model) TableauRow(form milp.Row, dst []float64) error   { return m.lp.TableauRow(form, dst) }
func (m *model) Close()                                          {}
