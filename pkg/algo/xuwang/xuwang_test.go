package xuwang_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"strings"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

func Example() {
	p, _ := datasets.Load("moore-bard-1990-ex1")
	result, _ := solve.With(context.Background(), xuwang.Algorithm{}, p, solve.Options{})
	fmt.Println(result.Status, result.Objective, result.Point)
	// Output: optimal 22 [2 2]
}

func TestCatalogue(t *testing.T) {
	testproblems.Catalogue(t, xuwang.Algorithm{}, "moore-bard-1990-ex1", "rahmani-2017-ex1", "yue-2019-toy1", "yue-2019-toy2")
}

// The tree was worked out by hand.
func TestTreeOfMooreBardExample(t *testing.T) {
	p := testproblems.Dataset(t, "moore-bard-1990-ex1")
	for _, engine := range testproblems.Engines(t) {
		result := testproblems.Solve(t, xuwang.Algorithm{}, p, solve.Options{Engine: engine, Trace: true})
		got := map[float64]solve.Fate{}
		for _, e := range result.Trace {
			if e.Kind == solve.NodeEvent && e.Point != nil {
				got[e.Value] = e.Fate
			}
			if e.Kind == solve.NodeEvent && e.Value == 26 {
				t0 := []float64{e.Data["u:"+p.Rows[0].Name], e.Data["u:"+p.Rows[1].Name], e.Data["u:"+p.Rows[2].Name]}
				// -25x <= -10 and 2x <= 17, rounded to what an integer x can reach.
				if fmt.Sprint(t0) != "[-25 6 16]" || math.Abs(e.Data["w"]) != 2 || e.Label != "match" {
					t.Errorf("%s: the last child of the root is %q with %v", engine, e.Label, e.Data)
				}
			}
		}
		want := map[float64]solve.Fate{42: solve.NodeBranched, 26: solve.NodeBranched,
			22: solve.NodeDominated, 18: solve.NodeDominated, 16: solve.NodeDominated}
		if !maps.Equal(got, want) {
			t.Errorf("%s: the nodes with a point are %v, want %v", engine, got, want)
		}
	}
}

func TestOutcomesWithAnUnboundedHighPointProblem(t *testing.T) {
	for _, c := range []struct {
		ray, leaderRow, follower string
		want                     solve.Status
	}{
		{"R3", "", "minimize y", solve.Optimal},
		{"R2", "", "minimize 0 y", solve.Unbounded},
		{"R1", "", "maximize y", solve.Infeasible},
		{"R2", "subject to v <= 0", "maximize v", solve.Infeasible},
	} {
		p := testproblems.Parse(t, fmt.Sprintf(`leader; maximize y; %s; integer x <= 2
			follower; %s; subject to x - y <= 0; continuous y; continuous v <= 1; end`, c.leaderRow, c.follower))
		for _, engine := range testproblems.Engines(t) {
			got := testproblems.Agree(t, xuwang.Algorithm{}, p, engine)
			if got.Status != c.want || c.want == solve.Optimal && got.Objective != 2 || !strings.HasPrefix(got.Trace[0].Text, c.ray) {
				t.Errorf("%s on %s: %s at %v after %q", c.follower, engine, got.Status, got.Objective, got.Trace[0].Text)
			}
		}
	}
}

func TestAssumptions(t *testing.T) {
	for want, text := range map[string]string{
		`(Assumption 1), but "x" is continuous`: `leader; maximize -x + y; continuous x <= 1
			follower; minimize y; subject to y >= x; binary y; end`,
		`(Assumption 2), but the linking variable "far"`: `leader; minimize y; integer near <= 3; integer far
			follower; maximize y; subject to y <= near + far; binary y; end`,
		`(Assumption 3), but those of row "odd"`: `leader; minimize y; binary a, b, c
			follower; maximize y; subject to odd: y <= a + 1.4142135623730951 b + 3.141592653589793 c; binary y; end`,
	} {
		_, err := solve.With(t.Context(), xuwang.Algorithm{}, testproblems.Parse(t, text), solve.Options{})
		refusal, ok := errors.AsType[*solve.UnsupportedError](err)
		if !ok || !strings.Contains(err.Error(), want) || refusal.Instead == "" {
			t.Errorf("got %v, want a refusal with %q and an alternative", err, want)
		}
	}
}

// Dividing the row by 1e7 leaves y a weight below the integrality tolerance, which must not round t up.
func TestLargeLinkingCoefficient(t *testing.T) {
	p := testproblems.Parse(t, `leader; minimize 3 y + x; binary x
		follower; maximize y; subject to 10000000 x + y <= 10000000; binary y; end`)
	if got := testproblems.Solve(t, xuwang.Algorithm{}, p, solve.Options{}); got.Status != solve.Optimal || got.Objective != 1 {
		t.Errorf("%s at %v, want the optimum 1", got.Status, got.Objective)
	}
}

func class(seed uint64) testproblems.Class {
	kinds := []testproblems.Kind{testproblems.Integer, testproblems.Mixed, testproblems.Continuous, testproblems.Binary}
	return testproblems.Class{Follower: kinds[seed%4], Private: int(seed / 4 % 2), PrivateKind: testproblems.Mixed,
		Followers: 1 + int(seed/8%4/3)}.Varied(seed)
}

func TestAgreesWithEnumeration(t *testing.T) {
	testproblems.Sweep(t, 1000, class, xuwang.Algorithm{})
}

func TestLimitsLeaveValidBounds(t *testing.T) {
	testproblems.AtLimits(t, 200, class, xuwang.Algorithm{})
}

func TestEnginesAgreeOnItsFamily(t *testing.T) {
	for seed := range testproblems.Count(10) {
		p, err := random.XuWang(6, seed)
		if err != nil {
			t.Fatal(err)
		}
		want := testproblems.Solve(t, xuwang.Algorithm{}, p, solve.Options{Trace: true})
		for _, engine := range testproblems.Engines(t) {
			got := testproblems.Solve(t, xuwang.Algorithm{}, p, solve.Options{Engine: engine})
			if !got.Status.Proved() {
				t.Errorf("%s on %s is %s", p.Name, engine, got.Status)
			}
			testproblems.Consistent(t, got, want)
		}
	}
}

func TestInterruption(t *testing.T) {
	testproblems.Interrupted(t, xuwang.Algorithm{}, testproblems.Dataset(t, "moore-bard-1990-ex1"))
}
