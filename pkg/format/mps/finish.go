package mps

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

func (r *reader) finish() (*model.Problem, error) {
	if r.objectiveName != "" && r.objective < 0 {
		return nil, blame.Errorf(0, "OBJNAME names %q, which is not an N row", r.objectiveName)
	}
	if v, ok := r.columns.Find([]byte("RHS")); ok && !r.seen["RHS"] {
		return nil, blame.Errorf(r.columns.Lines[v].First, "there is a column named RHS and no RHS section; is the section's header missing?")
	}
	r.defaultBounds()
	if err := cmp.Or(r.columns.CheckBinaries(), r.columns.Finish()); err != nil {
		return nil, err
	}
	p := r.problem
	p.Vars = r.columns.Vars
	for i, terms := range r.matrix.byRow() {
		row := &r.rows[i]
		switch {
		case i == r.objective && math.IsInf(row.rhs, 0):
			return nil, blame.Errorf(row.rhsLine, "the objective's constant is infinite")
		case i == r.objective:
			p.Leader.Terms, p.Leader.Constant = terms, 0-row.rhs
		case row.kind != 'N':
			lower, upper := row.limits()
			if columns.Empty(lower, upper) {
				return nil, blame.Errorf(row.rhsLine, "no number lies within the limits [%v, %v] of row %q", lower, upper, row.name)
			}
			p.Rows = append(slices.Grow(p.Rows, len(r.rows)-i), model.Row{Name: row.name, Terms: terms, Lower: lower, Upper: upper})
		}
	}
	if err := r.addProducts(&p); err != nil {
		return nil, err
	}
	return &p, nil
}

// defaultBounds applies the format's two old rules: an integer column with no bound at all
// is binary, and a negative upper bound with no lower one makes that minus infinity.
func (r *reader) defaultBounds() {
	for j, lines := range r.columns.Lines {
		switch v := &r.columns.Vars[j]; {
		case lines.Lower != 0 || lines.Binary != 0:
		case lines.Upper == 0 && v.Integer:
			v.Upper = 1
		case v.Upper < 0:
			v.Lower = -model.Inf
		}
	}
}

func (r *row) limits() (lower, upper float64) {
	rhs := columns.Widen(r.rhs)
	lower, upper = rhs, rhs
	below, above := r.kind == 'L', r.kind == 'G'
	width := "inf"
	if r.width != "" {
		width = r.width
		if r.kind == 'E' {
			below = width[0] == '-'
			above = !below
		}
	}
	if below {
		lower = shift(rhs, width, -1)
	}
	if above {
		upper = shift(rhs, width, 1)
	}
	return lower, upper
}

// shift is rhs + sign * |width|. It adds the numbers as the decimals they were written in,
// so -0.7 + 1.6 is 0.9, and any pair of limits can be written as a range and read back.
func shift(rhs float64, width string, sign float64) float64 {
	size, _ := textfile.Number([]byte(width)) // it was checked when read
	size = columns.Widen(math.Abs(size))
	if math.IsInf(size, 0) {
		return sign * size
	}
	if math.IsInf(rhs, 0) || size == 0 {
		return rhs
	}
	exact, ok := new(big.Rat).SetString(width)
	if !ok {
		return rhs + sign*size
	}
	if exact.Abs(exact); sign < 0 {
		exact.Neg(exact)
	}
	limit, _ := exact.Add(exact, decimal(rhs)).Float64()
	return columns.Widen(limit)
}

// decimal is the shortest decimal that stands for a finite v.
func decimal(v float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(textfile.FormatNumber(v))
	return exact
}
