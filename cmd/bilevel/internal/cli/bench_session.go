package cli

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"strconv"

	"stackelberg.example/bilevel/cmd/bilevel/internal/campaign"
	"stackelberg.example/bilevel/pkg/experiment"
)

// benchSession is a campaign whose folder is open.
type benchSession struct {
	*bench
	c      *console
	folder campaign.Folder
	runs   []campaign.Run
	sbatch campaign.SbatchArgs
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
	if queued, err := s.folder.Queued(ctx, s.sbatch); err != nil {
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
