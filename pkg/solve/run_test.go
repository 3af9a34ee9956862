package solve_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// mooreBard has its optimum -22 at (2, 2), and its high point -42 at (2, 4).
const mooreBard = `
leader; minimize -x - 10 y; integer x <= 10
follower; minimize y; integer y
subject to; a: -25 x + 20 y <= 30; b: x + 2 y <= 10; c: 2 x - y <= 15; d: 2 x + 10 y >= 15
end`

// tied has a follower who takes any y up to x.
const tied = `
leader; maximize y + x; integer x <= 3; subject to; cap: y <= 2
follower; minimize 0; integer y; subject to; y <= x
end`

func parsed(t *testing.T, text string) *model.Problem {
	t.Helper()
	p, err := blp.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// script is an algorithm that does just what a test says.
type script func(run *solve.Run) (solve.Verdict, error)

func (script) Name() string                                   { return "script" }
func (script) Accepts(*solve.Form) error                      { return nil }
func (script) AcceptsPessimistic(*solve.Form) error           { return nil }
func (s script) Search(run *solve.Run) (solve.Verdict, error) { return s(run) }

// claims offers the points and gives the verdict, after raising the bound.
func claims(bound float64, verdict solve.Verdict, end error, points ...[]float64) script {
	return func(run *solve.Run) (solve.Verdict, error) {
		run.RaiseBound(bound)
		for _, point := range points {
			if _, err := run.Offer(point); err != nil {
				return verdict, err
			}
		}
		return verdict, end
	}
}

func TestWhatAVerdictMayClaim(t *testing.T) {
	nan, best, worse, high := math.NaN(), []float64{2, 2}, []float64{8, 1}, []float64{2, 4}
	for name, c := range map[string]struct {
		script           script
		status           solve.Status
		objective, bound float64
		note             string
	}{
		"proof":                         {claims(-42, solve.Exhausted, nil, worse, best), solve.Optimal, -22, -22, ""},
		"proof of nothing":              {claims(-42, solve.Exhausted, nil), solve.Infeasible, nan, nan, ""},
		"heuristic":                     {claims(-42, solve.Unproved, nil, worse), solve.Feasible, -18, -42, ""},
		"heuristic that closes a gap":   {claims(-22, solve.Unproved, nil, best), solve.Feasible, -22, nan, ""},
		"heuristic without luck":        {claims(-42, solve.Unproved, nil), solve.Unknown, nan, -42, ""},
		"verdict that does not exist":   {claims(-42, 17, nil, best), solve.Feasible, -22, -42, ""},
		"doubt":                         {claims(-42, solve.Exhausted, milp.ErrDoubtful, worse), solve.Feasible, -18, -42, "could not be settled"},
		"belief in the high point":      {claims(-50, solve.Exhausted, nil, high), solve.Feasible, -22, -50, "gets 4 there, but can reach 2"},
		"belief in a broken row":        {claims(-50, solve.WithinEpsilon, nil, []float64{9, 1}), solve.Unknown, nan, -50, `row "b" is 11`},
		"false belief that is harmless": {claims(-42, solve.Exhausted, nil, []float64{9, 1}, best), solve.Optimal, -22, -22, ""},
		"bound that a point refutes":    {claims(-18, solve.Exhausted, nil, best), solve.Feasible, -22, nan, "beats a bound"},
		"point that is not a number":    {claims(-42, solve.Unproved, nil, []float64{nan, 2}), solve.Unknown, nan, -42, ""},
	} {
		got := testproblems.Solve(t, c.script, parsed(t, mooreBard), solve.Options{})
		if fmt.Sprint(got.Status, got.Objective, got.Bound) != fmt.Sprint(c.status, c.objective, c.bound) || !strings.Contains(got.Note, c.note) {
			t.Errorf("%s: %s at %v with the bound %v and the note %q", name, got.Status, got.Objective, got.Bound, got.Note)
		}
	}
}

// verifies reports whether a guess becomes the incumbent.
func verifies(t *testing.T, text string, opts solve.Options, point ...float64) bool {
	t.Helper()
	got := testproblems.Solve(t, script(func(run *solve.Run) (solve.Verdict, error) {
		_, err := run.Try(point)
		return solve.Exhausted, err
	}), parsed(t, text), opts)
	if !got.Status.Proved() {
		t.Errorf("a guess voided the proof: %s", got.Note)
	}
	return got.Verified
}

func TestVerification(t *testing.T) {
	const bigM = "leader; minimize x; binary x; follower; minimize 0; continuous y; subject to; %s; end"
	const unequal = `leader; minimize x; binary x
		follower; maximize u + 3 v; continuous u, v <= 1e9
		follower 2; maximize w; continuous w <= 1; end`
	const hugeCost = "leader; minimize x; binary x; follower; maximize 1e12 u + 1.5 v; binary u; continuous v <= 1; end"
	for _, c := range []struct {
		text        string
		pessimistic bool
		good, bad   []float64
	}{
		{mooreBard, false, []float64{2 + 1e-8, 2}, []float64{2.01, 2}},
		{mooreBard, false, []float64{2, 2}, []float64{2, 3}},
		{fmt.Sprintf(bigM, "y + 1e9 x <= 1e9"), false, []float64{1, 0}, []float64{1, 0.001}},
		{fmt.Sprintf(bigM, "1.5 y <= 1e12 x"), false, []float64{0, 0}, []float64{0, 0.001}},
		{fmt.Sprintf(bigM, "y <= 1e9 x"), false, []float64{1e-7, 0}, []float64{1e-7, 100}},
		{fmt.Sprintf(bigM, "1e-9 y <= 0"), false, []float64{0, 0}, []float64{0, 0.001}},
		{unequal, false, []float64{0, 1e9, 1e9, 1}, []float64{0, 1e9, 1e9, 0.999}},
		{hugeCost, false, []float64{0, 1, 1}, []float64{0, 1, 0.9}},
		{tied, true, []float64{2, 0}, []float64{2, 1}},
		{tied, true, []float64{2, 0}, []float64{3, 0}},
	} {
		for _, engine := range testproblems.Engines(t) {
			opts := solve.Options{Engine: engine, Pessimistic: c.pessimistic}
			if !verifies(t, c.text, opts, c.good...) || verifies(t, c.text, opts, c.bad...) {
				t.Errorf("%s does not tell %v from %v in %s", engine, c.good, c.bad, c.text)
			}
		}
	}
}

func TestStart(t *testing.T) {
	type values = map[string]float64
	for _, c := range []struct {
		text        string
		pessimistic bool
		start       values
		want        string
	}{
		{mooreBard, false, values{"x": 8, "y": 1}, "[8 1]"},
		{mooreBard, false, values{"x": 2}, "[2 2]"},
		{tied, false, values{"x": 3}, "[3 2]"},
		{tied, true, values{"x": 2}, "[2 0]"},
		{tied, true, values{"x": 3}, `an optimal reply breaks the leader's row "cap"`},
		{mooreBard, false, values{"x": 2, "y": 4}, "the follower gets 4 there, but can reach 2"},
		{mooreBard, false, values{"x": 2, "y": 1}, `the follower's row "d" is 14, which is 1 below its lower bound 15`},
		{mooreBard, false, values{"x": 0}, "the follower's problem is infeasible"},
		{mooreBard, false, values{"x": 2.5}, `"x" is 2.5, which is not an integer`},
		{mooreBard, false, values{"x": 11}, `"x" is 11, which is 1 above its upper bound 10`},
		{mooreBard, false, values{"x": math.NaN()}, `the value of "x" is NaN`},
		{mooreBard, false, values{"y": 2}, `no value for the leader's variable "x"`},
		{mooreBard, false, values{"x": 2, "Y": 2, "z": 0}, `no variable "Y" (and 1 more)`},
	} {
		got, err := solve.With(t.Context(), claims(math.Inf(-1), solve.Unproved, nil), parsed(t, c.text), solve.Options{Start: c.start, Pessimistic: c.pessimistic})
		if refusal, ok := errors.AsType[*solve.OptionError](err); ok && refusal.Option == "start" && strings.Contains(refusal.Reason, c.want) {
			continue
		}
		if err != nil || fmt.Sprint(got.Point) != c.want {
			t.Errorf("%v: got %+v, %v; want %s", c.start, got, err, c.want)
		}
	}
}

func TestStatusOfEachLimit(t *testing.T) {
	endless := script(func(run *solve.Run) (solve.Verdict, error) {
		_, _ = claims(-42, solve.Unproved, nil, []float64{2, 2})(run)
		for {
			if err := run.CountNode(); err != nil {
				return solve.Exhausted, fmt.Errorf("wrapped: %w", err)
			}
		}
	})
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	expired, cancel := context.WithTimeoutCause(t.Context(), 0, errors.New("the caller's own cause"))
	defer cancel()
	for _, c := range []struct {
		ctx  context.Context
		opts solve.Options
		want solve.Status
	}{
		{t.Context(), solve.Options{NodeLimit: 3}, solve.NodeLimit},
		{t.Context(), solve.Options{TimeLimit: 20 * time.Millisecond}, solve.TimeLimit},
		{t.Context(), solve.Options{Gap: 0.5}, solve.Feasible},
		{cancelled, solve.Options{}, solve.Interrupted},
		{expired, solve.Options{}, solve.TimeLimit},
	} {
		if got, err := solve.With(c.ctx, endless, parsed(t, mooreBard), c.opts); err != nil || got.Status != c.want || got.Bound != -42 {
			t.Errorf("got %+v, %v; want %s", got, err, c.want)
		}
	}
}

func TestPanicInProgressReachesTheCaller(t *testing.T) {
	defer func() {
		if text, _ := recover().(string); !strings.HasPrefix(text, "a fault in the display") {
			t.Errorf("the panic is %q", text)
		}
	}()
	waits := script(func(run *solve.Run) (solve.Verdict, error) {
		<-run.Context().Done()
		return solve.Unproved, run.Err()
	})
	result, err := solve.With(t.Context(), waits, parsed(t, "leader min y; follower min y; binary y"),
		solve.Options{Progress: func(solve.Event) { panic("a fault in the display") }})
	t.Errorf("it returned %v, %v", result, err)
}

func TestBadOptions(t *testing.T) {
	for option, opts := range map[string]solve.Options{"time limit": {TimeLimit: -1}, "node limit": {NodeLimit: -1},
		"gap": {Gap: math.NaN()}, "threads": {Threads: -1}, "engine": {Engine: "cplex"}} {
		_, err := solve.With(t.Context(), enumerate.Algorithm{}, parsed(t, mooreBard), opts)
		if refusal, ok := errors.AsType[*solve.OptionError](err); !ok || refusal.Option != option {
			t.Errorf("%s: got %v", option, err)
		}
	}
	_, err := solve.With(t.Context(), enumerate.Algorithm{}, parsed(t, mooreBard), solve.Options{Pessimistic: true})
	if _, ok := errors.AsType[*solve.UnsupportedError](err); !ok {
		t.Errorf("an optimistic algorithm took a pessimistic solve: %v", err)
	}
}

func TestFollowerWithoutVariables(t *testing.T) {
	b := model.New("one level")
	b.Leader.Maximize(b.Leader.Integer("x", 0, 3.5))
	b.Follower.Minimize(model.Const(1))
	for _, s := range []subject{subjects[0], {Algorithm: enumerate.Algorithm{}}, {Algorithm: pessimistic.Algorithm{}}} {
		if got := testproblems.Solve(t, s.Algorithm, testproblems.Built(t, b), s.options()); got.Status != solve.Optimal || got.Objective != 3 {
			t.Errorf("%s: %s at %v", s.Name(), got.Status, got.Objective)
		}
	}
}

func ExampleWith() {
	p, _ := blp.Parse(mooreBard)
	result, _ := solve.With(context.Background(), enumerate.Algorithm{}, p, solve.Options{Start: map[string]float64{"x": 8}})
	fmt.Println(result.Status, result.Objective, result.Values())
	// Output: optimal -22 map[x:2 y:2]
}
