package output

import (
	"fmt"
	"slices"
	"unicode/utf8"
)

const limitNotice = "\n[This cell has printed %d MiB. Only the end of the rest will be shown; %%capture FILE keeps it all.]\n"

// stream is a cell's standard output or standard error.
type stream struct {
	cell *Cell
	name string
	// partial is the start of a character whose rest has not arrived.
	partial []byte
	// overflow counts the bytes past the cell's limit, and tail keeps the last of them.
	overflow int
	tail     []byte
}

func (s *stream) Write(p []byte) (int, error) {
	c := s.cell
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return len(p), nil
	}
	if c.capture != nil {
		if _, err := c.capture.Write(p); err != nil {
			c.print(&c.streams[1], fmt.Appendf(nil, "[%%capture has stopped: %v]\n", err))
			c.capture = nil
		}
	}
	text := slices.Concat(s.partial, p)
	whole := wholeCharacters(text)
	text, s.partial = text[:whole], text[whole:]

	if room := maxText - c.textBytes; room >= 0 {
		fits := wholeCharacters(text[:min(room, len(text))])
		c.textBytes += len(text)
		c.print(s, text[:fits])
		text = text[fits:]
		if len(text) > 0 {
			c.print(&c.streams[1], fmt.Appendf(nil, limitNotice, maxText>>20))
		}
	}
	s.overflow += len(text)
	s.tail = append(s.tail, text...)
	if len(s.tail) > 2*tailLength {
		s.tail = append(s.tail[:0], s.tail[len(s.tail)-tailLength:]...)
	}
	return len(p), nil
}

// wholeCharacters returns the length of text less an unfinished last character.
func wholeCharacters(text []byte) int {
	for i := len(text) - 1; i >= 0 && i > len(text)-utf8.UTFMax; i-- {
		if utf8.RuneStart(text[i]) && !utf8.FullRune(text[i:]) {
			return i
		}
	}
	return len(text)
}
