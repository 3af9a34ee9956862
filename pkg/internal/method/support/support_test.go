package support_test

import (
	"fmt"
	"math"
	"math/bits"
	"os"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/internal/method/support"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func auto(t *testing.T, p *model.Problem, opts solve.Options) *solve.Result {
	t.Helper()
	opts.Trace = true
	return testproblems.Solve(t, bilevel.Must(bilevel.Choose(p, bilevel.Options{Pessimistic: opts.Pessimistic})), p, opts)
}

func methodOf(t *testing.T, p *model.Problem) string {
	t.Helper()
	return bilevel.Must(bilevel.Plan(t.Context(), p, bilevel.Options{})).Method
}

func column(p *model.Problem, name string) model.Var {
	return model.Var(slices.IndexFunc(p.Vars, func(v model.Variable) bool { return v.Name == name }))
}

func row(p *model.Problem, name string) *model.Row {
	return &p.Rows[slices.IndexFunc(p.Rows, func(r model.Row) bool { return r.Name == name })]
}

// varied adds what the method still takes: costs and weights of the binaries, and a least growth that either player demands.
func varied(seed uint64) *model.Problem {
	p, r := testproblems.Knockout(seed), seeded.New(^seed)
	budget := row(p, "budget")
	for k, term := range budget.Terms {
		if seed%2 == 0 {
			budget.Terms[k].Coef = r.Whole(2, 4) / 4
		}
		if seed%5 == 0 {
			p.Leader.Terms = append(p.Leader.Terms, model.Term{Var: term.Var, Coef: -r.Whole(0, 3) / 4})
		}
	}
	if level := r.Int(0, 3); level <= int(model.Follower) {
		p.Rows = append(p.Rows, model.Row{Name: "alive", Level: model.Level(level), Terms: []model.Term{{Var: column(p, "growth"), Coef: 1}}, Lower: r.Whole(1, 8) / 4, Upper: model.Inf})
	}
	return p
}

// byReactions puts every decision of a few binaries, which come first, to analysis.React.
func byReactions(t *testing.T, p *model.Problem, pessimistic bool) *solve.Result {
	t.Helper()
	want, count := &solve.Result{Status: solve.Infeasible, Objective: math.NaN()}, p.Structure().Leader.Total()
	budget := row(p, "budget")
	for chosen := range uint(1) << count {
		if float64(bits.OnesCount(chosen))/2 > budget.Upper {
			continue
		}
		decision, spent := map[string]float64{}, 0.0
		for j := range count {
			decision[p.Vars[j].Name] = float64(chosen >> j & 1)
			spent += budget.Terms[j].Coef * float64(chosen>>j&1)
		}
		if spent > budget.Upper {
			continue
		}
		value := bilevel.Must(analysis.React(t.Context(), p, decision, analysis.Options{})).Value(pessimistic)
		if !math.IsNaN(value) && !(value <= want.Objective) {
			want.Status, want.Objective = solve.Optimal, value
		}
	}
	return want
}

func TestAgreesWithEnumeration(t *testing.T) {
	taken, gains := uint64(0), uint64(0)
	for seed := range testproblems.Count(300) {
		p := varied(seed)
		want := testproblems.Reference(t, p)
		for _, engine := range testproblems.EnginesFor(t, seed) {
			testproblems.Matches(t, auto(t, p, solve.Options{Engine: engine, Threads: 3}), want)
		}
		testproblems.Consistent(t, auto(t, p, solve.Options{NodeLimit: 3}), want)
		got := auto(t, p, solve.Options{})
		if testproblems.Matches(t, got, want); got.Stats[support.Name] > 0 {
			taken++
		}
		if got.Point != nil && slices.Contains(got.Point[:p.Structure().Leader.Total()], 1) {
			gains++
		}
	}
	if all := testproblems.Count(300); taken < all*3/4 || gains < all/4 {
		t.Errorf("of %d problems the method took %d, and removals paid in %d", all, taken, gains)
	}
}

func TestPessimistAgreesWithEveryReaction(t *testing.T) {
	differ := uint64(0)
	for seed := range testproblems.Count(120) {
		p := varied(seed)
		want := byReactions(t, p, true)
		testproblems.Matches(t, auto(t, p, solve.Options{Pessimistic: true, Threads: 1 + int(seed%2)}), want)
		testproblems.Consistent(t, auto(t, p, solve.Options{Pessimistic: true, NodeLimit: 3}), want)
		if want.Status == solve.Optimal && !testproblems.Same(p, want.Objective, testproblems.Reference(t, p).Objective) {
			differ++
		}
	}
	if differ < testproblems.Count(120)/5 {
		t.Errorf("pessimism changes only %d answers", differ)
	}
}

// Deep trees are beyond enumeration, but not beyond the general tree.
func TestAgreesWithTheTreeOnLargerCells(t *testing.T) {
	for seed := range testproblems.Count(20) {
		p := testproblems.Metabolism(seed, 6, 18, 4)
		tree := bilevel.Must(bilevel.Solve(t.Context(), p, bilevel.Options{Without: []string{support.Name}}))
		testproblems.Matches(t, auto(t, p, solve.Options{Threads: 1 + int(seed%3)}), tree)
	}
}

// tiny has three continuous variables, which the exact oracle can eliminate, and numbers from 0.1 to 1e7.
func tiny(seed uint64) *model.Problem {
	r, b := seeded.New(seed), model.New(fmt.Sprint("tiny-", seed))
	number := func() float64 {
		return (1 - 2*r.Whole(0, 1)) * [...]float64{0.1, 1, 1, 2, 3, 7, 1e4, 1e7}[r.Int(0, 7)]
	}
	x, y := b.Leader.Vector("x", 4, model.Binaries()), b.Follower.Vector("y", 3, model.Reals(0, [...]float64{5, 1e4}[seed%2]))
	mix := func() model.Expr { return model.SumOver(3, func(j int) model.Linear { return y[j].Times(number()) }) }
	for k := range x {
		side := r.Whole(1, 9)
		b.Follower.Add(fmt.Sprint("switched", k), mix().Plus(x[k].Times(math.Abs(number()))).AtMost(side+math.Abs(number())))
	}
	b.Leader.Add("budget", model.Total(x).AtMost(r.Whole(1, 3)))
	b.Leader.Minimize(mix())
	b.Follower.Minimize(mix())
	return bilevel.Must(b.Build())
}

func TestSmallAndHugeNumbers(t *testing.T) {
	taken := uint64(0)
	for seed := range testproblems.Count(400) {
		p, pessimistic := tiny(seed), seed%3 == 0
		got, want := auto(t, p, solve.Options{Pessimistic: pessimistic}), testproblems.Exact(p, pessimistic)
		if got.Status != want.Status || math.Abs(got.Objective-want.Objective) > 1e-6*(1+math.Abs(want.Objective)) {
			t.Errorf("%s: %s at %v %s, want %s at %v", p.Name, got.Status, got.Objective, got.Note, want.Status, want.Objective)
		}
		if got.Stats[support.Name] > 0 {
			taken++
		}
	}
	if taken < testproblems.Count(400)/2 {
		t.Errorf("the method took only %d problems", taken)
	}
}

func TestSpellingDoesNotMatter(t *testing.T) {
	for seed := range testproblems.Count(40) {
		p := testproblems.Metabolism(seed, 4, 10, 2)
		q := testproblems.Respelt(p, seed)
		if plain, respelt := methodOf(t, p), methodOf(t, q); plain != respelt {
			t.Errorf("%s goes to %q, not to %q", q.Name, respelt, plain)
		}
		testproblems.Matches(t, auto(t, q, solve.Options{}), testproblems.Reference(t, p))
	}
}

// In each of these a binary can do more than take choices away, so a reply that it leaves open may not stay optimal, or a superset may gain by itself.
func TestNearMisses(t *testing.T) {
	for name, change := range map[string]func(p *model.Problem){
		"a binary opens another reaction": func(p *model.Problem) {
			r := row(p, "most1")
			r.Terms, r.Upper = append(r.Terms, model.Term{Var: 0, Coef: -3}), r.Upper-1
		},
		"a binary feeds the cell": func(p *model.Problem) {
			r := row(p, "balance1")
			r.Terms = append(r.Terms, model.Term{Var: 0, Coef: 2})
		},
		"a binary pays":            func(p *model.Problem) { p.Leader.Terms = append(p.Leader.Terms, model.Term{Var: 0, Coef: 0.5}) },
		"the budget must be spent": func(p *model.Problem) { r := row(p, "budget"); r.Lower = r.Upper },
		"a binary needs another": func(p *model.Problem) {
			p.Rows = append(p.Rows, model.Row{Name: "needs", Terms: []model.Term{{Var: 0, Coef: 1}, {Var: 1, Coef: -1}}, Lower: -model.Inf})
		},
		"a binary stands in a coupling row": func(p *model.Problem) {
			p.Rows = append(p.Rows, model.Row{Name: "alive", Terms: []model.Term{{Var: 0, Coef: -1}, {Var: column(p, "growth"), Coef: 1}}, Lower: 0.5, Upper: model.Inf})
		},
		"a flux is integer": func(p *model.Problem) { p.Vars[column(p, "flux0")].Integer = true },
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range testproblems.Count(30) {
				p := testproblems.Knockout(seed)
				change(p)
				testproblems.Matches(t, auto(t, p, solve.Options{}), testproblems.Reference(t, p))
			}
		})
	}
}

func TestDoubtGoesToTheNextMethod(t *testing.T) {
	p := testproblems.Parse(t, string(bilevel.Must(os.ReadFile("testdata/huge-cycle.blp"))))
	if got := methodOf(t, p); got != support.Name {
		t.Fatalf("the method is %s", got)
	}
	if got := auto(t, p, solve.Options{}); got.Status != solve.Optimal || math.Abs(got.Objective) > 1e-6 {
		t.Errorf("it is %s at %v, want 0: %s", got.Status, got.Objective, got.Note)
	}
}
