package table

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
)

// marks is what is known of a table's decimal mark. Each field is '.', ',' or 0 for unknown.
type marks struct {
	stated byte
	// usual goes with the separator, and counts if no cell shows a mark.
	usual   byte
	columns []int // those that may hold numbers
	shown   map[int]byte
}

const digitGap = `[ '’\x{a0}\x{202f}\x{2009}]`

// A number as written with each decimal mark, its thousands grouped or not.
var withPoint, withComma = numberPattern(`\.`, `,`), numberPattern(`,`, `\.`)

func numberPattern(decimal, thousands string) *regexp.Regexp {
	grouped := `[1-9]\d{0,2}(?:(?:` + thousands + `\d{3})+|(?:` + digitGap + `\d{3})+)`
	return regexp.MustCompile(`^[-+−–]?(?:(?:\d+|` + grouped + `)(?:` + decimal + `\d*)?|` + decimal + `\d+)(?:[eE][-+]?\d+)?$`)
}

// Number reads a cell as a number. One such as 1,234 is read as the table's other numbers are, or else is an error.
func (t *Table) Number(row, column int) (float64, error) {
	cell := t.Cell(row, column)
	if len(cell) == 0 {
		return 0, fmt.Errorf("%s: the cell is empty, and a number is needed", t.Place(row, column))
	}
	if isPlain(cell) && t.marks.stated != ',' {
		if v, err := textfile.Number(cell); err == nil {
			return v, nil
		}
	}
	point, comma := withPoint.Match(cell), withComma.Match(cell)
	mark := t.marks.stated
	switch {
	case !point && !comma && textfile.IsNumberWord(bytes.TrimLeft(cell, "+-")):
	case !point && !comma:
		return 0, fmt.Errorf("%s: %.40q is not a number", t.Place(row, column), cell)
	case mark == '.' && !point, mark == ',' && !comma:
		return 0, fmt.Errorf("%s: %.40q is not a number with the decimal mark %q", t.Place(row, column), cell, string(mark))
	case !comma || !bytes.ContainsAny(cell, ".,"):
		mark = '.'
	case !point:
		mark = ','
	case mark == 0:
		mark = t.markOf(column, cell)
		if mark == 0 {
			return 0, fmt.Errorf(`%s: %.40q is ambiguous, as its mark may stand before decimals or thousands; end the table's statement with decimal "," or decimal "."`,
				t.Place(row, column), cell)
		}
	}
	v, err := textfile.Number(standard(cell, mark))
	if err != nil {
		return 0, fmt.Errorf("%s: %w", t.Place(row, column), err)
	}
	return v, nil
}

// isPlain accepts most numbers that have a decimal point or no mark, and none that has two readings.
func isPlain(cell []byte) bool {
	for k, c := range cell {
		if c == '.' && len(cell)-k == len(".000") || c != '.' && c != '-' && c-'0' > 9 {
			return false
		}
	}
	return true
}

func standard(cell []byte, mark byte) []byte {
	return bytes.Map(func(r rune) rune {
		switch {
		case r == rune(mark):
			return '.'
		case strings.ContainsRune(".,'’ \u00a0\u202f\u2009", r):
			return -1
		}
		return r
	}, cell)
}

const bothMarks = 1

// markOf asks the column, then the table, and then the separator.
func (t *Table) markOf(column int, cell []byte) byte {
	mark := t.shownBy(column)
	if mark == 0 {
		mark = t.shownBy(t.marks.columns...)
	}
	switch {
	case mark == 0 && bytes.IndexByte(cell, t.marks.usual) >= 0:
		return t.marks.usual
	case mark == bothMarks:
		return 0
	}
	return mark
}

// shownBy returns the mark of the numbers in some columns that can be read in only one way.
func (t *Table) shownBy(columns ...int) (mark byte) {
	for _, column := range columns {
		if _, known := t.marks.shown[column]; !known {
			t.marks.shown[column] = t.survey(column)
		}
		mark = combined(mark, t.marks.shown[column])
	}
	return mark
}

func (t *Table) survey(column int) (mark byte) {
	for row := range t.Len() {
		cell := t.Cell(row, column)
		if !bytes.ContainsAny(cell, ".,") || mark == '.' && isPlain(cell) {
			continue
		}
		switch point, comma := withPoint.Match(cell), withComma.Match(cell); {
		case point && !comma:
			mark = combined(mark, '.')
		case comma && !point:
			mark = combined(mark, ',')
		}
	}
	return mark
}

func combined(a, b byte) byte {
	if a == 0 || b == 0 || a == b {
		return max(a, b)
	}
	return bothMarks
}
