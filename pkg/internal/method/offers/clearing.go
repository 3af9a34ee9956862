// Rule: the leader's cost in a round is an LP in the quantities, less weight times an LP in the duals.
//
// Proof: let d = c - A'u be the reduced costs. Multiplying Ay = b by u shows that the own columns are paid u·b, less the cost of the
// other columns, plus d[j] y[j] for each of those. By complementarity that product is the least of d[j] z over j's bounds. So the duals'
// part is the dual objective of the round without the own columns, and its greatest value is the optimum of that smaller LP.
// A ban on pricing a bound removes the bound from that LP. For an own column, it adds a column at the best offer in the box.

package offers

import (
	"context"
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// exact is the relative error up to which a condition counts as met.
const exact = 1e-9

var errNoBound = errors.New("a relaxation has no finite optimum")

// state is what branching has settled about a variable.
type state uint8

const (
	atLower state = 1 << iota
	atUpper
	unpricedLower
	unpricedUpper
)

// fix is a link in a chain of branching decisions.
type fix struct {
	before   *fix
	variable int
	state    state
}

// half is the solution of one of the two LPs: its share of the leader's cost, and by variable the quantities or the prices.
// An own column's price leaves out its offer.
type half struct {
	cost   float64
	values []float64
}

// clearing holds the LPs of a round.
type clearing struct {
	*condensed
	quantities, duals milp.Model
	// own lists the own columns. In duals, each can only buy, and has a twin after the others that can only sell.
	own []int
	// initial has the prices that a missing bound rules out. The models hold the bounds of the two loaded states.
	initial, wanted, inQuantities, inDuals []state
	dualCost                               []float64
	work                                   int
}

func (c *condensed) load(engine milp.Engine) (*clearing, error) {
	size := len(c.kept) + len(c.Rows)
	l := &clearing{condensed: c, initial: make([]state, size), wanted: make([]state, size), inQuantities: make([]state, size),
		inDuals: slices.Repeat([]state{atLower}, size)} // which no solve wants, so that all bounds get set
	rest := c.Clone()
	for j, col := range c.kept {
		rest.Cost[j] = col.cost
		if col.own {
			l.own = append(l.own, j)
			rest.AddColumn(0, 0, 0, false)
		}
	}
	for i, e := range c.limiting {
		terms := slices.Clone(e.terms)
		for _, j := range l.own {
			terms = append(terms, terms[j])
		}
		rest.Rows[i] = milp.SparseRow(terms, 0, 0)
	}
	for v := range size {
		lower, upper := c.ends(v)
		if !numeric.Finite(lower) {
			l.initial[v] |= unpricedLower
		}
		if !numeric.Finite(upper) {
			l.initial[v] |= unpricedUpper
		}
	}
	var err error
	if l.quantities, err = engine.Load(c.Problem); err != nil {
		return nil, err
	}
	if l.duals, err = engine.Load(rest); err != nil {
		l.quantities.Close()
		return nil, err
	}
	l.dualCost = rest.Cost
	return l, nil
}

func (l *clearing) close() {
	l.quantities.Close()
	l.duals.Close()
}

// states are valid until the next call.
func (l *clearing) states(fixes *fix) []state {
	copy(l.wanted, l.initial)
	for ; fixes != nil; fixes = fixes.before {
		l.wanted[fixes.variable] |= fixes.state
	}
	return l.wanted
}

func (l *clearing) setBounds(m milp.Model, v int, lower, upper float64) {
	if v < len(l.kept) {
		m.SetBounds(v, lower, upper)
	} else {
		m.SetRowBounds(v-len(l.kept), lower, upper)
	}
}

// solveQuantities returns nil if there are none.
func (l *clearing) solveQuantities(ctx context.Context, fixes *fix) (*half, error) {
	for v, s := range l.states(fixes) {
		s &= atLower | atUpper
		if s == l.inQuantities[v] {
			continue
		}
		lower, upper := l.ends(v)
		from, to := lower, upper
		if s&atLower != 0 {
			to = lower
		}
		if s&atUpper != 0 {
			from = upper
		}
		l.inQuantities[v] = s
		l.setBounds(l.quantities, v, from, to)
	}
	solution, err := l.quantities.SolveLP(ctx, milp.Limits{})
	l.work += method.Work(solution)
	switch {
	case err != nil || solution.Status == milp.Infeasible:
		return nil, err
	case solution.Status == milp.Unbounded:
		return nil, errNoBound
	}
	values := append(make([]float64, 0, len(l.initial)), solution.X...)
	for i := range l.Rows {
		values = append(values, l.Rows[i].Activity(values))
	}
	return &half{solution.Objective + l.constant, values}, nil
}

// solveDuals returns nil if there are none.
func (l *clearing) solveDuals(ctx context.Context, fixes *fix, b box) (*half, error) {
	n, changed := len(l.kept), false
	for v, s := range l.states(fixes) {
		s &= unpricedLower | unpricedUpper
		if s != l.inDuals[v] {
			l.relax(v, s)
		}
	}
	for k, j := range l.own {
		least, greatest := l.kept[j].offered(b)
		least, greatest = least+l.kept[j].cost, greatest+l.kept[j].cost
		changed = changed || l.dualCost[j] != least || l.dualCost[n+k] != greatest
		l.dualCost[j], l.dualCost[n+k] = least, greatest
	}
	if changed {
		l.duals.SetCost(l.dualCost)
	}
	solution, err := l.duals.SolveLP(ctx, milp.Limits{})
	l.work += method.Work(solution)
	switch {
	case err != nil || solution.Status == milp.Unbounded:
		return nil, err
	case solution.Status == milp.Infeasible:
		return nil, errNoBound
	}
	values := slices.Concat(solution.ReducedCost[:n], solution.RowDual)
	for _, j := range l.own {
		values[j] += l.kept[j].cost - l.dualCost[j]
	}
	return &half{-l.weight * solution.Objective, values}, nil
}

// relax gives a variable of the duals' LP the bounds of a state.
func (l *clearing) relax(v int, s state) {
	n := len(l.kept)
	lower, upper := l.ends(v)
	twin, own := slices.BinarySearch(l.own, v)
	if own {
		lower, upper = 0, 0
	} else if v >= n {
		shift := l.limiting[v-n].leaderCost / l.weight
		lower, upper = lower-shift, upper-shift
	}
	if s&unpricedLower != 0 {
		lower = math.Inf(-1)
	}
	if s&unpricedUpper != 0 {
		upper = math.Inf(1)
	}
	l.inDuals[v] = s
	if own {
		l.duals.SetBounds(n+twin, 0, upper)
		upper = 0
	}
	l.setBounds(l.duals, v, lower, upper)
}

// priceRange is the range of a variable's price as the offers move within a box.
func (l *clearing) priceRange(v int, prices *half, b box) (least, greatest float64) {
	if v < len(l.kept) {
		least, greatest = l.kept[v].offered(b)
	}
	return least + prices.values[v], greatest + prices.values[v]
}
