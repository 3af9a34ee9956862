package yue_test

import (
	"math"
	"os"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/algo/yue"
	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

var variants = []solve.Algorithm{yue.Algorithm{}, yue.Algorithm{NoTightening: true}}

func integerLinking(seed uint64) testproblems.Class {
	kinds := []testproblems.Kind{testproblems.Mixed, testproblems.Integer, testproblems.Mixed, testproblems.Continuous}
	return testproblems.Class{Follower: kinds[seed%4], Private: int(seed / 4 % 2), PrivateKind: testproblems.Mixed,
		Followers: 1 + int(seed/8%4/3)}.Varied(seed)
}

func TestAgreesWithEnumeration(t *testing.T) {
	testproblems.Sweep(t, 1000, integerLinking, variants...)
}

func TestLimitsLeaveValidBounds(t *testing.T) {
	testproblems.AtLimits(t, 200, integerLinking, yue.Algorithm{})
}

func TestLinearFollowerAgreesWithEnumeration(t *testing.T) {
	testproblems.Sweep(t, 200, func(seed uint64) testproblems.Class {
		return testproblems.Class{Linking: testproblems.Mixed, Follower: testproblems.Continuous}.Varied(seed)
	}, variants...)
}

// onGrid restricts the leader's continuous variables to multiples of 1/steps, and counts them in that unit.
func onGrid(p *model.Problem, steps float64) *model.Problem {
	q := p.Clone()
	gridded := func(v model.Var) bool { return p.Vars[v].Level == model.Leader && !p.Vars[v].Integer }
	lists := [][]model.Term{q.Leader.Terms}
	for _, row := range q.Rows {
		lists = append(lists, row.Terms)
	}
	for _, terms := range lists {
		for k := range terms {
			if gridded(terms[k].Var) {
				terms[k].Coef /= steps
			}
		}
	}
	for j := range q.Vars {
		if v := &q.Vars[j]; gridded(model.Var(j)) {
			v.Integer, v.Lower, v.Upper = true, steps*v.Lower, steps*v.Upper
		}
	}
	return q
}

// Enumeration cannot take continuous linking variables with an integer follower. But each point
// on a grid is feasible, so none may beat a bound, and with data this coarse none lies in a strip.
func TestContinuousLinkingAgainstAGrid(t *testing.T) {
	statuses := map[solve.Status]int{}
	for seed := range testproblems.Count(1000) {
		class := testproblems.Class{Linking: testproblems.Mixed, Follower: []testproblems.Kind{testproblems.Mixed, testproblems.Integer}[seed%2]}
		p := testproblems.Random(seed, class.Varied(seed))
		grid, sign := testproblems.Reference(t, onGrid(p, 4)), p.Leader.Sense.Sign()
		beats := func(a, b float64) bool { return sign*(a-b) < 0 && !testproblems.Same(p, a, b) }
		var results []*solve.Result
		for _, engine := range testproblems.EnginesFor(t, seed) {
			for _, algorithm := range variants {
				results = append(results, testproblems.Solve(t, algorithm, p, solve.Options{Engine: engine}))
			}
		}
		statuses[results[0].Status]++
		for _, got := range results {
			ended := got.Status.Proved() || got.Status == solve.EpsilonOptimal
			if !ended || beats(grid.Objective, got.Objective) || beats(grid.Objective, got.Bound) ||
				grid.Status == solve.Unbounded && got.Status != solve.Unbounded || grid.Point != nil && got.Status == solve.Infeasible {
				t.Errorf("%s on %s is %s at %v with bound %v (%s), and the grid %s at %v",
					p.Name, got.Engine, got.Status, got.Objective, got.Bound, got.Note, grid.Status, grid.Objective)
			}
			if slices.ContainsFunc(results, func(other *solve.Result) bool {
				return beats(other.Objective, got.Bound) || math.Abs(other.Objective-got.Objective) > 0.01 || (other.Point == nil) != (got.Point == nil)
			}) {
				t.Errorf("%s on %s is %s at %v with bound %v, which another run contradicts", p.Name, got.Engine, got.Status, got.Objective, got.Bound)
			}
		}
		stopped := testproblems.Solve(t, yue.Algorithm{}, p, solve.Options{NodeLimit: 2})
		if beats(results[0].Objective, stopped.Bound) {
			t.Errorf("%s: two iterations gave the bound %v, but %v is feasible", p.Name, stopped.Bound, results[0].Objective)
		}
	}
	t.Log(statuses)
	if statuses[solve.EpsilonOptimal] == 0 || statuses[solve.Optimal] == 0 {
		t.Errorf("the problems do not cover both statuses: %v", statuses)
	}
}

// The plants' alternative needs exactly the capacity that the firm's plan does. Within the engine's
// tolerance a little less capacity rules it out, which once left the bound at 565.
func TestStripThatExistsOnlyWithinTolerance(t *testing.T) {
	text, err := os.ReadFile("testdata/thin-strip.blp")
	if err != nil {
		t.Fatal(err)
	}
	chain, err := blp.Parse(string(text))
	if err != nil {
		t.Fatal(err)
	}
	got := testproblems.Solve(t, yue.Algorithm{}, chain, solve.Options{})
	if got.Status != solve.Optimal || math.Abs(got.Objective-567) > 1e-6 {
		t.Errorf("%s at %v with bound %v, want the optimum 567", got.Status, got.Objective, got.Bound)
	}
}

// Dense packing rows are where rows cannot bind and rays act. With an integer leader the default solver is a second opinion.
func TestRaysKeepTheOptimum(t *testing.T) {
	rays := 0.0
	for seed := range testproblems.Count(60) {
		p, err := random.Yue(8+int(seed%5), seed)
		if err != nil {
			t.Fatal(err)
		}
		grid := onGrid(p, 2)
		want := testproblems.Solve(t, branchcut.Algorithm{}, grid, solve.Options{})
		testproblems.Matches(t, testproblems.Solve(t, yue.Algorithm{}, grid, solve.Options{Trace: true}), want)
		got := testproblems.Solve(t, yue.Algorithm{}, p, solve.Options{})
		if got.Bound > want.Objective+1e-6 || want.Point != nil && got.Point == nil {
			t.Errorf("%s is %s with the bound %v, but %v is feasible", p.Name, got.Status, got.Bound, want.Objective)
		}
		rays += got.Stats["rays"]
	}
	if rays == 0 {
		t.Error("no ray was branched on")
	}
}

func TestTighteningKeepsTheAnswerOnItsFamily(t *testing.T) {
	for seed := range testproblems.Count(30) {
		p, err := random.Yue(5, seed)
		if err != nil {
			t.Fatal(err)
		}
		with, without := testproblems.Solve(t, variants[0], p, solve.Options{}), testproblems.Solve(t, variants[1], p, solve.Options{})
		if with.Status != without.Status || math.Abs(with.Objective-without.Objective) > 1e-5 {
			t.Errorf("%s is %s at %v with the tightening, and %s at %v without", p.Name, with.Status, with.Objective, without.Status, without.Objective)
		}
	}
}
