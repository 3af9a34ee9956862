package blp

import (
	"bytes"
	"slices"
	"strconv"
	"unicode"
	"unicode/utf8"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/internal/blame"
)

// kind is one of the constants below, or the character of an operator: + - * / ^ ( ) , : and
// < > = for the three relations.
type kind byte

const (
	endOfFile kind = iota
	word
	quoted
	number
)

type token struct {
	kind  kind
	text  []byte // valid until the lexer moves on
	value float64
	line  int
	first bool // of its line, or after a semicolon
}

func (t token) relation() bool { return t.kind == '<' || t.kind == '>' || t.kind == '=' }
func (t token) sign() bool     { return t.kind == '+' || t.kind == '-' }

// lexer holds one token. After a failure it keeps the error and gives endOfFile.
type lexer struct {
	token
	lines    *blame.Lines
	rest     []byte
	lastLine int  // of the token before this one
	cutOff   bool // a semicolon stands before this token
	err      error
}

var operators = [...]struct {
	text string
	kind kind
}{
	{"+", '+'}, {"-", '-'}, {"<=", '<'}, {">=", '>'}, {"=<", '<'}, {"=>", '>'}, {"==", '='}, {"=", '='},
	{"**", '^'}, {"^", '^'}, {"*", '*'}, {"/", '/'}, {"(", '('}, {")", ')'}, {",", ','}, {":", ':'},
	{"≤", '<'}, {"≥", '>'}, {"−", '-'}, {"–", '-'}, {"·", '*'}, {"×", '*'},
}

func (l *lexer) fail(line int, message string, args ...any) {
	if l.err == nil {
		l.err = blame.Errorf(line, message, args...)
	}
	l.token = token{line: line, first: true}
}

func (l *lexer) check(err error) {
	if err != nil && l.err == nil {
		l.err, l.token = err, token{line: l.line, first: true}
	}
}

func startsComment(text []byte) bool {
	return text[0] == '#' || text[0] == '\\' || bytes.HasPrefix(text, []byte("//"))
}

func (l *lexer) next() {
	if l.err != nil {
		return
	}
	l.lastLine, l.token, l.cutOff = l.line, token{}, false
	for {
		l.rest = bytes.TrimLeftFunc(l.rest, unicode.IsSpace)
		if len(l.rest) > 0 && l.rest[0] == ';' {
			l.rest, l.first, l.cutOff = l.rest[1:], true, true
			continue
		}
		if len(l.rest) > 0 && !startsComment(l.rest) {
			break
		}
		more := l.lines.Next()
		if l.first, l.rest = true, l.lines.Text; !more {
			l.line, l.rest = l.lines.Number, nil
			l.check(l.lines.Err())
			return
		}
	}
	l.line = l.lines.Number
	l.scan()
}

func (l *lexer) take(k kind, n int) { l.kind, l.text, l.rest = k, l.rest[:n], l.rest[n:] }

func (l *lexer) scan() {
	if n := textfile.NumberLength(l.rest); n > 0 {
		l.take(number, n)
		l.toNumber()
		return
	}
	if n := nameLength(l.rest); n > 0 {
		if l.take(word, n); bytes.IndexByte(l.text, '[') >= 0 {
			l.text = bytes.Join(bytes.Fields(l.text), nil) // x[1, 2] is x[1,2]
		}
		if textfile.IsNumberWord(l.text) {
			l.toNumber()
		}
		return
	}
	if implies(l.rest) {
		l.fail(l.line, impliesHint)
		return
	}
	for _, op := range operators {
		if bytes.HasPrefix(l.rest, []byte(op.text)) {
			l.take(op.kind, len(op.text))
			return
		}
	}
	switch c, size := utf8.DecodeRune(l.rest); c {
	case '∞':
		l.take(number, size)
		l.value = infinity
	case '"':
		l.scanQuoted()
	case '<', '>':
		l.fail(l.line, "a strict inequality is not allowed; write %c=", c)
	case '|':
		l.fail(l.line, "unexpected '|': "+algebra.AbsMessage)
	case '[':
		l.fail(l.line, "a '[' must follow a name directly, and close on the same line")
	default:
		l.fail(l.line, "unexpected %q; a name with such a character goes in double quotes", c)
	}
}

// implies reports whether text starts with an arrow. "=>" is none: it means >=.
func implies(text []byte) bool {
	if len(text) < 2 || text[1] != '>' && text[1] != '-' && text[1] != '=' && text[0] < utf8.RuneSelf {
		return false
	}
	return slices.ContainsFunc([]string{"->", "-->", "==>", "<->", "<=>", "→", "⇒", "⟹"}, func(arrow string) bool { return bytes.HasPrefix(text, []byte(arrow)) })
}

func (l *lexer) toNumber() {
	value, err := textfile.Number(l.text)
	if l.kind, l.value = number, value; err != nil {
		l.fail(l.line, "%w", err)
	}
}

func (l *lexer) scanQuoted() {
	end := 1
	for ; end < len(l.rest) && l.rest[end] != '"'; end++ {
		if l.rest[end] == '\\' {
			end++
		}
	}
	l.take(quoted, min(end+1, len(l.rest)))
	name, err := strconv.Unquote(string(l.text))
	if err != nil || name == "" {
		l.fail(l.line, "the quoted name %s is empty, is not closed, or has a bad escape", l.text)
		return
	}
	l.text = []byte(name)
}

// nameLength is the length of the unquoted name that text starts with, or 0.
func nameLength(text []byte) int {
	n := 0
	for n < len(text) {
		c, size := utf8.DecodeRune(text[n:])
		switch {
		case c == '_' || unicode.IsLetter(c):
		case n == 0:
			return 0
		case c == '[':
			end := bytes.IndexAny(text[n+1:], `[]"#\;`)
			if end < 0 || text[n+1+end] != ']' {
				return n
			}
			size = end + 2
		case c != '.' && c != '\'' && !unicode.IsNumber(c) && !unicode.IsMark(c):
			return n
		}
		n += size
	}
	return n
}

// labelled reports whether a colon follows the current token.
func (l *lexer) labelled() bool {
	rest := bytes.TrimLeftFunc(l.rest, unicode.IsSpace)
	return (l.kind == word || l.kind == quoted) && len(rest) > 0 && rest[0] == ':'
}

// unexpected fails at the current token or, if that starts a new statement, where the last one stopped.
func (l *lexer) unexpected(want string) {
	switch {
	case l.kind == endOfFile:
		l.fail(l.lastLine, "expected %s, but the text ends; it may be truncated", want)
	case l.first:
		l.fail(l.lastLine, "expected %s before the end of the line", want)
	default:
		l.fail(l.line, "expected %s, found %q", want, l.text)
	}
}
