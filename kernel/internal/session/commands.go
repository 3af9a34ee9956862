//go:build unix

package session

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"stackelberg.example/bilevel/kernel/internal/cell"
	"stackelberg.example/bilevel/kernel/internal/output"
)

//go:embed help.md
var helpText string

func (e *execution) runCommand(ctx context.Context, command cell.Command) error {
	switch command.Name {
	case "!":
		return e.shell(ctx, e.dir, command.Text, "")
	case "!*":
		return e.shell(ctx, e.module, command.Text, "")
	case "%%bash", "%%sh":
		return e.shell(ctx, e.dir, command.Name[2:]+" "+command.Text, command.Body)
	case "%%script":
		if command.Text == "" {
			return errors.New("name the program that is to read the cell")
		}
		return e.shell(ctx, e.dir, command.Text, command.Body)
	}

	args, err := command.Args()
	if err != nil {
		return err
	}
	switch command.Name {
	case "%%", "%main", "%args":
		e.args = args
	case "%exec":
		e.args = args[1:]
	case "%test":
		e.args, e.isTest = args, true
	case "%autoget", "%noautoget":
		e.noAutoGet = command.Name == "%noautoget"
	case "%goflags":
		e.setBuildFlags(args)
	case "%track", "%untrack":
		e.assistant.stop() // the next server reads every file afresh
	case "%remove", "%rm":
		e.forget(args)
	case "%env":
		return e.setVariable(args)
	case "%cd":
		return e.changeDirectory(args)
	case "%reset":
		return e.reset(ctx, args)
	case "%goworkfix":
		return e.replaceWorkspaceModules(ctx)
	case "%capture":
		return e.startCapture(args)
	case "%%writefile":
		return e.writeFile(args, command.Body)
	case "%list", "%ls":
		return e.list()
	case "%help":
		return e.markdown(helpText)
	case "%version":
		return e.markdown("The **bilevel** kernel for GoNB's cell dialect, built with " + runtime.Version() + ".")
	default:
		return errors.New("this kernel has no such command; %help lists those it has")
	}
	return nil
}

// say and warn write to the notebook, which cannot fail.
func (e *execution) say(format string, args ...any) {
	_, _ = fmt.Fprintf(e.out.Stdout(), format+"\n", args...)
}

func (e *execution) warn(format string, args ...any) {
	_, _ = fmt.Fprintf(e.out.Stderr(), format+"\n", args...)
}

func (e *execution) markdown(text string) error {
	return e.out.Display(output.Display{Data: map[string]any{"text/markdown": text, "text/plain": text}})
}

func (e *execution) setBuildFlags(args []string) {
	if len(args) == 0 {
		e.say("%%goflags=%q", e.buildFlags)
		return
	}
	e.buildFlags = slices.DeleteFunc(args, func(flag string) bool { return flag == "" })
}

func (e *execution) setVariable(args []string) error {
	if len(args) == 1 {
		args = strings.SplitN(args[0], "=", 2)
	}
	if len(args) != 2 {
		return errors.New("expected NAME VALUE or NAME=VALUE")
	}
	if err := os.Setenv(args[0], args[1]); err != nil {
		return err
	}
	e.say("Set: %s=%q", args[0], args[1])
	return nil
}

func (e *execution) changeDirectory(args []string) error {
	if len(args) > 1 {
		return errors.New("expected one folder; put a name with spaces in double quotes")
	}
	if len(args) == 1 {
		dir := e.resolvePath(args[0])
		if _, err := os.Stat(dir + "/."); err != nil { // the suffix rules out a file
			return fmt.Errorf("%s: %w", dir, errors.Unwrap(err))
		}
		e.dir = dir
	}
	e.say("Current directory: %q", e.dir)
	return os.Setenv("GONB_DIR", e.dir)
}

func (e *execution) forget(keys []string) {
	for _, key := range keys {
		var found bool
		if e.memory, found = e.memory.Forget(key); !found {
			e.warn("%q is not remembered; %%list shows what is", key)
		}
	}
}

func (e *execution) reset(ctx context.Context, args []string) error {
	if len(args) == 0 {
		e.memory = cell.Memory{}
	} else if !slices.Equal(args, []string{"go.mod"}) {
		return errors.New("expected nothing, or go.mod")
	}
	if err := e.remove("go.mod", "go.sum"); err != nil {
		return err
	}
	return e.ensureModule(ctx)
}

func (e *execution) list() error {
	var page, plain strings.Builder
	for _, group := range e.memory.Keys() {
		keys := strings.Join(group.Keys, ", ")
		fmt.Fprintf(&page, "<div><b>%s</b> <code>%s</code></div>", group.Keyword, html.EscapeString(keys))
		fmt.Fprintf(&plain, "%s %s\n", group.Keyword, keys)
	}
	if plain.Len() == 0 {
		e.say("Nothing is remembered.")
		return nil
	}
	return e.out.Display(output.Display{Data: map[string]any{"text/html": page.String(), "text/plain": plain.String()}})
}

// replaceWorkspaceModules repeats go.work in go.mod, since `go get` reads only the latter.
func (e *execution) replaceWorkspaceModules(ctx context.Context) error {
	if _, err := os.Stat(filepath.Join(e.module, "go.work")); err != nil {
		return errors.New("there is no go.work; make one with !*go work init")
	}
	modules, err := e.goOutput(ctx, "list", "-m", "-f", "{{.Path}}={{.Dir}}")
	if err != nil {
		return err
	}
	for replacement := range strings.SplitSeq(modules, "\n") {
		if strings.HasPrefix(replacement, filepath.Base(e.module)+"=") {
			continue
		}
		if err := e.goTool(ctx, "mod", "edit", "-replace="+replacement); err != nil {
			return err
		}
	}
	return nil
}
