//go:build unix

package session

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// shell runs a line of bash. As in GoNB, a failing line is reported on standard
// error and does not fail the cell.
func (e *execution) shell(ctx context.Context, dir, line, input string) error {
	command := exec.Command("bash", "-c", line)
	command.Dir = dir
	if input != "" {
		command.Stdin = strings.NewReader(input)
	}
	err := e.runner.Run(ctx, command, e.out.Stdout(), e.out.Stderr())
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && ctx.Err() == nil {
		e.warn("%v", exit)
		return nil
	}
	return err
}

// resolvePath expands ~ and makes the path absolute.
func (e *execution) resolvePath(path string) string {
	if home, err := os.UserHomeDir(); err == nil && (path == "~" || strings.HasPrefix(path, "~/")) {
		path = home + path[1:]
	}
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(e.dir, path)
}

// create opens the file that the arguments "[-a] path" name.
func (e *execution) create(args []string) (*os.File, error) {
	mode := os.O_TRUNC
	if len(args) > 0 && args[0] == "-a" {
		mode, args = os.O_APPEND, args[1:]
	}
	if len(args) != 1 {
		return nil, errors.New("expected one file, after -a to append; put a name with spaces in double quotes")
	}
	return os.OpenFile(e.resolvePath(os.ExpandEnv(args[0])), os.O_WRONLY|os.O_CREATE|mode, 0o666)
}

func (e *execution) writeFile(args []string, body string) error {
	file, err := e.create(args)
	if err != nil {
		return err
	}
	_, err = file.WriteString(body)
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	e.say("Wrote %s", args[len(args)-1])
	return nil
}

func (e *execution) startCapture(args []string) error {
	if err := e.stopCapture(); err != nil {
		return err
	}
	file, err := e.create(args)
	if err != nil {
		return err
	}
	e.capture = file
	e.out.Capture(file)
	return nil
}

func (e *execution) stopCapture() error {
	if e.capture == nil {
		return nil
	}
	file := e.capture
	e.capture = nil
	e.out.Capture(nil)
	return file.Close()
}
