package textfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"
)

// Errorf returns a [*Error] for a line, or for the whole file if line is 0.
// It shortens long text among args, since that comes from the file.
func Errorf(line int, message string, args ...any) error {
	shown := make([]any, len(args))
	for i, arg := range args {
		shown[i] = arg
		switch text := arg.(type) {
		case []byte:
			shown[i] = shorten(string(text))
		case string:
			shown[i] = shorten(text)
		}
	}
	if false {
		_ = fmt.Errorf(message, args...) // makes go vet check the callers' formats
	}
	return &Error{Line: line, Err: fmt.Errorf(message, shown...)}
}

func shorten(text string) string {
	const most = 300
	if utf8.RuneCountInString(text) <= most {
		return text
	}
	return fmt.Sprintf("%.*s...", most, text)
}

// Append adds a hint to the cause of a [*Error].
func Append(err error, hint string) error {
	if bad, ok := errors.AsType[*Error](err); ok && hint != "" {
		return &Error{File: bad.File, Line: bad.Line, Err: fmt.Errorf("%w%s", bad.Err, hint)}
	}
	return err
}

// Blame makes err a [*Error] that names a file, unless it is nil or names one already.
func Blame(file string, err error) error {
	if err == nil {
		return nil
	}
	bad, ok := errors.AsType[*Error](err)
	switch {
	case !ok:
		bad = &Error{Err: err}
	case bad.File != "":
		return err
	}
	cause := bad.Err
	if failed, ok := errors.AsType[*fs.PathError](cause); ok && failed.Path == file {
		cause = failed.Err
	}
	return &Error{File: file, Line: bad.Line, Err: cause}
}

// ReadFile opens a file for read. Any error is a [*Error] that names the file.
func ReadFile[T any](path string, read func(io.Reader) (T, error)) (result T, err error) {
	file, err := os.Open(path)
	if err == nil {
		defer func() { _ = file.Close() }()
		result, err = read(file)
	}
	return result, Blame(path, err)
}
