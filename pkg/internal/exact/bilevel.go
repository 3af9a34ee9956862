package exact

import (
	"math/big"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
)

// Bilevel is a problem as its author wrote it, in rational numbers. It is safe for concurrent use.
type Bilevel struct {
	problem   *model.Problem
	read      Reading
	highPoint *Program
	// rowLevels says who obeys each row. One that holds no follower's variable restricts the leader alone.
	rowLevels []model.Level
	// followerCosts has each follower's cost, to be minimised, over its own columns.
	followerCosts []Row
	// computed says that a point's fractional values may be rounded, however short they look.
	computed bool
}

// AsWritten reads a valid problem, and the points given for it, by [Decimal].
func AsWritten(p *model.Problem) *Bilevel { return newBilevel(p, Decimal) }

// AsIntended reads a valid problem by [Intended], for points that a search has computed.
func AsIntended(p *model.Problem) *Bilevel {
	b := newBilevel(p, Intended)
	b.computed = true
	return b
}

func newBilevel(p *model.Problem, read Reading) *Bilevel {
	highPoint := &milp.Problem{}
	for _, v := range p.Vars {
		lower, upper := numeric.Opened(v.Lower, v.Upper)
		highPoint.AddColumn(0, lower, upper, v.Integer)
	}
	for _, t := range p.Leader.Terms {
		highPoint.Cost[t.Var] = p.Leader.Sense.Sign() * t.Coef
	}
	rowLevels := make([]model.Level, len(p.Rows))
	for i, r := range p.Rows {
		var row milp.Row
		row.Lower, row.Upper = numeric.Opened(r.Lower, r.Upper)
		for _, t := range r.Terms {
			row.Append(int(t.Var), t.Coef)
			if t.Coef != 0 && p.Vars[t.Var].Level != model.Leader {
				rowLevels[i] = r.Level
			}
		}
		highPoint.Rows = append(highPoint.Rows, row)
	}
	b := &Bilevel{problem: p, read: read, highPoint: read.Program(highPoint), rowLevels: rowLevels}
	for _, o := range p.Followers {
		var cost milp.Row
		for _, t := range o.Terms {
			if p.Vars[t.Var].Level != model.Leader {
				cost.Append(int(t.Var), o.Sense.Sign()*t.Coef)
			}
		}
		b.followerCosts = append(b.followerCosts, read.Row(cost))
	}
	return b
}

// restricted is the program over the rows of some levels, in which some columns are held at their values in a point.
func (b *Bilevel) restricted(point []float64, held func(col int) bool, obeyed func(model.Level) bool, extra ...Row) *Program {
	p := &Program{Integer: slices.Clone(b.highPoint.Integer), Lower: slices.Clone(b.highPoint.Lower), Upper: slices.Clone(b.highPoint.Upper)}
	values, sure := make([]*big.Rat, len(p.Lower)), make([]bool, len(p.Lower))
	for j := range values {
		if held(j) {
			values[j], sure[j] = b.read(point[j])
			sure[j] = sure[j] && (values[j].IsInt() || !b.computed)
			p.Lower[j], p.Upper[j], p.Integer[j] = values[j], values[j], false
		}
	}
	for i, r := range slices.Concat(b.highPoint.Rows, extra) {
		if i < len(b.rowLevels) && !obeyed(b.rowLevels[i]) {
			continue
		}
		r.Rounded = r.Rounded || slices.ContainsFunc(r.Index, func(j int) bool { return values[j] != nil && !sure[j] })
		p.Rows = append(p.Rows, r)
	}
	return p
}
