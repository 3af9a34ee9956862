package analysis_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

type values = map[string]float64

const (
	mooreBard = `leader; maximize x + 10 y; integer x <= 10
		follower; minimize y; integer y
		subject to; a: -25 x + 20 y <= 30; b: x + 2 y <= 10; c: 2 x - y <= 15; d: 2 x + 10 y >= 15; end`
	tied = `leader; maximize x + y; integer x <= 3; subject to; cap: y <= 2
		follower; minimize 0; integer y; subject to; y <= x; end`
	tenths = `leader; minimize x; continuous x; follower; maximize y; continuous y; subject to; sum: x + y <= 0.3; end`
	two    = `leader; minimize x + u + v; binary x
		follower; maximize 1000 u; integer u; subject to; u <= 1 + x
		follower 2; maximize 0.001 v; continuous v; subject to; v <= 2 - x; end`
	greedy = `leader; minimize x; binary x; follower; maximize y + w; integer y; continuous w <= 1; subject to; y >= x; end`
)

func parsed(t *testing.T, text string) *model.Problem {
	t.Helper()
	p, err := blp.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func optimist(ctx context.Context, p *model.Problem) (*solve.Result, error) {
	return solve.With(ctx, enumerate.Algorithm{}, p, solve.Options{})
}

func pessimist(ctx context.Context, p *model.Problem) (*solve.Result, error) {
	return solve.With(ctx, pessimistic.Algorithm{}, p, solve.Options{Pessimistic: true})
}

func wantOptionError(t *testing.T, err error, want string) {
	t.Helper()
	if _, ok := errors.AsType[*solve.OptionError](err); !ok || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestCheck(t *testing.T) {
	var plain analysis.Options
	exact, wary := analysis.Options{Exact: true}, analysis.Options{Pessimistic: true}
	for _, c := range []struct {
		text     string
		point    values
		opts     analysis.Options
		feasible bool
		says     []string
	}{
		{mooreBard, values{"x": 2, "y": 2}, plain, true, []string{"The leader gets 22."}},
		{mooreBard, values{"x": 2, "y": 2 + 1e-9}, plain, true, nil},
		{mooreBard, values{"x": 2, "y": 2 + 1e-9}, exact, false, []string{"not an integer"}},
		{mooreBard, values{"x": 2, "y": 4}, plain, false, []string{"would get 2 with y = 2", "is 42, but its true value is 22"}},
		{mooreBard, values{"x": 11, "y": 0.5}, plain, false, []string{`"x" is 11, which is 1 above`, `"y" is 0.5, which is not an integer`,
			`row "b" is 12`, `row "c" is 21.5`, "infeasible at this decision", "not allowed"}},
		{tied, values{"x": 3, "y": 1}, plain, true, []string{"The leader gets 4; another optimal reply gives it 5."}},
		{tied, values{"x": 3, "y": 0}, wary, false, []string{`breaks the leader's row "cap"`}},
		{tied, values{"x": 2, "y": 2}, wary, false, []string{"true value is 2"}},
		{tied, values{"x": 2, "y": 0}, wary, true, nil},
		{tenths, values{"x": 0.1, "y": 0.2}, exact, true, nil},
		{tenths, values{"x": 0.1, "y": 0.2000001}, plain, true, nil},
		{tenths, values{"x": 0.1, "y": 0.2000001}, exact, false, []string{"1e-07 above"}},
		{tenths, values{"x": 0, "y": 0.2999999}, exact, false, []string{"would get 0.3"}},
		{two, values{"x": 1, "u": 2, "v": 0.99}, plain, false, []string{"follower gets 2000, and", "follower 2 gets 0.00099, but would get 0.001"}},
		{greedy, values{"x": 0, "y": 5, "w": 1}, plain, false, []string{"unbounded at this decision"}},
	} {
		report, err := analysis.Check(t.Context(), parsed(t, c.text), c.point, c.opts)
		if err != nil {
			t.Fatal(err)
		}
		if report.Feasible != c.feasible || slices.ContainsFunc(c.says, func(s string) bool { return !strings.Contains(report.String(), s) }) {
			t.Errorf("%v with %+v: want %v and %q in\n%v", c.point, c.opts, c.feasible, c.says, report)
		}
		if !slices.Equal(report.Engines, testproblems.Engines(t)) {
			t.Errorf("asked %v", report.Engines)
		}
	}
}

func TestCheckRefusesIncompletePoints(t *testing.T) {
	for want, point := range map[string]values{`no variable "q"`: {"x": 1, "u": 1, "v": 1, "q": 1}, `leader's variable "x"`: {"u": 1, "v": 1},
		`follower's variable "v"`: {"x": 1, "u": 1}, "ask for the reaction": {"x": 1}, `"v" is +Inf`: {"x": 1, "u": 1, "v": math.Inf(1)}} {
		_, err := analysis.Check(t.Context(), parsed(t, two), point, analysis.Options{})
		wantOptionError(t, err, want)
	}
}

func TestCheckAndReactAgreeWithBruteForce(t *testing.T) {
	same := func(a, b float64) bool { return math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) < 1e-9 }
	for seed := range testproblems.Count(500) {
		class := testproblems.Class{Followers: int(seed % 3), Private: 1}.Varied(seed)
		class.Infinite = false
		p, r, decision := testproblems.Random(seed, class), seeded.New(seed), values{}
		fixed := p.Clone()
		for j, v := range p.Vars {
			if v.Level == model.Leader {
				decision[v.Name] = r.Whole(int(v.Lower), int(v.Upper))
				fixed.Vars[j].Lower, fixed.Vars[j].Upper = decision[v.Name], decision[v.Name]
			}
		}
		reaction, err := analysis.React(t.Context(), p, decision, analysis.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for pessimistic, tie := range map[bool]analysis.Tie{false: reaction.Best, true: reaction.Worst} {
			want := testproblems.Brute(fixed, pessimistic)
			if !same(reaction.Value(pessimistic), want) {
				t.Errorf("%s: pessimistic %v should give %v:\n%v", p.Name, pessimistic, want, reaction)
			}
			if tie.Point == nil {
				continue
			}
			point := (&solve.Result{Problem: p, Point: tie.Point}).Values()
			report, err := analysis.Check(t.Context(), p, point, analysis.Options{Engine: "native", Pessimistic: pessimistic, Exact: true})
			if err != nil || report.Feasible == math.IsNaN(want) {
				t.Errorf("%s: worth %v, but %v, %v", p.Name, want, report, err)
			}
		}
	}
}

func TestReactionsWithoutAValue(t *testing.T) {
	for want, c := range map[string]struct {
		text string
		x    float64
	}{
		"problem is infeasible":                         {mooreBard, 0},
		"problem is unbounded":                          {greedy, 1},
		`not allowed: the leader's variable "x" is 2.5`: {mooreBard, 2.5},
		"reject every optimal reply":                    {strings.Replace(tied, "minimize 0", "maximize y", 1), 3},
		"its objective has no limit":                    {"leader; minimize y; binary x; follower; minimize 0; continuous y; end", 0},
	} {
		reaction, err := analysis.React(t.Context(), parsed(t, c.text), values{"x": c.x}, analysis.Options{})
		if err != nil || !strings.Contains(reaction.String(), want) || !math.IsNaN(reaction.Value(true)) {
			t.Errorf("want %q: got %v, %v", want, reaction, err)
		}
	}
}

func TestSweep(t *testing.T) {
	for _, c := range []struct {
		text      string
		parameter analysis.Parameter
		want      string
	}{
		{mooreBard, analysis.Parameter{Variable: "x", Values: analysis.Range(0, 3, 4)}, "[NaN NaN] [21 21] [22 22] [13 13]"},
		{mooreBard, analysis.Parameter{Row: "d", Values: []float64{0, 35}}, "[18 18] [42 42]"},
		{tied, analysis.Parameter{Row: "cap", Values: []float64{-1, 1, 9}, Hold: values{"x": 2}}, "[NaN NaN] [3 2] [4 2]"},
		{strings.Replace(tied, "y <= 2", "1 <= y <= 2", 1), analysis.Parameter{Row: "cap", Values: []float64{4, 5}}, "[6 3] [NaN NaN]"},
	} {
		curve, err := analysis.Sweep(t.Context(), parsed(t, c.text), c.parameter, optimist, analysis.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, step := range curve.Steps {
			got = append(got, fmt.Sprint([]float64{step.Result.Objective, step.Worst}))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %v, want %s", c.parameter.Label(), got, c.want)
		}
	}
}

func TestSweepRefusals(t *testing.T) {
	one := []float64{1}
	for want, parameter := range map[string]analysis.Parameter{
		"either one variable or one row": {Variable: "x", Row: "a", Values: one},
		"no values":                      {Variable: "x"},
		"must be finite":                 {Row: "a", Values: []float64{math.NaN()}},
		`no row "x"`:                     {Row: "x", Values: one},
		`no variable "z"`:                {Row: "a", Values: one, Hold: values{"z": 1}},
		"belongs to the follower":        {Variable: "y", Values: one},
		"outside the bounds":             {Variable: "x", Values: []float64{11}},
		"cannot be 0.5":                  {Variable: "x", Values: analysis.Range(0, 1, 3)},
		"both varied and held":           {Variable: "x", Values: one, Hold: values{"x": 1}},
	} {
		_, err := analysis.Sweep(t.Context(), parsed(t, mooreBard), parameter, optimist, analysis.Options{})
		wantOptionError(t, err, want)
	}
}

func TestAnInterruptedSweepKeepsItsSteps(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	curve, err := analysis.Sweep(ctx, parsed(t, mooreBard), analysis.Parameter{Variable: "x", Values: analysis.Range(1, 5, 5)},
		func(ctx context.Context, p *model.Problem) (*solve.Result, error) {
			if p.Vars[0].Lower == 3 {
				cancel()
			}
			return optimist(ctx, p)
		}, analysis.Options{})
	if !errors.Is(err, context.Canceled) || len(curve.Steps) != 2 {
		t.Errorf("got %+v, %v", curve, err)
	}
}

func explained(t *testing.T, p *model.Problem, solver analysis.Solver, opts analysis.Options) (*analysis.Explanation, error) {
	t.Helper()
	result, err := solver(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return analysis.Explain(t.Context(), result, solver, opts)
}

func TestExplain(t *testing.T) {
	with := func(text, rows string) string {
		return strings.Replace(text, "end", "leader; subject to; "+rows+"; end", 1)
	}
	for _, c := range []struct {
		text        string
		pessimistic bool
		cause       analysis.Cause
		says        string
	}{
		{with(mooreBard, "idle: x >= 1; tall: y >= 6"), false, analysis.RowsConflict, `rows "b", "tall", given the variables' bounds`},
		{with(mooreBard, "half: 2 x - 2 y = 1"), false, analysis.RowsConflict, `row "half", given the variables' bounds and integrality`},
		{strings.Replace(tied, "x <= 3", "0.2 <= x <= 0.8", 1), false, analysis.RowsConflict, `bounds [0.2, 0.8] of "x"`},
		{greedy, false, analysis.FollowerUnbounded, `along the variable "y"`},
		{with(mooreBard, "idle: x + y >= 1; tall: y >= 3"), false, analysis.RepliesRejected, `leader's row "tall"`},
		{with(tied, "some: y >= 1"), true, analysis.RepliesRejected, `at least one optimal reply of the follower is rejected by the leader's row "some"`},
		{"leader; minimize y; binary x; follower; minimize 0; continuous y; end", true, analysis.WorstCaseUnbounded, "arbitrarily bad"},
	} {
		solver := optimist
		if c.pessimistic {
			solver = pessimist
		}
		e, err := explained(t, parsed(t, c.text), solver, analysis.Options{Pessimistic: c.pessimistic})
		if err != nil || e.Cause != c.cause || !strings.Contains(e.Text, c.says) {
			t.Errorf("want %s: got %v, %v", c.says, e, err)
		}
	}
	_, err := explained(t, parsed(t, mooreBard), optimist, analysis.Options{})
	wantOptionError(t, err, "only an infeasible result")
}

// The named rows must be infeasible by brute force, and no longer so without any one of them.
func TestExplanationsAreMinimal(t *testing.T) {
	causes := map[analysis.Cause]int{}
	for seed := range uint64(300) {
		p := testproblems.Random(seed, testproblems.Class{Coupling: true})
		for i := range p.Rows {
			if r := &p.Rows[i]; r.Level == model.Leader {
				r.Lower, r.Upper = r.Lower+9, r.Upper-9
			}
		}
		if !math.IsNaN(testproblems.Brute(p, false)) {
			continue
		}
		e, err := explained(t, p, optimist, analysis.Options{})
		if err != nil || !e.Minimal {
			t.Fatalf("%s: %v, %v", p.Name, e, err)
		}
		causes[e.Cause]++
		coupling := p.Structure().CouplingRows
		for _, spared := range append([]string{""}, e.Rows...) {
			q := p.Clone()
			q.Rows = nil
			for i, r := range p.Rows {
				if r.Name != spared && slices.Contains(e.Rows, r.Name) || e.Cause == analysis.RepliesRejected && !slices.Contains(coupling, i) {
					q.Rows = append(q.Rows, r)
				}
			}
			if e.Cause == analysis.RowsConflict {
				q.Followers[0].Terms = nil
			}
			if math.IsNaN(testproblems.Brute(q, false)) != (spared == "") {
				t.Errorf("%s: %q is wrong about %q", p.Name, e, spared)
			}
		}
	}
	if t.Log(causes); min(causes[analysis.RowsConflict], causes[analysis.RepliesRejected]) < 10 {
		t.Error("a cause is too rare to be tested")
	}
}
