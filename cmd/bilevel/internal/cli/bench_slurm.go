package cli

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"path/filepath"
	"time"

	"stackelberg.example/bilevel/cmd/bilevel/internal/campaign"
	"stackelberg.example/bilevel/pkg/experiment"
)

const (
	// mostFruitlessSubmissions ends the resubmitting when Slurm keeps ending the tasks before they finish a run.
	mostFruitlessSubmissions = 2
	longestQueuePause        = 30 * time.Second
)

func taskCommand() command {
	return command{name: "bench-task", arguments: "FILE", least: 1, most: 1, summary: "do one task of a campaign's job array",
		setup: func(*flag.FlagSet) action {
			return func(ctx context.Context, c *console, args []string) error {
				worker, err := ownWorker()
				if err != nil {
					return err
				}
				return campaign.ExecuteTask(ctx, worker, args[0], func(row experiment.Row) { c.printf("%s\n", describeRun(row)) })
			}
		}}
}

// runOnSlurm submits only when none of the campaign's tasks is queued, so that no run is ever there twice.
func (s benchSession) runOnSlurm(ctx context.Context, slurm campaign.Slurm) error {
	missing, fruitless := len(s.runs)+1, 0
	for {
		queued, err := s.queue(ctx)
		if err != nil {
			return err
		}
		if len(queued) > 0 {
			s.c.notef("Nothing was submitted, since tasks are still on Slurm: %v.\n", queued)
			return s.report()
		}
		state, err := s.resume()
		if err != nil {
			return err
		}
		if len(state.Missing) == 0 {
			return s.report()
		}
		if len(state.Missing) == missing {
			fruitless++
		}
		if missing = len(state.Missing); fruitless == mostFruitlessSubmissions {
			return fmt.Errorf("the tasks keep ending with %d runs missing; their logs are under %s", missing, filepath.Join(s.out, "slurm"))
		}
		job, tasks, err := slurm.Submit(ctx, state.Missing)
		if err != nil {
			return badInput(err)
		}
		s.c.notef("Submitted %d of %d runs as job %s (tasks: %d).\n", missing, len(s.runs), cmp.Or(job, "?"), tasks)
		if !s.wait {
			s.c.notef("Run the same command again to merge the results and resubmit what is missing.\n")
			return nil
		}
	}
}

// queue returns the campaign's tasks on Slurm. With --wait it returns only when there is none.
func (s benchSession) queue(ctx context.Context) (campaign.Queue, error) {
	told := ""
	for pause := 500 * time.Millisecond; ; pause = min(pause+pause/4, longestQueuePause) {
		queued, err := s.folder.Queued(ctx, s.sbatch)
		if err != nil || len(queued) == 0 || !s.wait {
			return queued, err
		}
		if queued.String() != told {
			told = queued.String()
			s.c.notef("Tasks: %s\n", told)
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("stopped waiting; the tasks go on, and the same command picks them up: %w", context.Cause(ctx))
		case <-time.After(pause):
		}
	}
}
