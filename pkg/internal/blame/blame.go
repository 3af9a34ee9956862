// Package blame makes the errors that name a file and a line.
package blame

import (
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format"
)

// Errorf returns a [*format.Error] for a line, or for the whole file if line is 0.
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
	return &format.Error{Line: line, Err: fmt.Errorf(message, shown...)}
}

func shorten(text string) string {
	const most = 300
	if utf8.RuneCountInString(text) <= most {
		return text
	}
	return fmt.Sprintf("%.*s...", most, text)
}

// Append adds a hint to the cause of a [*format.Error].
func Append(err error, hint string) error {
	if bad, ok := errors.AsType[*format.Error](err); ok && hint != "" {
		return &format.Error{File: bad.File, Line: bad.Line, Err: fmt.Errorf("%w%s", bad.Err, hint)}
	}
	return err
}

// File makes err a [*format.Error] that names a file, unless it is nil or names one already.
func File(file string, err error) error {
	if err == nil {
		return nil
	}
	bad, ok := errors.AsType[*format.Error](err)
	switch {
	case !ok:
		bad = &format.Error{Err: err}
	case bad.File != "":
		return err
	}
	return &format.Error{File: file, Line: bad.Line, Err: textfile.WithoutPath(bad.Err, file)}
}

// ReadFile opens a file for read. Any error is a [*format.Error] that names the file.
func ReadFile[T any](path string, read func(io.Reader) (T, error)) (result T, err error) {
	result, err = textfile.Read(path, read)
	return result, File(path, err)
}

// Lines is a [textfile.Lines] whose errors name their line.
type Lines struct{ textfile.Lines }

// NewLines starts before the first line of r.
func NewLines(r io.Reader) *Lines { return &Lines{*textfile.NewLines(r)} }

// Err returns the failure that stopped Next, or nil at a clean end.
func (l *Lines) Err() error {
	if err := l.Lines.Err(); err != nil {
		return &format.Error{Line: l.FailedAt, Err: err}
	}
	return nil
}

// Errorf returns a [*format.Error] for the current line.
func (l *Lines) Errorf(message string, args ...any) error { return Errorf(l.Number, message, args...) }
