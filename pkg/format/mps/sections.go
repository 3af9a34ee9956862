package mps

import (
	"bytes"
	"errors"
	"maps"
	"math"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/model"
)

type row struct {
	name               string
	kind               byte // N, L, G or E
	rhs                float64
	width              string // the RANGES entry, as written
	rhsLine, rangeLine int
}

func (r *reader) rowLine(fields [][]byte) error {
	if len(fields) != 2 {
		return r.wrongCount("a type and a name")
	}
	kind, name := fields[0][0]&^0x20, string(fields[1])
	if len(fields[0]) != 1 || strings.IndexByte("NLGE", kind) < 0 {
		return r.lines.Errorf("the row type %q is not N, L, G or E", fields[0])
	}
	if _, taken := r.rowIndex[name]; taken {
		return r.lines.Errorf("the row name %q is used twice", name)
	}
	if kind == 'N' && r.objective < 0 && (r.objectiveName == "" || r.objectiveName == name) {
		r.objective = len(r.rows)
	}
	r.rowIndex[name] = len(r.rows)
	r.rows = append(r.rows, row{name: name, kind: kind})
	r.matrix.addRow()
	return nil
}

func (r *reader) wrongCount(want string) error {
	return r.lines.Errorf("expected %s in the %s section, found %q", want, r.section, bytes.TrimSpace(r.lines.Text))
}

// pair is a row and the number that a line gives it.
type pair struct {
	row   int
	value float64
}

// pairs reads the one or two row-and-number pairs of a line.
func (r *reader) pairs(fields [][]byte, into *[2]pair) ([]pair, error) {
	for k := range len(fields) / 2 {
		// Columns mostly list their rows in order, so a guess saves the hash.
		i, name := r.lastRow+1, fields[2*k]
		if i >= len(r.rows) || r.rows[i].name != string(name) {
			var ok bool
			if i, ok = r.rowIndex[string(name)]; !ok {
				return nil, r.missing("row", name, func() string { return textfile.Suggest(string(name), maps.Keys(r.rowIndex)) })
			}
		}
		value, err := textfile.Number(fields[2*k+1])
		if err != nil {
			return nil, r.lines.Errorf("%w", err)
		}
		r.lastRow, into[k] = i, pair{i, value}
	}
	return into[:len(fields)/2], nil
}

func (r *reader) columnLine(fields [][]byte) error {
	if len(fields) == 3 && len(fields[2]) >= len("INTORG") && fields[2][0] > '9' || fields[1][0] == '\'' {
		if isMarker, err := r.marker(fields); isMarker {
			return err
		}
	}
	if len(fields) != 3 && len(fields) != 5 {
		return r.wrongCount("a column and one or two pairs of a row and a number")
	}
	pairs, err := r.pairs(fields[1:], new([2]pair))
	if err != nil {
		return err
	}
	if r.column < 0 || r.columns.Vars[r.column].Name != string(fields[0]) {
		if err := r.startColumn(fields[0]); err != nil {
			return err
		}
	}
	for _, p := range pairs {
		if err := columns.CheckCoefficient(p.value, r.lines.Number); err != nil {
			return err
		}
		if !r.matrix.add(p.row, r.column, p.value) {
			return r.lines.Errorf("column %q has a second entry in row %q", fields[0], r.rows[p.row].name)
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

func (r *reader) marker(fields [][]byte) (isMarker bool, err error) {
	word := func(k int) string { return strings.ToUpper(strings.Trim(string(fields[k]), "'")) }
	if len(fields) != 3 || word(1) != "MARKER" {
		return false, nil
	}
	if word(2) != "INTORG" && word(2) != "INTEND" {
		return true, r.lines.Errorf("the marker %s is neither 'INTORG' nor 'INTEND'", fields[2])
	}
	if opens := word(2) == "INTORG"; opens && r.integral {
		return true, r.lines.Errorf("a second 'INTORG' with no 'INTEND' before it")
	} else if !opens && !r.integral {
		return true, r.lines.Errorf("an 'INTEND' with no 'INTORG' before it")
	}
	r.integral, r.column = !r.integral, -1
	return true, nil
}

// sideLine reads RHS and RANGES, where the name of the set is optional.
func (r *reader) sideLine(fields [][]byte) error {
	if len(fields) > 5 {
		return r.wrongCount("a set name and one or two pairs of a row and a number")
	}
	set, fields := fields[:len(fields)%2], fields[len(fields)%2:]
	pairs, err := r.pairs(fields, new([2]pair))
	if err != nil {
		return err
	}
	if err := r.checkSet(set); err != nil {
		return err
	}
	for k, p := range pairs {
		row := &r.rows[p.row]
		earlier := &row.rhsLine
		if r.section == "RANGES" {
			earlier = &row.rangeLine
		}
		if *earlier != 0 {
			return r.lines.Errorf("row %q already has its %s entry, on line %d", row.name, r.section, *earlier)
		}
		if *earlier = r.lines.Number; r.section == "RHS" {
			row.rhs = p.value
		} else {
			row.width = textfile.StandardNumber(fields[2*k+1])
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

func (r *reader) boundLine(fields [][]byte) error {
	kind, fields := strings.ToUpper(string(fields[0])), fields[1:]
	hasValue := true
	switch kind {
	case "UP", "LO", "FX", "UI", "LI":
	case "FR", "MI", "PL", "BV": // a value is optional, and ignored
		_, lastIsColumn := r.columns.Find(fields[len(fields)-1])
		_, firstIsColumn := r.columns.Find(fields[0])
		hasValue = len(fields) == 3 || len(fields) == 2 && firstIsColumn && !lastIsColumn
	case "SC", "SI":
		return r.lines.Errorf("semi-continuous variables (%s) are not supported", kind)
	default:
		return r.lines.Errorf("the bound type %q is not UP, LO, FX, FR, MI, PL, BV, LI or UI", kind)
	}
	value := 0.0
	if hasValue {
		var err error
		if value, err = textfile.Number(fields[len(fields)-1]); err != nil {
			return r.lines.Errorf("the value of the %s bound: %w", kind, err)
		}
		fields = fields[:len(fields)-1]
	}
	if len(fields) != 1 && len(fields) != 2 {
		return r.wrongCount("a type, a set name, a column and a number")
	}
	name := fields[len(fields)-1]
	if _, ok := r.columns.Find(name); !ok && !r.omitsEmptyColumns {
		return r.missing("column", name, func() string { return r.columns.Suggest(name) })
	}
	if err := r.checkSet(fields[:len(fields)-1]); err != nil {
		return err
	}
	v := r.columns.Intern(name, r.lines.Number)
	switch kind {
	case "BV":
		r.columns.MarkBinary(v, r.lines.Number)
		return nil
	case "LI", "UI":
		r.columns.Vars[v].Integer = true
	}
	lower, upper := boundsOf(kind, columns.Widen(value))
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

var errMissing = errors.New("unknown name")

// missing reports an unknown name. The search for near ones waits for the last try,
// since a fixed file may fail as a free one on every line.
func (r *reader) missing(kind string, name []byte, suggest func() string) error {
	if !r.lastTry {
		return errMissing
	}
	return r.lines.Errorf("there is no %s %q%s", kind, name, suggest())
}
