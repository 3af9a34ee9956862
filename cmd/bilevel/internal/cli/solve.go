package cli

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/format/solution"
	"stackelberg.example/bilevel/pkg/model"
)

// screenful is the number of values after which the status is repeated, as it has scrolled away.
const screenful = 20

type solveFlags struct {
	from          *source
	options       bilevel.Options
	start, output string
	csv           string
	trace, quiet  bool
	asJSON        *bool
}

func solveCommand() command {
	return command{name: "solve", arguments: "FILE", least: 1, most: 1, summary: "solve a problem",
		details: sourceHelp + "\n\nCtrl-C stops the search and prints the best point so far.",
		setup: func(flags *flag.FlagSet) action {
			s := &solveFlags{from: sourceFlags(flags), asJSON: jsonFlag(flags)}
			optionFlags(flags, &s.options)
			flags.StringVar(&s.start, "start", "", "check the point in this solution `FILE` and start from it")
			flags.StringVar(&s.output, "output", "", "also write the result to `FILE`: JSON, or name-value lines for .sol and .txt")
			flags.StringVar(&s.csv, "csv", "", "also write the point to `FILE` as a table: one row per variable, with its index in columns")
			flags.BoolVar(&s.trace, "trace", false, "log every step, node and cut to standard error")
			flags.BoolVar(&s.quiet, "quiet", false, "show no progress on a terminal")
			return s.run
		}}
}

func (s *solveFlags) run(ctx context.Context, c *console, args []string) error {
	defer limitProcessors(s.options.Threads)()
	if err := cmp.Or(checkResultPath(s.output), checkTablePath(s.csv, s.output, args[0], s.from)); err != nil {
		return err
	}
	ctx, cancel := withTimeLimit(ctx, s.options.TimeLimit)
	defer cancel()
	result, err := s.solve(ctx, c, args[0])
	if err != nil {
		return err
	}
	saveErr := s.save(c, result) // first, since a closed pipe ends the process
	if *s.asJSON {
		return errors.Join(saveErr, solution.Write(c.out, result))
	}
	printResult(c, result)
	return saveErr
}

func (s *solveFlags) solve(ctx context.Context, c *console, path string) (*bilevel.Result, error) {
	p, err := s.from.load(ctx, c, path)
	if errors.Is(err, errUnread) {
		return unreadResult(ctx, s.options), nil
	} else if err != nil {
		return nil, err
	}
	if s.start != "" {
		if s.options.Start, err = readStart(c, s.start, p); err != nil {
			return nil, err
		}
	}
	progress := progressLine{console: c}
	defer progress.erase()
	if s.trace {
		s.options.Observe = func(e bilevel.Event) { c.notef("%s\n", traceLine(p, e)) }
	} else if !s.quiet && c.terminalWidth() > 0 {
		s.options.Progress = progress.draw
	}
	return bilevel.Solve(ctx, p, s.options)
}

// unreadResult is the result of a solve that was stopped before it had its problem.
func unreadResult(ctx context.Context, opts bilevel.Options) *bilevel.Result {
	status, nan := bilevel.Interrupted, math.NaN()
	if errors.Is(context.Cause(ctx), errTimeLimit) {
		status = bilevel.TimeLimit
	}
	return &bilevel.Result{Problem: &model.Problem{}, Status: status, Objective: nan, Bound: nan, Gap: nan, FollowerObjective: nan,
		Algorithm: opts.Algorithm, Engine: opts.Engine, Note: errUnread.Error()}
}

func (s *solveFlags) save(c *console, result *bilevel.Result) error {
	return errors.Join(saveAs(c, s.output, result, bilevel.WriteSolution), saveAs(c, s.csv, result, bilevel.WriteCSV))
}

func saveAs(c *console, path string, result *bilevel.Result, write func(string, *bilevel.Result) error) error {
	if path == "" {
		return nil
	}
	err := write(path, result)
	if result.Point == nil && is[*format.Error](err) { // a status is never a failure
		c.notef("bilevel: nothing was written: %v\n", err)
		return nil
	}
	return err
}

func printResult(c *console, r *bilevel.Result) {
	rows := [][]string{{"status", string(r.Status)}}
	add := func(present bool, name, value string) {
		if present {
			rows = append(rows, []string{name, value})
		}
	}
	add(r.Point != nil, "objective", fmt.Sprintf("%s (%v)", number(r.Objective), r.Problem.Leader.Sense))
	add(!r.Status.Proved(), "bound", number(r.Bound))
	add(!r.Status.Proved() && r.Point != nil, "gap", percent(r.Gap))
	add(r.Epsilon > 0, "epsilon", number(r.Epsilon))
	for k, value := range r.FollowerObjectives {
		add(true, model.Level(k+1).String(), fmt.Sprintf("%s (%v)", number(value), r.Problem.Followers[k].Sense))
	}
	add(r.Verified, "verified", "rows, bounds, integrality and the follower's optimality")
	add(true, "algorithm", fmt.Sprintf("%s, on the %s engine", r.Algorithm, r.Engine))
	add(true, "effort", fmt.Sprintf("%s in %.3f s", counted(int(r.Nodes), "node"), r.Seconds))
	add(r.Note != "", "note", r.Note)
	c.printTable("", rows)
	if r.Point == nil {
		return
	}
	c.printf("\n")
	if lines := printPoint(c, r.Problem, r.Point); lines > screenful {
		c.printf("\n%s, objective %s\n", r.Status, number(r.Objective))
	}
}
