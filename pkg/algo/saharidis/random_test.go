package saharidis_test

import (
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/saharidis"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// problem draws from the whole class: binary, continuous and mixed leaders, one or two followers, and any units.
func problem(seed uint64) *model.Problem {
	classes := []testproblems.Class{
		{Linking: testproblems.Binary},
		{Linking: testproblems.Binary, Private: 2, PrivateKind: testproblems.Continuous},
		{Linking: testproblems.Binary, Followers: 2},
		{Linking: testproblems.Continuous, Private: 2, PrivateKind: testproblems.Binary},
		{Linking: testproblems.Continuous},
		{Linking: testproblems.Binary},
		{Structure: testproblems.Interdiction},
	}
	kind := seed % uint64(len(classes))
	class := classes[kind].Varied(seed)
	class.Follower = testproblems.Continuous
	p := testproblems.Random(seed, class)
	if kind == 5 { // binary and continuous linking variables together
		p.Vars[0].Integer, p.Vars[2].Integer = false, false
	}
	if seed%5 == 0 {
		p, _ = testproblems.Rescaled(p, seed)
	}
	return p
}

// engineFor gives every tenth seed to HiGHS.
func engineFor(engines []string, seed uint64) string {
	if seed%10 == 3 {
		return engines[len(engines)-1]
	}
	return engines[0]
}

func TestAgreesWithEnumeration(t *testing.T) {
	engines, seen := testproblems.Engines(t), map[string]int{}
	for seed := range testproblems.Count(1400) {
		got := testproblems.Agree(t, saharidis.Algorithm{Slaves: int(seed % 3)}, problem(seed), engineFor(engines, seed))
		seen[string(got.Status)]++
		for name := range got.Stats {
			seen[name]++
		}
	}
	t.Log(seen)
	for _, want := range []string{"optimal", "infeasible", "unbounded", "optimality_cuts", "feasibility_cuts", "exclusion_cuts"} {
		if seen[want] == 0 && !testing.Short() {
			t.Errorf("no problem showed %q", want)
		}
	}
}

// The cuts are read from the trace, so this also checks that they are in the model's own terms.
func TestExactCutsKeepTheOptimum(t *testing.T) {
	checked := 0
	for seed := range testproblems.Count(300) {
		p := problem(seed)
		want := testproblems.Reference(t, p)
		for _, e := range testproblems.Solve(t, saharidis.Algorithm{}, p, solve.Options{Trace: true}).Trace {
			if e.Kind != solve.CutEvent || e.Label == "exclusion" || want.Status != solve.Optimal {
				continue
			}
			checked++
			at := e.Cut.Activity(want.Point)
			if nearest := min(max(at, e.Cut.Lower), e.Cut.Upper); at != nearest && !testproblems.Same(&model.Problem{Leader: model.Objective{Terms: e.Cut.Terms}}, at, nearest) {
				t.Errorf("%s: the %s cut %s removes the optimum %v", p.Name, e.Label, e.Text, want.Point)
			}
		}
	}
	if checked == 0 {
		t.Error("no cut was checked")
	}
}

func TestPublishedCutsClaimNoMoreThanTheyKnow(t *testing.T) {
	engines, missed, feasibilityCuts := testproblems.Engines(t), 0, 0.0
	for seed := range testproblems.Count(700) {
		p := problem(seed)
		want := testproblems.Reference(t, p)
		got := testproblems.Solve(t, saharidis.Algorithm{AsPublished: true, Slaves: int(seed % 3)}, p,
			solve.Options{Engine: engineFor(engines, seed), Trace: true})
		testproblems.Consistent(t, got, want)
		if got.Point != nil && !got.Verified {
			t.Errorf("%s: the point is not verified", p.Name)
		}
		if got.Status.Proved() && got.Status != solve.Unbounded && got.Stats["optimality_cuts"]+got.Stats["feasibility_cuts"] > 0 {
			t.Errorf("%s is %s after an active-set cut", p.Name, got.Status)
		}
		if want.Status == solve.Optimal && !testproblems.Same(p, got.Objective, want.Objective) {
			missed++
		}
		feasibilityCuts += got.Stats["feasibility_cuts"]
	}
	if !testing.Short() && (missed == 0 || feasibilityCuts == 0) {
		t.Errorf("%d optima missed and %v feasibility cuts: the problems are too easy", missed, feasibilityCuts)
	}
}

func TestParallelSlavesAreExactAndRepeatable(t *testing.T) {
	var single, several int64
	for seed := range testproblems.Count(100) {
		p := problem(seed)
		opts := solve.Options{Threads: 3, Trace: true}
		got, again := testproblems.Solve(t, saharidis.Algorithm{}, p, opts), testproblems.Solve(t, saharidis.Algorithm{}, p, opts)
		testproblems.Consistent(t, got, testproblems.Reference(t, p))
		if !got.Status.Proved() || got.Nodes != again.Nodes || !slices.Equal(got.Point, again.Point) {
			t.Errorf("%s: %s at %v in %d iterations, then at %v in %d", p.Name, got.Status, got.Point, got.Nodes, again.Point, again.Nodes)
		}
		several += got.Nodes
		single += testproblems.Solve(t, saharidis.Algorithm{}, p, solve.Options{}).Nodes
	}
	if several >= single {
		t.Errorf("%d iterations with three slaves each, and %d with one", several, single)
	}
}

func TestBoundsAreValidAtIterationLimits(t *testing.T) {
	stopped := 0
	for seed := range testproblems.Count(300) {
		p := problem(seed)
		got := testproblems.Solve(t, saharidis.Algorithm{AsPublished: seed%2 == 1}, p, solve.Options{NodeLimit: int64(1 + seed%3), Trace: true})
		testproblems.Consistent(t, got, testproblems.Reference(t, p))
		if got.Status == solve.NodeLimit {
			stopped++
		}
	}
	if stopped == 0 {
		t.Error("no run met its limit")
	}
}
