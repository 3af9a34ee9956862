package pipeline_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/builders/knapsack"
	"stackelberg.example/bilevel/pkg/internal/pipeline"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func knapsackGame(t testing.TB, items int, seed uint64) *model.Problem {
	data, err := knapsack.Generate(items, seed)
	if err != nil {
		t.Fatal(err)
	}
	m, err := knapsack.Build(data)
	if err != nil {
		t.Fatal(err)
	}
	return m.Problem
}

// spellings lists a problem as it is, each respelling of it, and some mixtures.
func spellings(p *model.Problem, seed uint64) []*model.Problem {
	all, everything := []*model.Problem{p}, p
	for _, s := range testproblems.Respellings {
		all, everything = append(all, s.Of(p, seed)), s.Of(everything, seed)
	}
	return append(all, testproblems.Respelt(p, seed), testproblems.Respelt(p, seed+1000), everything)
}

func plan(t *testing.T, p *model.Problem, opts pipeline.Options) *pipeline.Route {
	f, err := solve.NewForm(p)
	if err != nil {
		t.Fatal(err)
	}
	return pipeline.Plan(t.Context(), f, opts)
}

func TestEverySpellingOfAKnapsackGameGetsItsMethod(t *testing.T) {
	for seed := range testproblems.Count(30) {
		plain := knapsackGame(t, 12+int(seed), seed)
		findings := plan(t, plain, pipeline.Options{}).Structure.Findings()
		want := testproblems.Solve(t, branchcut.Algorithm{Without: pipeline.Names()}, plain, solve.Options{})
		for _, p := range spellings(plain, seed) {
			for _, worst := range []bool{false, true} {
				route := plan(t, p, pipeline.Options{Pessimistic: worst})
				if got := route.Structure.Findings(); route.Method == nil || route.Method.Name != "knapsack" || !slices.Equal(got, findings) {
					t.Fatalf("seed %d, %s: found %v, want %v", seed, p.Name, got, findings)
				}
				var algorithm solve.Algorithm = branchcut.Algorithm{}
				if worst {
					algorithm = pessimistic.Algorithm{}
				}
				got := testproblems.Solve(t, algorithm, p, solve.Options{Pessimistic: worst})
				if got.Status != solve.Optimal || !testproblems.Same(plain, got.Objective, want.Objective) {
					t.Errorf("seed %d, %s: %s at %v, want %v", seed, p.Name, got.Status, got.Objective, want.Objective)
				}
			}
		}
	}
}

func TestAFlowsBanIsFoundWithOrWithoutABoundOfItsOwn(t *testing.T) {
	plain := testproblems.Parse(t, `
		leader; min a + b; binary xa, xb, xc, xd, xe; subject to; xa + 2 xb + xc + 2 xd + xe <= 2
		follower; max a + b; continuous a <= 31; continuous b <= 7; continuous c <= 9; continuous d <= 20; continuous e <= 25
		subject to; a - c - d = 0; b + c - e = 0
		a + 31 xa <= 31; b + 7 xb <= 7; c + 9 xc <= 9; d + 20 xd <= 20; e + 25 xe <= 25`)
	for seed := range uint64(10) {
		for _, p := range spellings(plain, seed) {
			if s := plan(t, p, pipeline.Options{Without: []string{"max-flow"}}).Structure; s.Game == nil || s.ZeroSum == 0 {
				t.Errorf("seed %d, %s: found only %v", seed, p.Name, s.Findings())
			}
		}
	}
}

// No integer meets the first row, so rounding crosses its sides. A method that saw only the ray would claim "unbounded".
func TestARowThatNoIntegerMeets(t *testing.T) {
	p := testproblems.Parse(t, `
		leader; min 100000 x + 1000000 y - 0.6 z; binary x; subject to; 2000000 x = 1999997; 0.5 x + 5000000 y - 5000003 z <= -3.5
		follower; max 0.8 y; continuous y <= 2; continuous z free; subject to; 100000 y + 3 z >= 100003`)
	for worst, algorithm := range map[bool]solve.Algorithm{false: branchcut.Algorithm{}, true: pessimistic.Algorithm{}} {
		if got := testproblems.Solve(t, algorithm, p, solve.Options{Pessimistic: worst}); got.Status != solve.Infeasible {
			t.Errorf("%s: %s %s", algorithm.Name(), got.Status, got.Note)
		}
	}
}

// The best bans spend the budget to its last bit, which complementing them would round away. An exact check accepts the optimum.
func TestAnExactFitAmongHugeFractions(t *testing.T) {
	text, err := os.ReadFile("testdata/exact-fit.blp")
	if err != nil {
		t.Fatal(err)
	}
	if got := testproblems.Agree(t, branchcut.Algorithm{}, testproblems.Parse(t, string(text)), "native"); got.Objective != 50004 {
		t.Errorf("the optimum is %v, want 50004", got.Objective)
	}
}

// watcher is a plug-in that notes how many variables it is shown.
type watcher struct{ seen *int }

func (watcher) Name() string { return "watcher" }

func (w watcher) Improve(n *branchcut.Node) error {
	*w.seen = len(n.Point())
	return nil
}

func TestTheNoteSaysWhatRulesOutAFasterMethod(t *testing.T) {
	p, seen := testproblems.Respellings[6].Of(knapsackGame(t, 10, 1), 1), 0
	for cause, algorithm := range map[string]branchcut.Algorithm{
		"plug-ins": {Heuristics: []branchcut.Heuristic{watcher{&seen}}}, "it is switched off": {Without: []string{"knapsack"}},
		"it needs presolve": {Without: []string{"presolve"}},
	} {
		if note := testproblems.Solve(t, algorithm, p, solve.Options{}).Note; !strings.Contains(note, `"knapsack"`) || !strings.Contains(note, cause) {
			t.Errorf("%s: the note is %q", cause, note)
		}
	}
	if seen != len(p.Vars) {
		t.Errorf("the plug-in saw %d variables of %d", seen, len(p.Vars))
	}
	if note := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{}).Note; note != "" {
		t.Errorf("with nothing ruled out, the note is %q", note)
	}
}

func TestATraceIsInTheUsersVariables(t *testing.T) {
	cuts := 0
	for seed := range testproblems.Count(60) {
		p := testproblems.Respelt(testproblems.Random(seed, testproblems.Class{Linking: testproblems.Binary, Size: 3}), seed)
		f, _ := solve.NewForm(p)
		for _, e := range testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Trace: true}).Trace {
			if e.Point == nil {
				continue
			}
			for _, v := range f.Violations(e.Point) {
				if v.Kind != solve.IntegralityViolation && v.Excess > 1e-5 {
					t.Errorf("%s: at a point of the trace, %v", p.Name, v)
				}
			}
			if len(e.Point) != len(p.Vars) || !testproblems.Same(p, p.Leader.Value(e.Point), e.Value) && e.Fate != solve.NodeDominated && e.Fate != solve.NodeInfeasible {
				t.Errorf("%s: a %s event has the value %v at a point worth %v", p.Name, e.Kind, e.Value, p.Leader.Value(e.Point))
			}
			if e.Cut == nil {
				continue
			}
			cuts++
			if sum := e.Cut.Activity(e.Point); sum > e.Cut.Lower && sum < e.Cut.Upper && e.Label != "follower-bound" {
				t.Errorf("%s: a cut of the family %s does not cut off its point", p.Name, e.Label)
			}
		}
	}
	if cuts == 0 {
		t.Error("no cut was traced")
	}
}

// Each spelling is to take at most three times as long as the first.
func BenchmarkSpellings(b *testing.B) {
	for _, p := range spellings(knapsackGame(b, 70, 1), 1) {
		b.Run(p.Name, func(b *testing.B) {
			for b.Loop() {
				testproblems.Solve(b, branchcut.Algorithm{}, p, solve.Options{})
			}
		})
	}
}
