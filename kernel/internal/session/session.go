//go:build unix

package session

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"stackelberg.example/bilevel/kernel/internal/cell"
	"stackelberg.example/bilevel/kernel/internal/output"
	"stackelberg.example/bilevel/kernel/internal/process"
)

// workFolder, inside the module, holds binaries and the go tool's scratch
// files. The leading dot hides it from the go tool's patterns.
const workFolder = ".work"

// ErrInterrupted is the error of a cell that was stopped before it finished.
var ErrInterrupted = errors.New("interrupted")

// Session is the state that lasts from cell to cell. A process has only one,
// since it changes the environment and the working directory: x/tools takes
// the module to search from there. Its methods must not run concurrently.
type Session struct {
	runner *process.Runner
	module string // the temporary module
	dir    string // where cells run

	memory     cell.Memory
	sources    map[int]string // the text of each cell, to quote in errors
	importer   importer
	vetter     vetter
	assistant  assistant
	buildFlags []string
	noAutoGet  bool
}

// New starts a session whose cells run in the current directory. Once lifetime
// is done, a running cell is killed at once.
func New(lifetime context.Context) (*Session, error) {
	dir, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	runner, err := process.NewRunner(lifetime)
	if err != nil {
		return nil, err
	}
	s := &Session{runner: runner, dir: dir, sources: map[int]string{}}
	if err := s.enterModule(); err != nil {
		return nil, errors.Join(err, runner.Close())
	}
	return s, nil
}

func (s *Session) enterModule() error {
	module, err := filepath.Abs(s.runner.Dir)
	if err != nil {
		return err
	}
	s.module, s.runner.Dir = module, module
	return errors.Join(
		os.Mkdir(filepath.Join(module, workFolder), 0o700),
		os.Chdir(module),
		os.Setenv("PWD", module),
		os.Setenv("GONB_DIR", s.dir),
		os.Setenv("GONB_TMP_DIR", module),
	)
}

// Close ends the language server and removes the temporary module.
func (s *Session) Close() error {
	s.assistant.stop()
	return s.runner.Close()
}

// execution is the state of one cell while it runs.
type execution struct {
	*Session
	out     *output.Cell
	args    []string // for the cell's program
	isTest  bool
	capture *os.File
}

// Execute runs a cell. Ending ctx interrupts it.
func (s *Session) Execute(ctx context.Context, number int, text string, out *output.Cell) error {
	e := &execution{Session: s, out: out}
	err := errors.Join(e.run(ctx, number, text), e.stopCapture())
	if err != nil && ctx.Err() != nil {
		return ErrInterrupted
	}
	return err
}

func (e *execution) run(ctx context.Context, number int, text string) error {
	e.sources[number] = text
	parsed, err := cell.Split(number, text)
	if err != nil {
		return err
	}
	if err := e.ensureModule(ctx); err != nil {
		return err
	}
	for _, command := range parsed.Commands {
		if err := e.runCommand(ctx, command); err != nil {
			return fmt.Errorf("%s:%d: %s: %w", cell.Name(number), command.Line, command.Name, err)
		}
	}
	if !parsed.HasGo() && !e.isTest {
		return nil
	}

	program, err := e.memory.Merge(parsed)
	if err != nil {
		return e.syntaxError(err)
	}
	binary, err := e.build(ctx, program.Draft())
	if err != nil {
		return err
	}
	e.memory = program.Memory
	if e.isTest && len(e.args) == 0 {
		e.args = testFlags(program.Functions)
	}
	command := exec.Command(binary, e.args...)
	command.Dir = e.dir
	return e.runner.RunCell(ctx, command, e.out)
}
