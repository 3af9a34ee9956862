package branchcut

import (
	"math"

	"stackelberg.example/bilevel/internal/linking"
	"stackelberg.example/bilevel/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// tender is the leader's part of a follower's row. The follower sees the leader only through the tenders.
type tender struct {
	linking.Row
	// index is the column or the row of the relaxation that equals sign times the tender, or none.
	index int
	sign  float64
}

const none = -1

// entry is a coefficient of a column in some list of rows.
type entry struct {
	row  int
	coef float64
}

// plan is what is learnt from the matrix before the search. Workers share it and do not change it.
type plan struct {
	form *solve.Form
	// relaxation is the high-point problem, then the follower's cost as a row, then some tenders as rows.
	relaxation *milp.Problem
	valueIndex int // of that cost row among the relaxation's columns and rows
	tenders    []tender
	inTenders  [][]entry // per column
	// locks says, per column, whether some follower's row can forbid moving it down, and up.
	locks [][2]bool
	// zeroSum is positive if on the follower's columns the leader's cost is that multiple of the follower's gain.
	zeroSum    float64
	leaderCost milp.Row // the rest of the leader's cost, in that case
	game       *game    // nil unless the leader only interdicts
}

func newPlan(run *solve.Run, uses func(string) bool) (*plan, error) {
	f := run.Form
	p := &plan{form: f, relaxation: f.HighPoint(), inTenders: make([][]entry, len(f.Cost))}
	p.findLocks()
	if uses(preprocessing) {
		p.fixDominated()
		if err := p.fixSubstituted(run.Context(), run.Engine); err != nil {
			return nil, err
		}
	}
	p.valueIndex = p.addRow(f.FollowerCostRow(math.Inf(1)))
	rows := linking.Rows(f)
	asRows := uses(tenderBranching) && len(rows) <= int(knob("TR", 24))
	for i, row := range rows {
		t := tender{Row: row, index: none, sign: 1}
		switch {
		case !row.Integral:
		case len(row.Part.Index) == 1:
			t.index, t.sign = row.Part.Index[0], row.Part.Value[0]
		case asRows:
			t.index = p.addRow(row.Between(math.Inf(-1), math.Inf(1)))
		}
		p.tenders = append(p.tenders, t)
		for k, j := range row.Part.Index {
			p.inTenders[j] = append(p.inTenders[j], entry{i, row.Part.Value[k]})
		}
	}
	p.findZeroSum()
	p.game = findGame(p)
	if p.game != nil && uses(dominance) {
		p.game.addDominance(p)
	}
	return p, nil
}

// addRow appends a row to the relaxation and returns its index among the columns and rows.
func (p *plan) addRow(r milp.Row) int {
	p.relaxation.Rows = append(p.relaxation.Rows, r)
	return len(p.relaxation.Cost) + len(p.relaxation.Rows) - 1
}

// watchedRows are the rows that get their upper bounds during the search.
func (p *plan) watchedRows() []int {
	var rows []int
	for i, r := range p.relaxation.Rows {
		if math.IsInf(r.Lower, -1) && math.IsInf(r.Upper, 1) {
			rows = append(rows, i)
		}
	}
	return rows
}

func (p *plan) findZeroSum() {
	ratio := 0.0
	for _, j := range p.form.FollowerCols {
		c, d := p.form.Cost[j], p.form.FollowerCost[j]
		if ratio == 0 && d != 0 {
			ratio = -c / d
		}
		if math.Abs(c+ratio*d) > 1e-14*math.Abs(c) || ratio == 0 && d != 0 {
			return
		}
	}
	p.zeroSum = max(ratio, 0)
	for _, j := range p.form.LeaderCols {
		if c := p.form.Cost[j]; c != 0 {
			p.leaderCost.Append(j, c)
		}
	}
}

const (
	down = 0
	up   = 1
)

func (p *plan) findLocks() {
	p.locks = make([][2]bool, len(p.form.Cost))
	for _, i := range p.form.FollowerRows {
		r := &p.form.Rows[i]
		for k, j := range r.Index {
			capped, floored := numeric.Finite(r.Upper), numeric.Finite(r.Lower)
			if r.Value[k] < 0 {
				capped, floored = floored, capped
			}
			p.locks[j] = [2]bool{p.locks[j][down] || floored, p.locks[j][up] || capped}
		}
	}
}

// fixDominated fixes each follower's column that gains by moving in a direction no row
// of the follower forbids (Fischetti, Ljubić, Monaci and Sinnl 2017, Theorem 2).
func (p *plan) fixDominated() {
	lower, upper := p.relaxation.Lower, p.relaxation.Upper
	for _, j := range p.form.FollowerCols {
		switch d := p.form.FollowerCost[j]; {
		case lower[j] > upper[j]:
		case d > 0 && !p.locks[j][down] && numeric.Finite(lower[j]):
			upper[j] = lower[j]
		case d < 0 && !p.locks[j][up] && numeric.Finite(upper[j]):
			lower[j] = upper[j]
		}
	}
}

var inf = math.Inf(1)
