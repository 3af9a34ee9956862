package algebra

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"stackelberg.example/bilevel/internal/textfile"
)

type tokenKind int

const (
	endOfText tokenKind = iota
	word
	keyword
	quoted
	number
	operator
)

type token struct {
	kind tokenKind
	// text is the standard spelling of a keyword or an operator, a word, the content of quotes, or what a number's exponent could name.
	text, written string
	value         float64
	line          int
	// first says that it starts a line outside brackets, or follows a semicolon, in which case cutOff is set too.
	first, cutOff bool
}

// Keywords maps each spelling of a keyword of format 1 to the keyword that it means.
var Keywords = map[string]string{
	"format": "format", "problem": "problem", "leader": "leader", "follower": "follower", "end": "end",
	"minimize": "minimize", "minimise": "minimize", "min": "minimize",
	"maximize": "maximize", "maximise": "maximize", "max": "maximize",
	"subject": "subject", "s.t.": "rows", "st": "rows", "bounds": "bounds", "free": "free", "continuous": "continuous",
	"integer": "integer", "integers": "integer", "general": "integer", "generals": "integer",
	"binary": "binary", "binaries": "binary",
}

// keywordOf knows those of format 2 too. The words of a table's statement, and of if and mod, are special only in their places.
func keywordOf(text string) string {
	switch lower := strings.ToLower(text); lower {
	case "param", "set", "table", "sum", "in", "and", "or", "not":
		return lower
	default:
		return Keywords[lower]
	}
}

// operators lists pairs of a spelling and its meaning, the longer spellings first.
var operators = strings.Fields(`<= <=  >= >=  =< <=  => >=  == =  != !=  <> !=  := =  .. ..  ** ^  && and  || or  ≤ <=  ≥ >=  ≠ !=  ∈ in  − -  – -  · *  × *`)

type lexer struct {
	tokens []token
	next   token // its line and its flags
	depth  int
	// plain leaves every word a name, as the builder's variables need.
	plain bool
}

func tokenize(text string, plain bool) []token {
	l := lexer{plain: plain}
	for line := range strings.Lines(text) {
		l.next.line++
		l.next.first = l.next.first || l.depth == 0 && !plain
		for rest, glued := line, false; ; glued = true {
			trimmed := strings.TrimLeftFunc(rest, unicode.IsSpace)
			if trimmed == "" || startsComment(trimmed) {
				break
			}
			rest = trimmed[l.scan(trimmed, glued && len(trimmed) == len(rest)):]
		}
	}
	return append(l.tokens, token{line: l.next.line, first: true})
}

func startsComment(text string) bool {
	return text[0] == '#' || text[0] == '\\' || strings.HasPrefix(text, "//")
}

func (l *lexer) add(kind tokenKind, text, written string) int {
	t := l.next
	t.kind, t.text, t.written = kind, text, written
	l.tokens, l.next = append(l.tokens, t), token{line: t.line}
	return len(written)
}

// scan adds the token that text starts with, and returns its length.
func (l *lexer) scan(text string, glued bool) int {
	var last token
	if len(l.tokens) > 0 {
		last = l.tokens[len(l.tokens)-1]
	}
	c, size := utf8.DecodeRuneInString(text)
	switch afterDot := last.is("."); {
	case c == ';':
		l.next.first, l.next.cutOff = true, true
		return size
	case c == '"' || c == '\'':
		return l.scanQuoted(text)
	case last.is("problem") && last.first && !l.next.first:
		return l.scanTitle(text)
	case afterDot && wordLength(text) > 0:
		return l.add(word, text[:wordLength(text)], text[:wordLength(text)])
	case c == '.' && glued && (last.kind == word || last.is("]")) && !strings.HasPrefix(text, ".."):
		return l.add(operator, ".", ".")
	case c == '∞':
		l.next.value = math.Inf(1)
		return l.add(number, "", text[:size])
	case c == '_' || unicode.IsLetter(c):
		return l.scanWord(text)
	case unicode.IsDigit(c) && size == 1, c == '.' && len(text) > 1 && text[1]-'0' <= 9:
		return l.scanNumber(text)
	}
	for k := 0; k < len(operators); k += 2 {
		if strings.HasPrefix(text, operators[k]) {
			return l.add(operator, operators[k+1], operators[k])
		}
	}
	switch {
	case c == '{' && l.plain:
		Fail(l.next.line, "sums and sets need a model in .blp format 2; in the builder, write a Go loop")
	case strings.ContainsRune("([{", c):
		l.depth++
	case strings.ContainsRune(")]}", c):
		l.depth = max(l.depth-1, 0)
	case !strings.ContainsRune("+-*/^,:=<>.", c):
		Fail(l.next.line, "unexpected %q; a name with such a character goes in double quotes", c)
	}
	return l.add(operator, text[:size], text[:size])
}

func wordLength(text string) int {
	end := strings.IndexFunc(text, func(c rune) bool {
		return c != '_' && c != '\'' && !unicode.IsLetter(c) && !unicode.IsNumber(c) && !unicode.IsMark(c)
	})
	if end < 0 {
		return len(text)
	}
	return end
}

func (l *lexer) scanWord(text string) int {
	const subjectTo = "s.t."
	written := text[:wordLength(text)]
	if l.depth == 0 && strings.EqualFold(text[:min(len(text), len(subjectTo))], subjectTo) {
		written = text[:len(subjectTo)]
	}
	switch meaning := keywordOf(written); {
	case textfile.IsNumberWord([]byte(written)):
		return l.addNumber(written, "")
	case meaning != "" && !l.plain:
		return l.add(keyword, meaning, written)
	}
	return l.add(word, written, written)
}

func (l *lexer) scanNumber(text string) int {
	const longest = 2000
	digits, _, _ := strings.Cut(text[:min(len(text), longest)], "..")
	if l.depth > 0 {
		digits, _, _ = strings.Cut(digits, ",")
	}
	written := text[:textfile.NumberLength([]byte(digits))]
	at, rest, lookalike := strings.IndexAny(written, "eEdD"), text[len(written):], ""
	switch {
	case at < 0:
	case !strings.ContainsAny(written, "+-"):
		if next := strings.TrimLeft(rest, " \t"); next == rest || wordLength(next) == 0 {
			lookalike = text[at : at+wordLength(text[at:])]
		}
	case wordLength(rest) > 0:
		lookalike = written[at : at+1]
	}
	return l.addNumber(written, lookalike)
}

func (l *lexer) addNumber(written, lookalike string) int {
	value, err := textfile.Number([]byte(written))
	if err != nil {
		Fail(l.next.line, "%w", err)
	}
	l.next.value = value
	return l.add(number, lookalike, written)
}

// scanQuoted reads Go's escapes. Text that has a bad one, as a Windows path may, stands as it is.
func (l *lexer) scanQuoted(text string) int {
	end := 1
	for ; end < len(text) && text[end] != text[0]; end++ {
		if text[end] == '\\' {
			end++
		}
	}
	if end >= len(text) {
		Fail(l.next.line, "the quoted text %s is not closed", strings.TrimSpace(text))
	}
	content, err := strconv.Unquote(`"` + text[1:end] + `"`)
	if err != nil {
		content = text[1:end]
	}
	return l.add(quoted, content, text[:end+1])
}

// scanTitle takes the rest of the statement as the problem's name.
func (l *lexer) scanTitle(text string) int {
	if text[0] == ':' {
		return 1
	}
	end := 0
	for end < len(text) && text[end] != ';' && !startsComment(text[end:]) {
		end++
	}
	return l.add(quoted, strings.TrimSpace(text[:end]), text[:end])
}

// is reports whether the token is one of some keywords and operators.
func (t token) is(texts ...string) bool {
	for _, text := range texts {
		if t.text == text && (t.kind == keyword || t.kind == operator) {
			return true
		}
	}
	return false
}

// says reports whether the token is a word that is special only in its place.
func (t token) says(text string) bool { return t.kind == word && strings.EqualFold(t.text, text) }

func (t token) isName() bool { return t.kind == word || t.kind == quoted && t.text != "" }
