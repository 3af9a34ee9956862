package highs

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// New returns the engine, or an error that wraps [ErrUnavailable] and says what to do.
func New() (milp.Engine, error) {
	c, err := loaded()
	if err != nil {
		return nil, err
	}
	return c, nil
}

// Name implements [milp.Engine].
func (*api) Name() string { return "highs" }

// Load implements [milp.Engine].
func (c *api) Load(p *milp.Problem) (milp.Model, error) { return c.newModel(p), nil }

// model keeps the program in Go, and brings HiGHS up to date just before a solve.
type model struct {
	c *api
	p *milp.Problem
	// HiGHS's tolerances are absolute, so it sees small rows and costs scaled up by powers of two.
	rowScale  []float64
	costScale float64
	nonzeros  int
	judge     certify.Judge

	lp    *instance // the warm relaxation, or nil
	sent  int       // how many rows lp holds
	stale struct{ cost, bounds, rowBounds, basis bool }
	basis []milp.BasisStatus // of the last LP or as suggested; nil if there is none
}

func (c *api) newModel(p *milp.Problem) *model {
	m := &model{c: c, p: p.Clone()}
	m.p.Rows = m.p.Rows[:0]
	m.AddRows(p.Rows...)
	m.SetCost(p.Cost)
	return m
}

func (m *model) SetBounds(col int, lower, upper float64) {
	m.p.Lower[col], m.p.Upper[col], m.stale.bounds = lower, upper, true
}

func (m *model) SetRowBounds(row int, lower, upper float64) {
	m.p.Rows[row].Lower, m.p.Rows[row].Upper, m.stale.rowBounds = lower, upper, true
}

func (m *model) SetCost(cost []float64) {
	copy(m.p.Cost, cost)
	m.costScale, m.stale.cost = scaleUp(cost), true
}

func (m *model) AddRows(rows ...milp.Row) {
	for _, r := range rows {
		m.p.Rows, m.rowScale = append(m.p.Rows, r), append(m.rowScale, scaleUp(r.Value))
		m.nonzeros += len(r.Index)
		if m.basis != nil {
			m.basis = append(m.basis, milp.Basic)
		}
	}
}

func (m *model) DeleteRows(rows ...int) {
	var held []int32
	for _, i := range rows {
		m.nonzeros -= len(m.p.Rows[i].Index)
		if i < m.sent {
			held = append(held, int32(i))
		}
	}
	if held != nil {
		m.lp.check("to delete rows", m.c.deleteRows(m.lp.h, int32(len(held)), held))
		m.sent -= len(held)
	}
	m.p.Rows, m.rowScale = numeric.Without(m.p.Rows, rows), numeric.Without(m.rowScale, rows)
	if m.basis != nil {
		n := len(m.p.Cost)
		m.basis = m.basis[:n+len(numeric.Without(m.basis[n:], rows))]
		if !m.usable(m.basis) {
			m.basis, m.stale.basis = nil, false
		}
	}
}

func (m *model) Close() {
	m.lp.close()
	m.lp, m.sent = nil, 0
}

// HiGHS loses a value below leastSeen in its tolerances, and is unreliable with one above mostSafe.
const leastSeen, mostSafe = 1e-6, 1e12

// scaleUp returns the least power of two that brings the largest value to 1 and the smallest
// to leastSeen, as far as that keeps the largest below mostSafe.
func scaleUp(values []float64) float64 {
	smallest, largest := numeric.Extremes(values)
	factor := min(max(1/largest, leastSeen/smallest), mostSafe/largest)
	if largest == 0 || factor <= 1 {
		return 1
	}
	return math.Exp2(math.Ceil(math.Log2(factor)))
}

// sendAll gives the program, without its integrality, to an empty instance.
func (m *model) sendAll(in *instance) {
	in.check("the columns", m.c.addCols(in.h, int32(len(m.p.Cost)), m.scaledCost(), m.p.Lower, m.p.Upper, 0, nil, nil, nil))
	m.sendRows(in, 0)
}

func (m *model) sendRows(in *instance, from int) {
	if from == len(m.p.Rows) {
		return
	}
	var start, index []int32
	var value []float64
	for i, r := range m.p.Rows[from:] {
		start = append(start, int32(len(index)))
		for k, j := range r.Index {
			if a := r.Value[k] * m.rowScale[from+i]; math.Abs(a) > smallestEntry {
				index, value = append(index, int32(j)), append(value, a)
			} else if a != 0 {
				in.check("a row whose entries differ too much in size", callFailed)
			}
		}
	}
	lower, upper := m.scaledRowBounds(from)
	in.check("the rows", m.c.addRows(in.h, int32(len(start)), lower, upper, int32(len(index)), start, index, value))
}

func (m *model) scaledCost() []float64 {
	cost := slices.Clone(m.p.Cost)
	for j := range cost {
		cost[j] *= m.costScale
	}
	return cost
}

func (m *model) scaledRowBounds(from int) (lower, upper []float64) {
	lower, upper = make([]float64, len(m.p.Rows)-from), make([]float64, len(m.p.Rows)-from)
	for k, r := range m.p.Rows[from:] {
		lower[k], upper[k] = r.Lower*m.rowScale[from+k], r.Upper*m.rowScale[from+k]
	}
	return lower, upper
}

// update brings the warm relaxation in line with the program.
func (m *model) update() {
	if m.lp == nil {
		m.lp = m.c.newInstance()
		m.lp.set("solver", "simplex")
		m.lp.setPresolve(false) // it would discard the basis and the rays
		m.sendAll(m.lp)
	} else {
		h, last := m.lp.h, int32(len(m.p.Cost)-1)
		m.sendRows(m.lp, m.sent)
		if m.stale.cost {
			m.lp.check("the costs", m.c.changeCosts(h, 0, last, m.scaledCost()))
		}
		if m.stale.bounds {
			m.lp.check("the bounds", m.c.changeBounds(h, 0, last, m.p.Lower, m.p.Upper))
		}
		if m.stale.rowBounds && len(m.p.Rows) > 0 {
			lower, upper := m.scaledRowBounds(0)
			m.lp.check("the rows' bounds", m.c.changeRowBounds(h, 0, int32(len(lower)-1), lower, upper))
		}
	}
	if m.stale.basis {
		m.sendBasis()
	}
	m.sent = len(m.p.Rows)
	m.stale.cost, m.stale.bounds, m.stale.rowBounds, m.stale.basis = false, false, false, false
}
