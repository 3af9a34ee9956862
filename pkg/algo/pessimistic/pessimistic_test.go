package pessimistic_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func run(t *testing.T, p *model.Problem, opts solve.Options) *solve.Result {
	t.Helper()
	opts.Pessimistic, opts.Trace = true, true
	return testproblems.Solve(t, pessimistic.Algorithm{}, p, opts)
}

// agree compares with an optimum that is NaN for an infeasible problem, on one thread and on three, also under a node limit.
func agree(t *testing.T, p *model.Problem, seed uint64, optimum float64) {
	t.Helper()
	opts, want := solve.Options{}, &solve.Result{Status: solve.Optimal, Objective: optimum}
	if names := testproblems.Engines(t); seed%15 == 0 {
		opts.Engine = names[len(names)-1]
	}
	if math.IsNaN(optimum) {
		want.Status = solve.Infeasible
	}
	for _, opts.Threads = range []int{1, 3} {
		testproblems.Matches(t, run(t, p, opts), want)
		testproblems.Consistent(t, run(t, p, solve.Options{NodeLimit: int64(2 * opts.Threads), Threads: opts.Threads}), want)
	}
}

func TestAgreesWithBruteForce(t *testing.T) {
	differ := uint64(0)
	for seed := range testproblems.Count(1000) {
		c := testproblems.Class{Linking: testproblems.Kind(seed % 2), Follower: testproblems.Kind(seed / 2 % 2), Private: int(seed / 4 % 2),
			Followers: int(seed % 3), Structure: testproblems.Structure(max(int(seed%7)-4, 0)), Ties: seed%5 > 0}.Varied(seed)
		c.Infinite = false
		p := testproblems.Random(seed, c)
		want := testproblems.Brute(p, true)
		if optimistic := testproblems.Reference(t, p); optimistic.Point != nil && !testproblems.Same(p, want, optimistic.Objective) {
			differ++
		}
		agree(t, p, seed, want)
	}
	t.Logf("pessimism changes %d answers", differ)
	if differ < testproblems.Count(1000)/5 {
		t.Error("too few problems have ties that matter")
	}
}

// Continuous and unbounded followers are beyond brute force, so here every decision is put to analysis.React.
func TestAgreesWithEveryReaction(t *testing.T) {
	for seed := range testproblems.Count(300) {
		p := testproblems.Random(seed, testproblems.Class{Linking: testproblems.Binary, Follower: testproblems.Kind(2 + seed%2), Ties: true}.Varied(seed))
		want, count := math.NaN(), p.Structure().Leader.Total()
		for bits := range 1 << count {
			decision := map[string]float64{}
			for j := range count {
				decision[p.Vars[j].Name] = float64(bits >> j & 1)
			}
			reaction, err := analysis.React(t.Context(), p, decision, analysis.Options{})
			if err != nil {
				t.Fatal(p.Name, err)
			}
			if value := reaction.Value(true); math.IsNaN(want) || p.Leader.Sense.Sign()*(value-want) < 0 {
				want = value
			}
		}
		agree(t, p, seed, want)
	}
}

// indifferent has a follower who takes any y in [x, x+width], and a leader who pays for a cover z >= y.
func indifferent(t *testing.T, x model.Domain, width, price float64) *model.Problem {
	b := model.New("indifferent")
	leader, z := b.Leader.Vector("x", 1, x)[0], b.Leader.Continuous("z", 0, model.Inf)
	y := b.Follower.Continuous("y", 0, model.Inf)
	b.Follower.Add("near", y.Minus(leader).Between(0, width))
	b.Leader.Add("cover", z.Minus(y).AtLeast(0))
	b.Leader.Minimize(z.Times(price).Minus(leader))
	b.Follower.Minimize(model.Const(0))
	return testproblems.Built(t, b)
}

func TestOutcomes(t *testing.T) {
	for name, c := range map[string]struct {
		p         *model.Problem
		status    solve.Status
		objective float64
	}{
		"the cover must meet the largest tie": {indifferent(t, model.Integers(1, 5), 2.5, 2), solve.Optimal, 6},
		"unbounded linking variable":          {indifferent(t, model.Integers(1, model.Inf), 2.5, 2), solve.Optimal, 6},
		"no cover is large enough":            {indifferent(t, model.Integers(1, 5), model.Inf, 2), solve.Infeasible, 0},
		"the cover earns money":               {indifferent(t, model.Integers(1, 5), 2.5, -1), solve.Unbounded, 0},
	} {
		if got := run(t, c.p, solve.Options{}); got.Status != c.status || got.Point != nil && got.Objective != c.objective {
			t.Errorf("%s: %s at %v", name, got.Status, got.Objective)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, c := range map[string]struct {
		p           *model.Problem
		pessimistic bool
	}{
		`"x[0]" is continuous`:    {indifferent(t, model.Reals(1, 5), 1, 2), true},
		`"x[0]" are unbounded`:    {indifferent(t, model.Integers(1, model.Inf), 1, 0.5), true},
		"the solve is optimistic": {indifferent(t, model.Integers(1, 5), 1, 2), false},
	} {
		_, err := solve.With(t.Context(), pessimistic.Algorithm{}, c.p, solve.Options{Pessimistic: c.pessimistic})
		if _, ok := errors.AsType[*solve.UnsupportedError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestPrunesMostDecisions(t *testing.T) {
	for _, structure := range []testproblems.Structure{testproblems.General, testproblems.Packing} {
		nodes, decisions := 0.0, 0.0
		for seed := range testproblems.Count(10) {
			p := testproblems.Random(seed, testproblems.Class{Structure: structure, Size: 4, Ties: true})
			count := 1.0
			for _, x := range p.Structure().LinkingVars {
				count *= p.Vars[x].Upper - p.Vars[x].Lower + 1
			}
			nodes, decisions = nodes+float64(run(t, p, solve.Options{}).Nodes), decisions+count
		}
		if t.Logf("%v nodes for %v decisions", nodes, decisions); nodes > decisions/5 {
			t.Error("that is little better than enumeration")
		}
	}
}

func Example() {
	b := model.New("a bribe")
	bribe := b.Leader.Binary("bribe")
	kind, unkind := b.Follower.Binary("kind"), b.Follower.Binary("unkind")
	b.Follower.Add("choose", kind.Plus(unkind).Equals(1))
	b.Follower.Add("bribed", unkind.Plus(bribe).AtMost(1))
	b.Follower.Maximize(kind.Plus(unkind)) // indifferent
	b.Leader.Maximize(kind.Times(10).Minus(bribe.Times(3)))
	p, _ := b.Build()

	result, _ := solve.With(context.Background(), pessimistic.Algorithm{}, p, solve.Options{Pessimistic: true})
	fmt.Println(result.Status, result.Objective, result.Value("bribe"))
	// Output: optimal 7 1
}
