package textfile

import (
	"regexp"
	"strings"
	"unicode"
)

var latexEscaper = strings.NewReplacer(`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`,
	"_", `\_`, "^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	"[", "{[}", "]", "{]}", "*", "{*}", "--", "-{}-", "–", "--")

// LaTeX makes text safe to put in a LaTeX table, caption or legend.
func LaTeX(text string) string { return latexEscaper.Replace(OneLine(text)) }

var (
	formulaStart = regexp.MustCompile(`^['\s]*[-+=@\t\r]`)
	plainNumber  = regexp.MustCompile(`^-\d+(\.\d+)?(e[-+]\d+)?$`)
)

// Defuse marks as text what a spreadsheet would take for a formula.
func Defuse(text string) string {
	if formulaStart.MatchString(text) && !plainNumber.MatchString(text) {
		return "'" + text
	}
	return text
}

// OneLine turns line ends and other control characters into spaces.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
