package presolve_test

import (
	"flag"
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/reformulate/presolve"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

var problems = flag.Uint64("problems", 400, "the number of problems per rule and attitude")

var classes = []testproblems.Class{
	{}, {Linking: testproblems.Binary, Follower: testproblems.Binary, Size: 1, Private: 1}, {Follower: testproblems.Mixed, Private: 1},
	{Follower: testproblems.Continuous}, {Structure: testproblems.Interdiction, Follower: testproblems.Binary, Size: 1},
	{Structure: testproblems.Interdiction, Follower: testproblems.Mixed},
}

// plainSearch uses no presolve. The pessimistic one is tested against enumeration in its own package.
func plainSearch(worst bool) solve.Algorithm {
	if worst {
		return pessimistic.Algorithm{NoPresolve: true}
	}
	return enumerate.Algorithm{}
}

// through is an algorithm that enumerates a reduced problem, and hands its answer back to the run on the original.
type through struct {
	t       *testing.T
	reduced *reformulate.Reformulation
}

func (through) Name() string                         { return "through" }
func (through) Accepts(*solve.Form) error            { return nil }
func (through) AcceptsPessimistic(*solve.Form) error { return nil }

func (a through) Search(user *solve.Run) (solve.Verdict, error) {
	result, run := testproblems.Solve(a.t, plainSearch(user.Options.Pessimistic), a.reduced.Form.Problem, user.Options), reformulate.Direct(user).Through(a.reduced)
	switch result.Status {
	case solve.Unbounded:
		return solve.NoFiniteOptimum, nil
	case solve.Infeasible:
		return solve.Exhausted, nil
	}
	run.RaiseBound(run.Form.CostAt(result.Point))
	if _, err := run.Offer(result.Point); err != nil || run.Form.CostAt(result.Point) < run.Cutoff() {
		return solve.Unproved, err
	}
	if got := user.Form.CostAt(a.reduced.Point(result.Point)); math.Abs(got-result.Objective-a.reduced.Offset) > 1e-7*(1+math.Abs(got)) {
		a.t.Errorf("%s: the cost %v comes back as %v", user.Form.Problem.Name, result.Objective+a.reduced.Offset, got)
	}
	return solve.Exhausted, nil
}

func TestEachRuleKeepsTheOptimum(t *testing.T) {
	reducers, acted := presolve.EachRule(), map[string]uint64{}
	for seed := range testproblems.Count(*problems) {
		class := classes[seed%uint64(len(classes))].Varied(seed)
		class.Infinite = false
		plain := testproblems.Random(seed, class)
		p := testproblems.Respelt(plain, seed)
		f, err := solve.NewForm(p)
		if err != nil {
			t.Fatal(err)
		}
		for _, worst := range []bool{false, true} {
			want := testproblems.Solve(t, plainSearch(worst), plain, solve.Options{Pessimistic: worst})
			for name, reduce := range reducers {
				reduced := reduce(t.Context(), f, worst)
				if reduced == nil {
					continue
				}
				acted[name]++
				got := testproblems.Solve(t, through{t, reduced}, p, solve.Options{Pessimistic: worst})
				if got.Status != want.Status || got.Point != nil && !testproblems.Same(plain, got.Objective, want.Objective) {
					t.Errorf("seed %d, %s, pessimistic %v: %s at %v, want %s at %v. %s", seed, name, worst, got.Status, got.Objective, want.Status, want.Objective, got.Note)
				}
			}
		}
	}
	for name := range reducers {
		if acted[name] < testproblems.Count(*problems)/50 {
			t.Errorf("%s acted on only %d problems", name, acted[name])
		}
	}
}

// Each of these has a reduction that would be valid with one level, or for an optimistic leader.
func TestWhatMustNotBeReduced(t *testing.T) {
	for name, c := range map[string]struct {
		text                string
		optimist, pessimist float64
	}{
		"a leader's row is no bound for the follower": {`
			leader; max x + y; integer x <= 5; subject to; y <= 3
			follower; max y; integer y <= 9; subject to; y <= x + 2`, 4, 4},
		"nor does it make a follower's row redundant": {`
			leader; max x + a + b; binary x; subject to; a + b + c <= 2
			follower; max 3 a + 2 b + c; binary a, b, c; subject to; a + b + c + x <= 3; 2 a + 2 b + 2 c <= 5`, 3, 3},
		"a leader's variable cannot follow the reply": {`
			leader; min z + 3 x; binary x; integer z <= 9; subject to; z = a + 2 b
			follower; max a + b; binary a, b; subject to; a + b + x <= 1`, 1, 3},
		"a tie that nothing holds goes either way": {`
			leader; min x + y; binary x
			follower; min z; integer y, z <= 4`, 0, 4},
	} {
		p := testproblems.Parse(t, c.text)
		f, _ := solve.NewForm(p)
		for worst, want := range map[bool]float64{false: c.optimist, true: c.pessimist} {
			reduced := presolve.Reduce(t.Context(), f, worst)
			if reduced == nil {
				continue
			}
			if got := testproblems.Solve(t, through{t, reduced}, p, solve.Options{Pessimistic: worst}); got.Status != solve.Optimal || got.Objective != want {
				t.Errorf("%s, pessimistic %v: %s at %v, want %v", name, worst, got.Status, got.Objective, want)
			}
		}
	}
}

func TestACutComesBackInTheUsersVariables(t *testing.T) {
	p := testproblems.Parse(t, `
		leader; min y + 2 z; binary unused, open, other; subject to; open + other >= 1
		follower; max y + 2 z; binary y, z; subject to; y <= open; z <= other; y + z <= 1`)
	f, _ := solve.NewForm(p)
	reduced := presolve.Reduce(t.Context(), f, false)
	if name := reduced.Form.Name(0); name != "1 - open" {
		t.Fatalf("the first column is %q", name)
	}
	got := reduced.Row(model.Row{Terms: []model.Term{{Var: 0, Coef: 3}}, Lower: 1, Upper: model.Inf})
	if open, _ := p.Lookup("open"); got.Terms[0] != (model.Term{Var: open, Coef: -3}) || got.Lower != -2 {
		t.Errorf("3 (1 - open) >= 1 comes back as %+v", got)
	}
}
