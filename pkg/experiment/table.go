package experiment

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"stackelberg.example/bilevel/internal/textfile"
)

// Table is plain text in cells. Each renderer escapes it for its own format.
type Table struct {
	Caption string
	Header  []string
	Rows    [][]string
}

var (
	numericCell     = regexp.MustCompile(`^([-+]?(\d+(\.\d*)?(e[-+]?\d+)?|Inf)( ?%|/\d+)?|–|)$`)
	markdownEscaper = strings.NewReplacer(`\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`, "`", "\\`", "[", `\[`, "]", `\]`,
		"<", "&lt;", ">", "&gt;", "&", "&amp;", "$", `\$`, "~", `\~`)
)

// String is the table in aligned columns, for a terminal.
func (t Table) String() string {
	var b strings.Builder
	if t.Caption != "" {
		b.WriteString(textfile.OneLine(t.Caption) + "\n")
	}
	for _, line := range t.padded(textfile.OneLine) {
		b.WriteString(strings.TrimRight(strings.Join(line, "  "), " ") + "\n")
	}
	return b.String()
}

// Markdown is the table in GitHub's dialect, aligned so that it also reads well as text.
func (t Table) Markdown() string {
	quote := func(text string) string { return markdownEscaper.Replace(textfile.OneLine(text)) }
	var b strings.Builder
	if t.Caption != "" {
		b.WriteString("**" + quote(strings.TrimSpace(t.Caption)) + "**\n\n")
	}
	for i, line := range t.padded(quote) {
		b.WriteString("| " + strings.Join(line, " | ") + " |\n")
		if i > 0 {
			continue
		}
		for j, title := range line {
			rule := strings.Repeat("-", utf8.RuneCountInString(title)+1)
			if t.numeric(j) {
				b.WriteString("|" + rule + ":")
			} else {
				b.WriteString("|:" + rule)
			}
		}
		b.WriteString("|\n")
	}
	return b.String()
}

// LaTeX is the table as a tabular that needs no package, inside a table environment if it has a caption.
func (t Table) LaTeX() string {
	var b strings.Builder
	b.WriteString(`\begin{tabular}{`)
	for j := range t.Header {
		if t.numeric(j) {
			b.WriteByte('r')
		} else {
			b.WriteByte('l')
		}
	}
	b.WriteString("}\n\\hline\n")
	for i, line := range t.padded(textfile.LaTeX) {
		b.WriteString(strings.Join(line, " & ") + " \\\\\n")
		if i == 0 {
			b.WriteString("\\hline\n")
		}
	}
	b.WriteString("\\hline\n\\end{tabular}\n")
	if t.Caption == "" {
		return b.String()
	}
	return "\\begin{table}\n\\centering\n\\caption{" + textfile.LaTeX(t.Caption) + "}\n\\smallskip\n" + b.String() + "\\end{table}\n"
}

// CSV is the table without its caption. Text that a spreadsheet would run as a formula gets a leading apostrophe.
func (t Table) CSV() string {
	var b strings.Builder
	_ = csv.NewWriter(&b).WriteAll(t.cells(func(text string) string { // a strings.Builder does not fail
		if text == absent {
			return ""
		}
		return textfile.Defuse(text)
	}))
	return b.String()
}

// cells returns the header and the rows, escaped, and all as long as the header.
func (t Table) cells(quote func(string) string) [][]string {
	var lines [][]string
	for _, row := range append([][]string{t.Header}, t.Rows...) {
		line := make([]string, len(t.Header))
		for j := range min(len(row), len(line)) {
			line[j] = quote(row[j])
		}
		lines = append(lines, line)
	}
	return lines
}

// padded is cells, with numbers aligned on the right and text on the left.
func (t Table) padded(quote func(string) string) [][]string {
	lines := t.cells(quote)
	for j := range t.Header {
		width, right := 0, t.numeric(j)
		for _, line := range lines {
			width = max(width, utf8.RuneCountInString(line[j]))
		}
		for _, line := range lines {
			space := strings.Repeat(" ", width-utf8.RuneCountInString(line[j]))
			if right {
				line[j] = space + line[j]
			} else {
				line[j] += space
			}
		}
	}
	return lines
}

func (t Table) numeric(column int) bool {
	return !slices.ContainsFunc(t.Rows, func(row []string) bool {
		return column < len(row) && !numericCell.MatchString(row[column])
	})
}
