package textfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

// Read opens a file for read.
func Read[T any](path string, read func(io.Reader) (T, error)) (result T, err error) {
	file, err := os.Open(path)
	if err != nil {
		return result, err
	}
	defer func() { _ = file.Close() }()
	return read(file)
}

// WithoutPath takes a file's name out of an error of the system, for a message that names the file already.
func WithoutPath(err error, path string) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok && failed.Path == path {
		return failed.Err
	}
	return err
}
