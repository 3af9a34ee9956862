package mps

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/internal/nameindex"
	"stackelberg.example/bilevel/pkg/model"
)

// Options adjusts [Read]. The zero value takes the file at its word.
type Options struct {
	// Sense, if not nil, is the direction of the objective's coefficients as written,
	// for a file with no OBJSENSE section.
	Sense *model.Sense
}

var (
	sections    = []string{"NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "QCMATRIX", "ENDATA"}
	unsupported = []string{"SOS", "SETS", "QSECTION", "CSECTION", "INDICATORS",
		"GENCONS", "PWLOBJ", "LAZYCONS", "USERCUTS", "SCENARIOS"}
)

type reader struct {
	lines   *blame.Lines
	problem model.Problem
	section string
	seen    map[string]bool
	spaced  bool // a name has held a space, so the file is in fixed MPS

	senseStated bool
	doubt       string // a comment that speaks of maximising
	doubtLine   int

	objectiveName string
	objective     int // its position in rows, or -1
	rows          []row
	rowIndex      nameindex.Index
	dollarRows    bool // the name of some row starts with $

	columns    columns.Table
	column     model.Var
	integral   bool // between INTORG and INTEND
	queue      queue
	matrix     matrix
	quadratics []quadratic
	// OR-Tools names a column with no entries only in BOUNDS. Elsewhere that is more likely a slip.
	omitsEmptyColumns bool
	sets              map[string]string // per section, the name of its one set
}

// Read parses an MPS file. The result has no follower, and is valid otherwise.
// An error is a *format.Error.
func Read(in io.Reader, options Options) (*model.Problem, error) {
	r := &reader{lines: blame.NewLines(in), objective: -1, column: -1,
		seen: map[string]bool{}, sets: map[string]string{}}
	fields := make([][]byte, 0, mostFields)
	for r.lines.Next() {
		if fields = textfile.Fields(fields[:0], r.lines.Text, mostFields); len(fields) == 0 {
			continue
		}
		if err := r.line(fields); err != nil {
			err = cmp.Or(r.flush(), err) // the queue holds earlier lines
			if r.cutShort(err) {
				break
			}
			return nil, err
		}
	}
	switch {
	case r.lines.Err() != nil:
		return nil, r.lines.Err()
	case len(r.seen) == 0:
		return nil, r.lines.Errorf("the file is empty")
	case r.section != "ENDATA":
		return nil, r.lines.Errorf("the file ends in the %s section with no ENDATA; it may be truncated", r.section)
	}
	if err := r.settleSense(options.Sense); err != nil {
		return nil, err
	}
	return r.finish()
}

// cutShort reports whether a fault is in a last line that the end of the file may have cut.
func (r *reader) cutShort(err error) bool {
	bad, ok := errors.AsType[*format.Error](err)
	return ok && bad.Line == r.lines.Number && r.lines.Unterminated && r.section != "ENDATA" && r.seen["ROWS"]
}

func (r *reader) line(fields [][]byte) error {
	text := r.lines.Text
	if fields[0][0] == '*' && (text[0] == '*' || len(fields[0]) == 1 || !r.seen["COLUMNS"]) {
		r.comment()
		return nil
	}
	// Data lines need not be indented, and headers may be, so the fields decide.
	if len(fields) == 1 || len(fields) == 2 && text[0] > ' ' || len(r.rows) == 0 && !r.seen["ROWS"] {
		word := strings.ToUpper(string(fields[0]))
		if word == "OBJSENS" {
			word = "OBJSENSE"
		}
		isHeader := slices.Contains(sections, word) || slices.Contains(unsupported, word)
		if isHeader && (len(fields) == 1 || word != r.section || word == "OBJSENSE" || word == "QCMATRIX") {
			return r.header(word, fields)
		}
	}
	if bytes.IndexByte(text, '$') >= 0 {
		text = r.withoutRemark(text)
		fields = textfile.Fields(fields[:0], text, mostFields)
	}
	fields, err := r.split(text, fields)
	if err != nil {
		return err
	}
	return r.data(fields)
}

func (r *reader) header(word string, fields [][]byte) error {
	endSection := r.flush
	if r.section == "ROWS" {
		endSection = r.indexRows
	}
	if err := endSection(); err != nil {
		return err
	}
	switch {
	case slices.Contains(unsupported, word):
		return r.lines.Errorf("the %s section is not supported: only rows, bounds, integrality and the products of QUADOBJ, QMATRIX and QCMATRIX are", word)
	case r.section == "ENDATA":
		return r.lines.Errorf("%s follows ENDATA; a file holds one model", word)
	case r.seen[word] && word != "QCMATRIX":
		return r.lines.Errorf("a second %s section", word)
	case r.section == "OBJSENSE" && !r.senseStated:
		return r.lines.Errorf("OBJSENSE is not followed by MIN or MAX")
	case word == "OBJNAME" && r.seen["ROWS"]:
		return r.lines.Errorf("OBJNAME must come before ROWS")
	case word == "COLUMNS" && !r.seen["ROWS"]:
		return r.lines.Errorf("COLUMNS comes before any ROWS section")
	case word == "ENDATA" && len(r.columns.Vars) == 0:
		return r.lines.Errorf("the file has no columns")
	}
	r.section, r.seen[word] = word, true
	switch _, rest := textfile.Cut(r.lines.Text); {
	case word == "NAME":
		r.problem.Name = string(bytes.TrimSpace(rest))
	case word[0] == 'Q':
		return r.startQuadratic(word, rest)
	case strings.HasPrefix(word, "OBJ") && len(fields) > 1:
		return r.data([][]byte{bytes.TrimSpace(rest)})
	}
	return nil
}

// data takes one line of the current section.
func (r *reader) data(fields [][]byte) error {
	switch r.section {
	case "ENDATA":
		return nil // MIPLIB files keep notes there
	case "OBJSENSE":
		sense, ok := columns.Sense(fields[0])
		if !ok || len(fields) > 1 || r.senseStated {
			return r.lines.Errorf("expected one MIN or MAX after OBJSENSE, found %q", bytes.TrimSpace(r.lines.Text))
		}
		r.problem.Leader.Sense, r.senseStated = sense, true
		return nil
	case "OBJNAME":
		if len(fields) == 1 && r.objectiveName == "" {
			r.objectiveName = string(fields[0])
			return nil
		}
	}
	if len(fields) > 1 {
		switch r.section {
		case "ROWS":
			return r.rowLine(fields)
		case "COLUMNS":
			return r.columnLine(fields)
		case "RHS", "RANGES":
			return r.sideLine(fields)
		case "BOUNDS":
			return r.boundLine(fields)
		case "QUADOBJ", "QMATRIX", "QCMATRIX":
			return r.quadraticLine(fields)
		}
	}
	return r.lines.Errorf("%q is neither a section name nor a complete line of data%s", fields[0],
		textfile.Suggest(string(fields[0]), slices.Values(sections)))
}

// comment notes the writers' marks. Under "*SENSE:Maximize" some versions of PuLP negate the objective and some do not.
func (r *reader) comment() {
	if r.seen["COLUMNS"] {
		return
	}
	text := strings.TrimSpace(string(r.lines.Text))
	r.omitsEmptyColumns = r.omitsEmptyColumns || strings.Contains(text, "MPModelProtoExporter")
	if strings.HasPrefix(strings.ToLower(strings.Join(strings.Fields(text), "")), "*sense:max") {
		r.doubt, r.doubtLine = text, r.lines.Number
	}
}

func (r *reader) settleSense(given *model.Sense) error {
	switch {
	case r.senseStated:
	case given != nil:
		r.problem.Leader.Sense = *given
	case r.doubt != "":
		return blame.Errorf(r.doubtLine, "the objective's direction is ambiguous: the comment %q has no OBJSENSE section to confirm it, "+
			"and writers differ on whether they negate the objective; give --sense max or --sense min for the coefficients as written", r.doubt)
	}
	return nil
}
