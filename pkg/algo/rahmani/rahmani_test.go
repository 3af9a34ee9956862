package rahmani_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/rahmani"
	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

var published = rahmani.Algorithm{AsPublished: true}

func Example() {
	p, _ := datasets.Load("rahmani-counterexample")
	for _, algorithm := range []rahmani.Algorithm{{}, {AsPublished: true}} {
		result, _ := solve.With(context.Background(), algorithm, p, solve.Options{})
		fmt.Println(result.Status, result.Objective)
	}
	// Output:
	// optimal 10
	// feasible 8
}

func TestCatalogue(t *testing.T) {
	for _, algorithm := range []rahmani.Algorithm{{}, {NoCuts: true}} {
		testproblems.Catalogue(t, algorithm, "rahmani-2017-ex1", "rahmani-counterexample", "saharidis-counterexample")
	}
}

func labelled(result *solve.Result, label string) []solve.Event {
	return slices.DeleteFunc(slices.Clone(result.Trace), func(e solve.Event) bool { return e.Label != label })
}

func coefficients(cut *model.Row, n int) []float64 {
	dense := make([]float64, n)
	for _, term := range cut.Terms {
		dense[term.Var] = term.Coef
	}
	return dense
}

func TestRootOfExampleOne(t *testing.T) {
	p := testproblems.Dataset(t, "rahmani-2017-ex1")
	for _, engine := range testproblems.Engines(t) {
		for _, algorithm := range []rahmani.Algorithm{{}, published} {
			result := testproblems.Solve(t, algorithm, p, solve.Options{Engine: engine, Trace: true})
			p5, branching := labelled(result, "step 2: relaxed solution")[0], labelled(result, "step 3: branching")[0]
			got := []float64{p5.Value, branching.Data["ZU-"], branching.Data["ZU+"], labelled(result, "objective")[0].Cut.Lower, result.Objective}
			for _, row := range p.Rows {
				got = append(got, p5.Data["dual:"+row.Name])
			}
			if want := "[41.476 41.476 44.762 26.000 35.000 1.143 0.000 1.619 0.000]"; fmt.Sprintf("%.3f", got) != want {
				t.Errorf("%+v on %s: got %.3f, want %s", algorithm, engine, got, want)
			}
			cut := labelled(result, "binding")[0].Cut
			if got := fmt.Sprint(coefficients(cut, 9), cut.Upper); algorithm.AsPublished && got != "[9 13 19 21 16 9 15 6 8] 27" {
				t.Errorf("%s: the first binding cut is %s, not the paper's (10)", engine, got)
			}
		}
	}
}

func TestLaterBoundsOfExampleOne(t *testing.T) {
	result := testproblems.Solve(t, rahmani.Algorithm{}, testproblems.Dataset(t, "rahmani-2017-ex1"), solve.Options{Trace: true})
	for _, printed := range []float64{28.09, 24.8, 23.19, 35.47} {
		if !slices.ContainsFunc(result.Trace, func(e solve.Event) bool { return e.Fate == solve.NodeDominated && math.Abs(e.Value-printed) < 0.011 }) {
			t.Errorf("no node closes at the paper's bound %v", printed)
		}
	}
}

func TestDualsAreInTheModelsUnits(t *testing.T) {
	p := testproblems.Parse(t, `leader; minimize 7 - 0.3 y; binary x
		follower; maximize y; subject to cap: 20 x + 40 y <= 30; continuous y; end`)
	p5 := labelled(testproblems.Solve(t, rahmani.Algorithm{}, p, solve.Options{Trace: true}), "step 2: relaxed solution")[0]
	if math.Abs(p5.Value-6.775) > 1e-12 || math.Abs(p5.Data["dual:cap"]+0.0075) > 1e-12 {
		t.Errorf("P5 has the value %v and the duals %v", p5.Value, p5.Data)
	}
}

func TestPublishedBindingCutRemovesTheOptimum(t *testing.T) {
	p, optimum := testproblems.Dataset(t, "rahmani-counterexample"), []float64{1, 0, 1}
	for algorithm, want := range map[rahmani.Algorithm]string{published: "[2 5 5] 6 removes: true", {}: "[1 5 5] 6 removes: false"} {
		cut := labelled(testproblems.Solve(t, algorithm, p, solve.Options{Trace: true}), "binding")[0].Cut
		if got := fmt.Sprint(coefficients(cut, 3), cut.Upper, " removes: ", cut.Activity(optimum) > cut.Upper); got != want {
			t.Errorf("%+v: got %s, want %s", algorithm, got, want)
		}
	}
}

func TestEachOtherRepairIsNeeded(t *testing.T) {
	for repair, c := range map[string]struct {
		algorithm rahmani.Algorithm
		text      string
	}{
		"an infeasible P5": {rahmani.Algorithm{AsPublished: true, NoCuts: true},
			`leader; maximize y; binary x; follower; maximize y; subject to x + y >= 2; binary y; end`},
		"the objective cut's step": {published,
			`leader; maximize 0.5 x + y; binary x; follower; minimize y; subject to x + y <= 9; continuous -1 <= y <= 0; end`},
	} {
		p := testproblems.Parse(t, c.text)
		want := testproblems.Agree(t, rahmani.Algorithm{}, p, "")
		got := testproblems.Solve(t, c.algorithm, p, solve.Options{})
		if want.Status != solve.Optimal || got.Objective >= want.Objective || got.Status.Proved() {
			t.Errorf("%s: the published steps are %s at %v, and the optimum is %v", repair, got.Status, got.Objective, want.Objective)
		}
	}
	// The follower is indifferent, and its one reply cannot suit both leaders.
	missed := 0
	for _, sense := range []string{"minimize", "maximize"} {
		p := testproblems.Parse(t, `leader; `+sense+` y; binary x; follower; minimize 0 y; subject to x + y <= 9; binary y; end`)
		if testproblems.Agree(t, rahmani.Algorithm{}, p, "").Objective != testproblems.Solve(t, published, p, solve.Options{}).Objective {
			missed++
		}
	}
	if missed == 0 {
		t.Error("the published steps broke both ties the leader's way")
	}
}

func TestStatistics(t *testing.T) {
	result := testproblems.Solve(t, rahmani.Algorithm{}, testproblems.Dataset(t, "rahmani-2017-ex1"), solve.Options{Trace: true})
	evaluated, followerSolves := len(labelled(result, "step 2: relaxed solution"))-1, len(labelled(result, "step 2: follower solution"))
	// The optimum is found at x1 = 1, the first of the 30 nodes.
	got := fmt.Sprintf("%.6f", []float64{result.Stats["EN"], result.Stats["NI"], result.Stats["NO"]})
	if want := fmt.Sprintf("%.6f", []float64{100 * float64(evaluated) / 30, 100 * float64(followerSolves) / 16, 100.0 / 30}); got != want {
		t.Errorf("EN, NI and NO are %s, want %s", got, want)
	}
	plain := testproblems.Solve(t, rahmani.Algorithm{NoCuts: true}, result.Problem, solve.Options{Trace: true})
	if result.Stats["binding cuts"] == 0 || slices.ContainsFunc(plain.Trace, func(e solve.Event) bool { return e.Kind == solve.CutEvent }) {
		t.Errorf("with cuts %v, and without %v", result.Stats, plain.Stats)
	}
}

func TestRefusesALeaderThatIsNotBinary(t *testing.T) {
	for name, want := range map[string]string{"moore-bard-1990-ex1": `"x" is an integer in [0, `, "xu-wang-2014-ex1": `"x" is continuous`} {
		_, err := solve.With(t.Context(), rahmani.Algorithm{}, testproblems.Dataset(t, name), solve.Options{})
		if refusal, ok := errors.AsType[*solve.UnsupportedError](err); !ok || !strings.Contains(err.Error(), want) || refusal.Instead == "" {
			t.Errorf("%s: got %v, want a refusal with %q and an alternative", name, err, want)
		}
	}
}

func class(seed uint64) testproblems.Class {
	kinds := []testproblems.Kind{testproblems.Binary, testproblems.Integer, testproblems.Mixed, testproblems.Continuous}
	return testproblems.Class{Linking: testproblems.Binary, Follower: kinds[seed%4], Private: int(seed / 4 % 2),
		PrivateKind: testproblems.Binary, Followers: 1 + int(seed/8%4/3)}.Varied(seed)
}

func TestAgreesWithEnumeration(t *testing.T) {
	testproblems.Sweep(t, 1000, class, rahmani.Algorithm{}, rahmani.Algorithm{NoCuts: true})
}

func TestLimitsLeaveValidBounds(t *testing.T) {
	testproblems.AtLimits(t, 200, class, rahmani.Algorithm{})
}

func TestPublishedStepsClaimNothingFalse(t *testing.T) {
	missed := 0
	for seed := range testproblems.Count(500) {
		p := testproblems.Random(seed, class(seed))
		got, want := testproblems.Solve(t, published, p, solve.Options{Trace: true}), testproblems.Reference(t, p)
		testproblems.Consistent(t, got, want)
		if got.Status.Proved() || got.Verified != (got.Point != nil) {
			t.Errorf("%s: %s, verified %v", p.Name, got.Status, got.Verified)
		}
		if want.Status == solve.Optimal && !testproblems.Same(p, got.Objective, want.Objective) {
			missed++
		}
	}
	if missed == 0 {
		t.Error("the published steps never missed an optimum")
	}
}

func TestItsFamilyAgainstBruteForce(t *testing.T) {
	for seed := range testproblems.Count(100) {
		p, err := random.Rahmani(5, 5, seed)
		if err != nil {
			t.Fatal(err)
		}
		got, want := testproblems.Solve(t, rahmani.Algorithm{}, p, solve.Options{}), testproblems.Brute(p, false)
		if !got.Status.Proved() || fmt.Sprint(got.Objective) != fmt.Sprint(want) {
			t.Errorf("%s is %s at %v, want %v", p.Name, got.Status, got.Objective, want)
		}
	}
}

func TestInterruption(t *testing.T) {
	testproblems.Interrupted(t, rahmani.Algorithm{}, testproblems.Dataset(t, "rahmani-2017-ex1"))
}
