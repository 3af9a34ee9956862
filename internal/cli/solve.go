package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/format/auxfile"
	"stackelberg.example/bilevel/pkg/format/solution"
	"stackelberg.example/bilevel/pkg/model"
)

// screenful is the number of values after which the status is repeated, as it has scrolled away.
const screenful = 20

type solveFlags struct {
	from          *source
	options       bilevel.Options
	start, output string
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
			flags.BoolVar(&s.trace, "trace", false, "log every step, node and cut to standard error")
			flags.BoolVar(&s.quiet, "quiet", false, "show no progress on a terminal")
			return s.run
		}}
}

func (s *solveFlags) run(ctx context.Context, c *console, args []string) error {
	defer limitProcessors(s.options.Threads)()
	if err := checkResultPath(s.output); err != nil {
		return err
	}
	p, err := s.from.load(args[0])
	if err != nil {
		return err
	}
	if s.start != "" {
		if s.options.Start, _, err = readPoint(c, s.start, p, everyVariable); err != nil {
			return err
		}
	}
	progress := progressLine{console: c}
	if s.trace {
		s.options.Observe = func(e bilevel.Event) { c.notef("%s\n", traceLine(p, e)) }
	} else if !s.quiet && c.terminalWidth() > 0 {
		s.options.Progress = progress.draw
	}
	result, err := bilevel.Solve(ctx, p, s.options)
	progress.erase()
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

func (s *solveFlags) save(c *console, result *bilevel.Result) error {
	if s.output == "" {
		return nil
	}
	err := bilevel.WriteSolution(s.output, result)
	if result.Point == nil && is[*format.Error](err) { // a status is never a failure
		c.notef("bilevel: nothing was written: %v\n", err)
		return nil
	}
	return err
}

// checkResultPath refuses, before the solve, a path that would lose the result or overwrite a problem.
func checkResultPath(path string) error {
	if path == "" {
		return nil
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
	return checkFolderOf("--output", path)
}

// checkFolderOf refuses a path at which no file can be made.
func checkFolderOf(flagName, path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return inputErrorf("%s: %s is a folder", flagName, path)
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return inputErrorf("%s: there is no folder %s", flagName, filepath.Dir(path))
	}
	return nil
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
