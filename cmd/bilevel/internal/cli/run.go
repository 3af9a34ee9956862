package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// The exit statuses.
const (
	exitOK       = 0
	exitInternal = 1
	exitBadInput = 2
)

// Main runs the command line of this process, the program's name included, and returns its exit status.
func Main(argv []string) int {
	tuneCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once
	c := &console{out: os.Stdout, err: os.Stderr}
	if isMibSName(argv[0]) {
		return finish(c, func() error { return runMibS(ctx, c, argv[1:]) })
	}
	return run(ctx, c, argv[1:])
}

func run(ctx context.Context, c *console, args []string) int {
	return finish(c, func() error { return dispatch(ctx, c, args) })
}

// finish does the work, reports its failure and gives the exit status.
func finish(c *console, work func() error) (status int) {
	defer func() {
		if cause := recover(); cause != nil { // an uncaught panic would exit with 2, which means bad input
			c.notef("bilevel: internal failure: %v\n%s", cause, debug.Stack())
			status = exitInternal
		}
	}()
	err := work()
	if err == nil {
		err = c.failure
	}
	if err != nil {
		c.notef("bilevel: %v\n", err)
	}
	return exitStatus(err)
}

func dispatch(ctx context.Context, c *console, args []string) error {
	if len(args) == 0 {
		c.notef("%s\n", overview())
		return inputErrorf("no command was given")
	}
	name := args[0]
	if isMibSFlag(name) {
		return runMibS(ctx, c, args)
	}
	switch strings.TrimLeft(name, "-") {
	case "h", "help":
		name = "help"
	case "version":
		name = "version"
	}
	cmd, err := findCommand(name)
	if err != nil {
		return err
	}
	flags := flag.NewFlagSet(cmd.name, flag.ContinueOnError)
	act := cmd.setup(flags)
	args, err = parseFlags(flags, args[1:])
	switch {
	case errors.Is(err, flag.ErrHelp):
		c.printf("%s", cmd.help())
		return nil
	case err != nil:
		return err
	case len(args) < cmd.least:
		return inputErrorf("an argument is missing; usage: %s", cmd.usage())
	case cmd.most >= 0 && len(args) > cmd.most:
		return inputErrorf("%q is one argument too many; usage: %s", args[cmd.most], cmd.usage())
	}
	return act(ctx, c, args)
}

func findCommand(name string) (command, error) {
	for _, cmd := range internalCommands() {
		if cmd.name == name {
			return cmd, nil
		}
	}
	var names []string
	for _, cmd := range commands() {
		if cmd.name == name {
			return cmd, nil
		}
		names = append(names, cmd.name)
	}
	if strings.HasPrefix(name, "-") {
		return command{}, inputErrorf("the command comes first, and flags such as %s after it; see \"bilevel help\"", name)
	}
	if _, err := os.Stat(name); err == nil && strings.Contains(name, ".") {
		return command{}, inputErrorf("%q is not a command; to solve that file, put \"solve\" before it", name)
	}
	return command{}, inputErrorf("%q is not a command%s", name, suggest(name, names, "bilevel help"))
}

// inputError marks an error as the user's to mend.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

func inputErrorf(text string, args ...any) error { return inputError{fmt.Errorf(text, args...)} }

// badInput marks an error, if there is one, as the user's to mend.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}

func exitStatus(err error) int {
	switch {
	case err == nil:
		return exitOK
	case is[inputError](err), is[*solve.OptionError](err), is[*solve.UnsupportedError](err), is[*model.Error](err), is[*format.Error](err),
		errors.Is(err, fs.ErrNotExist), errors.Is(err, fs.ErrPermission):
		return exitBadInput
	}
	return exitInternal
}

func is[E error](err error) bool {
	_, found := errors.AsType[E](err)
	return found
}
