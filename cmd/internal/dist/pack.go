package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
)

func packTar(w io.Writer, entries []entry) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	err := copyAll(entries, func(name string, info fs.FileInfo) (io.Writer, error) {
		return archive, archive.WriteHeader(&tar.Header{Name: name, Size: info.Size(), Mode: int64(publicMode(info)), ModTime: info.ModTime()})
	})
	return errors.Join(err, archive.Close(), compressed.Close())
}

func packZip(w io.Writer, entries []entry) error {
	archive := zip.NewWriter(w)
	err := copyAll(entries, func(name string, info fs.FileInfo) (io.Writer, error) {
		header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: info.ModTime()}
		header.SetMode(publicMode(info))
		return archive.CreateHeader(header)
	})
	return errors.Join(err, archive.Close())
}

// copyAll writes each entry's file to the writer that begin opens for it.
func copyAll(entries []entry, begin func(name string, info fs.FileInfo) (io.Writer, error)) error {
	for _, e := range entries {
		info, statErr := os.Stat(e.file)
		data, readErr := os.ReadFile(e.file)
		if err := errors.Join(statErr, readErr); err != nil {
			return err
		}
		w, err := begin(e.name, info)
		if err != nil {
			return err
		}
		if _, err := w.Write(data); err != nil {
			return err
		}
	}
	return nil
}

// publicMode keeps only whether a file is executable.
func publicMode(info fs.FileInfo) fs.FileMode {
	if info.Mode()&0o100 != 0 {
		return 0o755
	}
	return 0o644
}
