package covers_test

import (
	"fmt"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/internal/method/complementarity"
	"stackelberg.example/bilevel/pkg/internal/method/covers"
	"stackelberg.example/bilevel/pkg/internal/method/faces"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

var byPairs = branchcut.Algorithm{Without: []string{covers.Name, "regions", "presolve"}}

func varied(seed uint64) testproblems.Class {
	c := testproblems.Class{Linking: testproblems.Continuous, Follower: testproblems.Continuous, Size: int(seed % 2)}
	if seed%3 == 0 {
		c.Linking, c.Private = testproblems.Mixed, 1
	} else if seed%5 == 0 {
		c.Linking = testproblems.Integer
	}
	return c.Varied(seed)
}

func bounded(seed uint64) testproblems.Class {
	c := varied(seed)
	c.Infinite = false
	return c
}

func TestAgreesWithEnumeration(t *testing.T) {
	testproblems.Sweep(t, 400, bounded, covers.Bare{})
	testproblems.Sweep(t, 300, varied, branchcut.Algorithm{})
}

func TestAgreesWithComplementarityOnLargerProblems(t *testing.T) {
	for seed := range testproblems.Count(100) {
		class := bounded(seed)
		class.Size = 6
		p := testproblems.Random(seed, class)
		if seed%2 == 0 {
			p = testproblems.DenseLinear(seed, 16)
		}
		want := testproblems.Solve(t, byPairs, p, solve.Options{})
		for _, engine := range testproblems.EnginesFor(t, seed) {
			testproblems.Matches(t, testproblems.Solve(t, covers.Bare{}, p, solve.Options{Engine: engine, Trace: true}), want)
		}
		testproblems.Matches(t, testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Threads: 3}), want)
	}
}

func TestDegenerateProblems(t *testing.T) {
	for seed := range testproblems.Count(150) {
		p := testproblems.DegenerateLinear(seed, 12)
		want := testproblems.Solve(t, byPairs, p, solve.Options{})
		for _, engine := range testproblems.EnginesFor(t, seed) {
			testproblems.Matches(t, testproblems.Solve(t, covers.Bare{}, p, solve.Options{Engine: engine, Trace: true}), want)
		}
		testproblems.Matches(t, testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Threads: 2}), want)
	}
}

func TestSpellingDoesNotChangeTheRouteOrTheOptimum(t *testing.T) {
	for seed := range testproblems.Count(10) {
		p := testproblems.DenseLinear(seed, 30)
		want := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
		q, factor := testproblems.Rescaled(testproblems.Negated(p), seed)
		got := testproblems.Solve(t, branchcut.Algorithm{}, q, solve.Options{})
		if got.Status != solve.Optimal || !testproblems.Same(p, -got.Objective/factor, want.Objective) {
			t.Errorf("%s: %s at %v, want %v", p.Name, got.Status, -got.Objective/factor, want.Objective)
		}
		if got.Stats[covers.Name] != 1 || got.Stats[complementarity.Name] != 0 || got.Stats[faces.Name] == 0 {
			t.Errorf("%s was solved by %v", p.Name, got.Stats)
		}
	}
	testproblems.KeepsRoute(t, branchcut.Algorithm{}, testproblems.DenseLinear(11, 30), 1, covers.Name, complementarity.Name)
}

func TestLeavesNearMissesToComplementarity(t *testing.T) {
	const text = `
leader
  minimize y - x
  continuous 0 <= x <= %s
follower
  maximize y + z
  continuous y, z >= 0
  subject to
    a: y + %s z - 2 x <= 3
    b: 3 z - y - x <= 5
end`
	for name, data := range map[string][]any{"an unbounded relaxation": {"inf", "2"}, "delicate numbers": {"4", "3000001"}} {
		got := testproblems.Agree(t, branchcut.Algorithm{Without: []string{"presolve"}}, testproblems.Parse(t, fmt.Sprintf(text, data...)), "native")
		if got.Status != solve.Optimal || got.Stats[complementarity.Name] != 1 {
			t.Errorf("with %s it is %s by %v", name, got.Status, got.Stats)
		}
	}
}

func TestSmallBesideHugeNumbers(t *testing.T) {
	for family := range testproblems.Families {
		for seed := range testproblems.Count(60) {
			p, twin := family.Draw(seed)
			f, err := solve.NewForm(p)
			if err != nil {
				continue
			}
			if _, integer := f.IntegerFollower(); !integer {
				testproblems.Consistent(t, testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{}), testproblems.Exact(twin, false))
			}
		}
	}
}

func TestUnitsDoNotChangeTheOptimum(t *testing.T) {
	for seed := range testproblems.Count(50) {
		p := testproblems.DenseLinear(seed, 20)
		got := testproblems.Solve(t, branchcut.Algorithm{}, testproblems.InOtherUnits(p, seed, 300), solve.Options{})
		got.Problem = p // its units set the tolerance
		testproblems.Matches(t, got, testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{}))
	}
}

func TestStopsWithValidBounds(t *testing.T) {
	testproblems.AtLimits(t, 100, bounded, covers.Bare{})
	testproblems.Interrupted(t, branchcut.Algorithm{}, testproblems.DenseLinear(1, 30))
	p := testproblems.DenseLinear(2, 40)
	want := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
	for limit := int64(1); limit < want.Nodes; limit *= 3 {
		testproblems.Consistent(t, testproblems.Solve(t, covers.Bare{}, p, solve.Options{Threads: 2, NodeLimit: limit}), want)
	}
}

func TestRepeatsItself(t *testing.T) {
	p := testproblems.DenseLinear(2, 40)
	first, second := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{}), testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
	if first.Nodes != second.Nodes || first.Objective != second.Objective {
		t.Errorf("%d nodes to %v, then %d to %v", first.Nodes, first.Objective, second.Nodes, second.Objective)
	}
}

func BenchmarkDense(b *testing.B) {
	p := testproblems.DenseLinear(0, 50)
	for b.Loop() {
		testproblems.Solve(b, branchcut.Algorithm{}, p, solve.Options{})
	}
}
