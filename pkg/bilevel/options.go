package bilevel

import (
	"runtime"
	"time"

	"stackelberg.example/bilevel/pkg/solve"
)

// Options are the settings of [Solve]. The zero value asks for a proved
// optimistic optimum, on one thread, from an algorithm that suits the problem.
type Options struct {
	// Algorithm is one of [Algorithms]. Empty means "auto".
	Algorithm string
	// Method is an algorithm given as a value, such as your own. It carries its own
	// switches, so Algorithm and the switches below must be left out.
	Method solve.Algorithm

	// TimeLimit is in wall time. Zero means none.
	TimeLimit time.Duration
	// NodeLimit counts search nodes, or iterations where there is no tree. Zero means none.
	NodeLimit int64
	// Gap stops the search once the relative gap is this small. Zero asks for a proof.
	Gap float64
	// Threads is the most that the search may use. Zero means one, which is deterministic.
	Threads int
	// Engine is "auto", "highs" or "native". Empty means "auto".
	Engine string
	// Pessimistic gives the leader the worst of the follower's optimal replies.
	Pessimistic bool
	// Start is a point, by variable name, that is checked and becomes the first incumbent.
	Start map[string]float64
	// Trace keeps every event in the result. It slows a large search down.
	Trace bool
	// Observe receives every event as it happens. It slows a large search down.
	Observe func(Event)
	// Progress receives each new incumbent, and a bound event ten times a second.
	Progress func(Event)

	// The switches of single algorithms. Setting one for another algorithm is an error.

	// AsPublished runs the paper's own steps, which can miss the optimum (saharidis, rahmani).
	AsPublished bool
	// Variant is a column of the paper's Table I, from 1 to 8. Zero means 1 (moore-bard).
	Variant int
	// Slaves is the number of slave problems per iteration. Zero means Threads (saharidis).
	Slaves int
	// NoCuts leaves the plain branch and bound (rahmani).
	NoCuts bool
	// Epsilon is the margin of the projection condition. Zero means the default (yue).
	Epsilon float64
	// NoTightening leaves out the KKT tightening (yue).
	NoTightening bool
	// Without names techniques to switch off (branch-and-cut; "presolve" also in a pessimistic solve).
	Without []string
}

// threadsPerCore caps Options.Threads. Each thread builds a copy of the problem, so more would only cost time and memory.
const threadsPerCore = 8

func (o Options) common() solve.Options {
	return solve.Options{TimeLimit: o.TimeLimit, NodeLimit: o.NodeLimit, Gap: o.Gap, Threads: min(o.Threads, threadsPerCore*runtime.NumCPU()), Engine: o.Engine,
		Pessimistic: o.Pessimistic, Start: o.Start, Trace: o.Trace, Observe: o.Observe, Progress: o.Progress}
}

// setting is a switch that only some algorithms have.
type setting struct {
	name   string
	given  bool
	owners []string
}

func (o Options) settings() []setting {
	return []setting{
		{"as-published", o.AsPublished, []string{"saharidis", "rahmani"}},
		{"variant", o.Variant != 0, []string{"moore-bard"}},
		{"slaves", o.Slaves != 0, []string{"saharidis"}},
		{"no-cuts", o.NoCuts, []string{"rahmani"}},
		{"epsilon", o.Epsilon != 0, []string{"yue"}},
		{"no-tightening", o.NoTightening, []string{"yue"}},
		{"without", len(o.Without) > 0, []string{"branch-and-cut"}},
	}
}
