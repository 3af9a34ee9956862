package tolls

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// leastShare is the least part of a traveller that counts as being on a path.
const leastShare = 1e-9

// program is the LP of a node. Its columns are the plan's, each traveller's payment, and the shares of some of the paths.
// Its rows make each traveller's shares sum to 1, define the plan's sums, and then are cuts.
// Prices and payments count in their units, so that the engine sees numbers near 1.
type program struct {
	*Plan
	views   []*view
	node    *node
	problem milp.Problem
	cuts    []terms
	// listed has each traveller's paths that are columns, ascending, from the column in firstColumn on.
	listed      [][]int32
	firstColumn []int

	// values has the plan's columns at the last solution.
	values []float64
	mixes  []mix
}

func (p *Plan) newProgram() *program {
	count := len(p.travellers)
	r := &program{Plan: p, listed: make([][]int32, count), firstColumn: make([]int, count), mixes: make([]mix, count)}
	for _, t := range p.travellers {
		r.views = append(r.views, newView(t))
	}
	return r
}

func (r *program) payment(traveller int) int { return len(r.unit) + traveller }
func (r *program) firstCut() int             { return len(r.views) + len(r.sums) }

// build writes the problem over the listed paths, and returns the basis to start from.
func (r *program) build() (basis []milp.BasisStatus) {
	n, p := r.node, &r.problem
	*p = milp.Problem{Cost: p.Cost[:0], Lower: p.Lower[:0], Upper: p.Upper[:0], Integer: p.Integer[:0], Rows: p.Rows[:0]}
	for c, unit := range r.unit {
		p.AddColumn(r.cost[c]*unit, n.lower[c]/unit, n.upper[c]/unit, false)
	}
	for _, v := range r.views {
		most := 0.0
		for _, k := range v.open {
			if _, whole := v.limitsOf(k); whole > most {
				most = whole
			}
		}
		p.AddColumn(-v.weight*v.unit, 0, most/v.unit, false)
	}
	basis = append(basis, n.start.columns...)
	for k, v := range r.views {
		one := milp.Row{Lower: 1, Upper: 1}
		r.firstColumn[k] = len(p.Cost)
		for _, route := range r.listed[k] {
			status, upper := milp.AtLower, math.Inf(1)
			if _, basic := slices.BinarySearch(n.start.basic, int32(v.first)+route); basic {
				status = milp.Basic
			}
			if !v.measure(route) || !n.allowed.has(v.first+int(route)) {
				upper = 0 // it is listed only so as not to lose the basis
			}
			one.Append(p.AddColumn(0, 0, upper, false), 1)
			basis = append(basis, status)
		}
		p.Rows = append(p.Rows, one)
	}
	for k, sum := range r.sums {
		c := r.firstSum() + k
		row := milp.Row{Index: []int{c}, Value: []float64{-1}}
		for _, t := range sum {
			row.Append(int(t.Var), t.Coef*r.unit[t.Var]/r.unit[c])
		}
		p.Rows = append(p.Rows, row)
	}
	r.cuts = r.cuts[:0]
	for _, c := range n.start.cuts {
		p.Rows = append(p.Rows, r.addCut(c))
	}
	return append(basis, n.start.rows...)
}

func (r *program) addCut(c *cut) milp.Row {
	k := c.traveller
	v := r.views[k]
	t, size := c.terms(v), len(r.listed[k])+8
	row := milp.Row{Lower: math.Inf(-1), Upper: t.constant / v.unit, Index: make([]int, 0, size), Value: make([]float64, 0, size)}
	for e, a := range v.arcs {
		if !c.in[e] {
			continue
		}
		coef := t.onPrices * a.coef * r.unit[a.column] / v.unit
		if i := slices.Index(row.Index, a.column); i >= 0 {
			row.Value[i] += coef
		} else {
			row.Append(a.column, coef)
		}
	}
	if t.onPayment != 0 {
		row.Append(r.payment(k), t.onPayment)
	}
	for i, route := range r.listed[k] {
		if coef := t.coefficient(route); math.Abs(coef) > rounding*(v.paths[route].cost+v.unit) {
			row.Append(r.firstColumn[k]+i, -coef/v.unit)
		}
	}
	r.cuts = append(r.cuts, t)
	return row
}

// read takes a solution apart.
func (r *program) read(x []float64) {
	r.values = r.values[:0]
	for c, unit := range r.unit {
		r.values = append(r.values, min(max(x[c]*unit, r.node.lower[c]), r.node.upper[c]))
	}
	for k, v := range r.views {
		m := &r.mixes[k]
		m.paths, m.shares, m.prices, m.payment = m.paths[:0], m.shares[:0], v.prices(m.prices, r.values), x[r.payment(k)]*v.unit
		m.use, m.room = append(m.use[:0], make([]float64, len(v.arcs))...), append(m.room[:0], make([]float64, len(v.arcs))...)
		for i, route := range r.listed[k] {
			share := x[r.firstColumn[k]+i]
			if share <= leastShare {
				continue
			}
			m.paths, m.shares = append(m.paths, route), append(m.shares, share)
			limits, _ := v.limitsOf(route)
			for j, e := range v.paths[route].stops {
				m.use[e], m.room[e] = m.use[e]+share, m.room[e]+share*limits[j]
			}
		}
	}
}

// isPure reports whether each traveller has one path.
func (r *program) isPure() bool {
	return !slices.ContainsFunc(r.mixes, func(m mix) bool { return len(m.paths) != 1 })
}

// takesRemainder reports whether some traveller is on a path that is not listed.
func (r *program) takesRemainder() bool {
	for k, v := range r.views {
		if slices.ContainsFunc(r.mixes[k].paths, v.isRemainder) {
			return true
		}
	}
	return false
}

// record keeps a basis, with the cuts that are tight in it or were in the node's start.
func (r *program) record(basis []milp.BasisStatus) *start {
	rows, old := basis[len(r.problem.Cost):], r.node.start
	s := &start{columns: slices.Clone(basis[:r.payment(len(r.views))]), rows: slices.Clone(rows[:r.firstCut()])}
	for k, v := range r.views {
		for i, route := range r.listed[k] {
			if basis[r.firstColumn[k]+i] == milp.Basic {
				s.basic = append(s.basic, int32(v.first)+route)
			}
		}
	}
	for i, t := range r.cuts {
		row := r.firstCut() + i
		if rows[row] != milp.Basic || i < len(old.cuts) && old.rows[row] != milp.Basic {
			s.cuts, s.rows = append(s.cuts, t.cut), append(s.rows, rows[row])
		}
	}
	return s
}

// slackStart is where the root starts.
func (p *Plan) slackStart() *start {
	return &start{
		columns: slices.Repeat([]milp.BasisStatus{milp.AtLower}, len(p.cost)+len(p.travellers)),
		rows:    slices.Repeat([]milp.BasisStatus{milp.Basic}, len(p.travellers)+len(p.sums)),
	}
}
