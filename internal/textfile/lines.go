package textfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// Lines reads text one line at a time, in the manner of a [bufio.Scanner].
type Lines struct {
	// Text is the current line in UTF-8, without its line end. The next call to Next overwrites it.
	Text []byte
	// Number is that of the current line, from 1.
	Number int
	// Unterminated says that the file ends within the current line.
	Unterminated bool
	// Legacy says that some line so far was not Unicode, and was read as Windows-1252.
	Legacy bool
	// FailedAt is the line that Err is about, or 0 if that is the whole file.
	FailedAt int

	in   *bufio.Reader
	long []byte
	err  error
}

// NewLines starts before the first line of r.
func NewLines(r io.Reader) *Lines {
	text, err := decode(r)
	if err != nil {
		return &Lines{err: err}
	}
	return &Lines{in: bufio.NewReaderSize(text, bufferSize)}
}

// Next moves to the next line. It returns false at the end, and after a failure that Err reports.
func (l *Lines) Next() bool {
	if l.err != nil || l.Unterminated {
		return false
	}
	line, err := l.in.ReadSlice('\n')
	if err == nil {
		line = line[:len(line)-1]
	} else if line, err = l.finishLine(line, err); err != nil {
		l.err, l.FailedAt = err, l.Number+1
		return false
	} else if len(line) == 0 {
		return false
	}
	l.Number++
	if l.Text = line; !isASCII(line) {
		l.Legacy = l.Legacy || !utf8.Valid(line)
		l.Text = toUnicode(bytes.TrimLeft(line, "\ufeff"))
	}
	return true
}

func isASCII(line []byte) bool {
	var bits uint64
	for ; len(line) >= 8; line = line[8:] {
		bits |= binary.LittleEndian.Uint64(line)
	}
	for _, c := range line {
		bits |= uint64(c)
	}
	return bits&0x8080808080808080 == 0
}

// toUnicode gives composed UTF-8, so that names that look the same are the same.
func toUnicode(line []byte) []byte {
	if utf8.Valid(line) {
		return norm.NFC.Bytes(line)
	}
	return fromLatin1(line)
}

// Composed returns a name as [Lines] would give it.
func Composed(name string) string { return norm.NFC.String(name) }

// finishLine reads the rest of a line that fills the buffer or ends the file.
func (l *Lines) finishLine(part []byte, err error) ([]byte, error) {
	l.long = append(l.long[:0], part...)
	for errors.Is(err, bufio.ErrBufferFull) {
		part, err = l.in.ReadSlice('\n')
		if len(l.long)+len(part) > MaxLineBytes {
			return nil, fmt.Errorf("the line is longer than the limit of %d MiB", MaxLineBytes>>20)
		}
		l.long = append(l.long, part...)
	}
	if errors.Is(err, io.EOF) {
		line := bytes.TrimSuffix(l.long, []byte{0x1a}) // the end mark of DOS
		l.Unterminated = len(line) > 0
		return line, nil
	}
	return bytes.TrimSuffix(l.long, []byte{'\n'}), err
}

// fromLatin1 decodes Windows-1252, which agrees with Latin-1 on every printable character.
func fromLatin1(line []byte) []byte {
	text := make([]byte, 0, len(line)+16)
	for _, c := range line {
		r := charmap.Windows1252.DecodeByte(c)
		if r == utf8.RuneError {
			r = rune(c) // unassigned, but names that differ must stay different
		}
		text = utf8.AppendRune(text, r)
	}
	return text
}

// Err returns the failure that stopped Next, or nil at a clean end.
func (l *Lines) Err() error { return l.err }

// Fields appends to fields the parts of line between white space, up to most in all.
func Fields(fields [][]byte, line []byte, most int) [][]byte {
	for len(fields) < most {
		var field []byte
		if field, line = Cut(line); len(field) == 0 {
			break
		}
		fields = append(fields, field)
	}
	return fields
}

// Cut returns the first field of line, which is empty if there is none, and what follows it.
func Cut(line []byte) (field, rest []byte) {
	start := 0
	for start < len(line) && line[start] == ' ' {
		start++
	}
	end := start
	for end < len(line) && line[end]-'!' <= '~'-'!' {
		end++
	}
	if end == len(line) || line[end] == ' ' {
		return line[start:end], line[end:]
	}
	line = bytes.TrimLeftFunc(line, unicode.IsSpace)
	if end = bytes.IndexFunc(line, unicode.IsSpace); end < 0 {
		end = len(line)
	}
	return line[:end], line[end:]
}
