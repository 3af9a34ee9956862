package checkout

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

const (
	// Module is the path in go.mod.
	Module = "stackelberg.example/bilevel"
	// ArchiveFolder is where a release archive has the source, beside the command.
	ArchiveFolder = "source"
)

// Is reports whether dir is the root of the source tree.
func Is(dir string) bool {
	text, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	words := strings.Fields(string(text))
	return err == nil && len(words) >= 2 && slices.Equal(words[:2], []string{"module", Module})
}

// Find returns the source tree that holds the working directory, came with the
// executable, holds it, or that it was built from, in that order.
func Find() (dir string, found bool) {
	workDir, _ := os.Getwd()
	executable, _ := os.Executable()
	if target, err := filepath.EvalSymlinks(executable); err == nil {
		executable = target
	}
	_, thisFile, _, _ := runtime.Caller(0) // not absolute after a build with -trimpath
	for _, dir := range []string{workDir, filepath.Join(filepath.Dir(executable), ArchiveFolder), filepath.Dir(thisFile)} {
		for ; filepath.IsAbs(dir) && filepath.Dir(dir) != dir; dir = filepath.Dir(dir) {
			if Is(dir) {
				return dir, true
			}
		}
	}
	return "", false
}
