package display

import (
	"fmt"
	"html"
	"math"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
)

// Printf shows plain text as one block, in order with the other displays.
func Printf(format string, args ...any) {
	text := strings.TrimSuffix(fmt.Sprintf(format, args...), "\n")
	show(plainType, text, text)
}

// Markdown shows Markdown, which may hold mathematics between dollar signs.
// The text is trusted: put names in with [Markdownf].
func Markdown(text string) { show(markdownType, text, text) }

// Markdownf formats Markdown like fmt.Sprintf. What the arguments print as stays text.
func Markdownf(format string, args ...any) {
	show(markdownType, fmt.Sprintf(format, literals(args)...), fmt.Sprintf(format, args...))
}

func literals(args []any) []any {
	wrapped := make([]any, len(args))
	for i, arg := range args {
		switch arg.(type) {
		case int, float64: // these may be widths, or stand in mathematics
			wrapped[i] = arg
		default:
			wrapped[i] = literal{arg}
		}
	}
	return wrapped
}

type literal struct{ value any }

func (l literal) Format(state fmt.State, verb rune) {
	_, _ = fmt.Fprint(state, escapeMarkdown(fmt.Sprintf(fmt.FormatString(state, verb), l.value)))
}

// Number formats a figure as tables do: an integer in full, anything else to
// seven digits, "∞" for infinity and "–" for NaN.
func Number(v float64) string {
	switch {
	case math.IsNaN(v):
		return "–"
	case math.IsInf(v, 1):
		return "∞"
	case math.IsInf(v, -1):
		return "-∞"
	case v == 0:
		return "0"
	case math.Abs(v) >= 1e6 && math.Abs(v) < 1e15:
		return strings.TrimSuffix(strconv.FormatFloat(v, 'f', 1, 64), ".0")
	}
	return strconv.FormatFloat(v, 'g', 7, 64)
}

// escapeHTML also isolates $ and \ in elements, across which MathJax finds no delimiters.
func escapeHTML(text string) string {
	text = html.EscapeString(textfile.OneLine(text))
	text = strings.ReplaceAll(text, "$", "<span>&#36;</span>")
	return strings.ReplaceAll(text, `\`, "<span>&#92;</span>")
}

// escapeMarkdown uses character references, because a backslash before a bracket starts mathematics.
func escapeMarkdown(text string) string {
	var b strings.Builder
	for _, r := range textfile.OneLine(text) {
		switch {
		case r == '$' || r == '\\':
			b.WriteString(escapeHTML(string(r)))
		case strings.ContainsRune("`*_{}[]<>#|~&!:@", r):
			fmt.Fprintf(&b, "&#%d;", r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}
