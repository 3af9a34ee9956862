package presolve

import (
	"math"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/native"
)

// fewLongRows is the number of rows of more than two terms up to which each is worth an LP. The structures
// that a further row can hide, such as a knapsack or a budget, have no more.
const fewLongRows = 8

// dropImpliedRows removes a side of a long row if an LP shows that the other long rows and the bounds keep it.
// A follower's row may lean on the follower's other rows and on those over the leader's columns alone, which hold
// at every allowed decision. It must not lean on a coupling row, which the follower does not see.
func dropImpliedRows(d *draft) {
	var long []int
	for i := range d.rows {
		if len(d.rows[i].Index) > 2 {
			long = append(long, i)
		}
	}
	if len(long) < 2 || len(long) > fewLongRows {
		return
	}
	for _, i := range long {
		r := &d.rows[i]
		p := &milp.Problem{Cost: make([]float64, len(d.cost)), Lower: d.lower, Upper: d.upper, Integer: make([]bool, len(d.cost))}
		for _, k := range long {
			other := &d.rows[k]
			if k != i && !other.removed && (!r.follower || !d.couples(other)) {
				p.Rows = append(p.Rows, other.Row)
			}
		}
		for _, s := range r.sides() {
			if r.Lower == r.Upper || !d.keeps(p, r, s) {
				continue
			}
			d.changes++
			if s.sign > 0 {
				r.Upper = inf
			} else {
				r.Lower = -inf
			}
		}
	}
}

// keeps reports whether no point of p breaks a side of a row.
func (d *draft) keeps(p *milp.Problem, r *row, s atMost) bool {
	for k, j := range r.Index {
		p.Cost[j] = -s.sign * r.Value[k]
	}
	solution, err := milp.SolveLP(d.ctx, native.New(), p, milp.Limits{})
	if err != nil || solution.Status != milp.Optimal {
		return false
	}
	if d.isIntegerValued(r) {
		return -solution.Bound < math.Floor(s.limit)+0.5
	}
	return -solution.Bound <= s.limit+d.noise(r, s.limit)
}
