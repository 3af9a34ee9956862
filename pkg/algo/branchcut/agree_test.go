package branchcut_test

import (
	"fmt"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

type (
	class = testproblems.Class
)

const (
	integer    = testproblems.Integer
	binary     = testproblems.Binary
	continuous = testproblems.Continuous
	mixed      = testproblems.Mixed
)

var classes = map[string]class{
	"integer":            {Size: 1},
	"binary":             {Linking: binary, Follower: binary, Size: 3},
	"mixed follower":     {Follower: mixed, Size: 1, Private: 2, PrivateKind: mixed},
	"LP follower":        {Follower: continuous, Size: 1, Private: 1},
	"continuous":         {Linking: continuous, Follower: continuous},
	"mixed leader":       {Linking: mixed, Follower: continuous, Private: 1},
	"two followers":      {Followers: 2, Follower: mixed},
	"packing":            {Structure: testproblems.Packing, Size: 2},
	"interdiction":       {Structure: testproblems.Interdiction, Follower: binary, Size: 3},
	"mixed interdiction": {Structure: testproblems.Interdiction, Follower: mixed, Size: 2},
}

// seedsFor gives HiGHS, whose calls cost far more, fewer problems.
func seedsFor(engine string, native uint64) uint64 {
	if engine == "highs" {
		native /= 10
	}
	return testproblems.Count(native)
}

func TestAgreesWithEnumeration(t *testing.T) {
	for _, engine := range testproblems.Engines(t) {
		for name, c := range classes {
			t.Run(engine+"/"+name, func(t *testing.T) {
				for seed := range seedsFor(engine, 400) {
					testproblems.Agree(t, branchcut.Algorithm{}, testproblems.Random(seed, c.Varied(seed)), engine)
				}
			})
		}
	}
}

func TestAnswerIgnoresSenseAndUnits(t *testing.T) {
	for _, engine := range testproblems.Engines(t) {
		for name, c := range classes {
			for seed := range seedsFor(engine, 100) {
				p := testproblems.Random(seed, c.Varied(seed))
				want := testproblems.Reference(t, p)
				rescaled, factor := testproblems.Rescaled(p, seed)
				for factor, got := range map[float64]*solve.Result{
					-1:     testproblems.Solve(t, branchcut.Algorithm{}, testproblems.Negated(p), solve.Options{Engine: engine}),
					factor: testproblems.Solve(t, branchcut.Algorithm{}, rescaled, solve.Options{Engine: engine}),
				} {
					if got.Status != want.Status || got.Point != nil && !testproblems.Same(p, got.Objective/factor, want.Objective) {
						t.Errorf("%s, %s, seed %d, factor %g: %s, want %s", engine, name, seed, factor, outcome(got), outcome(want))
					}
				}
			}
		}
	}
}

func outcome(r *solve.Result) string { return fmt.Sprint(r.Status, " ", r.Objective) }
