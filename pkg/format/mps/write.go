package mps

import (
	"bufio"
	"io"
	"math"
	"math/big"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// Write writes every variable and row of p, and the leader's objective. The file is free
// MPS, and fixed MPS as well if no name is over 8 bytes and no number over 12.
// Only then may names hold spaces. What would not read back the same is an error.
func Write(out io.Writer, p *model.Problem) error {
	spaced := ""
	err := columns.CheckWritable(p, "MPS", func(name string) bool {
		if strings.Contains(name, " ") {
			spaced = name
		}
		return columns.Printable(name) && name == strings.TrimSpace(name) && name[0] != '*' && name[0] != '\'' &&
			!slices.Contains(strings.Fields(name), "$")
	})
	if err != nil {
		return err
	}
	if spaced != "" && !survives(p) {
		return blame.Errorf(0, "the name %q holds a space, which only fixed MPS allows, and the problem does not fit "+
			"its fields of 8 characters for names and 12 for numbers; rename it, or write a .blp file", spaced)
	}
	return write(out, p)
}

// survives reports whether a problem with spaces in its names reads back with the same names.
func survives(p *model.Problem) bool {
	var text strings.Builder
	if write(&text, p) != nil {
		return false
	}
	q, err := Read(strings.NewReader(text.String()), Options{})
	return err == nil && p.Linear() &&
		slices.EqualFunc(p.Vars, q.Vars, func(a, b model.Variable) bool { a.Level = b.Level; return a == b }) &&
		slices.EqualFunc(p.Rows, q.Rows, func(a, b model.Row) bool {
			return a.Name == b.Name && a.Lower == b.Lower && a.Upper == b.Upper && slices.Equal(model.Combine(a.Terms), b.Terms)
		})
}

// writer leaves errors to the final Flush, which reports the first.
type writer struct {
	out  *bufio.Writer
	line []byte
}

func (w *writer) header(text string) { _, _ = w.out.WriteString(text + "\n") }

// fields writes a data line, with each field at its fixed position if there is room.
func (w *writer) fields(fields ...string) {
	w.line = w.line[:0]
	for k, field := range fields {
		if field != "" {
			for w.line = append(w.line, ' '); len(w.line) < fixedColumns[k][0]; {
				w.line = append(w.line, ' ')
			}
			w.line = append(w.line, field...)
		}
	}
	w.line = append(w.line, '\n')
	_, _ = w.out.Write(w.line)
}

func write(out io.Writer, p *model.Problem) error {
	w := &writer{out: bufio.NewWriter(out)}
	objective := columns.ObjectiveName(p)
	w.header(strings.TrimSpace("NAME          " + p.Name))
	if p.Leader.Sense == model.Maximize {
		w.header("OBJSENSE")
		w.fields("", "MAX")
	}
	w.header("ROWS")
	w.fields("N", objective)
	for _, r := range p.Rows {
		kind, _ := side(r)
		w.fields(kind, r.Name)
	}
	w.columns(p, objective)
	w.header("RHS")
	if p.Leader.Constant != 0 {
		w.fields("", "RHS", objective, textfile.FormatNumber(-p.Leader.Constant))
	}
	for _, r := range p.Rows {
		if _, rhs := side(r); rhs != 0 {
			w.fields("", "RHS", r.Name, textfile.FormatNumber(rhs))
		}
	}
	if err := w.ranges(p.Rows); err != nil {
		return err
	}
	w.header("BOUNDS")
	for _, v := range p.Vars {
		w.bounds(v)
	}
	w.quadratics(p)
	w.header("ENDATA")
	return w.out.Flush()
}

// side gives a row's type and right-hand side. A free row is not written as N, which readers drop.
func side(r model.Row) (kind string, rhs float64) {
	switch {
	case r.Lower == r.Upper:
		return "E", r.Lower
	case math.IsInf(r.Upper, 1) && !math.IsInf(r.Lower, -1):
		return "G", r.Lower
	}
	return "L", min(r.Upper, 1e30)
}

// pair is a row and a column's coefficient in it.
type pair struct {
	row   int
	value float64
}

func (w *writer) columns(p *model.Problem, objective string) {
	entries := make([][]pair, len(p.Vars))
	for i, r := range p.Rows {
		for _, t := range r.Terms {
			entries[t.Var] = append(entries[t.Var], pair{i, t.Coef})
		}
	}
	cost := make([]float64, len(p.Vars))
	for _, t := range p.Leader.Terms {
		cost[t.Var] = t.Coef
	}
	w.header("COLUMNS")
	for j, v := range p.Vars {
		if v.Integer && (j == 0 || !p.Vars[j-1].Integer) {
			w.fields("", "MARKER", "'MARKER'", "", "'INTORG'")
		}
		if cost[j] != 0 || len(entries[j]) == 0 {
			w.fields("", v.Name, objective, textfile.FormatNumber(cost[j]))
		}
		for _, e := range entries[j] {
			w.fields("", v.Name, p.Rows[e.row].Name, textfile.FormatNumber(e.value))
		}
		if v.Integer && (j+1 == len(p.Vars) || !p.Vars[j+1].Integer) {
			w.fields("", "MARKER", "'MARKER'", "", "'INTEND'")
		}
	}
}

func (w *writer) ranges(rows []model.Row) error {
	started := false
	for _, r := range rows {
		if r.Lower == r.Upper || math.IsInf(r.Lower, 0) || math.IsInf(r.Upper, 0) {
			continue
		}
		exact := new(big.Rat).Sub(decimal(r.Upper), decimal(r.Lower))
		digits, _ := exact.FloatPrec()
		width := exact.FloatString(digits)
		if shift(r.Upper, width, -1) != r.Lower {
			return blame.Errorf(0, "the MPS format cannot hold the range [%v, %v] of row %q; write a .blp file", r.Lower, r.Upper, r.Name)
		}
		if !started {
			w.header("RANGES")
			started = true
		}
		w.fields("", "RANGE", r.Name, width)
	}
	return nil
}

// bounds leaves nothing to the defaults on which readers differ.
func (w *writer) bounds(v model.Variable) {
	noLower, noUpper := math.IsInf(v.Lower, -1), math.IsInf(v.Upper, 1)
	switch {
	case v.Lower == v.Upper:
		w.fields("FX", "BOUND", v.Name, textfile.FormatNumber(v.Lower))
		return
	case noLower && noUpper:
		w.fields("FR", "BOUND", v.Name)
		return
	case noLower:
		w.fields("MI", "BOUND", v.Name)
	case v.Lower != 0:
		w.fields("LO", "BOUND", v.Name, textfile.FormatNumber(v.Lower))
	}
	if !noUpper {
		w.fields("UP", "BOUND", v.Name, textfile.FormatNumber(v.Upper))
	} else if v.Integer {
		w.fields("PL", "BOUND", v.Name)
	}
}
