package saharidis

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// choice is a feasible solution of the master. Its ξ is -Inf if the master did not choose it, or nothing bounds ξ.
type choice struct {
	z  []float64
	xi float64
}

func (c *choice) key() string {
	bits := make([]byte, len(c.z))
	for k, v := range c.z {
		bits[k] = byte(v)
	}
	return string(bits)
}

// master is the RMP: minimise the cost of z plus ξ, over the rows that hold only z, and the cuts.
type master struct {
	ctx      context.Context
	model    milp.Model
	z        []int // the form's binary columns, which are the master's first; ξ follows
	open     leaves
	excluded map[string]bool // the exclusion cuts, by the key of their z
	// xiBounded is false while neither a relaxation nor a cut bounds ξ. It is then held at zero and ignored.
	xiBounded bool
	value     float64 // LB: the last optimum, or +Inf if infeasible
	origin    *choice // z = 0, if the master allows it
}

func newMaster(run *solve.Run) (*master, error) {
	f := run.Form
	m := &master{ctx: run.Context(), excluded: map[string]bool{}}
	p, position := &milp.Problem{}, make([]int, len(f.Cost))
	allowsOrigin := true
	for j, integer := range f.Integer {
		if integer {
			position[j] = p.AddColumn(f.Cost[j], f.Lower[j], f.Upper[j], true)
			m.z = append(m.z, j)
			allowsOrigin = allowsOrigin && f.Lower[j] == 0
		}
	}
	for _, r := range f.Rows {
		if slices.ContainsFunc(r.Index, func(j int) bool { return !f.Integer[j] }) {
			continue
		}
		r.Index = slices.Clone(r.Index)
		for k, j := range r.Index {
			r.Index[k] = position[j]
		}
		p.Rows = append(p.Rows, r)
		allowsOrigin = allowsOrigin && r.Lower <= 0 && 0 <= r.Upper
	}
	// The paper guesses ξ >= -M. The high-point relaxation proves such a bound.
	least, err := milp.SolveLP(m.ctx, run.Engine, continuousPart(f), milp.Limits{})
	if err != nil {
		return nil, err
	}
	switch least.Status {
	case milp.Optimal:
		m.xiBounded = true
		p.AddColumn(1, least.Objective, math.Inf(1), false)
	case milp.Infeasible:
		p.AddColumn(1, 1, 0, false) // crossed bounds pass the infeasibility on
	default:
		p.AddColumn(1, 0, 0, false)
	}
	if allowsOrigin {
		m.origin = &choice{z: make([]float64, len(m.z)), xi: math.Inf(-1)}
	}
	m.open = leaves{{lower: p.Lower[:len(m.z)], upper: p.Upper[:len(m.z)], bound: math.Inf(-1)}}
	m.model, err = run.Engine.Load(p)
	return m, err
}

// continuousPart is the high-point relaxation with ξ for its objective.
func continuousPart(f *solve.Form) *milp.Problem {
	p := f.HighPoint()
	for j, integer := range f.Integer {
		if integer {
			p.Cost[j] = 0
		}
	}
	return p
}

func (m *master) close() { m.model.Close() }

// start is the arbitrary first z. Like the paper's example it is zero, if the master allows that.
func (m *master) start(best *choice) *choice {
	if best != nil && m.origin != nil {
		return m.origin
	}
	return best
}

// add takes an optimality or a feasibility cut.
func (m *master) add(c cut) {
	m.model.AddRows(c.row())
	if c.kind == optimality && !m.xiBounded {
		m.model.SetBounds(len(m.z), math.Inf(-1), math.Inf(1))
		m.xiBounded = true
		for _, l := range m.open {
			l.bound = math.Inf(-1) // it took ξ for zero
		}
		heap.Init(&m.open)
	}
}

// solve updates the master's value and returns its solution, or nil if there is none.
func (m *master) solve() (*choice, error) {
	best, value, err := m.optimum(nil)
	if err == nil {
		m.value = value
	}
	return best, err
}

// runnersUp returns first and the master's next best choices, up to count in all, that cost less than cutoff.
func (m *master) runnersUp(first *choice, count int, cutoff float64) ([]*choice, error) {
	choices, taken := []*choice{first}, map[string]bool{}
	for len(choices) < count {
		taken[choices[len(choices)-1].key()] = true
		next, value, err := m.optimum(taken)
		if err != nil {
			return nil, err
		}
		if value >= cutoff {
			break
		}
		choices = append(choices, next)
	}
	return choices, nil
}
