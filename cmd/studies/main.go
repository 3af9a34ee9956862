package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"time"

	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/study"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, study.All(), os.Args[1:], os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "studies:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, all []study.Study, args []string, out io.Writer) error {
	flags := flag.NewFlagSet("studies", flag.ExitOnError)
	list := flags.Bool("list", false, "list the studies and stop")
	quick := flags.Bool("quick", false, "run the quick size and store nothing")
	dir := flags.String("dir", filepath.Join("datasets", "results"), "the `folder` of the stored results")
	_ = flags.Parse(args) // it exits on an error
	chosen, err := choose(all, flags.Args())
	if err != nil {
		return err
	}
	size := study.Full
	if *quick {
		size, *dir = study.Quick, ""
	} else if _, err := os.Stat(*dir); err != nil && !*list {
		return fmt.Errorf("run this from the root of the checkout: %w", err)
	}
	var faults []error
	for _, s := range chosen {
		_, _ = fmt.Fprintf(out, "%s: %s (%v a run)\n", s.Name, s.Title, s.Limit)
		if !*list && ctx.Err() == nil {
			faults = append(faults, remake(ctx, s, size, *dir, out))
		}
	}
	return errors.Join(faults...)
}

func choose(all []study.Study, names []string) ([]study.Study, error) {
	if len(names) == 0 {
		return all, nil
	}
	var chosen []study.Study
	for _, name := range names {
		i := slices.IndexFunc(all, func(s study.Study) bool { return s.Name == name })
		if i < 0 {
			return nil, fmt.Errorf("no study is called %q; -list names them", name)
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

// remake runs a study and stores its results in dir, unless that is empty.
func remake(ctx context.Context, s study.Study, size study.Size, dir string, out io.Writer) error {
	started := time.Now()
	reported := started
	rows, err := s.Run(ctx, size, func(done, total int, _ experiment.Row) {
		if time.Since(reported) > 10*time.Second {
			reported = time.Now()
			_, _ = fmt.Fprintf(out, "  %d of %d runs\n", done, total)
		}
	})
	if err != nil {
		return err
	}
	_, _ = fmt.Fprintf(out, "%v%d runs in %v\n\n", rows.Summary(), len(rows), time.Since(started).Round(time.Second))
	var faults []error
	for _, r := range rows.Where(experiment.ByStatus, string(experiment.Failed)) {
		faults = append(faults, fmt.Errorf("%s: %s failed on %s: %s", s.Name, r.Solver, r.Instance, r.Note))
	}
	for _, d := range rows.Disagreements() {
		faults = append(faults, fmt.Errorf("%s: %v", s.Name, d))
	}
	if len(faults) > 0 || dir == "" {
		return errors.Join(faults...)
	}
	return rows.Save(filepath.Join(dir, s.Name+".csv"))
}
