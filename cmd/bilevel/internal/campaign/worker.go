package campaign

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"stackelberg.example/bilevel/cmd/bilevel/internal/process"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
)

// rowMark starts each line on which a worker reports, so that stray output does no harm.
const rowMark = "row "

// tightMemory is the limit below which a worker must be told to collect its garbage sooner than the command does by itself.
const tightMemory = 512 << 20

// ErrStopped means that a worker was asked to stop by someone else. Its run is still to do.
var ErrStopped = errors.New("a run was interrupted")

// Worker is the start of a command line that takes the arguments of "bilevel solve" and prints rows with [Announce].
type Worker []string

// Announce is how a worker reports: once when it has read the instance, so that a crash still has a hash, and once at the end.
func Announce(w io.Writer, row experiment.Row) error {
	row.PeakMB = float64(process.OwnPeak()) / (1 << 20)
	_, err := fmt.Fprintf(w, "\n%s%q\n", rowMark, experiment.Results{row}.CSV())
	return err
}

// allowance is the wall time after which a process that has not stopped at its time limit is killed. It covers reading the instance.
func allowance(limit time.Duration) time.Duration { return limit + limit/10 + 10*time.Second }

// Execute does one run. Whatever becomes of the process is a row; an error means that the run is still to do.
func (w Worker) Execute(ctx context.Context, run Run) (experiment.Row, error) {
	command := process.Command{Path: w[0], Dir: run.Dir, WallLimit: allowance(run.TimeLimit), MemoryLimit: run.MemoryLimit,
		Args: slices.Concat(w[1:], []string{run.Instance.Source, "--time-limit", run.TimeLimit.String()}, run.Instance.Flags, run.Solver.Flags)}
	if run.MemoryLimit > 0 && run.MemoryLimit < tightMemory {
		command.Env = []string{fmt.Sprintf("GOMEMLIMIT=%d", run.MemoryLimit/10*9)}
	}
	out, err := command.Run(ctx)
	if err != nil {
		return experiment.Row{}, err
	}
	row := rowOf(out, run)
	if out.End == process.Stopped || row.Status == solve.Interrupted {
		return experiment.Row{}, ErrStopped
	}
	if out.End == process.Crashed {
		// If the whole campaign is being killed, this process is next, and must not record a failure first.
		select {
		case <-ctx.Done():
			return experiment.Row{}, context.Cause(ctx)
		case <-time.After(250 * time.Millisecond):
		}
	}
	return row, nil
}

func rowOf(out process.Outcome, run Run) experiment.Row {
	row := lastAnnounced(out.Stdout)
	row.Instance, row.Labels, row.Solver, row.Key = run.Instance.Name, run.Instance.Labels, run.Solver.Name, run.Key
	row.TimeLimit, row.CPUSeconds = run.TimeLimit.Seconds(), out.CPU.Seconds()
	if row.Status == "" || !(row.PeakMB > 0) {
		row.PeakMB = float64(out.Peak) / (1 << 20)
	}
	row.Host, _ = os.Hostname() // a row without it is still worth having
	if row.Status != "" {
		return row
	}
	row.Seconds = out.Wall.Seconds()
	switch out.End {
	case process.OverMemory:
		row.Status, row.Note = experiment.MemoryLimit, fmt.Sprintf("it used more than %d MB", run.MemoryLimit>>20)
	case process.OverTime:
		row.Status, row.Note = experiment.Killed, fmt.Sprintf("it was still running after %v", allowance(run.TimeLimit))
	default:
		row.Status, row.Note = experiment.Failed, Complaint(out)
	}
	return row
}

// Complaint says how a process ended, with the first line of its standard error.
func Complaint(out process.Outcome) string {
	line, _, _ := strings.Cut(strings.TrimSpace(string(out.Stderr)), "\n")
	if line == "" {
		return "it gave no result (" + out.State + ")"
	}
	return fmt.Sprintf("%.300s (%s)", strings.TrimSpace(line), out.State)
}

func lastAnnounced(stdout []byte) experiment.Row {
	row := experiment.NewRow("", "", nil)
	for line := range bytes.Lines(stdout) {
		if quoted, ok := strings.CutPrefix(strings.TrimSpace(string(line)), rowMark); ok {
			text, _ := strconv.Unquote(quoted) // a line cut short parses to no row
			if rows, _ := experiment.Parse([]byte(text)); len(rows) == 1 {
				row = rows[0]
			}
		}
	}
	return row
}
