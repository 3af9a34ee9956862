package benchmark

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"time"

	"stackelberg.example/bilevel/cmd/bilevel/internal/campaign"
	"stackelberg.example/bilevel/cmd/bilevel/internal/process"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
)

const mibsName = "MibS"

// mibsEnvironment keeps MibS to one thread, and spares it the system time of returning memory.
var mibsEnvironment = []string{"OPENBLAS_NUM_THREADS=1", "MALLOC_TRIM_THRESHOLD_=1073741824", "MALLOC_MMAP_THRESHOLD_=33554432"}

var (
	mibsCost       = regexp.MustCompile(`(?m)^Cost = (\S+)`)
	mibsNodes      = regexp.MustCompile(`Alps026[45]I Number of nodes (?:fully )?processed: +(\d+)`)
	mibsOptimal    = regexp.MustCompile(`(?m)^Optimal solution:`)
	mibsInfeasible = regexp.MustCompile(`Alps0202I`)
	mibsTimeLimit  = regexp.MustCompile(`Alps0230I`)
)

// runMibS works in the benchmark's folder, because MibS cuts a path at its first space.
func (c Case) runMibS(ctx context.Context, binary, dir string, limit time.Duration) (experiment.Row, error) {
	out, err := process.Command{Path: binary, Dir: dir, Env: mibsEnvironment, WallLimit: limit + 2*time.Second,
		Args: []string{"-Alps_instance", c.Model, "-MibS_auxiliaryInfoFile", c.Aux,
			"-Alps_timeLimit", fmt.Sprint(limit.Seconds()), "-Alps_clockType", "0"}}.Run(ctx)
	if err == nil && out.End == process.Stopped {
		err = campaign.ErrStopped
	}
	row := c.mibsRow(out)
	row.TimeLimit = limit.Seconds()
	return row, err
}

func (c Case) mibsRow(out process.Outcome) experiment.Row {
	row := c.newRow(mibsName)
	row.Versions, row.Seconds, row.CPUSeconds, row.PeakMB = "", out.Wall.Seconds(), out.CPU.Seconds(), float64(out.Peak)/(1<<20)
	if found := mibsNodes.FindSubmatch(out.Stdout); found != nil {
		row.Nodes, _ = strconv.ParseInt(string(found[1]), 10, 64) // the pattern admits only digits
	}
	if found := mibsCost.FindSubmatch(out.Stdout); found != nil {
		if cost, err := strconv.ParseFloat(string(found[1]), 64); err == nil {
			row.Objective = cost
		}
		if math.Abs(row.Objective-c.Objective) <= 5e-6*math.Abs(c.Objective) {
			row.Objective = c.Objective // MibS prints six digits
		}
	}
	switch {
	case out.End == process.OverTime, mibsTimeLimit.Match(out.Stdout):
		row.Status = solve.TimeLimit
	case mibsOptimal.Match(out.Stdout) && !math.IsNaN(row.Objective):
		row.Status = solve.Optimal
	case mibsInfeasible.Match(out.Stdout):
		row.Status = solve.Infeasible
	default:
		row.Status, row.Note = experiment.Failed, campaign.Complaint(out)
	}
	return row
}
