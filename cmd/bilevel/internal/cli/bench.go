package cli

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/cmd/bilevel/internal/campaign"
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
		"set":          "`NAME=VALUE` for a param of each indexed model; repeat it, or write NAME={a,b}, for alternatives",
		"table":        "`NAME=FILE` for a table of each indexed model; repeat it, or write NAME={a,b}, for alternatives",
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
	s := benchSession{b, c, folder, runs, spec.Sbatch}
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
