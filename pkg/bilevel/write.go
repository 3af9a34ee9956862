package bilevel

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"reflect"
	"strings"

	"stackelberg.example/bilevel/internal/atomicfile"
	"stackelberg.example/bilevel/pkg/bilevel/internal/plainlp"
	"stackelberg.example/bilevel/pkg/format/auxfile"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/format/lp"
	"stackelberg.example/bilevel/pkg/format/mps"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// WriteOptions adjusts [WriteWith]. The zero value is what [Write] does.
type WriteOptions struct {
	// Dialect is that of the aux file. Empty means the one of MibS 1.2 and BOBILib.
	Dialect auxfile.Dialect
}

// Write writes a problem in the format that the path ends in: .blp, or .mps or .lp with an
// .aux file beside it. A further .gz compresses the model. Files are written whole or not
// at all, and [Read] gives the same problem back. If the format cannot hold the problem the
// error is a *format.Error; .blp holds every valid one.
func Write(path string, p *model.Problem) error { return WriteWith(path, p, WriteOptions{}) }

// WriteWith is [Write] with options.
func WriteWith(path string, p *model.Problem, options WriteOptions) error {
	files, err := problemFiles(path, p, options)
	if err != nil {
		return blame.File(path, err)
	}
	return writeFiles(path, files...)
}

func writeFiles(path string, files ...atomicfile.File) error {
	err := atomicfile.WriteAll(files...)
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		return err // the disk's fault, not the content's
	}
	return blame.File(path, err)
}

func problemFiles(path string, p *model.Problem, options WriteOptions) ([]atomicfile.File, error) {
	stem, extension := splitFileName(path)
	write := mps.Write
	switch extension {
	case ".blp":
		if options.Dialect != "" {
			return nil, errors.New("an aux dialect goes only with an .mps or .lp file")
		}
		return []atomicfile.File{packedByName(path, p, blp.Write)}, nil
	case ".lp":
		if err := p.Validate(); err != nil {
			return nil, err
		}
		// An interdiction file has no place for a further variable.
		plain, err := plainlp.Restate(p, options.Dialect != auxfile.Interdiction)
		if err != nil {
			return nil, err
		}
		p, write = plain, lp.Write
	case ".mps":
	default:
		return nil, errors.New("unknown kind of file: expected .blp, .mps or .lp, each with or without .gz")
	}
	single, aux, err := auxfile.Split(p, options.Dialect)
	if err != nil {
		return nil, err
	}
	aux.Model, aux.ModelIsLP = filepath.Base(path), extension == ".lp"
	return []atomicfile.File{packedByName(path, single, write), {Path: stem + ".aux", Write: aux.Write}}, checkSiblings(path, stem, aux)
}

// checkSiblings makes sure that a new aux file does not change another model of the same
// name, such as the m.mps that m.lp is being converted from.
func checkSiblings(path, stem string, aux *auxfile.File) error {
	for _, extension := range []string{".mps", ".mps.gz", ".lp", ".lp.gz"} {
		sibling := stem + extension
		if strings.EqualFold(sibling, path) {
			continue
		}
		// The sense only gets a file that leaves it in doubt to load.
		single, err := blame.ReadFile(sibling, singleLevelReader(strings.HasPrefix(extension, ".lp"), new(model.Minimize)))
		if err != nil {
			continue
		}
		before, err := applyAuxFile(single, firstExisting(stem, ".aux", ".txt"))
		if err != nil {
			continue
		}
		if after, err := aux.Apply(single); err != nil || !sameButForName(before, after) {
			return fmt.Errorf("its aux file would replace the one of %s; choose another name or folder", filepath.Base(sibling))
		}
	}
	return nil
}

func sameButForName(p, q *model.Problem) bool {
	renamed := *q
	renamed.Name = p.Name
	return reflect.DeepEqual(p, &renamed)
}

// packedByName is a file that is gzipped if its name says so.
func packedByName[T any](path string, content T, write func(io.Writer, T) error) atomicfile.File {
	return atomicfile.File{Path: path, Write: func(w io.Writer) error {
		if !strings.EqualFold(filepath.Ext(path), ".gz") {
			return write(w, content)
		}
		packed := gzip.NewWriter(w)
		if err := write(packed, content); err != nil {
			return err
		}
		return packed.Close()
	}}
}
