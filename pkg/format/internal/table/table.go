package table

import (
	"fmt"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
)

// Table is rows of cells. It holds no pointer per cell, so that a large one costs the collector nothing.
type Table struct {
	// Origin is the file, or whatever else names the table in a message.
	Origin string
	Header []string
	// Legacy says that the file was not in Unicode, and was read as Windows-1252.
	Legacy bool

	text    []byte
	ends    []uint32 // of each cell in text, row by row, after a first 0
	numbers []int32  // of each row, as its author counts
	marks   marks
}

// New returns a table with no rows.
func New(origin string, header []string) *Table {
	return &Table{Origin: origin, Header: header, ends: []uint32{0}, marks: marks{stated: '.'}}
}

// Append adds a row, which messages call by the given number. Missing cells are empty.
func (t *Table) Append(number int, cells []string) {
	for k := range t.Header {
		if k < len(cells) {
			t.text = append(t.text, strings.TrimSpace(cells[k])...)
		}
		t.ends = append(t.ends, uint32(len(t.text)))
	}
	t.numbers = append(t.numbers, int32(number))
}

// Len is the number of rows.
func (t *Table) Len() int { return len(t.numbers) }

// Cell returns a cell's text, without the spaces around it. Do not change it.
func (t *Table) Cell(row, column int) []byte {
	k := row*len(t.Header) + column
	return t.text[t.ends[k]:t.ends[k+1]]
}

// RowNumber is what a spreadsheet shows beside a row.
func (t *Table) RowNumber(row int) int { return int(t.numbers[row]) }

// Place names cells of a row in a message.
func (t *Table) Place(row int, columns ...int) string {
	place := fmt.Sprintf("%s, row %d", t.Origin, t.numbers[row])
	for k, column := range columns {
		switch {
		case len(columns) == 1:
			place += ", column "
		case k == 0:
			place += ", columns "
		default:
			place += " and "
		}
		place += fmt.Sprintf("%q", t.Header[column])
	}
	return place
}

// Column finds a column, whatever its letter case and surrounding spaces.
func (t *Table) Column(name string) (int, error) {
	k := columnOf(t.Header, name)
	switch {
	case k < 0:
		return 0, missingColumn(t.Origin, t.Header, name)
	case columnOf(t.Header[k+1:], name) >= 0:
		return 0, fmt.Errorf("%s has two columns called %q", t.Origin, name)
	}
	return k, nil
}

func columnOf(header []string, name string) int {
	return slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(strings.TrimSpace(h), strings.TrimSpace(name)) })
}

func missingColumn(origin string, header []string, name string) error {
	hint := textfile.Suggest(name, slices.Values(header))
	if hint == "" {
		hint = fmt.Sprintf("; its columns are %.40q", header[:min(len(header), 20)])
	}
	return fmt.Errorf("%s has no column %q%s", origin, name, hint)
}
