package saharidis_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/saharidis"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func load(t *testing.T, name string) *model.Problem {
	t.Helper()
	p, err := datasets.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func labelled(r *solve.Result, label string) []solve.Event {
	return slices.DeleteFunc(slices.Clone(r.Trace), func(e solve.Event) bool { return e.Label != label })
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-6 }

func TestSection31TakesTwoIterations(t *testing.T) {
	const first, optimum = -8405.0 / 9, -2885.0 / 3
	p := load(t, "saharidis-2009-example")
	for _, engine := range testproblems.Engines(t) {
		for method, status := range map[saharidis.Algorithm]solve.Status{{}: solve.Optimal, {AsPublished: true}: solve.Feasible} {
			got := testproblems.Solve(t, method, p, solve.Options{Engine: engine, Trace: true})
			slaves, masters := labelled(got, "SP"), labelled(got, "RMP")
			if got.Status != status || got.Nodes != 2 || len(slaves) != 2 || len(masters) != 2 {
				t.Fatalf("%+v on %s is %s after %d iterations", method, engine, got.Status, got.Nodes)
			}
			if !near(slaves[0].Value, first) || !near(masters[1].Value, optimum) || !near(slaves[1].Value, optimum) {
				t.Errorf("%+v on %s: SP(0) = %v, RMP = %v, SP(1) = %v", method, engine, slaves[0].Value, masters[1].Value, slaves[1].Value)
			}
			for i, want := range []float64{-7.0 / 3, -16.0 / 9, 0} {
				if w := labelled(got, "LP")[0].Data[p.Rows[i].Name]; !near(w, want) {
					t.Errorf("%+v on %s: w%d = %v, want %v", method, engine, i+1, w, want)
				}
			}
		}
	}
}

func TestCounterexample(t *testing.T) {
	p := load(t, "saharidis-counterexample")
	for _, engine := range testproblems.Engines(t) {
		if exact := testproblems.Agree(t, saharidis.Algorithm{}, p, engine); !near(exact.Objective, 15) {
			t.Errorf("the exact form on %s found %v", engine, exact.Objective)
		}
		got := testproblems.Solve(t, saharidis.Algorithm{AsPublished: true}, p, solve.Options{Engine: engine, Trace: true})
		if got.Status != solve.Feasible || !near(got.Objective, 24.75) || !(got.Bound <= 15) || got.Note == "" {
			t.Errorf("as published on %s: %s at %v, with the bound %v", engine, got.Status, got.Objective, got.Bound)
		}
		if cut := labelled(got, "optimality")[0]; cut.Text != "ξ ≥ 24.75 + 9 z" || cut.Cut.Activity([]float64{1, 2}) <= cut.Cut.Upper {
			t.Errorf("the cut on %s is %s, or %+v, which should remove (1, 2)", engine, cut.Text, cut.Cut)
		}
	}
	negated := testproblems.Solve(t, saharidis.Algorithm{AsPublished: true}, testproblems.Negated(p), solve.Options{Trace: true})
	if text := labelled(negated, "optimality")[0].Text; text != "ξ ≤ -24.75 - 9 z" {
		t.Errorf("the cut of the maximising leader is %s", text)
	}
}

// At z = 0 the follower has no feasible reply. The feasibility cut must ask for both variables at once.
func TestFeasibilityCut(t *testing.T) {
	b := model.New("capacity")
	z, y := b.Leader.Vector("z", 2, model.Binaries()), b.Follower.Continuous("y", 3, model.Inf)
	b.Leader.Minimize(model.Total(z).Plus(y))
	b.Follower.Maximize(y)
	b.Follower.Add("capacity", y.Minus(model.Total(z).Times(2)).AtMost(0))
	p, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	for _, method := range []saharidis.Algorithm{{}, {AsPublished: true}} {
		got := testproblems.Solve(t, method, p, solve.Options{Trace: true})
		if cuts := labelled(got, "feasibility"); len(cuts) != 1 || cuts[0].Text != "-2 z[0] - 2 z[1] ≤ -3" || got.Nodes != 2 || !near(got.Objective, 6) {
			t.Errorf("%+v found %v in %d iterations, with the cuts %+v", method, got.Objective, got.Nodes, cuts)
		}
	}
}

func TestRefusals(t *testing.T) {
	integerFollower, generalLeader := load(t, "saharidis-counterexample"), load(t, "saharidis-counterexample")
	integerFollower.Vars[1].Integer, generalLeader.Vars[0].Upper = true, 2
	for p, culprit := range map[*model.Problem]string{integerFollower: `"y"`, generalLeader: `"z"`} {
		var refusal *solve.UnsupportedError
		_, err := solve.With(t.Context(), saharidis.Algorithm{}, p, solve.Options{})
		if !errors.As(err, &refusal) || !strings.Contains(refusal.Culprit, culprit) || refusal.Instead == "" {
			t.Errorf("the error is %v, and should name %s and an alternative", err, culprit)
		}
	}
	if _, err := solve.With(t.Context(), saharidis.Algorithm{Slaves: -1}, generalLeader, solve.Options{}); !errors.As(err, new(*solve.OptionError)) {
		t.Errorf("a negative number of slaves gives the error %v", err)
	}
}

func TestInterruptionKeepsThePointAndAValidBound(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	got, err := solve.With(ctx, saharidis.Algorithm{}, load(t, "saharidis-counterexample"), solve.Options{Observe: func(e solve.Event) {
		if e.Kind == solve.IncumbentEvent {
			cancel()
		}
	}})
	if err != nil || got.Status != solve.Interrupted || !near(got.Objective, 24.75) || !(got.Bound <= 15) {
		t.Errorf("the result is %+v, and the error %v", got, err)
	}
}

// Users write such bounds for "none". They must not become coefficients of the strong-duality inequality.
func TestHugeBoundsOfTheFollower(t *testing.T) {
	p, err := blp.Parse(`
		leader
		  maximize 3 x1 - 5 x2 + 2 x3 - 9 a - 8 b + c - 7
		  binary x1, x2, x3
		follower
		  minimize -7 a - 5 b + 4 c
		  subject to
		    2 x2 - 4 x3 - 3 b + 3 c <= 8
		    a <= 4
		    b <= 2
		    c <= 2
		  continuous 0 <= a <= 1e7
		  continuous 0 <= b <= 1e16
		  continuous c >= 0
		end`)
	if err != nil {
		t.Fatal(err)
	}
	for _, engine := range testproblems.Engines(t) {
		if got := testproblems.Solve(t, saharidis.Algorithm{}, p, solve.Options{Engine: engine}); got.Status != solve.Optimal || !near(got.Objective, -54) {
			t.Errorf("on %s it is %s at %v, want -54", engine, got.Status, got.Objective)
		}
	}
}
