package lp

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/blame"
)

// kind is one of the constants below, or the character + - * [ ] ^ / or < > = for the three relations.
type kind byte

const (
	endOfFile kind = iota
	name
	label // a name and its colon
	number
)

// scanner holds one token. After a failure it keeps the error and gives endOfFile.
type scanner struct {
	kind     kind
	text     []byte // valid until the scanner moves on
	line     int
	lastLine int  // of the token before this one
	first    bool // of its line

	lines     *blame.Lines
	rest      []byte
	title     string // the problem's name, from a comment
	spaced    bool   // the file's writer parts all tokens by spaces, and lets names hold operators
	inBracket bool
	err       error
}

func (s *scanner) isRelation() bool { return s.kind == '<' || s.kind == '>' || s.kind == '=' }
func (s *scanner) isSign() bool     { return s.kind == '+' || s.kind == '-' }

func (s *scanner) stop(err error) {
	if err != nil && s.err == nil {
		s.err, s.kind = err, endOfFile
	}
}

func (s *scanner) failf(message string, args ...any) {
	s.stop(blame.Errorf(s.line, message, args...))
}

func (s *scanner) expected(want string) {
	switch {
	case s.kind == endOfFile:
		s.failf("expected %s, but the file ends; it may be truncated", want)
	case s.first && s.lastLine > 0:
		s.stop(blame.Errorf(s.lastLine, "expected %s after this line, found %q", want, s.text))
	default:
		s.failf("expected %s, found %q", want, s.text)
	}
}

// skip moves past white space and comments, and reports whether a token follows.
func (s *scanner) skip() bool {
	for {
		s.rest = bytes.TrimLeftFunc(s.rest, unicode.IsSpace)
		if s.line == 0 {
			s.openingComment(string(s.rest))
		}
		if bytes.HasPrefix(s.rest, []byte(`\*`)) {
			if _, after, closed := bytes.Cut(s.rest[2:], []byte(`*\`)); closed {
				s.rest = after
				continue
			}
		}
		if len(s.rest) > 0 && s.rest[0] != '\\' {
			return true
		}
		if !s.lines.Next() {
			s.rest = nil
			return false
		}
		s.first, s.rest = true, s.lines.Text
	}
}

// openingComment notes what the comments before the first token say.
func (s *scanner) openingComment(text string) {
	text, isComment := strings.CutPrefix(text, `\`)
	if !isComment {
		return
	}
	text = strings.TrimSpace(text)
	if key, value, ok := strings.Cut(text, ":"); ok && strings.TrimSpace(key) == "Problem name" {
		s.title = strings.TrimSpace(value)
	}
	s.spaced = s.spaced || strings.HasPrefix(text, "LP format - for model browsing") || text == "SCIP STATISTICS"
}

func (s *scanner) next() {
	if s.err != nil {
		return
	}
	s.lastLine, s.first = s.line, false
	more := s.skip()
	if s.line = s.lines.Number; !more {
		s.kind, s.first = endOfFile, true
		s.stop(s.lines.Err())
		return
	}
	switch c := s.rest[0]; {
	case bytes.HasPrefix(s.rest, []byte("->")):
		s.failf("indicator constraints are not supported")
	case c == '+', c == '-', c == '*':
		s.take(kind(c), 1)
	case bytes.HasPrefix(s.rest, []byte("−")):
		s.take('-', len("−"))
	case c == '<', c == '>', c == '=':
		s.scanRelation()
	case c == '[' && !s.inBracket, c == ']' && s.inBracket:
		s.take(kind(c), 1)
		s.inBracket = c == '['
	case c == '^' && s.inBracket, c == '/' && s.kind == ']':
		s.take(kind(c), 1)
	case c == '[', c == '^':
		s.failf("quadratic terms go within one pair of [ ]")
	case c == ':':
		s.failf("a colon with no name before it")
	default:
		s.scanWord()
	}
}

func (s *scanner) take(k kind, n int) { s.kind, s.text, s.rest = k, s.rest[:n], s.rest[n:] }

func (s *scanner) scanRelation() {
	relation, n := s.rest[0], 1
	if len(s.rest) > 1 && (s.rest[1] == '=' || relation == '=' && (s.rest[1] == '<' || s.rest[1] == '>')) {
		if n = 2; relation == '=' {
			relation = s.rest[1]
		}
	}
	s.take(kind(relation), n)
}

func (s *scanner) scanWord() {
	n := nameLength(s.rest)
	if s.spaced && textfile.NumberLength(s.rest) == 0 {
		field, _ := textfile.Cut(s.rest)
		n = len(bytes.TrimSuffix(field, []byte(":")))
	}
	if s.inBracket { // "x^2]" is three tokens, and "y]" two
		n = max(min(n, closingBracket(s.rest[:n]), len(bytes.SplitN(s.rest[:n], []byte("^"), 2)[0])), 1)
	}
	if after := bytes.TrimLeft(s.rest[n:], " \t"); len(after) > 0 && after[0] == ':' {
		s.kind, s.text, s.rest = label, s.rest[:n], after[1:]
		return
	}
	if digits := textfile.NumberLength(s.rest); digits > 0 {
		s.take(number, digits)
	} else if s.take(name, n); textfile.IsNumberWord(s.text) {
		s.kind = number
	}
}

// closingBracket finds the first ] that no [ in the text opens, or else the end.
func closingBracket(text []byte) int {
	depth := 0
	for n, c := range text {
		switch c {
		case '[':
			depth++
		case ']':
			depth--
		}
		if depth < 0 {
			return n
		}
	}
	return len(text)
}

// number takes the current token, which is one.
func (s *scanner) number() float64 {
	value, err := textfile.Number(s.text)
	if err != nil {
		s.failf("%w", err)
	}
	s.next()
	return value
}

// nameLength finds the end of a name. Within brackets, as in x[a-b], signs belong to it.
func nameLength(text []byte) int {
	depth := 0
	for n := 0; n < len(text); {
		c, size := utf8.DecodeRune(text[n:])
		switch {
		case unicode.IsSpace(c), depth == 0 && strings.ContainsRune(`+-*<>=:^\−`, c):
			return n
		case c == '[', c == '(':
			depth++
		case (c == ']' || c == ')') && depth > 0:
			depth--
		}
		n += size
	}
	return len(text)
}
