//go:build unix

package session

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"stackelberg.example/bilevel/kernel/internal/cell"
)

const (
	mainFile   = "main.go"
	testFile   = "main_test.go"
	binaryFile = workFolder + "/cell"
	// scratchFolder holds the work files of the latest go command.
	scratchFolder = workFolder + "/go"
)

// quickFlags leave out the debugging tables, which take much of the time of a
// link. Stack traces do not need them. Flags from %goflags come later and win.
var quickFlags = []string{"-buildvcs=false", "-ldflags=-s -w"}

// lazyCollector spares the short-lived compiler and linker their garbage
// collections, unless memory grows large. The user's own settings win.
var lazyCollector = []string{"GOGC=off", "GOMEMLIMIT=1GiB"}

// needsGet matches the go tool's ways of saying that `go get` would help.
var needsGet = regexp.MustCompile(`no required module provides|missing go\.sum entry|updates to go\.mod needed|replaced but not required`)

// workNote is the line that -work adds to the go tool's messages.
var workNote = regexp.MustCompile(`(?m)^WORK=.*\n?`)

// build compiles and vets the draft, and returns the path of the binary.
func (e *execution) build(ctx context.Context, draft cell.Draft) (string, error) {
	file, verb := mainFile, []string{"build"}
	if e.isTest {
		file, verb = testFile, []string{"test", "-c", "-vet=off"}
	}
	// An old binary could spare the go tool the link, whose list of packages the vetter reads.
	if err := e.remove(mainFile, testFile, binaryFile); err != nil {
		return "", err
	}
	found, err := e.importer.resolve(ctx, e.module, draft.Missing, draft.Unused)
	if err != nil {
		return "", err
	}
	file = filepath.Join(e.module, file)
	if err := os.WriteFile(file, []byte(draft.Source(found)), 0o600); err != nil {
		return "", err
	}

	binary := filepath.Join(e.module, binaryFile)
	args := slices.Concat(verb, quickFlags, e.buildFlags, []string{"-work", "-o", binary})
	err = e.goTool(ctx, args...)
	if err != nil && !e.noAutoGet && needsGet.MatchString(err.Error()) {
		if err = e.goTool(ctx, "get", "-t", "."); err == nil {
			err = e.goTool(ctx, args...)
		}
	}
	if err != nil {
		return "", e.quoteSources(workNote.ReplaceAllString(err.Error(), ""))
	}

	mistakes, err := e.vetter.mistakes(file, filepath.Join(e.module, scratchFolder))
	if err != nil { // the compiler has accepted the cell, so the fault is not the user's
		e.warn("This cell was not checked for arithmetic on variables: %v", err)
	}
	if len(mistakes) > 0 {
		return "", e.quoteSources(strings.Join(mistakes, "\n"))
	}
	return binary, nil
}

// goTool runs the go command in the module. Its error is what the command printed.
func (s *Session) goTool(ctx context.Context, args ...string) error {
	_, err := s.goOutput(ctx, args...)
	return err
}

// goOutput is like goTool, and also returns the standard output.
func (s *Session) goOutput(ctx context.Context, args ...string) (string, error) {
	command := exec.Command("go", args...)
	if command.Err != nil {
		return "", errors.New("the go command is not on the kernel's PATH: install Go from https://go.dev/dl/")
	}
	command.Dir = s.module
	// Scratch files go where they are removed even if the build is killed.
	scratch := filepath.Join(s.module, scratchFolder)
	if err := errors.Join(os.RemoveAll(scratch), os.Mkdir(scratch, 0o700)); err != nil {
		return "", err
	}
	command.Env = slices.Concat(lazyCollector, command.Environ(), []string{"GOTMPDIR=" + scratch})
	var stdout, stderr bytes.Buffer
	err := s.runner.Run(ctx, command, &stdout, &stderr)
	switch printed := strings.TrimSpace(stdout.String() + stderr.String()); {
	case err == nil:
		return strings.TrimSpace(stdout.String()), nil
	case printed != "":
		return "", errors.New(printed)
	}
	return "", fmt.Errorf("go %s: %w", args[0], err)
}

// ensureModule writes go.mod if it is not there. Waiting for the first cell to
// do so lets the notebook show what went wrong, such as a missing go command.
func (s *Session) ensureModule(ctx context.Context) error {
	if _, err := os.Stat(filepath.Join(s.module, "go.mod")); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return s.goTool(ctx, "mod", "init", filepath.Base(s.module))
}

func (s *Session) remove(files ...string) error {
	for _, file := range files {
		if err := os.RemoveAll(filepath.Join(s.module, file)); err != nil {
			return err
		}
	}
	return nil
}

// moduleState changes whenever the packages that cells can import may have.
func moduleState(module string) string {
	var state []byte
	for _, file := range []string{"go.mod", "go.work"} {
		text, _ := os.ReadFile(filepath.Join(module, file)) // being absent is a state too
		state = append(state, text...)
	}
	return string(state)
}

// testFlags selects the tests and benchmarks among a cell's functions, or all
// remembered tests if it has none.
func testFlags(functions []string) []string {
	pattern := func(prefixes ...string) string {
		names := slices.DeleteFunc(slices.Clone(functions), func(name string) bool {
			return !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
		})
		return strings.Join(names, "|")
	}
	tests, benchmarks := pattern("Test", "Example", "Fuzz"), pattern("Benchmark")
	if tests == "" && benchmarks == "" {
		return []string{"-test.v"}
	}
	return []string{"-test.v", "-test.run=^(" + tests + ")$", "-test.bench=^(" + benchmarks + ")$"}
}
