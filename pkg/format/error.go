package format

import (
	"fmt"

	"stackelberg.example/bilevel/internal/textfile"
)

// The limits on any file that is read. They are far above real use, and keep a damaged
// or mistaken file from exhausting memory.
const (
	// MaxBytes is the size of a file, after decompression.
	MaxBytes int64 = textfile.MaxBytes
	// MaxLineBytes is the length of one line.
	MaxLineBytes = textfile.MaxLineBytes
	// MaxExpansion is how many times its own size a gzip file may hold, beyond the first 16 MiB.
	MaxExpansion = textfile.MaxExpansion
)

// Error is a fault in a file, or a problem that a format cannot hold. It is always
// the input's fault, never the library's.
type Error struct {
	// File is empty if the text did not come from a named file.
	File string
	// Line counts from 1. It is 0 if the fault is not on one line.
	Line int
	// Err is the cause.
	Err error
}

// Error gives the file, the line and the cause.
func (e *Error) Error() string {
	switch {
	case e.File != "" && e.Line > 0:
		return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err)
	case e.File != "":
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	case e.Line > 0:
		return fmt.Sprintf("line %d: %v", e.Line, e.Err)
	}
	return fmt.Sprint(e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }
