package support_test

import (
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/internal/method/support"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// variedGame adds fires that cost or pay, weights in the budget, values far apart in size, and a vertex that must be saved.
func variedGame(seed uint64) *model.Problem {
	p, r := testproblems.Firefighter(seed, 7, 1+int(seed%4)), seeded.New(^seed)
	budget := row(p, "budget")
	for k, term := range budget.Terms {
		if seed%3 == 0 {
			budget.Terms[k].Coef = r.Whole(2, 6) / 4
		}
		if seed%5 < 2 {
			p.Leader.Terms = append(p.Leader.Terms, model.Term{Var: term.Var, Coef: r.Whole(-4, 4) / 3})
		}
	}
	if seed%7 == 0 {
		p.Leader.Terms[0].Coef, p.Followers[0].Terms[0].Coef = 1e5, 1e5
	}
	if seed%11 < 2 {
		p.Rows = append(p.Rows, model.Row{Name: "duty", Level: model.Follower, Lower: 1, Upper: model.Inf,
			Terms: []model.Term{{Var: column(p, "saved[1]"), Coef: 1}, {Var: column(p, "saved[2]"), Coef: 1}}})
	}
	return p
}

func TestIntegerGamesAgreeWithEnumeration(t *testing.T) {
	taken := uint64(0)
	for seed := range testproblems.Count(200) {
		p := variedGame(seed)
		want := testproblems.Reference(t, p)
		for _, engine := range testproblems.EnginesFor(t, seed) {
			testproblems.Matches(t, auto(t, p, solve.Options{Engine: engine, Threads: 2, Pessimistic: seed%2 == 0}), want)
		}
		testproblems.Consistent(t, auto(t, p, solve.Options{NodeLimit: int64(1 + seed%40)}), want)
		got := auto(t, p, solve.Options{})
		testproblems.Matches(t, got, want)
		if got.Stats[support.Name] > 0 {
			taken++
		}
	}
	if all := testproblems.Count(200); taken < all*3/4 {
		t.Errorf("of %d problems the method took %d", all, taken)
	}
}

func TestLargerGamesAgreeWithTheTree(t *testing.T) {
	for seed := range testproblems.Count(10) {
		p := testproblems.Firefighter(seed, 16, 4)
		want := testproblems.Solve(t, branchcut.Algorithm{Without: []string{support.Name}}, p, solve.Options{})
		testproblems.Matches(t, auto(t, p, solve.Options{Threads: 1 + int(seed%2)}), want)
	}
}

func TestAGameThatIsCutShortHasABound(t *testing.T) {
	p := testproblems.Firefighter(4, 40, 3)
	whole := auto(t, p, solve.Options{})
	short := auto(t, p, solve.Options{NodeLimit: whole.Nodes - 1})
	testproblems.Consistent(t, short, whole)
	if short.Status.Proved() || short.Bound < whole.Objective/2 {
		t.Errorf("%s with the bound %v, for the optimum %v", short.Status, short.Bound, whole.Objective)
	}
}

// In each of these a reply that is bad for the leader need not be shut out.
func TestNearMissesOfGames(t *testing.T) {
	for name, change := range map[string]func(p *model.Problem){
		"the players value a vertex differently": func(p *model.Problem) { p.Leader.Terms[0].Coef = -2 },
		"a fire brings a crew": func(p *model.Problem) {
			r := row(p, "crews")
			r.Terms = append(r.Terms, model.Term{Var: 0, Coef: -1})
		},
		"the leader needs a vertex undefended": func(p *model.Problem) {
			p.Rows = append(p.Rows, model.Row{Name: "spared", Terms: []model.Term{{Var: column(p, "defended[1]"), Coef: 1}}, Lower: -model.Inf})
		},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range testproblems.Count(20) {
				p := testproblems.Firefighter(seed, 6, 2)
				change(p)
				testproblems.Matches(t, auto(t, p, solve.Options{}), testproblems.Reference(t, p))
			}
		})
	}
}
