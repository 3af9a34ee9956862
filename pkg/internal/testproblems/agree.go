package testproblems

import (
	"math"
	"testing"
	"time"

	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/milp/highs"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// hangLimit turns an endless search into a failure that names its problem.
const hangLimit = time.Minute

// Count is n, or a tenth of it in a short run.
func Count(n uint64) uint64 {
	if testing.Short() {
		return max(n/10, 1)
	}
	return n
}

// Engines lists the engines that can run here: "native", and "highs" if it is installed.
func Engines(t testing.TB) []string {
	t.Helper()
	if _, err := highs.Find(); err != nil {
		t.Logf("testing on the native engine only: %v", err)
		return []string{"native"}
	}
	return []string{"native", "highs"}
}

// Solve runs an algorithm, and stops the test on an error.
func Solve(t testing.TB, algorithm solve.Algorithm, p *model.Problem, opts solve.Options) *solve.Result {
	t.Helper()
	if opts.TimeLimit == 0 {
		opts.TimeLimit = hangLimit
	}
	result, err := solve.With(t.Context(), algorithm, p, opts)
	if err != nil {
		t.Fatalf("%s on engine %q: %v", p.Name, opts.Engine, err)
	}
	return result
}

// Reference returns the proved answer of enumeration.
func Reference(t testing.TB, p *model.Problem) *solve.Result {
	t.Helper()
	want := Solve(t, enumerate.Algorithm{}, p, solve.Options{})
	if !want.Status.Proved() {
		t.Fatalf("%s: enumeration ended as %s: %s", p.Name, want.Status, want.Note)
	}
	return want
}

// Agree fails the test unless the algorithm proves the same as enumeration, with
// no invalid bound on the way. It returns the algorithm's result.
func Agree(t testing.TB, algorithm solve.Algorithm, p *model.Problem, engine string) *solve.Result {
	t.Helper()
	want, got := Reference(t, p), Solve(t, algorithm, p, solve.Options{Engine: engine, Trace: true})
	if got.Status != want.Status || want.Status == solve.Optimal && !Same(p, got.Objective, want.Objective) {
		t.Errorf("%s on %s: %s is %s at %v %v %s, but enumeration is %s at %v %v",
			p.Name, engine, algorithm.Name(), got.Status, got.Objective, got.Point, got.Note, want.Status, want.Objective, want.Point)
		return got
	}
	Consistent(t, got, want)
	return got
}

// Consistent fails the test if a result, proved or not, contradicts the proved
// one: by its status, by a point that is too good, or by a bound that is not valid.
func Consistent(t testing.TB, got, want *solve.Result) {
	t.Helper()
	p := got.Problem
	beats := func(a, b float64) bool { return p.Leader.Sense.Sign()*(a-b) < 0 && !Same(p, a, b) }
	if got.Status.Proved() && got.Status != want.Status || got.Point != nil && want.Status == solve.Infeasible ||
		beats(got.Objective, want.Objective) || got.Status == solve.Optimal && beats(want.Objective, got.Objective) {
		t.Errorf("%s: %s is %s at %v, but the problem is %s at %v", p.Name, got.Algorithm, got.Status, got.Objective, want.Status, want.Objective)
	}
	bounds := []float64{got.Bound}
	for _, e := range got.Trace {
		bounds = append(bounds, e.Bound)
	}
	for _, bound := range bounds {
		if beats(want.Objective, bound) || want.Status == solve.Unbounded && !math.IsNaN(bound) {
			t.Errorf("%s: %s gave the bound %v, but the problem is %s at %v", p.Name, got.Algorithm, bound, want.Status, want.Objective)
			return
		}
	}
}

// Same reports whether two values of the leader's objective are equal, in whatever units it is written.
func Same(p *model.Problem, a, b float64) bool {
	unit := 0.0
	for _, t := range p.Leader.Terms {
		unit = max(unit, math.Abs(t.Coef))
	}
	return math.Abs(a-b) <= 1e-6*unit+1e-7*math.Abs(b)
}

// Built returns a builder's problem, and stops the test on an error.
func Built(t testing.TB, b *model.Builder) *model.Problem {
	t.Helper()
	p, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return p
}
