package knapsack_test

import (
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/internal/method/knapsack"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// proves fails the test unless each algorithm ends at an optimum, with no bound above it on the way. Odd seeds get two threads.
func proves(t *testing.T, p *model.Problem, seed uint64, optimum float64, algorithms ...solve.Algorithm) {
	t.Helper()
	for _, algorithm := range algorithms {
		got := testproblems.Solve(t, algorithm, p, solve.Options{Threads: 1 + int(seed%2), Trace: true})
		if got.Status != solve.Optimal || got.Objective != optimum {
			t.Errorf("%s: %s is %s at %v, want %v. %s", p.Name, algorithm.Name(), got.Status, got.Objective, optimum, got.Note)
		}
		testproblems.Consistent(t, got, &solve.Result{Status: solve.Optimal, Objective: optimum})
	}
}

func agree(t *testing.T, seeds uint64, shapes []shape, algorithms ...solve.Algorithm) {
	t.Helper()
	for _, s := range shapes {
		for seed := range testproblems.Count(seeds) {
			g := s.draw(seed)
			proves(t, g.problem(t), seed, g.optimum(), algorithms...)
		}
	}
}

func TestOneRowOfWholeDataAgreesWithEnumeration(t *testing.T) {
	shapes := []shape{{items: 3, largest: 9}, {items: 14, largest: 3}, {items: 15, largest: 12}, {items: 13, largest: 200}, {items: 12, largest: 5_000_000}}
	agree(t, 50, shapes, knapsack.ShortReserve, knapsack.Cases, knapsack.Priced, knapsack.Overflows, branchcut.Algorithm{})
}

func TestOneRowOfAwkwardDataAgreesWithEnumeration(t *testing.T) {
	shapes := []shape{{items: 11, largest: 30, irrational: true}, {items: 11, largest: 9, mixed: true}, {items: 11, largest: 20_000_000}}
	agree(t, 20, shapes, knapsack.Priced, knapsack.Overflows, branchcut.Algorithm{})
}

func TestSeveralRowsAgreeWithEnumeration(t *testing.T) {
	shapes := []shape{
		{items: 13, largest: 4, budgets: 2, capacities: 2}, {items: 13, largest: 100, budgets: 4}, {items: 13, largest: 100, capacities: 4},
		{items: 3, largest: 9, budgets: 5, capacities: 5}, {items: 11, largest: 30, budgets: 2, capacities: 3, irrational: true},
		{items: 11, largest: 9, budgets: 3, capacities: 2, mixed: true}, {items: 11, largest: 20_000_000, budgets: 2, capacities: 2},
	}
	agree(t, 30, shapes, knapsack.Overflows, branchcut.Algorithm{})
}

var unpresolved = branchcut.Algorithm{Without: []string{"presolve"}}

func TestNoBudgetBansAnItemWithoutABan(t *testing.T) {
	for seed, budget := range []float64{1 << 53, 1e17, 9e19} {
		g := shape{items: 14, largest: 20}.draw(uint64(seed))
		g.budgets[0] = budget
		proves(t, g.problem(t), uint64(seed), g.optimum(), knapsack.Priced, knapsack.Overflows, unpresolved)
	}
}

func TestLargeFractionsMayUseUpTheBudget(t *testing.T) {
	for seed := range testproblems.Count(40) {
		g := shape{items: 6, largest: 20}.draw(seed)
		costs := append([]float64{1}, seeded.New(seed).Wholes(5, 1e9, 2e9)...)
		for j := 1; j < len(costs); j++ {
			costs[j] = 100*costs[j] + 1
		}
		g.costs[0], g.budgets[0] = costs, costs[0]+costs[1]+costs[2]+costs[3]+costs[4]+costs[5]
		want := g.optimum()
		for j := range costs {
			costs[j] *= math.Pi
		}
		g.budgets[0] *= math.Pi
		proves(t, g.problem(t), seed, want, knapsack.Priced, knapsack.Overflows, unpresolved)
	}
}

func TestLongListsOfPackingsAreThinned(t *testing.T) {
	for most, want := range map[int][]int32{1: {6}, 3: {2, 4, 6}, 5: {1, 2, 3, 4, 6}, 9: {1, 2, 3, 4, 5, 6}} {
		if got := knapsack.Thinned(6, most); !slices.Equal(got, want) {
			t.Errorf("at most %d: kept %v, want %v", most, got, want)
		}
	}
}

// Beyond the reach of enumeration, where heads are long, searches that share no bound must agree.
func TestSearchesAgreeOnLargerGames(t *testing.T) {
	for seed := range testproblems.Count(15) {
		p := shape{items: 26, largest: 25}.draw(seed).problem(t)
		want := testproblems.Solve(t, knapsack.Priced, p, solve.Options{})
		proves(t, p, seed, want.Objective, knapsack.ShortReserve, knapsack.Cases, branchcut.Algorithm{})
	}
	for seed := range testproblems.Count(6) {
		p := shape{items: 20, largest: 100, budgets: 2, capacities: 2}.draw(5 * seed).problem(t)
		want := testproblems.Solve(t, branchcut.Algorithm{Without: []string{knapsack.MultiName}}, p, solve.Options{})
		proves(t, p, seed, want.Objective, knapsack.Overflows, branchcut.Algorithm{})
	}
}

// replies is an algorithm that only compares the two followers.
type replies struct {
	knapsack.Stage
	t *testing.T
}

func (r replies) Search(run *solve.Run) (solve.Verdict, error) {
	own, engine, err := knapsack.Replies(run)
	if own != engine || own == 0 {
		r.t.Errorf("%s: the follower makes %d, and by the engine %d", run.Form.Problem.Name, own, engine)
	}
	return solve.Unproved, err
}

func TestTheEngineStandsInForTheFollower(t *testing.T) {
	for seed := range testproblems.Count(15) {
		testproblems.Solve(t, replies{t: t}, shape{items: 20, largest: 50, capacities: 1 + int(seed%2)}.draw(seed).problem(t), solve.Options{})
	}
}

func TestNearMissesGoElsewhere(t *testing.T) {
	changes := map[string]func(b *model.Builder, bans []model.Linear, y []model.Var){
		"a ban that frees budget": func(b *model.Builder, bans []model.Linear, _ []model.Var) {
			b.Leader.Add("", model.Sum(bans[0], bans[1], bans[3]).Minus(bans[2]).AtMost(1))
		},
		"an item that frees room": func(b *model.Builder, _ []model.Linear, y []model.Var) {
			b.Follower.Add("", model.Dot([]float64{2, 3, -2, 1, 2, 1}, y).AtMost(3))
		},
		"a demand": func(b *model.Builder, bans []model.Linear, _ []model.Var) {
			b.Leader.Add("", model.Sum(bans[0], bans[1], bans[3]).AtLeast(1))
		},
		"a coupling row": func(b *model.Builder, bans []model.Linear, y []model.Var) {
			b.Leader.Add("", model.Sum(bans[0], y[1], y[2]).AtMost(1))
		},
		"a binary that bans two items": func(b *model.Builder, bans []model.Linear, y []model.Var) {
			b.Follower.Add("", y[1].Plus(bans[0]).AtMost(1))
		},
	}
	for name, change := range changes {
		for seed := range testproblems.Count(10) {
			g := shape{items: 6, largest: 20, budgets: 1 + int(seed%2), capacities: 1 + int(seed%3)}.draw(seed)
			b, bans, y := g.builder()
			change(b, bans, y)
			p := testproblems.Built(t, b)
			testproblems.Agree(t, branchcut.Algorithm{}, p, "native")
			got := testproblems.Agree(t, unpresolved, p, "native")
			if got.Stats[knapsack.Name]+got.Stats[knapsack.MultiName] > 0 {
				t.Errorf("%s was taken for a knapsack game in spite of %s", p.Name, name)
			}
		}
	}
}

// Presolve turns the ban of an item without weight into a binary with a cost.
func TestWeightlessItemsKeepTheMethod(t *testing.T) {
	for seed := range testproblems.Count(20) {
		g := shape{items: 14, largest: 60, budgets: 1 + int(seed%2)}.draw(seed)
		for j := range 3 {
			g.weights[0][j], g.profits[j] = 0, float64(9+j)
		}
		got := testproblems.Solve(t, branchcut.Algorithm{}, g.problem(t), solve.Options{})
		if got.Status != solve.Optimal || got.Objective != g.optimum() || got.Stats[knapsack.Name]+got.Stats[knapsack.MultiName] == 0 {
			t.Errorf("%s: %s at %v by %v, want %v", g.name, got.Status, got.Objective, got.Stats, g.optimum())
		}
	}
}

func TestLimitsLeaveValidAnswers(t *testing.T) {
	for algorithm, s := range map[*knapsack.Stage]shape{
		&knapsack.Priced: {items: 14, largest: 50}, &knapsack.ShortReserve: {items: 14, largest: 20}, &knapsack.Overflows: {items: 14, largest: 50, budgets: 2, capacities: 2},
	} {
		stopped := 0
		for seed := range testproblems.Count(10) {
			g := s.draw(seed)
			p, want := g.problem(t), &solve.Result{Status: solve.Optimal, Objective: g.optimum()}
			for _, opts := range []solve.Options{{NodeLimit: 1}, {NodeLimit: 12}, {NodeLimit: 30, Threads: 2}, {Gap: 0.2}} {
				testproblems.Consistent(t, testproblems.Solve(t, branchcut.Algorithm{}, p, opts), want)
				got := testproblems.Solve(t, algorithm, p, opts)
				testproblems.Consistent(t, got, want)
				if got.Status == solve.NodeLimit {
					stopped++
				}
			}
		}
		if stopped == 0 {
			t.Errorf("%s never reached its node limit", algorithm.Name())
		}
		testproblems.Interrupted(t, algorithm, s.draw(0).problem(t))
	}
}

func TestStartsAreCloseAndOneThreadRepeatsItself(t *testing.T) {
	for _, s := range []shape{{items: 150, largest: 100}, {items: 40, largest: 100, budgets: 3}} {
		for seed := range uint64(3) {
			p := s.draw(5 * seed).problem(t)
			first, again := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{}), testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
			if first.Status != solve.Optimal || first.Nodes != again.Nodes {
				t.Errorf("%s: %s after %d nodes, and then after %d", p.Name, first.Status, first.Nodes, again.Nodes)
			}
			if start := testproblems.Solve(t, knapsack.Starts{}, p, solve.Options{}); !(start.Objective <= 1.05*first.Objective) {
				t.Errorf("%s: the start is at %v, and the optimum at %v", p.Name, start.Objective, first.Objective)
			}
		}
	}
}

func BenchmarkGames(b *testing.B) {
	for name, s := range map[string]shape{"one row": {items: 200, largest: 100}, "several rows": {items: 60, largest: 100, budgets: 3}} {
		p := s.draw(0).problem(b)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				testproblems.Solve(b, branchcut.Algorithm{}, p, solve.Options{})
			}
		})
	}
}
