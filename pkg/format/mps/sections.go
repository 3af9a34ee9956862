package mps

import (
	"bytes"
	"cmp"
	"math"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/internal/nameindex"
	"stackelberg.example/bilevel/pkg/model"
)

type row struct {
	name                     string
	kind                     byte // N, L, G or E
	rhs                      float64
	width                    string // the RANGES entry, as written
	line, rhsLine, rangeLine int
}

func (r *reader) rowLine(fields [][]byte) error {
	if len(fields) != 2 {
		return r.wrongCount("a type and a name")
	}
	kind, name := fields[0][0]&^0x20, string(fields[1])
	if len(fields[0]) != 1 || strings.IndexByte("NLGE", kind) < 0 {
		return r.lines.Errorf("the row type %q is not N, L, G or E", fields[0])
	}
	if kind == 'N' && r.objective < 0 && (r.objectiveName == "" || r.objectiveName == name) {
		r.objective = len(r.rows)
	}
	r.dollarRows = r.dollarRows || name[0] == '$'
	r.rows = columns.Append(r.rows, row{name: name, kind: kind, line: r.lines.Number})
	r.matrix.addRow()
	return nil
}

// indexRows ends the ROWS section.
func (r *reader) indexRows() error {
	index, repeat := nameindex.Of(len(r.rows), func(i int) string { return r.rows[i].name })
	r.rowIndex = *index
	if repeat >= 0 {
		return blame.Errorf(r.rows[repeat].line, "the row name %q is used twice", r.rows[repeat].name)
	}
	return nil
}

func (r *reader) wrongCount(want string) error {
	return r.lines.Errorf("expected %s in the %s section, found %q", want, r.section, bytes.TrimSpace(r.lines.Text))
}

func (r *reader) number(text []byte) (float64, error) {
	value, err := textfile.Number(text)
	if err != nil {
		return 0, r.lines.Errorf("%w", err)
	}
	return value, nil
}

func (r *reader) columnLine(fields [][]byte) error {
	if isMarker(fields) {
		return r.marker(fields[2])
	}
	if len(fields) != 3 && len(fields) != 5 {
		return r.wrongCount("a column and one or two pairs of a row and a number")
	}
	if r.column < 0 || r.columns.Vars[r.column].Name != string(fields[0]) {
		if err := r.startColumn(fields[0]); err != nil {
			return err
		}
	}
	for k := 1; k < len(fields); k += 2 {
		value, err := r.number(fields[k+1])
		if err := cmp.Or(err, columns.CheckCoefficient(value, r.lines.Number)); err != nil {
			return err
		}
		if err := r.enqueue(fields[k], value); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) startColumn(name []byte) error {
	known := len(r.columns.Vars)
	r.column = r.columns.Intern(name, r.lines.Number)
	v := &r.columns.Vars[r.column]
	if int(r.column) == known {
		v.Integer = r.integral
		return nil
	}
	if v.Integer != r.integral {
		return r.lines.Errorf("column %q stands both inside and outside the integer markers", name)
	}
	r.matrix.expectDisorder()
	return nil
}

// isMarker reports whether a line of COLUMNS is a marker. A row may be called MARKER too, but then a number follows.
func isMarker(fields [][]byte) bool {
	return len(fields) == 3 && (len(fields[2]) >= len("INTORG") && fields[2][0] > '9' || fields[1][0] == '\'') &&
		bytes.EqualFold(bytes.Trim(fields[1], "'"), []byte("MARKER"))
}

func (r *reader) marker(text []byte) error {
	switch word := strings.ToUpper(strings.Trim(string(text), "'")); {
	case word != "INTORG" && word != "INTEND":
		return r.lines.Errorf("the marker %s is neither 'INTORG' nor 'INTEND'", text)
	case word == "INTORG" && r.integral:
		return r.lines.Errorf("a second 'INTORG' with no 'INTEND' before it")
	case word == "INTEND" && !r.integral:
		return r.lines.Errorf("an 'INTEND' with no 'INTORG' before it")
	}
	r.integral, r.column = !r.integral, -1
	return nil
}

// sideLine reads RHS and RANGES, where the name of the set is optional.
func (r *reader) sideLine(fields [][]byte) error {
	if len(fields) > 5 {
		return r.wrongCount("a set name and one or two pairs of a row and a number")
	}
	set, fields := fields[:len(fields)%2], fields[len(fields)%2:]
	for k := 0; k < len(fields); k += 2 {
		i, known := r.rowIndex.Find(fields[k])
		if !known {
			return r.missingRow(fields[k], r.lines.Number)
		}
		value, err := r.number(fields[k+1])
		if err := cmp.Or(err, r.checkSet(set)); err != nil {
			return err
		}
		row := &r.rows[i]
		earlier := &row.rhsLine
		if r.section == "RANGES" {
			earlier = &row.rangeLine
		}
		if *earlier != 0 {
			return r.lines.Errorf("row %q already has its %s entry, on line %d", row.name, r.section, *earlier)
		}
		if *earlier = r.lines.Number; r.section == "RHS" {
			row.rhs = value
		} else {
			row.width = textfile.StandardNumber(fields[k+1])
		}
	}
	return nil
}

// checkSet refuses a second set in a section: some readers skip it, and others merge it with the first.
func (r *reader) checkSet(set [][]byte) error {
	if len(set) == 0 {
		return nil
	}
	if first, ok := r.sets[r.section]; !ok {
		r.sets[r.section] = string(set[0])
	} else if first != string(set[0]) {
		return r.lines.Errorf("a second %s set, %q after %q, is ambiguous; keep one", r.section, set[0], first)
	}
	return nil
}

// bound is a line of the BOUNDS section.
type bound struct {
	kind   string
	set    [][]byte // one name, or none
	column []byte
	value  float64
}

func (r *reader) parseBound(fields [][]byte) (b bound, err error) {
	const want = "a type, a set name, a column and a number"
	if len(fields) < 2 {
		return b, r.wrongCount(want)
	}
	b.kind, fields = strings.ToUpper(string(fields[0])), fields[1:]
	hasValue := true
	switch b.kind {
	case "UP", "LO", "FX", "UI", "LI":
	case "FR", "MI", "PL", "BV": // a value is optional, and ignored
		hasValue = len(fields) == 3 || len(fields) == 2 && r.startWithColumn(fields)
	case "SC", "SI":
		return b, r.lines.Errorf("semi-continuous variables (%s) are not supported", b.kind)
	default:
		return b, r.lines.Errorf("the bound type %q is not UP, LO, FX, FR, MI, PL, BV, LI or UI", b.kind)
	}
	if hasValue {
		if b.value, err = textfile.Number(fields[len(fields)-1]); err != nil {
			return b, r.lines.Errorf("the value of the %s bound: %w", b.kind, err)
		}
		fields = fields[:len(fields)-1]
	}
	if len(fields) != 1 && len(fields) != 2 {
		return b, r.wrongCount(want)
	}
	b.set, b.column = fields[:len(fields)-1], fields[len(fields)-1]
	return b, nil
}

// startWithColumn tells a column and a value from a set and a column. Where both are columns, fixed MPS shows a blank set.
func (r *reader) startWithColumn(two [][]byte) bool {
	if _, isColumn := r.columns.Find(two[0]); !isColumn {
		return false
	}
	_, isColumn := r.columns.Find(two[1])
	line, fits := byPosition(r.lines.Text)
	return !isColumn || fits && len(line[1]) == 0 && len(line[2]) > 0 && len(line[3]) > 0
}

func (r *reader) mayBound(column []byte) bool {
	_, known := r.columns.Find(column)
	return known || r.omitsEmptyColumns
}

func (r *reader) boundLine(fields [][]byte) error {
	b, err := r.parseBound(fields)
	if err != nil {
		return err
	}
	if !r.mayBound(b.column) {
		return r.lines.Errorf("there is no column %q%s", b.column, r.columns.Suggest(b.column))
	}
	if err := r.checkSet(b.set); err != nil {
		return err
	}
	v := r.columns.Intern(b.column, r.lines.Number)
	switch b.kind {
	case "BV":
		r.columns.MarkBinary(v, r.lines.Number)
		return nil
	case "LI", "UI":
		r.columns.Vars[v].Integer = true
	}
	lower, upper := boundsOf(b.kind, columns.Widen(b.value))
	return r.columns.Bound(v, lower, upper, r.lines.Number)
}

// boundsOf gives the bounds that a line sets, with NaN for one that it leaves alone.
func boundsOf(kind string, value float64) (lower, upper float64) {
	switch kind {
	case "UP", "UI":
		return math.NaN(), value
	case "LO", "LI":
		return value, math.NaN()
	case "FX":
		return value, value
	case "MI":
		return -model.Inf, math.NaN()
	case "PL":
		return math.NaN(), model.Inf
	}
	return -model.Inf, model.Inf
}
