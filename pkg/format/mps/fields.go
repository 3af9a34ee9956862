package mps

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"stackelberg.example/bilevel/internal/textfile"
)

// mostFields is one more than any line may have.
const mostFields = 7

// fixedColumns are the positions of the six fields of fixed MPS.
var fixedColumns = [...][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}

// fixedLine is a line split by position, which lets names hold spaces. A field that is left blank is empty.
type fixedLine [len(fixedColumns)][]byte

// byPosition reports false if anything stands between the fields. Programs count bytes, and editors characters.
func byPosition(line []byte) (fixedLine, bool) {
	line = bytes.TrimRight(line, " \t")
	fixed, fits := cutAt(line, func(column int) int { return min(column, len(line)) })
	if fits || utf8.RuneCount(line) == len(line) {
		return fixed, fits
	}
	return cutAt(line, func(column int) (at int) {
		for ; column > 0 && at < len(line); column-- {
			_, size := utf8.DecodeRune(line[at:])
			at += size
		}
		return at
	})
}

func cutAt(line []byte, offset func(column int) int) (fixed fixedLine, fits bool) {
	at := 0
	for k, span := range fixedColumns {
		start, end := offset(span[0]), offset(span[1])
		if len(bytes.TrimLeft(line[at:start], " ")) > 0 {
			return fixed, false
		}
		fixed[k], at = bytes.TrimSpace(line[start:end]), end
	}
	return fixed, at == len(line) && bytes.IndexByte(line, '\t') < 0
}

func (f fixedLine) fields() [][]byte {
	return slices.DeleteFunc(f[:], func(field []byte) bool { return len(field) == 0 })
}

// hasSpace reports whether splitting at spaces gives other fields.
func (f *fixedLine) hasSpace() bool {
	return slices.ContainsFunc(f[:], func(field []byte) bool { return bytes.IndexByte(field, ' ') >= 0 })
}

// inPlace reports whether the fields that a section needs are where fixed MPS has them.
func (f *fixedLine) inPlace(section string) bool {
	if section == "BOUNDS" {
		return len(f[0]) > 0 && len(f[2]) > 0 && len(f[4]) == 0
	}
	return len(f[0]) == 0 && len(f[2]) > 0 && len(f[3]) > 0
}

// split chooses between a data line's free fields and its fixed ones. Once a name has held a space the
// file is known to be fixed, so "FR BND x 1" frees "x 1". Until then, a line must make sense in only one way.
func (r *reader) split(text []byte, free [][]byte) ([][]byte, error) {
	if r.section == "COLUMNS" && len(free) == 3 && !r.spaced {
		return free, nil // the usual line, and no shorter one is complete
	}
	line, fits := byPosition(text)
	if !fits || !line.hasSpace() {
		return free, nil
	}
	switch fixed := line.fields(); {
	case r.spaced && line.inPlace(r.section):
		return fixed, nil
	case !r.makesSense(fixed):
		return free, nil
	case !r.makesSense(free):
		r.spaced = true
		return fixed, nil
	case !line.inPlace(r.section):
		return free, nil
	default:
		return nil, r.lines.Errorf("the line is ambiguous: fixed MPS has the fields %q, and free MPS %q; "+
			"part the fields by single spaces, or take the spaces out of the name", fixed, free)
	}
}

// makesSense reports whether fields have the shape of the section's lines, and refer to what exists. It changes nothing.
func (r *reader) makesSense(fields [][]byte) bool {
	switch count := len(fields); r.section {
	case "OBJSENSE", "OBJNAME":
		return count == 1
	case "ROWS":
		return count == 2 && len(fields[0]) == 1
	case "COLUMNS":
		return isMarker(fields) || (count == 3 || count == 5) && r.arePairs(fields[1:])
	case "RHS", "RANGES":
		return 2 <= count && count <= 5 && r.arePairs(fields[count%2:])
	case "BOUNDS":
		b, err := r.parseBound(fields)
		return err == nil && r.mayBound(b.column)
	}
	return false
}

func (r *reader) arePairs(fields [][]byte) bool {
	for pair := range slices.Chunk(fields, 2) {
		_, known := r.rowIndex.Find(pair[0])
		if _, err := textfile.Number(pair[1]); !known || err != nil {
			return false
		}
	}
	return true
}

// withoutRemark cuts a data line at a word, after the second, that starts with $. Names may start
// so too, and a line that makes sense whole is left so, unless the $ stands alone.
func (r *reader) withoutRemark(text []byte) []byte {
	readable := func(text []byte) bool {
		line, fits := byPosition(text)
		return r.makesSense(textfile.Fields(nil, text, mostFields)) || fits && r.makesSense(line.fields())
	}
	// Where rows have such names, a misspelt one must not pass for a remark.
	mayBeRow := r.dollarRows && r.section != "ROWS" && r.section != "BOUNDS"
	const mostWords = 32 // that the fields of a fixed line can hold
	for k, rest := 0, text; k < mostWords; k++ {
		before := text[:len(text)-len(rest)]
		var word []byte
		word, rest = textfile.Cut(rest)
		if k < 2 || len(word) == 0 || word[0] != '$' {
			continue
		}
		if len(word) == 1 || !mayBeRow && readable(before) && !readable(text) {
			return before
		}
	}
	return text
}
