package enumerate_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/engines"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func agreeWithBruteForce(t *testing.T, count uint64, class func(seed uint64) testproblems.Class) {
	names := testproblems.Engines(t)
	feasible, easy := 0, 0
	for seed := range testproblems.Count(count) {
		c := class(seed).Varied(seed)
		c.Infinite = false
		p := testproblems.Random(seed, c)
		engine := names[0]
		if seed%20 == 0 {
			engine = names[len(names)-1]
		}
		want, got := testproblems.Brute(p, false), testproblems.Solve(t, enumerate.Algorithm{}, p, solve.Options{Engine: engine})
		if math.IsNaN(want) && got.Status == solve.Infeasible {
			continue
		}
		if got.Status != solve.Optimal || !testproblems.Same(p, got.Objective, want) {
			t.Fatalf("%s on %s: %s at %v, but brute force gives %v", p.Name, engine, got.Status, got.Objective, want)
		}
		if feasible++; testproblems.Same(p, highPoint(t, p), want) {
			easy++
		}
	}
	t.Logf("%d feasible, %d of them solved by the high point", feasible, easy)
	if 4*feasible < 3*int(testproblems.Count(count)) || 2*easy > feasible {
		t.Error("the random problems are too easy")
	}
}

func highPoint(t *testing.T, p *model.Problem) float64 {
	f, err := solve.NewForm(p)
	if err != nil {
		t.Fatal(err)
	}
	engine, _ := engines.Open("auto")
	s, err := milp.Solve(t.Context(), engine, f.HighPoint(), milp.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return f.Objective(s.Objective)
}

func TestAgreesWithBruteForce(t *testing.T) {
	agreeWithBruteForce(t, 1000, func(seed uint64) testproblems.Class {
		return testproblems.Class{Linking: testproblems.Kind(seed % 2), Follower: testproblems.Kind(seed / 2 % 2),
			Private: int(seed / 4 % 2), Structure: testproblems.Structure(max(int(seed%7)-4, 0))}
	})
}

func TestSeveralFollowersAgreeWithBruteForce(t *testing.T) {
	agreeWithBruteForce(t, 1000, func(seed uint64) testproblems.Class { return testproblems.Class{Followers: 2 + int(seed%2)} })
}

// A continuous copy of each integer linking variable leaves the problem the same, but makes enumeration use active sets.
func TestActiveSetsAgreeWithLinkingValues(t *testing.T) {
	for seed := range testproblems.Count(400) {
		p := testproblems.Random(seed, testproblems.Class{Follower: testproblems.Continuous}.Varied(seed))
		q := p.Clone()
		for _, x := range p.Structure().LinkingVars {
			name, twin := p.Vars[x].Name+"'", model.Var(len(q.Vars))
			q.Vars = append(q.Vars, model.Variable{Name: name, Integer: true, Lower: -model.Inf, Upper: model.Inf})
			q.Vars[x].Integer = false
			q.Rows = append(q.Rows, model.Row{Name: name, Terms: []model.Term{{Var: x, Coef: 1}, {Var: twin, Coef: -1}}})
		}
		got := testproblems.Reference(t, q)
		testproblems.Consistent(t, got, testproblems.Reference(t, p))
	}
}

func TestUnitsAndSensesDoNotMatter(t *testing.T) {
	for seed := range testproblems.Count(400) {
		class := testproblems.Class{Follower: testproblems.Kind(seed % 4), Followers: 1 + int(seed/4%2), Private: 1, PrivateKind: testproblems.Continuous}
		p := testproblems.Random(seed, class.Varied(seed))
		q, factor := testproblems.Rescaled(testproblems.Negated(p), seed)
		want, got := testproblems.Reference(t, p), testproblems.Reference(t, q)
		if got.Status != want.Status || want.Status == solve.Optimal && !testproblems.Same(p, -got.Objective/factor, want.Objective) {
			t.Errorf("%s: %s at %v became %s at %v", p.Name, want.Status, want.Objective, got.Status, -got.Objective/factor)
		}
	}
}

func TestRefusesWhatCannotBeEnumerated(t *testing.T) {
	for culprit, x := range map[string]model.Domain{"continuous": model.Reals(0, 4), "not bounded": model.Integers(0, model.Inf)} {
		b := model.New("refused")
		leader, y := b.Leader.Vector("x", 1, x)[0], b.Follower.Integer("y", 0, 4)
		b.Follower.Add("", y.Minus(leader).AtMost(0))
		b.Leader.Minimize(leader)
		b.Follower.Maximize(y)
		p, err := b.Build()
		if err != nil {
			t.Fatal(err)
		}
		_, err = solve.With(t.Context(), enumerate.Algorithm{}, p, solve.Options{})
		if refusal, ok := errors.AsType[*solve.UnsupportedError](err); !ok || !strings.Contains(refusal.Culprit, `"x[0]" is `+culprit) {
			t.Errorf("%s: got %v", culprit, err)
		}
	}
}
