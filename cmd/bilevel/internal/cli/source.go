package cli

import (
	"context"
	"errors"
	"flag"
	"io"
	"os"
	"strings"
	"time"

	"stackelberg.example/bilevel/cmd/bilevel/internal/infile"
	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/internal/parallel"
	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/model"
)

const (
	datasetPrefix = "dataset:"

	sourceHelp = `FILE is a .blp file; or .mps, .mps.gz or .lp with its aux file beside it; or an
aux file that names its model; or dataset:NAME for one of "bilevel datasets"; or
"-" for .blp text on standard input.`

	// readingGrace is how long reading may go on past a stop, so that a
	// small file's faults are reported whatever the time limit.
	readingGrace = 500 * time.Millisecond
)

// errTimeLimit is the cause with which --time-limit ends a context.
var errTimeLimit = errors.New("the time limit was reached")

// withTimeLimit starts the clock of --time-limit. Zero means no limit.
func withTimeLimit(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return ctx, func() {}
	}
	return context.WithTimeoutCause(ctx, limit, errTimeLimit)
}

// source says how to read a problem.
type source struct {
	bilevel.ReadOptions
	data bilevel.Data
}

func sourceFlags(flags *flag.FlagSet) *source {
	s := &source{data: bilevel.Data{Params: map[string]float64{}, Tables: map[string]any{}}}
	flags.Func("set", "give a param of an indexed model a value, as `NAME=VALUE`; may be repeated", s.setParam)
	flags.Func("table", "read a table of an indexed model from another file, as `NAME=FILE`; may be repeated", s.setTable)
	flags.StringVar(&s.Aux, "aux", "", "take the follower's part from this aux `FILE`")
	flags.Func("sense", "the leader's direction, `min|max`, for a file that leaves it in doubt", func(text string) error {
		if s.Sense = strings.ToLower(text); s.Sense != "min" && s.Sense != "max" {
			return errors.New("write min or max")
		}
		return nil
	})
	return s
}

func (s *source) setParam(text string) (err error) {
	name, value, err := assignment(text, "VALUE", s.data.Params)
	if err == nil {
		s.data.Params[name], err = textfile.Number([]byte(value))
	}
	return err
}

func (s *source) setTable(text string) error {
	name, file, err := assignment(text, "FILE", s.data.Tables)
	if err == nil {
		s.data.Tables[name] = file
	}
	return err
}

// assignment splits NAME=VALUE, for a name that is not among those given already.
func assignment[V any](text, what string, given map[string]V) (name, value string, err error) {
	name, value, _ = strings.Cut(text, "=")
	if name, value = strings.TrimSpace(name), strings.TrimSpace(value); name == "" || value == "" {
		return "", "", errors.New("write NAME=" + what)
	}
	if _, repeated := given[name]; repeated {
		return "", "", errors.New(name + " is given twice")
	}
	return name, value, nil
}

// errUnread says that a command was stopped before it had its problem.
var errUnread = errors.New("stopped while reading the problem")

// load reads a problem, or returns errUnread soon after the context ends.
// The reader is then left behind, as the process is about to exit.
func (s source) load(ctx context.Context, c *console, path string) (*model.Problem, error) {
	var (
		p      *model.Problem
		err    error
		reader parallel.Group
	)
	done := make(chan struct{})
	reader.Go(func() {
		defer close(done)
		p, err = s.read(path)
	})
	select {
	case <-done:
	case <-ctx.Done():
		select {
		case <-done:
		case <-time.After(readingGrace):
			return nil, errUnread
		}
	}
	reader.Wait()
	if err == nil && p.Source != nil {
		for _, warning := range p.Source.Warnings {
			c.notef("bilevel: warning: %s, %s\n", path, warning)
		}
	}
	return p, err
}

func (s source) read(path string) (*model.Problem, error) {
	name, isDataset := strings.CutPrefix(path, datasetPrefix)
	switch {
	case path == "":
		return nil, inputErrorf("the name of the problem's file is empty")
	case !isDataset && path != "-":
		s.Data = &s.data
		return bilevel.ReadWith(path, s.ReadOptions)
	case s.ReadOptions != (bilevel.ReadOptions{}):
		return nil, inputErrorf("--aux and --sense apply to files, not to %s", path)
	case isDataset && s.data.Unused() != nil:
		return nil, infile.Blame(path, s.data.Unused())
	case isDataset:
		return datasets.Load(name)
	}
	return readInput(path, func(r io.Reader) (*model.Problem, error) { return blp.ReadWith(r, "", s.data) })
}

// readInput reads a file, or standard input for "-".
func readInput[T any](path string, read func(io.Reader) (T, error)) (T, error) {
	if path != "-" {
		return infile.Read(path, read)
	}
	content, err := read(os.Stdin)
	return content, infile.Blame("standard input", err)
}

// writeProblem writes in the format that the path's extension names, and .blp text to standard output for "-".
func writeProblem(c *console, path string, p *model.Problem, options bilevel.WriteOptions) error {
	if path != "-" {
		if err := checkWritable("the output", path); err != nil {
			return err
		}
		return bilevel.WriteWith(path, p, options)
	}
	if options.Dialect != "" {
		return inputErrorf("--dialect goes only with an .mps or .lp file")
	}
	return blp.Write(c.out, p)
}
