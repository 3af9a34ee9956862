package testproblems

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// Parse reads a problem in the .blp format, and stops the test on an error.
func Parse(t testing.TB, text string) *model.Problem {
	t.Helper()
	p, err := blp.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Dataset loads a problem of the catalogue, and stops the test on an error.
func Dataset(t testing.TB, name string) *model.Problem {
	t.Helper()
	p, err := datasets.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Catalogue fails the test unless the algorithm gives, on each engine, the verified answer of every
// dataset that it accepts. It must accept the named ones.
func Catalogue(t testing.TB, algorithm solve.Algorithm, required ...string) {
	t.Helper()
	for _, entry := range datasets.All() {
		p := Dataset(t, entry.Name)
		for _, engine := range Engines(t) {
			got, err := solve.With(t.Context(), algorithm, p, solve.Options{Engine: engine, TimeLimit: hangLimit})
			if _, refused := errors.AsType[*solve.UnsupportedError](err); refused && !slices.Contains(required, entry.Name) {
				break
			}
			if err != nil {
				t.Errorf("%s on %s: %v", entry.Name, engine, err)
				continue
			}
			right := got.Status == solve.Infeasible || Same(p, got.Objective, entry.Objective)
			if got.Status == solve.EpsilonOptimal { // the value is approached, and is the bound
				right = Same(p, got.Bound, entry.Objective) && math.Abs(got.Objective-entry.Objective) <= 2*got.Epsilon
			}
			if got.Status != entry.Status || !right {
				t.Errorf("%s on %s is %s at %v with bound %v, want %s at %v", entry.Name, engine, got.Status, got.Objective, got.Bound, entry.Status, entry.Objective)
			}
		}
	}
}

// EnginesFor is [Engines] for one seed in eleven, and otherwise the native engine alone, which is far quicker on small problems.
func EnginesFor(t testing.TB, seed uint64) []string {
	if seed%11 == 0 {
		return Engines(t)
	}
	return []string{"native"}
}

// Sweep is [Agree] for each algorithm on [Count] random problems, of which every seventh is [Rescaled].
func Sweep(t testing.TB, count uint64, class func(seed uint64) Class, algorithms ...solve.Algorithm) {
	t.Helper()
	for seed := range Count(count) {
		p := Random(seed, class(seed))
		if seed%7 == 0 {
			p, _ = Rescaled(p, seed)
		}
		for _, engine := range EnginesFor(t, seed) {
			for _, algorithm := range algorithms {
				Agree(t, algorithm, p, engine)
			}
		}
	}
}

// AtLimits stops the algorithm early on [Count] random problems, by a node limit and by a gap, and
// fails the test unless what it returns is [Consistent] with enumeration.
func AtLimits(t testing.TB, count uint64, class func(seed uint64) Class, algorithm solve.Algorithm) {
	t.Helper()
	stopped := 0
	for seed := range Count(count) {
		p := Random(seed, class(seed))
		want := Reference(t, p)
		for _, opts := range []solve.Options{{NodeLimit: 1}, {NodeLimit: 2}, {NodeLimit: 5}, {Gap: 0.3}} {
			got := Solve(t, algorithm, p, opts)
			Consistent(t, got, want)
			if opts.NodeLimit > 0 && got.Nodes > opts.NodeLimit {
				t.Errorf("%s: %d nodes under a limit of %d", p.Name, got.Nodes, opts.NodeLimit)
			}
			if got.Status == solve.NodeLimit {
				stopped++
			}
		}
	}
	if stopped == 0 {
		t.Error("no search reached its node limit")
	}
}

// Interrupted cancels the algorithm at each of the first events of its solve of a problem that has an optimum, and fails the
// test unless every result is [Consistent] with the whole solve, and keeps the incumbent that it had.
func Interrupted(t testing.TB, algorithm solve.Algorithm, p *model.Problem) {
	t.Helper()
	const firstEvents = 25
	whole, stopped := Solve(t, algorithm, p, solve.Options{Trace: true}), 0
	for at := range min(len(whole.Trace), firstEvents) {
		ctx, cancel := context.WithCancel(t.Context())
		seen := 0
		got, err := solve.With(ctx, algorithm, p, solve.Options{Observe: func(solve.Event) {
			seen++
			if seen > at {
				cancel()
			}
		}})
		cancel()
		if err != nil {
			t.Fatalf("%s, cancelled at event %d: %v", p.Name, at, err)
		}
		Consistent(t, got, whole)
		if got.Point == nil && !math.IsNaN(whole.Trace[at].Incumbent) {
			t.Errorf("%s, cancelled at event %d, lost its incumbent", p.Name, at)
		}
		if got.Status == solve.Interrupted {
			stopped++
		}
	}
	if stopped == 0 {
		t.Errorf("%s: no solve was interrupted", p.Name)
	}
}
