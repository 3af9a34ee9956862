package columns

import (
	"bytes"
	"errors"
	"fmt"
	"unicode"

	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/internal/blame"
)

// Literal is a number on its line. One with an exponent has a second reading:
// 2e1 may be 2 times e1, and 2e+3y may be 2 times e, plus 3 times y.
type Literal struct {
	// Before and After are the line on either side of Text. After is empty if no more of the statement stands there.
	Before, Text, After []byte
}

// ExponentAt is the position of the E or D in a number, or -1.
func ExponentAt(number []byte) int {
	for i, c := range number {
		if c|0x20 == 'e' || c|0x20 == 'd' {
			return i
		}
	}
	return -1
}

// lookalike returns the variable in the literal's second reading, or nil if the spacing rules that reading out.
// The format's nameLength says how long a name a text starts with.
func (l Literal) lookalike(nameLength func([]byte) int) []byte {
	exponent := l.Text[ExponentAt(l.Text):]
	next := bytes.TrimLeftFunc(l.After, unicode.IsSpace)
	spaced := len(next) < len(l.After)
	if exponent[1] == '+' || exponent[1] == '-' {
		// Writers put 1e-08 before a space, or as the last word of a line.
		before := bytes.TrimRight(l.Before, "+-")
		lastWord := len(l.After) == 0 && (len(before) == 0 || len(bytes.TrimRightFunc(before, unicode.IsSpace)) < len(before))
		if spaced || lastWord && exponent[0]|0x20 == 'e' {
			return nil
		}
		return exponent[:1]
	}
	if spaced && (nameLength(next) > 0 || bytes.IndexAny(next, `"(`) == 0) {
		return nil // two variables cannot stand side by side
	}
	glued := l.Text[len(l.Text)-len(exponent) : len(l.Text)+len(l.After)]
	return glued[:nameLength(glued)]
}

// Doubt is a number that is ambiguous if the file has a variable of some name.
type Doubt struct {
	Number, Variable string
	Line             int
}

// Err describes the two readings, and how to write each.
func (d Doubt) Err() error {
	at := ExponentAt([]byte(d.Number))
	return blame.Errorf(d.Line, "%s is ambiguous: the exponent %s could be the variable %q; write \"%s %s\" for the variable, or write the number out",
		d.Number, d.Number[at:], d.Variable, d.Number[:at], d.Variable)
}

// Doubts waits for the end of a file, since a variable may first be named after the number that looks like it.
type Doubts []Doubt

// Add notes a literal with an exponent, unless its spacing leaves no doubt.
func (d *Doubts) Add(l Literal, line int, nameLength func([]byte) int) {
	if name := l.lookalike(nameLength); len(name) > 0 {
		*d = append(*d, Doubt{string(l.Text), string(name), line})
	}
}

// Check reports the first number that could be meant as a variable of the table, and otherwise returns
// the error that stopped the reading, if any. That may have come before the variable did, so it gets a hint.
func (d Doubts) Check(t *Table, stopped error) error {
	for _, doubt := range d {
		if _, exists := t.Find([]byte(doubt.Variable)); exists {
			return doubt.Err()
		}
	}
	if bad, ok := errors.AsType[*format.Error](stopped); ok && len(d) > 0 && d[len(d)-1].Line == bad.Line {
		last := d[len(d)-1]
		return blame.Append(stopped, fmt.Sprintf("; %.40s is read as a number, though its exponent could be the variable %.40q", last.Number, last.Variable))
	}
	return stopped
}
