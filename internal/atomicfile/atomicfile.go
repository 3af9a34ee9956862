package atomicfile

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
)

// File is a path and the function that produces its contents.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// WriteFile replaces the file at path with data.
func WriteFile(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Probe returns the error that [Write] would meet in creating its file, so that long work need not be done first.
func Probe(path string) error {
	if old, err := os.Stat(path); err == nil && !old.Mode().IsRegular() {
		return nil // opening a pipe would disturb its reader
	}
	d := newDraft(path)
	f, err := os.OpenFile(d.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return d.blame(err)
	}
	return errors.Join(f.Close(), os.Remove(d.temporary))
}

// Write replaces the file at path with what write produces. If anything fails, the old
// file stays as it was. An existing file keeps its permissions, and a symbolic link
// is followed. A device or a pipe is written to directly.
func Write(path string, write func(io.Writer) error) error { return WriteAll(File{path, write}) }

// WriteAll is [Write] for files that belong together: none is replaced until all are complete.
func WriteAll(files ...File) error {
	drafts := make([]draft, 0, len(files))
	defer func() {
		for _, d := range drafts {
			_ = os.Remove(d.temporary) // already gone after a successful rename
		}
	}()
	for _, f := range files {
		old, err := os.Stat(f.Path)
		if err == nil && !old.Mode().IsRegular() {
			if err := fill(f.Path, os.O_WRONLY, nil, f.Write); err != nil {
				return err
			}
			continue
		}
		d := newDraft(f.Path)
		drafts = append(drafts, d)
		if err := fill(d.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, old, f.Write); err != nil {
			return d.blame(err)
		}
	}
	for _, d := range drafts {
		if err := os.Rename(d.temporary, d.target); err != nil {
			return err
		}
	}
	return nil
}

type draft struct{ temporary, target string }

func newDraft(path string) draft {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	// O_EXCL makes a guessed name harmless, and crypto/rand would add 30 packages to each notebook cell's link.
	return draft{filepath.Join(filepath.Dir(path), ".draft-"+strconv.FormatUint(rand.Uint64(), 36)), path}
}

// blame makes an error name the file that was asked for, not the temporary one.
func (d draft) blame(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok && failed.Path == d.temporary {
		return &fs.PathError{Op: "write", Path: d.target, Err: failed.Err}
	}
	return err
}

func fill(path string, flags int, old fs.FileInfo, write func(io.Writer) error) (err error) {
	f, err := os.OpenFile(path, flags, 0o666)
	if err != nil {
		return err
	}
	defer func() {
		if closeErr := f.Close(); err == nil {
			err = closeErr
		}
	}()
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	w := bufio.NewWriterSize(f, 64<<10)
	if err := write(w); err != nil {
		return err
	}
	if err := w.Flush(); err != nil || flags&os.O_CREATE == 0 {
		return err
	}
	return f.Sync()
}
