package branchcut_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/builders/grid"
	"stackelberg.example/bilevel/pkg/builders/market"
	"stackelberg.example/bilevel/pkg/builders/maxflow"
	"stackelberg.example/bilevel/pkg/builders/network"
	"stackelberg.example/bilevel/pkg/builders/toll"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

var (
	general   = []family{varied(class{Size: 1}), varied(class{Linking: binary, Size: 2, Private: 1}), varied(class{Follower: mixed, Size: 1}), sharedCapacity(5, 5, 2)}
	lpAnswers = []family{varied(class{Follower: continuous, Size: 1}), varied(class{Linking: mixed, Follower: continuous})}
	knapsacks = []family{gameShape{items: 7, largest: 4}.draw, gameShape{items: 7, largest: 5000}.draw, gameShape{items: 6, largest: 30, fractional: true}.draw}
	games     = []family{
		gameShape{items: 6, extraRows: 1, largest: 3}.draw, gameShape{items: 6, largest: 9}.draw, gameShape{items: 6, largest: 9, generalSum: true}.draw,
		gameShape{items: 6, largest: 9, covering: true}.draw, gameShape{items: 6, largest: 9, covering: true, generalSum: true}.draw,
		varied(class{Structure: testproblems.Interdiction, Follower: mixed, Size: 2}), varied(class{Linking: binary, Size: 1}),
	}
)

// trials gives each technique problems on which it acts, and what it cannot act without.
var trials = map[string]struct {
	families []family
	needs    string
}{
	"preprocessing": {families: general}, "follower-bound": {families: general}, "general-cuts": {families: general},
	"improving-direction": {families: general}, "improving-solution": {families: general}, "best-tie": {families: slices.Concat(general, lpAnswers)},
	"tender-branching": {families: general}, "linking-branching": {families: general}, "value-function": {families: general},
	"hypercube": {general, "best-tie"}, "complementarity": {families: lpAnswers}, "strong-duality": {lpAnswers, "complementarity"},
	"covers": {families: lpAnswers}, "regions": {families: []family{varied(class{Linking: continuous, Follower: continuous, Followers: 3})}},
	"presolve": {families: slices.Concat(general, games)}, "knapsack": {families: knapsacks}, "dominance": {families: games}, "interdiction": {families: games},
	"support": {families: []family{testproblems.Knockout}},
	"cliques": {families: []family{func(seed uint64) *model.Problem { return testproblems.CliqueGame(seed, 4) }}},
	"greedy":  {families: slices.Concat(general, games)}, "local-search": {families: slices.Concat(general, games)},
	"diving": {families: general}, "core-search": {families: general}, "release-search": {families: general},
	"small-budget": {families: []family{gridAttack}},
	"max-flow":     {families: []family{flowGame}}, "shortest-path": {families: []family{pathGame}}, "network-dual": {families: []family{flowGame, pathGame}},

	"toll-paths": {families: []family{tollRoads}}, "offers": {families: []family{nodalMarket}}, "linearization": {families: []family{subsidies}},
	"multi-knapsack": {families: []family{gameShape{items: 7, extraRows: 2, largest: 40, freeBans: true}.draw}},
}

func flowGame(seed uint64) *model.Problem {
	return bilevel.Must(maxflow.Build(bilevel.Must(maxflow.Generate(3, 2, 1+int(seed%4), seed)))).Problem
}

func tollRoads(seed uint64) *model.Problem {
	return bilevel.Must(toll.Build(bilevel.Must(toll.Generate(2, 3, 2, seed)))).Problem
}

func nodalMarket(seed uint64) *model.Problem {
	return bilevel.Must(market.Build(bilevel.Must(market.Generate(4, 1, seed)))).Problem
}

// subsidies has binaries that each lower one of the follower's costs, at the leader's expense.
func subsidies(seed uint64) *model.Problem {
	r, b := seeded.New(seed), model.New(fmt.Sprint("subsidies-", seed))
	x, y := b.Leader.Vector("x", 3, model.Binaries()), b.Follower.Vector("y", 3, model.Reals(0, 5))
	paid := model.SumOver(3, func(j int) model.Linear { return model.Mul(x[j], y[j]).Times(r.Whole(1, 6)) })
	b.Leader.Minimize(model.Dot(r.Wholes(3, 0, 12), y).Plus(paid))
	b.Follower.Minimize(model.Dot(r.Wholes(3, 3, 9), y).Minus(paid))
	b.Follower.Add("demand", model.Total(y).AtLeast(r.Whole(2, 9)))
	return bilevel.Must(b.Build())
}

// checked solves a problem, and compares with enumeration or, since that refuses products, with the search that has no technique.
func checked(t *testing.T, algorithm solve.Algorithm, p *model.Problem, engine string) *solve.Result {
	t.Helper()
	if p.Linear() {
		return testproblems.Agree(t, algorithm, p, engine)
	}
	got := testproblems.Solve(t, algorithm, p, solve.Options{Engine: engine})
	want := testproblems.Solve(t, branchcut.Algorithm{Without: branchcut.Techniques()}, p, solve.Options{Engine: engine})
	if got.Status != solve.Optimal || want.Status != solve.Optimal || math.Abs(got.Objective-want.Objective) > 1e-6*(1+math.Abs(want.Objective)) {
		t.Errorf("%s: %s at %v, but with no technique %s at %v", p.Name, got.Status, got.Objective, want.Status, want.Objective)
	}
	return got
}

func gridAttack(seed uint64) *model.Problem {
	return bilevel.Must(grid.Build(bilevel.Must(grid.Generate(5, 2, seed)))).Problem
}

func pathGame(seed uint64) *model.Problem {
	return bilevel.Must(network.Build(bilevel.Must(network.Generate(2, 2, seed)))).Problem
}

// Alone, a technique has nothing to hide behind: whatever it wrongly removes changes the optimum.
func TestNoTechniqueRemovesTheOptimum(t *testing.T) {
	for _, name := range branchcut.Techniques() {
		t.Run(name, func(t *testing.T) {
			trial, engine, seeds := trials[name], "native", testproblems.Count(100)
			if name == "value-function" {
				if !slices.Contains(testproblems.Engines(t), "highs") {
					t.Skip("skipped: HiGHS is not installed")
				}
				branchcut.HandOverAtOnce(t)
				engine, seeds = "auto", 25
			}
			if slices.Contains(pointSearches, name) {
				branchcut.SeekPointsAtOnce(t)
			}
			others := slices.DeleteFunc(branchcut.Techniques(), func(other string) bool { return other == name || other == trial.needs })
			acted := uint64(0)
			for _, draw := range trial.families {
				for seed := range seeds {
					if checked(t, branchcut.Algorithm{Without: others}, draw(seed), engine).Stats[name] > 0 {
						acted++
					}
				}
			}
			if acted < seeds/5 {
				t.Errorf("it acted on only %d problems", acted)
			}
		})
	}
}

func TestGamesAgreeWithEnumeration(t *testing.T) {
	for _, engine := range testproblems.Engines(t) {
		for _, draw := range slices.Concat(games, knapsacks) {
			for seed := range seedsFor(engine, 100) {
				testproblems.Agree(t, branchcut.Algorithm{}, draw(1000+seed), engine)
			}
		}
	}
}

// Beyond the reach of enumeration, unrelated sets of techniques must still agree.
func TestTechniquesAgreeOnLargerProblems(t *testing.T) {
	for _, draw := range []family{sharedCapacity(14, 12, 3), gameShape{items: 30, largest: 3000}.draw, gameShape{items: 16, extraRows: 2, largest: 50}.draw} {
		for seed := range testproblems.Count(20) {
			p := draw(seed)
			want := testproblems.Solve(t, branchcut.Algorithm{Without: []string{"knapsack", "dominance", "preprocessing", "improving-direction", "general-cuts"}}, p, solve.Options{})
			for _, threads := range []int{1, 3} {
				got := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Threads: threads})
				if !want.Status.Proved() || got.Status != want.Status || got.Point != nil && got.Objective != want.Objective {
					t.Errorf("%s on %d threads: %s, want %s", p.Name, threads, outcome(got), outcome(want))
				}
			}
		}
	}
}
