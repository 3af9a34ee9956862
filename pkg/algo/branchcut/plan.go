package branchcut

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/linking"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/milp"
)

// tender is the leader's part of a follower's row. The follower sees the leader only through the tenders.
type tender struct {
	linking.Row
	// index is the column or the row of the relaxation that equals sign times the tender, or none.
	index int
	sign  float64
	// commonSign is that of all its coefficients, or 0.
	commonSign float64
}

const (
	none = -1
	// mostTenderRows is the number of tenders up to which they become rows, to be branched on.
	mostTenderRows = 24
)

var inf = math.Inf(1)

// entry is a coefficient of a column in some list of rows.
type entry struct {
	row  int
	coef float64
}

// plan is what is learnt from the matrix before the search. Workers share it and do not change it.
type plan struct {
	*structure.Structure
	// relaxation is the high-point relaxation, then the follower's cost as a row, then some tenders as rows.
	relaxation *milp.Problem
	valueIndex int // of that cost row among the relaxation's columns and rows
	tenders    []tender
	inTenders  [][]entry // per column
	game       *game     // nil unless the leader only interdicts
}

func newPlan(run *reformulate.Run, s *structure.Structure, uses func(string) bool) (*plan, error) {
	f := run.Form
	p := &plan{Structure: s, relaxation: f.HighPoint(), inTenders: make([][]entry, len(f.Cost))}
	if uses(preprocessing) {
		p.fixDominated()
		if err := p.fixSubstituted(run.Context(), run.Engine); err != nil {
			return nil, err
		}
		for _, j := range f.FollowerCols {
			if p.relaxation.Lower[j] > f.Lower[j] || p.relaxation.Upper[j] < f.Upper[j] {
				run.Count(preprocessing, 1)
			}
		}
	}
	p.valueIndex = p.addRow(f.FollowerCostRow(math.Inf(1)))
	rows := linking.Rows(f)
	asRows := uses(tenderBranching) && len(rows) <= mostTenderRows
	for i, row := range rows {
		t := tender{Row: row, index: none, sign: 1}
		switch {
		case !row.Integral:
		case len(row.Part.Index) == 1:
			t.index, t.sign = row.Part.Index[0], row.Part.Value[0]
		case asRows:
			t.index = p.addRow(row.Between(math.Inf(-1), math.Inf(1)))
		}
		if slices.Min(row.Part.Value) > 0 || slices.Max(row.Part.Value) < 0 {
			t.commonSign = math.Copysign(1, row.Part.Value[0])
		}
		p.tenders = append(p.tenders, t)
		for k, j := range row.Part.Index {
			p.inTenders[j] = append(p.inTenders[j], entry{i, row.Part.Value[k]})
		}
	}
	p.game = newGame(p)
	if p.game != nil && uses(dominance) {
		before := len(p.relaxation.Rows)
		p.game.addDominance(p)
		run.Count(dominance, float64(len(p.relaxation.Rows)-before))
	}
	return p, nil
}

// addRow appends a row to the relaxation and returns its index among the columns and rows.
func (p *plan) addRow(r milp.Row) int {
	p.relaxation.Rows = append(p.relaxation.Rows, r)
	return len(p.relaxation.Cost) + len(p.relaxation.Rows) - 1
}

func (p *plan) valueRow() *milp.Row { return &p.relaxation.Rows[len(p.Form.Rows)] }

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
