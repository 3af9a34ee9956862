package lp

import (
	"bytes"
	"unicode"

	"stackelberg.example/bilevel/pkg/format/internal/columns"
)

// coefficient takes the number that starts a term. Other readers know no Fortran exponents, so to them 2d1
// is 2 times d1, and an LP file declares no names that could settle it. The D therefore starts a name,
// unless the number could not be read so or is spelt as Fortran prints it.
func (r *reader) coefficient() float64 {
	at := columns.ExponentAt(r.text)
	if at < 0 || r.text[0] > '9' {
		return r.number()
	}
	literal := r.literal()
	if r.text[at]|0x20 == 'e' {
		r.doubts.Add(literal, r.line, variableLength)
		return r.number()
	}
	next := bytes.TrimLeftFunc(literal.After, unicode.IsSpace)
	signed, beforeName := r.text[at+1] == '+' || r.text[at+1] == '-', variableLength(next) > 0
	glued := beforeName && len(next) == len(literal.After)
	printed := signed && len(r.text) >= at+len("D+00") && (r.text[at+2] == '0' || bytes.IndexByte(r.text, '.') >= 0)
	switch {
	case !signed && (beforeName && !glued || bytes.HasPrefix(next, []byte("*"))):
	case printed && !glued:
		r.doubtFortran()
	case !signed, glued && !printed:
		r.text, r.rest = r.text[:at], r.text[at:len(r.text)+len(r.rest)]
	default:
		r.stop(columns.Doubt{Number: string(r.text), Variable: string(r.text[at : at+1]), Line: r.line}.Err())
	}
	return r.number()
}

// doubtFortran notes the variable that other readers would see in the current number, if it has a D.
func (r *reader) doubtFortran() {
	if at := bytes.IndexAny(r.text, "dD"); at >= 0 {
		exponent := r.text[at:]
		r.doubts = append(r.doubts, columns.Doubt{Number: string(r.text), Variable: string(exponent[:nameLength(exponent)]), Line: r.line})
	}
}

func (r *reader) literal() columns.Literal {
	line := r.lines.Text
	l := columns.Literal{Before: line[:cap(line)-cap(r.text)], Text: r.text, After: r.rest}
	if next := bytes.TrimSpace(r.rest); len(next) == 0 || next[0] == '\\' {
		l.After = nil
	}
	return l
}

// variableLength is [nameLength] for a text that may start with a number instead.
func variableLength(text []byte) int {
	if len(text) > 0 && text[0]-'0' <= 9 {
		return 0
	}
	return nameLength(text)
}
