package bilevel

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"stackelberg.example/bilevel/pkg/bilevel/internal/plainlp"
	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/format/auxfile"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/format/lp"
	"stackelberg.example/bilevel/pkg/format/mps"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// ReadOptions adjusts [ReadWith]. The zero value is what [Read] does.
type ReadOptions struct {
	// Aux is the aux file of an MPS or LP file. Empty means the one beside it, with the
	// same name and the extension .aux, or else .txt.
	Aux string
	// Sense is "min" or "max": the direction of the leader's objective as written, for an MPS
	// file that does not state one. It is an error if the file states the other.
	Sense string
	// Data replaces parameters and tables of an indexed model. It may be nil.
	Data *Data
}

// Data has values for the parameters of an indexed model, and files or slices of structs for its tables.
type Data = blp.Data

// ParseWith is [Parse] for an indexed model and its data.
func ParseWith(text string, data Data) (*model.Problem, error) { return blp.ParseWith(text, data) }

// ReadTable reads a CSV file, as a spreadsheet saves it, into a struct for each row. See [blp.ReadTable].
func ReadTable[Row any](path string) ([]Row, error) { return blp.ReadTable[Row](path) }

// Parse reads a problem from text in the .blp format, which package blp describes.
func Parse(text string) (*model.Problem, error) { return blp.Parse(text) }

// Read reads a problem from a .blp file; from an .mps or .lp file and the aux file beside it;
// or from an aux file and the model that it names. Any of them may be gzipped.
// The problem is valid. Every error is a [*format.Error], with the file, line and cause.
func Read(path string) (*model.Problem, error) { return ReadWith(path, ReadOptions{}) }

// ReadWith is [Read] with options.
func ReadWith(path string, options ReadOptions) (*model.Problem, error) {
	sense, err := options.sense()
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(path); err != nil {
		return nil, blame.File(path, err)
	} else if info.IsDir() {
		return nil, blame.File(path, errors.New("it is a folder, not a file"))
	}
	stem, extension := splitFileName(path)
	if inner, before := splitFileName(stem); before == ".txt" && strings.Trim(extension, ".0123456789") == "" {
		stem, extension = inner, before // one of several aux files, as in model.txt.1
	}
	data := cmp.Or(options.Data, &Data{})
	switch isAux := extension == ".aux" || extension == ".txt"; {
	case options.Aux != "" && (isAux || extension == ".blp"):
		return nil, blame.File(path, errors.New("a separate aux file goes only with an .mps or .lp file"))
	case extension == ".blp":
		return readIndexable(path, sense, *data)
	case data.Unused() != nil:
		return nil, blame.File(path, data.Unused())
	case isAux:
		return readFromAux(path, stem, sense)
	case extension != ".mps" && extension != ".lp" && options.Aux == "":
		return nil, blame.File(path, errors.New("unknown kind of file: expected .blp, .mps, .lp or .aux, each with or without .gz"))
	}
	single, err := readModelFile(path, sense, singleLevelReader(extension == ".lp", sense))
	if err != nil {
		return nil, err
	}
	auxPath := options.Aux
	if auxPath == "" {
		if auxPath = firstExisting(stem, ".aux", ".txt"); auxPath == "" {
			return nil, blame.File(path, fmt.Errorf("no aux file says which part is the follower's: put %s.aux beside it, or give one with --aux", filepath.Base(stem)))
		}
	}
	p, err := applyAuxFile(single, auxPath)
	if err == nil && extension == ".lp" {
		p = plainlp.Restore(p)
	}
	return p, err
}

func readIndexable(path string, sense *model.Sense, data Data) (*model.Problem, error) {
	return readModelFile(path, sense, func(r io.Reader) (*model.Problem, error) { return blp.ReadWith(r, filepath.Dir(path), data) })
}

func applyAuxFile(single *model.Problem, auxPath string) (*model.Problem, error) {
	aux, err := blame.ReadFile(auxPath, auxfile.Read)
	if err != nil {
		return nil, err
	}
	p, err := aux.Apply(single)
	return p, blame.File(auxPath, err)
}

func (o ReadOptions) sense() (*model.Sense, error) {
	switch strings.ToLower(o.Sense) {
	case "":
		return nil, nil
	case "min":
		return new(model.Minimize), nil
	case "max":
		return new(model.Maximize), nil
	}
	return nil, &format.Error{Err: fmt.Errorf("the sense %q is neither min nor max", o.Sense)}
}

func readFromAux(auxPath, stem string, sense *model.Sense) (*model.Problem, error) {
	aux, err := blame.ReadFile(auxPath, auxfile.Read)
	if err != nil {
		return nil, err
	}
	var path string
	if aux.Model == "" {
		path = firstExisting(stem, ".mps", ".lp")
	} else {
		// The name is meant to be bare. A folder in it is most often that of its author's machine.
		bare := aux.Model[strings.LastIndexAny(aux.Model, `/\`)+1:]
		dir := filepath.Dir(auxPath)
		path = cmp.Or(firstExisting(filepath.Join(dir, aux.Model), ""), firstExisting(filepath.Join(dir, strings.TrimSuffix(bare, ".gz")), ""))
	}
	if path == "" {
		wanted := cmp.Or(aux.Model, filepath.Base(stem)+".mps")
		return nil, blame.File(auxPath, fmt.Errorf("its model %q is not beside it; give the model's path, and this file with --aux", wanted))
	}
	_, extension := splitFileName(path)
	isLP := extension == ".lp" || aux.ModelIsLP && extension != ".mps"
	single, err := readModelFile(path, sense, singleLevelReader(isLP, sense))
	if err != nil {
		return nil, err
	}
	p, err := aux.Apply(single)
	if err == nil && isLP {
		p = plainlp.Restore(p)
	}
	return p, blame.File(auxPath, err)
}

func singleLevelReader(isLP bool, sense *model.Sense) func(io.Reader) (*model.Problem, error) {
	if isLP {
		return lp.Read
	}
	return func(r io.Reader) (*model.Problem, error) { return mps.Read(r, mps.Options{Sense: sense}) }
}

func readModelFile(path string, sense *model.Sense, read func(io.Reader) (*model.Problem, error)) (*model.Problem, error) {
	p, err := blame.ReadFile(path, read)
	if err == nil && sense != nil && *sense != p.Leader.Sense {
		return nil, blame.File(path, fmt.Errorf("it states the direction %v, which --sense %v contradicts", p.Leader.Sense, *sense))
	}
	return p, err
}

// splitFileName returns a path without its extension, and that extension in lower case. It looks through .gz.
func splitFileName(path string) (stem, extension string) {
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		path = path[:len(path)-len(".gz")]
	}
	extension = filepath.Ext(path)
	return strings.TrimSuffix(path, extension), strings.ToLower(extension)
}

// firstExisting finds a file with one of the extensions, in lower or upper case and gzipped or not.
func firstExisting(stem string, extensions ...string) string {
	for _, extension := range extensions {
		for _, suffix := range []string{extension, extension + ".gz", strings.ToUpper(extension), strings.ToUpper(extension + ".gz")} {
			if info, err := os.Stat(stem + suffix); err == nil && info.Mode().IsRegular() {
				return stem + suffix
			}
		}
	}
	return ""
}
