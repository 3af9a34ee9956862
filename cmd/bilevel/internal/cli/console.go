package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"
)

// console is where a command writes: results to out, progress and complaints to err.
type console struct {
	out, err io.Writer
	failure  error // the first failed write to out, which fails the command
}

// printf writes to standard output.
func (c *console) printf(format string, args ...any) {
	if _, err := fmt.Fprintf(c.out, format, args...); err != nil && c.failure == nil {
		c.failure = err
	}
}

// notef writes to standard error.
func (c *console) notef(format string, args ...any) {
	_, _ = fmt.Fprintf(c.err, format, args...) // there is nowhere left to report a failure
}

// printJSON writes one value to standard output.
func (c *console) printJSON(value any) error {
	encoder := json.NewEncoder(c.out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// printTable writes rows to standard output in aligned columns.
func (c *console) printTable(indent string, rows [][]string) { c.printf("%s", aligned(indent, rows)) }

// terminalWidth is the number of columns if standard error is a terminal that can redraw a line, and otherwise 0.
func (c *console) terminalWidth() int {
	file, ok := c.err.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return 0
	}
	width, _, err := term.GetSize(int(file.Fd()))
	switch {
	case err != nil:
		return 0
	case width == 0: // a terminal that was never given a size
		return 80
	}
	return width
}

func aligned(indent string, rows [][]string) string {
	widths := map[int]int{}
	for _, row := range rows {
		for k, cell := range row[:max(len(row)-1, 0)] {
			widths[k] = max(widths[k], utf8.RuneCountInString(printable(cell)))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		line := indent
		for k, cell := range row {
			line += fmt.Sprintf("%-*s", widths[k]+2, printable(cell))
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return text.String()
}

// printable keeps a name from a file from steering the terminal.
func printable(text string) string {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return text
}
