package kkt_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/kkt"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/engines"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func continuous(seed uint64) *model.Problem {
	return testproblems.Random(seed, testproblems.Class{Linking: testproblems.Continuous, Follower: testproblems.Continuous}.Varied(seed))
}

func newSolver(t *testing.T, p *model.Problem, engineName string) (*kkt.Solver, *solve.Form) {
	t.Helper()
	form, err := solve.NewForm(p)
	if err != nil {
		t.Fatal(err)
	}
	engine, err := engines.Open(engineName)
	if err != nil {
		t.Fatal(err)
	}
	solver, err := kkt.NewSolver(t.Context(), form, engine)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(solver.Close)
	return solver, form
}

// agree compares a solve within the bounds of want's problem with that problem's enumerated answer.
func agree(t *testing.T, solver *kkt.Solver, form *solve.Form, want *solve.Result) {
	t.Helper()
	var lower, upper []float64
	for _, v := range want.Problem.Vars {
		lower, upper = append(lower, v.Lower), append(upper, v.Upper)
	}
	got, err := solver.Solve(t.Context(), lower, upper, math.Inf(1))
	if err != nil {
		t.Fatal(err)
	}
	if got.Status.String() != string(want.Status) ||
		got.Status == milp.Optimal && !testproblems.Same(want.Problem, form.Objective(got.Cost), want.Objective) {
		t.Errorf("%s is %v at %v, but enumeration is %s at %v", want.Problem.Name, got.Status, form.Objective(got.Cost), want.Status, want.Objective)
	}
	if got.Status != milp.Optimal {
		return
	}
	if none, err := solver.Solve(t.Context(), lower, upper, got.Cost-1e-4); err != nil || none.Status != milp.Infeasible {
		t.Errorf("%s is %v below its own optimum (error %v)", want.Problem.Name, none.Status, err)
	}
}

func TestSolverAgreesWithEnumeration(t *testing.T) {
	for seed := range testproblems.Count(300) {
		want := testproblems.Reference(t, continuous(seed))
		for _, engine := range testproblems.Engines(t) {
			solver, form := newSolver(t, want.Problem, engine)
			agree(t, solver, form, want)
		}
	}
}

// Branching on a follower's integer variable changes the follower's own problem, and may add a bound that was missing.
func TestFollowerObeysTheGivenBounds(t *testing.T) {
	for seed := range testproblems.Count(200) {
		p := testproblems.Random(seed, testproblems.Class{Linking: testproblems.Continuous, Infinite: true, Negative: true})
		solver, form := newSolver(t, p, "auto")
		for _, width := range []float64{1, math.Inf(1), 2} {
			relaxed := p.Clone()
			for j, v := range p.Vars {
				if v.Integer {
					relaxed.Vars[j].Integer = false
					relaxed.Vars[j].Upper = min(v.Upper, max(v.Lower, -2)+width)
				}
			}
			agree(t, solver, form, testproblems.Reference(t, relaxed))
		}
	}
}

func TestStrongDualitySettlesAFixedLeaderInOneLP(t *testing.T) {
	for seed := range testproblems.Count(100) {
		want := testproblems.Reference(t, continuous(seed))
		if want.Status != solve.Optimal {
			continue
		}
		fixed := want.Problem.Clone()
		for j, v := range fixed.Vars {
			if v.Level == model.Leader {
				fixed.Vars[j].Lower, fixed.Vars[j].Upper = want.Point[j], want.Point[j]
			}
		}
		solver, form := newSolver(t, fixed, "auto")
		got, err := solver.Solve(t.Context(), form.Lower, form.Upper, math.Inf(1))
		if err != nil || got.Nodes != 1 || !testproblems.Same(fixed, form.Objective(got.Cost), want.Objective) {
			t.Fatalf("%s: %v in %d LPs (error %v), want %v in one", fixed.Name, form.Objective(got.Cost), got.Nodes, err, want.Objective)
		}
		system := kkt.New(form)
		for _, pair := range got.Active {
			if slack := system.Slack(pair, got.Point); math.Abs(slack) > 1e-6 {
				t.Errorf("%s: the active pair %+v has the slack %v", fixed.Name, pair, slack)
			}
		}
	}
}

func TestSolverStopsWithItsContext(t *testing.T) {
	solver, form := newSolver(t, continuous(1), "auto")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := solver.Solve(ctx, form.Lower, form.Upper, math.Inf(1)); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}
