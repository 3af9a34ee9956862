package benchmark

import (
	"context"
	"math"
	"slices"
	"time"

	"stackelberg.example/bilevel/cmd/bilevel/internal/campaign"
	"stackelberg.example/bilevel/pkg/experiment"
)

// Benchmark is how the cases are run, and against whom.
type Benchmark struct {
	Dir    string
	Worker campaign.Worker
	Solver campaign.Solver
	Limit  time.Duration
	// Parallel says that the solver uses several threads, so that the limit is on wall time.
	Parallel bool
	// The rival is the program MibS if that is set, else the rows of an earlier benchmark, else the reference's recorded runs.
	MibS    string
	Earlier experiment.Results
}

// Entry is a run, judged against the reference.
type Entry struct {
	experiment.Row
	// Wrong says how the answer or the bound contradicts the reference, or is empty.
	Wrong string
	// Counted says that the case was settled rightly within the limit.
	Counted bool
	// CPU and Wall are the seconds charged: the limit, unless the run is Counted.
	CPU, Wall float64
}

// Pair is the two runs of a case.
type Pair struct {
	Case        Case
	Ours, Rival Entry
}

// Unreadable reports whether the readers refused the file. A set of best known values may hold such models,
// where among exact answers that is a fault. A crash differs from a refusal in having a time.
func (p Pair) Unreadable() bool {
	return p.Case.BestKnown && p.Ours.Status == experiment.Failed && p.Ours.Hash == "" && math.IsNaN(p.Ours.Seconds)
}

// Failed reports whether our run failed or had to be ended.
func (p Pair) Failed() bool { return campaign.Faulty(p.Ours.Row) && !p.Unreadable() }

// Recorded returns the rival's run of a case from the earlier rows or the reference, and whether there is one.
func (b Benchmark) Recorded(c Case) (experiment.Row, bool) {
	if b.Earlier == nil {
		return c.Rival, true
	}
	i := slices.IndexFunc(b.Earlier, func(r experiment.Row) bool { return r.Instance == c.Name && r.Solver != mibsName })
	if i < 0 {
		return experiment.Row{}, false
	}
	return b.Earlier[i], true
}

// Run solves a case in a process of its own, and then lets MibS do the same if it was given.
func (b Benchmark) Run(ctx context.Context, c Case) (Pair, error) {
	solver := campaign.Solver{Name: b.Solver.Name, Flags: b.Solver.Flags}
	if c.Aux != "" {
		solver.Flags = slices.Concat(solver.Flags, []string{"--aux", c.Aux})
	}
	ours, err := b.Worker.Execute(ctx, campaign.Run{Dir: b.Dir, Solver: solver, TimeLimit: b.Limit, MemoryLimit: campaign.DefaultMemoryLimit,
		Instance: campaign.Instance{Name: c.Name, Source: c.Model, Labels: c.labels()}})
	if err != nil {
		return Pair{}, err
	}
	ours.Host = "" // these rows are meant to be published
	rival, _ := b.Recorded(c)
	if b.MibS != "" {
		rival, err = c.runMibS(ctx, b.MibS, b.Dir, b.Limit)
	}
	return Pair{c, b.entry(c, ours), b.entry(c, rival)}, err
}

func (b Benchmark) entry(c Case, row experiment.Row) Entry {
	// A run recorded under a shorter limit is charged only that: it might have finished just after.
	limit := min(b.Limit.Seconds(), row.TimeLimit)
	wrong, settled := c.judge(row)
	used := row.CPUSeconds
	if b.Parallel {
		used = row.Seconds
	}
	if settled && used <= limit {
		return Entry{Row: row, Counted: true, CPU: row.CPUSeconds, Wall: row.Seconds}
	}
	return Entry{Row: row, Wrong: wrong, CPU: limit, Wall: limit}
}
