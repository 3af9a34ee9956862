package regions_test

import (
	"fmt"
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/internal/method/covers"
	"stackelberg.example/bilevel/pkg/internal/method/regions"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

var (
	byPairs  = branchcut.Algorithm{Without: []string{regions.Name, covers.Name, "presolve"}}
	byCovers = branchcut.Algorithm{Without: []string{regions.Name}}
)

func blocks(followers int) func(uint64) testproblems.Class {
	return func(seed uint64) testproblems.Class {
		c := testproblems.Class{Linking: testproblems.Continuous, Follower: testproblems.Continuous, Followers: followers}
		if seed%3 == 0 {
			c.Linking, c.Private = testproblems.Mixed, 1
		}
		c = c.Varied(seed)
		c.Infinite = false
		return c
	}
}

func TestAgreesWithEnumeration(t *testing.T) {
	testproblems.Sweep(t, 400, blocks(2), regions.Bare{})
}

func TestAgreesWithComplementarityOnManyBlocks(t *testing.T) {
	taken := 0.0
	for seed := range testproblems.Count(80) {
		class := blocks(6)(seed)
		class.Size = int(seed % 2)
		p := testproblems.Random(seed, class)
		want := testproblems.Solve(t, byPairs, p, solve.Options{})
		for _, engine := range testproblems.EnginesFor(t, seed) {
			testproblems.Matches(t, testproblems.Solve(t, regions.Bare{}, p, solve.Options{Engine: engine, Trace: true}), want)
		}
		class.Infinite = true
		p = testproblems.Random(seed, class)
		got := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Threads: 3})
		testproblems.Matches(t, got, testproblems.Solve(t, byCovers, p, solve.Options{}))
		taken += got.Stats[regions.Name]
	}
	if taken == 0 {
		t.Error("the default solver never took the method")
	}
}

func TestForecasts(t *testing.T) {
	for seed := range testproblems.Count(10) {
		p := testproblems.Forecast(seed, 2, 7)
		want := testproblems.Solve(t, byCovers, p, solve.Options{})
		testproblems.Matches(t, testproblems.Solve(t, regions.Bare{}, p, solve.Options{Trace: true}), want)
		q, factor := testproblems.Rescaled(testproblems.Negated(boundsAsRows(p)), seed)
		got := testproblems.Solve(t, branchcut.Algorithm{}, q, solve.Options{Threads: 2})
		if got.Status != solve.Optimal || !testproblems.Same(p, -got.Objective/factor, want.Objective) {
			t.Errorf("%s, respelt, is %s at %v, want %v", p.Name, got.Status, -got.Objective/factor, want.Objective)
		}
		if got.Stats[regions.Name] != 1 || got.Stats[covers.Name] != 0 {
			t.Errorf("%s, respelt, was solved by %v", p.Name, got.Stats)
		}
	}
}

func TestSpellingDoesNotChangeTheRouteOrTheOptimum(t *testing.T) {
	testproblems.KeepsRoute(t, branchcut.Algorithm{}, testproblems.Forecast(11, 2, 8), 1, regions.Name, covers.Name)
}

func TestUnitsDoNotChangeTheOptimum(t *testing.T) {
	for seed := range testproblems.Count(8) {
		p := testproblems.Forecast(seed, 1+int(seed%2), 6)
		got := testproblems.Solve(t, regions.Bare{}, testproblems.InOtherUnits(p, seed, 30), solve.Options{})
		got.Problem = p // its units set the tolerance
		testproblems.Matches(t, got, testproblems.Solve(t, regions.Bare{}, p, solve.Options{}))
	}
}

func TestRepeatsItself(t *testing.T) {
	p := testproblems.Forecast(2, 2, 15)
	first, second := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{}), testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
	if first.Nodes != second.Nodes || first.Objective != second.Objective {
		t.Errorf("%d nodes to %v, then %d to %v", first.Nodes, first.Objective, second.Nodes, second.Objective)
	}
}

// boundsAsRows moves the bounds of the leader's variables into rows.
func boundsAsRows(p *model.Problem) *model.Problem {
	p = p.Clone()
	for j := range p.Vars {
		if v := &p.Vars[j]; v.Level == model.Leader {
			p.Rows = append(p.Rows, model.Row{Name: "range of " + v.Name, Terms: []model.Term{{Var: model.Var(j), Coef: 1}}, Lower: v.Lower, Upper: v.Upper})
			v.Lower, v.Upper = -model.Inf, model.Inf
		}
	}
	return p
}

func TestLinkingValuesWithoutEndGoToCovers(t *testing.T) {
	p := testproblems.Parse(t, `
leader
  minimize x + 2 y - 3 z
  continuous x >= 0
follower
  maximize y + z
  continuous 0 <= y, z <= 5
  subject to
    a: y - 2 x <= 1
    b: z - 3 x <= 2
end`)
	got := testproblems.Agree(t, branchcut.Algorithm{Without: []string{"presolve"}}, p, "native")
	if got.Stats[regions.Name] != 1 || got.Stats[covers.Name] != 1 {
		t.Errorf("it was solved by %v", got.Stats)
	}
}

func TestStopsWithValidBounds(t *testing.T) {
	testproblems.AtLimits(t, 100, blocks(2), regions.Bare{})
	testproblems.Interrupted(t, branchcut.Algorithm{}, testproblems.Forecast(1, 2, 8))
	p := testproblems.Forecast(2, 2, 15)
	want := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
	for limit := int64(1); limit < want.Nodes; limit *= 3 {
		testproblems.Consistent(t, testproblems.Solve(t, regions.Bare{}, p, solve.Options{Threads: 2, NodeLimit: limit}), want)
	}
}

func BenchmarkForecast(b *testing.B) {
	p := testproblems.Forecast(0, 2, 30)
	for b.Loop() {
		testproblems.Solve(b, branchcut.Algorithm{}, p, solve.Options{})
	}
}

// The largest x lies on a fence, where the block of the huge row is feasible only with some room.
func TestRoomOnAFenceDoesNotLowerACap(t *testing.T) {
	for _, scale := range []float64{1e3, 1e4, 1e5, 5e5} {
		p := testproblems.Parse(t, fmt.Sprintf(`
leader
  maximize 3 x + 3 u + 3 a - 4 b - w
  continuous x <= 6
follower
  maximize 2 u + a - 3 b
  subject to
    3 u - w <= 2 x
    2 b - a + %v x <= %v
    2 a - 3 b <= 8
  continuous w <= 1; continuous u <= 6; continuous a <= 10; continuous b <= 4
end`, scale, 0.4*scale))
		got, want := testproblems.Solve(t, regions.Bare{}, p, solve.Options{}), 14+20/scale
		if got.Status != solve.Optimal || math.Abs(got.Objective-want) > 1e-6 {
			t.Errorf("at scale %v it is %s at %v, want %v", scale, got.Status, got.Objective, want)
		}
	}
}
