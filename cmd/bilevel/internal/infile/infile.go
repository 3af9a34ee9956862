// Package infile reads the command's own input files, with errors like those of the library's readers.
package infile

import (
	"cmp"
	"errors"
	"io"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format"
)

// Read opens a file for read. Any error is a [*format.Error] that names the file.
func Read[T any](path string, read func(io.Reader) (T, error)) (T, error) {
	result, err := textfile.Read(path, read)
	return result, Blame(path, err)
}

// Blame makes err a [*format.Error] that names a file, unless it is nil or names one already.
func Blame(file string, err error) error {
	if err == nil {
		return nil
	}
	named := format.Error{Err: err}
	if bad, ok := errors.AsType[*format.Error](err); ok {
		named = *bad
	}
	named.File, named.Err = cmp.Or(named.File, file), textfile.WithoutPath(named.Err, file)
	return &named
}
