package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/atomicfile"
	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/auxfile"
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
		_, err := textfile.ReadFile(path, auxfile.Read)
		isProblem = err == nil
	}
	if isProblem {
		return inputErrorf("--output: %s is the name of a problem's file; use one that ends in .json or .sol", path)
	}
	return checkWritable("--output", path)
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
