package display

import (
	"fmt"
	"reflect"
	"strings"
	"unicode/utf8"

	"stackelberg.example/bilevel/internal/textfile"
)

// Table is rows of cells under a header. A float64 is shown as by [Number], a []float64
// as a point, a bool as yes or no, nil as nothing, and anything else as fmt.Sprint has it.
// Columns of numbers are aligned on the right.
type Table struct {
	// Title stands above the table, and Note below it.
	Title, Note string
	Header      []string
	Rows        [][]any
}

// NewTable starts a table. The title may be empty.
func NewTable(title string, header ...string) *Table { return &Table{Title: title, Header: header} }

// Add appends a row and returns the table.
func (t *Table) Add(cells ...any) *Table {
	t.Rows = append(t.Rows, cells)
	return t
}

// Show displays the table.
func (t *Table) Show() { show(htmlType, t.html(), t.String()) }

func cellText(cell any) string {
	switch v := cell.(type) {
	case nil:
		return ""
	case float64:
		return Number(v)
	case bool:
		if v {
			return "yes"
		}
		return "no"
	case []float64:
		return pointText(v)
	}
	return textfile.OneLine(fmt.Sprint(cell))
}

func pointText(point []float64) string {
	if len(point) == 0 {
		return ""
	}
	parts := abridge(len(point), mostCoordinates, "…", func(j int) string { return Number(point[j]) })
	return "(" + strings.Join(parts, ", ") + ")"
}

const mostCoordinates = 12

// abridge lists n items, or if there are too many, the first few, a gap and the last.
func abridge[T any](n, most int, gap T, item func(int) T) []T {
	var items []T
	for i := range n {
		if n > most && i == most-2 {
			return append(items, gap, item(n-1))
		}
		items = append(items, item(i))
	}
	return items
}

// grid returns the header, if any, and the rows as text of equal length, and which columns hold numbers.
func (t *Table) grid() (lines [][]string, numeric []bool) {
	columns := len(t.Header)
	for _, row := range t.Rows {
		columns = max(columns, len(row))
	}
	if len(t.Header) > 0 {
		lines = append(lines, make([]string, columns))
		for k, name := range t.Header {
			lines[0][k] = textfile.OneLine(name)
		}
	}
	numeric = make([]bool, columns)
	for _, row := range t.Rows {
		line := make([]string, columns)
		for k, cell := range row {
			line[k] = cellText(cell)
			numeric[k] = numeric[k] || isNumber(cell, line[k])
		}
		lines = append(lines, line)
	}
	return lines, numeric
}

// isNumber also accepts a figure that the caller has formatted, such as "12.5%".
func isNumber(cell any, text string) bool {
	v := reflect.ValueOf(cell)
	if _, named := cell.(fmt.Stringer); !named && (v.CanFloat() || v.CanInt() || v.CanUint()) {
		return true
	}
	return strings.ContainsAny(text, "0123456789") && strings.Trim(text, "0123456789+-.%/e") == ""
}

func (t *Table) html() string {
	var b strings.Builder
	if t.Title != "" {
		fmt.Fprintf(&b, "<p><b>%s</b></p>\n", escapeHTML(t.Title))
	}
	lines, numeric := t.grid()
	b.WriteString(`<table style="margin-left:0">`)
	for i, line := range lines {
		tag, open, end := "td", "<tr>", "</tr>\n"
		if i == 0 && len(t.Header) > 0 {
			tag, open, end = "th", "<thead><tr>", "</tr></thead>\n"
		}
		b.WriteString(open)
		for k, text := range line {
			side := "left"
			if numeric[k] {
				side = "right"
			}
			fmt.Fprintf(&b, `<%s style="text-align:%s">%s</%[1]s>`, tag, side, escapeHTML(text))
		}
		b.WriteString(end)
	}
	b.WriteString("</table>")
	if t.Note != "" {
		fmt.Fprintf(&b, "\n<p><small>%s</small></p>", escapeHTML(t.Note))
	}
	return b.String()
}

// String returns the table as aligned plain text.
func (t *Table) String() string {
	lines, numeric := t.grid()
	widths := make([]int, len(numeric))
	for _, line := range lines {
		for k, text := range line {
			widths[k] = max(widths[k], utf8.RuneCountInString(text))
		}
	}
	var out []string
	if t.Title != "" {
		out = append(out, textfile.OneLine(t.Title))
	}
	for _, line := range lines {
		for k, text := range line {
			if numeric[k] {
				line[k] = fmt.Sprintf("%*s", widths[k], text)
			} else {
				line[k] = fmt.Sprintf("%-*s", widths[k], text)
			}
		}
		out = append(out, strings.TrimRight(strings.Join(line, "  "), " "))
	}
	if t.Note != "" {
		out = append(out, textfile.OneLine(t.Note))
	}
	return strings.Join(out, "\n")
}

// Report shows a table whose cells are text already, such as one from package experiment.
// The type is spelled out so that a cell which only displays need not link that package.
func Report(table struct {
	Caption string
	Header  []string
	Rows    [][]string
}) {
	t := NewTable(table.Caption, table.Header...)
	for _, row := range table.Rows {
		cells := make([]any, len(row))
		for k, text := range row {
			cells[k] = text
		}
		t.Add(cells...)
	}
	t.Show()
}
