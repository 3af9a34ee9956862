package cli

import (
	"context"
	"errors"
	"flag"
	"io"
	"os"

	"stackelberg.example/bilevel/cmd/bilevel/internal/campaign"
	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
)

// workerCommand is the process of one run of a campaign or a benchmark.
func workerCommand() command {
	return command{name: "bench-run", arguments: "FILE", least: 1, most: 1, summary: "do one run of a campaign",
		setup: func(flags *flag.FlagSet) action {
			var opts bilevel.Options
			optionFlags(flags, &opts)
			from := sourceFlags(flags)
			return func(ctx context.Context, c *console, args []string) error {
				go func() {
					_, _ = io.Copy(io.Discard, os.Stdin) // it ends when the campaign's process does
					os.Exit(exitInternal)
				}()
				defer limitProcessors(opts.Threads)()
				p, err := from.load(ctx, c, args[0])
				row := experiment.NewRow("", "", p)
				row.Pessimistic = opts.Pessimistic
				var result *solve.Result
				if err == nil {
					if err := campaign.Announce(c.out, row); err != nil {
						return err
					}
					result, err = bilevel.Solve(ctx, p, opts)
				} else if errors.Is(err, errUnread) { // an interrupted run is still to do, where a failed one is not
					result, err = unreadResult(ctx, opts), nil
				}
				row.Record(result, err)
				return campaign.Announce(c.out, row)
			}
		}}
}

func ownWorker() (campaign.Worker, error) {
	self, err := os.Executable()
	return campaign.Worker{self, workerCommand().name}, err
}

// checkSolvers finds bad flags now, rather than in every row, and returns the most threads that a solver uses.
func checkSolvers(solvers ...campaign.Solver) (threads int, err error) {
	for _, solver := range solvers {
		opts, err := solverOptions(solver.Flags)
		if err == nil {
			err = probe(opts)
		}
		if err != nil {
			return 0, inputErrorf("solver %q: %w", solver.Name, err)
		}
		threads = max(threads, opts.Threads)
	}
	return threads, nil
}

func solverOptions(args []string) (opts bilevel.Options, err error) {
	flags := flag.NewFlagSet("solve", flag.ContinueOnError)
	optionFlags(flags, &opts)
	sourceFlags(flags)
	rest, err := parseFlags(flags, args)
	switch {
	case err != nil:
		return opts, err
	case len(rest) > 0:
		return opts, inputErrorf("%q is no flag of solve", rest[0])
	case given(flags, "time-limit"):
		return opts, inputErrorf("the time-limit is one for the whole campaign")
	}
	return opts, nil
}

// probe starts a solve that stops at once, to hear the objections to its options that hold for every problem.
func probe(opts bilevel.Options) error {
	if opts.Algorithm == "auto" {
		opts.Epsilon, opts.NoTightening = 0, false // whether these apply depends on the problem
	}
	p, err := datasets.Load("moore-bard-1990-ex1")
	if err != nil {
		return err
	}
	stopped, stop := context.WithCancel(context.Background())
	stop()
	if _, err := bilevel.Solve(stopped, p, opts); is[*solve.OptionError](err) {
		return err
	}
	return nil
}
