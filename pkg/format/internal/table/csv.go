package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"stackelberg.example/bilevel/pkg/internal/blame"
)

// headerLines is how far down the header may stand.
const headerLines = 100

// Layout is what a model says of its table.
type Layout struct {
	// Keys are the key columns, and Columns any others that the model may use. The header is the line that names the most of them.
	Keys, Columns []string
	// Decimal is '.' or ',', or 0 to go by the cells.
	Decimal byte
}

// Read reads a table whose cells are separated by commas, semicolons, tabs or bars.
func Read(in io.Reader, origin string, layout Layout) (*Table, error) {
	var text []byte
	lines := blame.NewLines(in)
	for lines.Next() {
		text = append(append(text, lines.Text...), '\n')
	}
	if err := lines.Err(); err != nil {
		if strings.Contains(err.Error(), "zip archive") {
			return nil, fmt.Errorf("%s is a workbook or a zip archive; save the sheet as CSV", origin)
		}
		return nil, blame.File(origin, err)
	}
	text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" "))                   // nobody can see the difference in a key
	h := findHeader(text, slices.Concat(layout.Keys, layout.Keys, layout.Columns)) // a key counts double
	if h.cells == nil {
		return nil, fmt.Errorf("%s is empty; a table needs a header", origin)
	}
	t := New(origin, h.cells)
	t.Legacy, t.marks = lines.Legacy, marks{stated: layout.Decimal, usual: '.', shown: map[int]byte{}}
	if h.separator == ';' {
		t.marks.usual = 0
	}
	for _, name := range layout.Columns {
		if k := columnOf(h.cells, name); k >= 0 && columnOf(layout.Keys, name) < 0 {
			t.marks.columns = append(t.marks.columns, k)
		}
	}
	t.text, t.ends = make([]byte, 0, len(text)), slices.Grow(t.ends, min(lines.Number*len(h.cells), len(text)))
	return t, t.readRows(text[h.offset:], h)
}

type header struct {
	cells               []string
	separator           rune
	offset, line, known int
}

func records(text []byte, separator rune) *csv.Reader {
	r := csv.NewReader(bytes.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace, r.ReuseRecord = separator, -1, separator != '\t', true
	return r
}

func filled(cell string) bool { return strings.TrimSpace(cell) != "" }

func findHeader(text []byte, wanted []string) (best header) {
	for offset, line := 0, 0; offset < len(text) && line < headerLines; line++ {
		for _, separator := range ",;\t|" {
			cells, err := records(text[offset:], separator).Read()
			if err != nil || text[offset] == '\n' || !slices.ContainsFunc(cells, filled) {
				continue
			}
			h := header{cells: cells, separator: separator, offset: offset, line: line}
			for k, cell := range cells {
				cells[k] = strings.TrimSpace(cell)
			}
			for _, name := range wanted {
				if columnOf(cells, name) >= 0 {
					h.known++
				}
			}
			if h.beats(best) {
				best = h
			}
		}
		offset += bytes.IndexByte(text[offset:], '\n') + 1
	}
	return best
}

// beats prefers the line that names more columns. Between equals, a title is narrower than the header below it.
func (h header) beats(other header) bool {
	if h.known != other.known {
		return h.known > other.known
	}
	return h.width() > other.width()
}

func (h header) width() int {
	return len(slices.DeleteFunc(slices.Clone(h.cells), func(c string) bool { return c == "" }))
}

func (t *Table) readRows(text []byte, h header) error {
	r := records(text, h.separator)
	above := h.line // turns a line of text into a row of the sheet, where a cell may hold several lines
	for first := true; ; first = false {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return fmt.Errorf(`%s, row %d: a quote is out of place or not closed; a cell that holds one goes in quotes, as in "5"" pipe"`, t.Origin, above+bad.StartLine)
		}
		line, _ := r.FieldPos(0)
		switch {
		case first || !slices.ContainsFunc(cells, filled):
		case len(cells) > len(t.Header) && slices.ContainsFunc(cells[len(t.Header):], filled):
			return fmt.Errorf("%s, row %d: it has %d cells and the header has %d; a cell that holds %q goes in quotes",
				t.Origin, above+line, len(cells), len(t.Header), string(h.separator))
		default:
			t.Append(above+line, cells)
		}
		for _, cell := range cells {
			above -= strings.Count(cell, "\n")
		}
	}
}
