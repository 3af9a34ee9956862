package cli

import (
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"stackelberg.example/bilevel/cmd/bilevel/internal/infile"
	"stackelberg.example/bilevel/internal/atomicfile"
	"stackelberg.example/bilevel/pkg/format/auxfile"
	"stackelberg.example/bilevel/pkg/format/blp"
)

// checkResultPath refuses, before the solve, a path that would lose the result or overwrite a problem.
func checkResultPath(path string) error {
	if path == "" {
		return nil
	}
	if path == "-" {
		return inputErrorf("--output names a file; --json prints the result to standard output")
	}
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
	isProblem := slices.Contains([]string{".blp", ".mps", ".lp", ".aux"}, extension)
	if extension == ".txt" {
		_, err := infile.Read(path, auxfile.Read)
		isProblem = err == nil
	}
	if isProblem {
		return inputErrorf("--output: %s is the name of a problem's file; use one that ends in .json or .sol", path)
	}
	return checkWritable("--output", path)
}

// checkTablePath refuses, before the solve, a path for --csv that would overwrite the model, one of its tables or the result.
func checkTablePath(path, output, problem string, from *source) error {
	switch extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz")); {
	case path == "":
		return nil
	case path == "-" || slices.Contains([]string{".blp", ".mps", ".lp", ".aux"}, extension):
		return inputErrorf("--csv: %s cannot take the table; name a file that ends in .csv", path)
	case filepath.Clean(path) == filepath.Clean(output):
		return inputErrorf("--csv and --output name the same file")
	}
	// A fault in the model is reported when it is read. A pipe can be read only once.
	inputs := []string{problem, from.Aux}
	if info, err := os.Stat(problem); err == nil && info.Mode().IsRegular() {
		named, _ := infile.Read(problem, func(r io.Reader) (map[string]string, error) { return blp.TableFiles(r, filepath.Dir(problem)) })
		inputs = slices.AppendSeq(inputs, maps.Values(named))
	}
	for _, file := range from.data.Tables {
		inputs = append(inputs, fmt.Sprint(file))
	}
	if target, err := os.Stat(path); err == nil {
		for _, input := range inputs {
			if info, err := os.Stat(input); err == nil && os.SameFile(info, target) {
				return inputErrorf("--csv: %s is an input of the model, and would be overwritten", path)
			}
		}
	}
	return checkWritable("--csv", path)
}

// checkWritable refuses a path at which no file can be made.
func checkWritable(flagName, path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return inputErrorf("%s: %s is a folder", flagName, path)
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return inputErrorf("%s: there is no folder %s", flagName, filepath.Dir(path))
	}
	if err := atomicfile.Probe(path); err != nil {
		return inputErrorf("%s: %w", flagName, err)
	}
	return nil
}
