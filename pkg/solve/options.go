package solve

import (
	"fmt"
	"time"
)

// Options are the settings that every algorithm obeys. The zero value asks for
// a proved optimistic optimum on one thread.
type Options struct {
	// TimeLimit is in wall time. Zero means none.
	TimeLimit time.Duration
	// NodeLimit counts search nodes, or iterations where there is no tree. Zero means none.
	NodeLimit int64
	// Gap stops the search once [Result.Gap] is this small. Zero asks for a proof.
	Gap float64
	// Threads is the most that the search may use. Zero means one, which is deterministic.
	Threads int
	// Engine is "auto", "highs" or "native". Empty means "auto".
	Engine string
	// Pessimistic gives the leader the worst of the follower's optimal replies.
	Pessimistic bool
	// Start is a point, by variable name, that is checked and becomes the first incumbent.
	// If it holds only the leader's variables, the follower's reply completes it.
	Start map[string]float64
	// Trace keeps every event in [Result.Trace]. It slows a large search down.
	Trace bool
	// Observe receives every event as it happens. It slows a large search down.
	Observe func(Event)
	// Progress receives each new incumbent, and a bound event ten times a second.
	// It costs the search nothing. Calls to Observe and Progress never overlap.
	Progress func(Event)
}

// OptionError is a setting that makes no sense.
type OptionError struct {
	Option string
	Reason string
}

// Error names the option and then the cause.
func (e *OptionError) Error() string { return e.Option + ": " + e.Reason }

func (o Options) validate() error {
	negative := func(option string, value any) error {
		return &OptionError{option, fmt.Sprintf("it is %v, and must be zero or more", value)}
	}
	switch {
	case o.TimeLimit < 0:
		return negative("time limit", o.TimeLimit)
	case o.NodeLimit < 0:
		return negative("node limit", o.NodeLimit)
	case !(o.Gap >= 0):
		return negative("gap", o.Gap)
	case o.Threads < 0:
		return negative("threads", o.Threads)
	}
	return nil
}
