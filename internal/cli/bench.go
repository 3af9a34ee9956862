package cli

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/campaign"
	"stackelberg.example/bilevel/pkg/experiment"
)

func benchCommand() command {
	return command{name: "bench", arguments: "[CAMPAIGN-FILE | INSTANCES...]", most: -1,
		summary: "run algorithms on many instances, here or on Slurm, and tabulate the results",
		details: `
INSTANCES are folders, files, patterns or dataset:NAME. Each run is a process of its own, and is
saved as it finishes. Run the same command again to resume.

  bilevel bench models --algorithms branch-and-cut,xu-wang --time-limit 1m
  bilevel bench models --options="--engine {native,highs}"
  bilevel bench --generate "xu-wang {10,20}" --seeds 1..5
  bilevel bench study.campaign --slurm --sbatch=--partition=short

A campaign file has one setting a line, written as the flag without its dashes, and
"instances" for the instances. The exit status is 1 if two solvers disagree or runs are left undone.`,
		setup: func(flags *flag.FlagSet) action {
			b := &bench{}
			b.declare(flags)
			return b.run
		}}
}

// bench holds the flags of "bilevel bench".
type bench struct {
	settings                          [][]string // as the lines of a campaign file
	out                               string
	jobs, batch                       int
	slurm, wait, merge, retry, dryRun bool
}

func (b *bench) declare(flags *flag.FlagSet) {
	for key, usage := range map[string]string{
		"algorithms":   "the `NAMES` to compare, with commas (default auto)",
		"options":      "`FLAGS` of solve to use with every algorithm; repeat it, or write {a,b}, for alternatives",
		"solver":       "one more solver, as a `NAME` and then its flags; may be repeated",
		"generate":     "`ARGUMENTS` of generate, for one instance a seed; may be repeated",
		"seeds":        "the `SEEDS` of generated instances, such as 1..5 (default 1)",
		"time-limit":   fmt.Sprintf("the `TIME` for each run (default %v)", campaign.DefaultTimeLimit),
		"memory-limit": fmt.Sprintf("the memory `SIZE` for each run (default %dGB)", campaign.DefaultMemoryLimit>>30),
		"sbatch":       "further `ARGUMENTS` for sbatch",
	} {
		flags.Func(key, usage, func(text string) error {
			words, err := campaign.Words(text)
			if err != nil {
				return err
			}
			b.settings = append(b.settings, append([]string{key}, words...))
			return nil
		})
	}
	flags.StringVar(&b.out, "out", "", "the `FOLDER` for the results (default NAME-results, after the campaign file or the first instance)")
	flags.IntVar(&b.jobs, "jobs", 1, "do `N` runs at a time on this machine")
	flags.BoolVar(&b.slurm, "slurm", false, "submit the missing runs to Slurm as a job array")
	flags.IntVar(&b.batch, "batch", 1, "with --slurm, put at least `N` runs in each task")
	flags.BoolVar(&b.wait, "wait", false, "with --slurm, wait for the jobs, resubmit what is missing, and report")
	flags.BoolVar(&b.merge, "merge", false, "run nothing: gather the finished runs and write the reports")
	flags.BoolVar(&b.retry, "retry", false, "repeat the runs that failed, were killed or ran out of memory")
	flags.BoolVar(&b.dryRun, "dry-run", false, "list the missing runs and stop")
}

func (b *bench) validate() error {
	switch {
	case b.jobs < 1 || b.batch < 1:
		return inputErrorf("--jobs and --batch must be 1 or more")
	case !b.slurm && (b.wait || b.batch > 1):
		return inputErrorf("--wait and --batch need --slurm")
	case b.slurm && b.jobs > 1:
		return inputErrorf("--jobs is for this machine; Slurm decides how many tasks run at a time")
	case b.retry && (b.merge || b.dryRun):
		return inputErrorf("--retry runs again, so it cannot go with --merge or --dry-run")
	}
	return nil
}

// spec reads the campaign file, if there is one, applies the flags, and settles the folder of the results.
func (b *bench) spec(args []string) (*campaign.Spec, error) {
	spec, name := campaign.NewSpec("."), "bench"
	if len(args) == 1 && !campaign.NamesInstances(args[0]) {
		file, err := os.Open(args[0])
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }() // it is only read
		if spec, err = campaign.ParseSpec(args[0], file); err != nil {
			return nil, err
		}
		name = strings.TrimSuffix(args[0], filepath.Ext(args[0]))
	} else if len(args) > 0 {
		spec.Instances = args
		if first, err := filepath.Abs(args[0]); err == nil && !strings.ContainsAny(filepath.Base(first), `*?[:/\`) {
			name = strings.TrimSuffix(filepath.Base(first), filepath.Ext(first))
		}
	}
	b.out = cmp.Or(b.out, name+"-results")
	for _, line := range b.settings {
		if err := spec.Set(line[0], line[1:]); err != nil {
			return nil, fmt.Errorf("--%w", err)
		}
	}
	return spec, nil
}

func (b *bench) run(ctx context.Context, c *console, args []string) error {
	if err := b.validate(); err != nil {
		return err
	}
	spec, err := b.spec(args)
	if err != nil {
		return badInput(err)
	}
	solvers, err := spec.AllSolvers()
	if err != nil {
		return badInput(err)
	}
	threads, err := checkSolvers(solvers...)
	if err != nil {
		return err
	}
	instances, err := spec.Find()
	if err != nil {
		return badInput(err)
	}
	worker, err := ownWorker()
	if err != nil {
		return err
	}
	folder, release, err := campaign.Open(b.out)
	if err != nil {
		return badInput(err)
	}
	defer release()
	runs, err := spec.Runs(instances, folder, func(args []string, seed uint64, file string) error {
		return dispatch(ctx, &console{out: io.Discard, err: io.Discard},
			slices.Concat([]string{"generate"}, args, []string{"--seed", strconv.FormatUint(seed, 10), "--output", file}))
	})
	if err != nil {
		return badInput(err)
	}
	s := benchSession{b, c, folder, runs}
	switch {
	case b.dryRun:
		return s.list()
	case b.merge:
		return s.mergeOnly()
	case b.slurm:
		return s.runOnSlurm(ctx, campaign.Slurm{Folder: folder, TaskCommand: []string{worker[0], taskCommand().name},
			Batch: b.batch, Threads: threads, Sbatch: spec.Sbatch})
	}
	return s.runHere(ctx, worker)
}

// benchSession is a campaign whose folder is open.
type benchSession struct {
	*bench
	c      *console
	folder campaign.Folder
	runs   []campaign.Run
}

func (s benchSession) list() error {
	state, err := s.folder.Peek(s.runs)
	if err != nil {
		return badInput(err)
	}
	var lines [][]string
	for _, run := range state.Missing {
		lines = append(lines, []string{run.Instance.Name, run.Solver.Name})
	}
	s.c.printTable("", lines)
	s.c.notef("%d of %d runs are missing, with %v for each.\n", len(state.Missing), len(s.runs), s.runs[0].TimeLimit)
	return nil
}

// mergeOnly refuses to replace the reports with empty ones, as it would after a command that forgot the campaign's flags.
func (s benchSession) mergeOnly() error {
	state, err := s.folder.Peek(s.runs)
	if err != nil {
		return badInput(err)
	}
	if len(state.Rows) == 0 && len(state.Earlier) > 0 {
		return inputErrorf("no run saved in %s belongs to this campaign; give --merge the instances, solvers and limits that were run", s.out)
	}
	return s.report()
}

// resume merges what is saved, after dropping the faulty rows the first time if that was asked for.
func (s benchSession) resume() (campaign.State, error) {
	if s.retry {
		s.retry = false
		if err := s.folder.Forget(s.runs); err != nil {
			return campaign.State{}, badInput(err)
		}
	}
	state, err := s.folder.Merge(s.runs)
	return state, badInput(err)
}

func (s benchSession) runHere(ctx context.Context, worker campaign.Worker) error {
	if queued, err := s.folder.Queued(ctx); err != nil {
		return err
	} else if len(queued) > 0 {
		return inputErrorf("tasks of this campaign are still on Slurm (%v); --merge reports what is finished", queued)
	}
	state, err := s.resume()
	if err != nil {
		return err
	}
	s.c.notef("%d of %d runs to do, in %s\n", len(state.Missing), len(s.runs), s.out)
	done := len(state.Rows)
	byInstance := map[string]experiment.Results{}
	for _, row := range state.Rows {
		byInstance[row.Instance] = append(byInstance[row.Instance], row)
	}
	stopped := s.folder.Execute(ctx, worker, state.Missing, s.jobs, func(row experiment.Row) {
		done++
		s.c.notef("%s %s\n", countOf(done, len(s.runs)), describeRun(row))
		byInstance[row.Instance] = append(byInstance[row.Instance], row)
		for _, d := range byInstance[row.Instance].Disagreements() {
			if d.Found.Key == row.Key || d.Proved.Key == row.Key {
				s.c.notef("DISAGREEMENT: %s\n", printable(d.String()))
			}
		}
	})
	reported := s.report()
	if stopped != nil {
		return fmt.Errorf("stopped with %d of %d runs done (%w); run the same command to resume", done, len(s.runs), stopped)
	}
	return reported
}

// report merges, writes the reports and prints the summary. A disagreement is an error.
func (s benchSession) report() error {
	state, err := s.folder.Merge(s.runs)
	if err != nil {
		return badInput(err)
	}
	if err := s.folder.Report(state); err != nil {
		return err
	}
	if len(state.Rows) > 0 {
		s.c.printf("%v\n", campaign.Summary(state.Rows, experiment.BySolver))
	}
	if troubles := campaign.Troubles(state.Rows); len(troubles.Rows) > 0 {
		s.c.printf("%v\n", troubles)
	}
	s.c.printf("%d of %d runs are in %s, with report.md, tables.tex and a profile beside it.\n",
		len(state.Rows), len(s.runs), filepath.Join(s.out, "results.csv"))
	if len(state.Earlier) > 0 {
		s.c.printf("%d rows from other instances, solvers or limits are kept in earlier.csv.\n", len(state.Earlier))
	}
	if found := state.Rows.Disagreements(); len(found) > 0 {
		return fmt.Errorf("solvers disagree, first on %s", printable(found[0].Found.Instance))
	}
	return nil
}

func countOf(done, total int) string {
	return fmt.Sprintf("[%*d/%d]", len(strconv.Itoa(total)), done, total)
}

func describeRun(row experiment.Row) string {
	text := fmt.Sprintf("%s, %s: %s", row.Instance, row.Solver, row.Status)
	switch {
	case campaign.Faulty(row):
		text += ": " + row.Note
	case !math.IsNaN(row.Objective):
		text += fmt.Sprintf(" %s in %.2f s", number(row.Objective), row.Seconds)
	case row.Status != experiment.Unsupported:
		text += fmt.Sprintf(" in %.2f s", row.Seconds)
	}
	return printable(text)
}
