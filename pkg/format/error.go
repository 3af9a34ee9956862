package format

import "stackelberg.example/bilevel/internal/textfile"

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
// the input's fault, never the library's. Its message gives its three fields:
//
//	File string // empty if the text did not come from a named file
//	Line int    // from 1, and 0 if the fault is not on one line
//	Err  error  // the cause, which Unwrap returns
type Error = textfile.Error
