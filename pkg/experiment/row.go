package experiment

import (
	"errors"
	"math"

	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// The statuses of runs that gave no result. [Row.Note] says more.
const (
	// Unsupported means that the instance lies outside the algorithm's assumptions.
	Unsupported solve.Status = "unsupported"
	// Failed means an error or a crash.
	Failed solve.Status = "failed"
	// MemoryLimit means that the process was ended for its use of memory.
	MemoryLimit solve.Status = "memory-limit"
	// Killed means that the process was ended for running well past its time limit.
	Killed solve.Status = "killed"
)

// The keys that every row has, besides its labels. See [Row.Label].
const (
	ByInstance = "instance"
	BySolver   = "solver"
	ByStatus   = "status"
)

// The figures that every row has, besides its stats. See [Row.Figure].
const (
	Objective  = "objective"
	Bound      = "bound"
	Gap        = "gap"
	Nodes      = "nodes"
	Seconds    = "seconds"
	CPUSeconds = "cpu_seconds"
	PeakMB     = "peak_mb"
)

// Row is one run of one solver on one instance. A figure that does not exist is NaN.
type Row struct {
	Instance string
	// Labels place the run in groups, such as "family" or "size".
	Labels map[string]string
	// Solver is the experiment's name for an algorithm with its settings.
	Solver string
	// Status is that of the solve, or [Unsupported], [Failed], [MemoryLimit] or [Killed].
	Status solve.Status
	// Sense is the leader's, and Objective and Bound are in it.
	Sense            model.Sense
	Objective, Bound float64
	Nodes            int64
	// Seconds is the wall time of the solve.
	Seconds float64
	// CPUSeconds and PeakMB are those of the whole process, if the run had its own. A MB is 2^20 bytes.
	CPUSeconds, PeakMB float64
	// Stats holds the algorithm's own counters, and those of [Plan.Measure].
	Stats map[string]float64
	// TimeLimit is in seconds. Zero means none.
	TimeLimit   float64
	Pessimistic bool
	// Algorithm and Engine are those that really ran.
	Algorithm, Engine string
	Note              string
	// Versions names the builds of this module, of Go and, if it was the engine, of HiGHS.
	Versions string
	// Machine describes the hardware without naming it.
	Machine string
	// Host is the machine's name. Only campaigns record it, so that notebooks can be shared as they are.
	Host string
	// Hash identifies the instance's numbers: see [Hash].
	Hash string
	// Key identifies a run within a campaign, and is empty elsewhere.
	Key string
}

// NewRow starts the row of a run on this machine, with no outcome yet. The problem may be nil.
func NewRow(instance, solver string, p *model.Problem) Row {
	nan := math.NaN()
	row := Row{Instance: instance, Solver: solver, Objective: nan, Bound: nan, Seconds: nan, CPUSeconds: nan, PeakMB: nan,
		Versions: versions(), Machine: machine()}
	if p != nil {
		row.Sense, row.Hash = p.Leader.Sense, Hash(p)
	}
	return row
}

// Record fills in the outcome of a solve, which is a result or an error.
func (r *Row) Record(result *solve.Result, err error) {
	if err != nil {
		r.Status, r.Note = Failed, err.Error()
		if _, ok := errors.AsType[*solve.UnsupportedError](err); ok {
			r.Status = Unsupported
		}
		return
	}
	r.Status, r.Objective, r.Bound = result.Status, result.Objective, result.Bound
	r.Nodes, r.Seconds, r.Stats = result.Nodes, result.Seconds, result.Stats
	r.Algorithm, r.Engine, r.Note = result.Algorithm, result.Engine, result.Note
	r.Versions = versions() + engineVersion(r.Engine)
}

// Solved reports whether the run ended with a proof, exact or up to an epsilon.
func (r Row) Solved() bool { return r.Status.Proved() || r.Status == solve.EpsilonOptimal }

// Finished reports whether the algorithm came to its own end, with a proof or, as a heuristic does, without.
func (r Row) Finished() bool {
	return r.Solved() || r.Status == solve.Feasible || r.Status == solve.Unknown
}

// Label returns the value of [ByInstance], [BySolver], [ByStatus] or one of Labels, and otherwise "".
func (r Row) Label(key string) string {
	switch key {
	case ByInstance:
		return r.Instance
	case BySolver:
		return r.Solver
	case ByStatus:
		return string(r.Status)
	}
	return r.Labels[key]
}

// Figure returns one of the figures that every row has, such as [Seconds], or one of Stats.
// A counter that the algorithm never touched is 0. A run that gave no result has neither counters nor nodes.
func (r Row) Figure(name string) float64 {
	switch name {
	case Objective:
		return r.Objective
	case Bound:
		return r.Bound
	case Gap:
		return solve.RelativeGap(r.Objective, r.Bound)
	case Seconds:
		return r.Seconds
	case CPUSeconds:
		return r.CPUSeconds
	case PeakMB:
		return r.PeakMB
	}
	switch {
	case !r.hasResult():
		return math.NaN()
	case name == Nodes:
		return float64(r.Nodes)
	}
	return r.Stats[name]
}

func (r Row) hasResult() bool {
	return r.Status != Unsupported && r.Status != Failed && r.Status != MemoryLimit && r.Status != Killed
}

// charged is a figure, except that a run which did not finish is charged its whole time limit.
func (r Row) charged(figure string) float64 {
	if (figure == Seconds || figure == CPUSeconds) && !r.Finished() && r.TimeLimit > 0 {
		return r.TimeLimit
	}
	return r.Figure(figure)
}
