package yue_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/yue"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

func Example() {
	p, _ := datasets.Load("yue-2019-toy3")
	result, _ := solve.With(context.Background(), yue.Algorithm{Epsilon: 1e-3}, p, solve.Options{})
	fmt.Printf("%s %.4f, bound %.4f, epsilon %g\n", result.Status, result.Objective, result.Bound, result.Epsilon)
	// Output: epsilon-optimal -243.4983, bound -243.5000, epsilon 0.001
}

func TestCatalogue(t *testing.T) {
	for _, algorithm := range []yue.Algorithm{{}, {NoTightening: true}} {
		testproblems.Catalogue(t, algorithm, "yue-2019-toy1", "yue-2019-toy2", "yue-2019-toy3", "xu-wang-2014-ex1")
	}
}

func TestLowerBoundsOfTheToyExamples(t *testing.T) {
	for _, c := range []struct {
		name      string
		algorithm yue.Algorithm
		status    solve.Status
		lb, ub    string
	}{
		{"yue-2019-toy1", yue.Algorithm{}, solve.Optimal, "[-42.000 -26.000 -22.000]", "[-22.000 -22.000 -22.000]"},
		{"yue-2019-toy2", yue.Algorithm{}, solve.Optimal, "[-22.000 -21.000 -20.000]", "[NaN NaN -20.000]"},
		{"yue-2019-toy3", yue.Algorithm{}, solve.EpsilonOptimal, "[-245.911 -245.222 -243.500]", "[NaN NaN -243.500]"},
		{"yue-2019-toy3", yue.Algorithm{NoTightening: true}, solve.EpsilonOptimal, "[-304.000 -248.444 -246.222 -244.000 -243.500]", ""},
	} {
		for _, engine := range testproblems.Engines(t) {
			result := testproblems.Solve(t, c.algorithm, testproblems.Dataset(t, c.name), solve.Options{Engine: engine, Trace: true})
			var lb, ub []float64
			for _, e := range result.Trace {
				if e.Kind == solve.IterationEvent {
					lb, ub = append(lb, e.Value), append(ub, e.Incumbent)
				}
			}
			if result.Status != c.status || int(result.Nodes) != len(lb) || fmt.Sprintf("%.3f", lb) != c.lb || c.ub != "" && fmt.Sprintf("%.3f", ub) != c.ub {
				t.Errorf("%s, %+v on %s: %s with LB %.3f and UB %.3f", c.name, c.algorithm, engine, result.Status, lb, ub)
			}
		}
	}
}

// At x^u = 3 + d the value is -243.5 + 15.5 d, and the violated row has the coefficient 9.
func TestToyThreeApproachesItsInfimum(t *testing.T) {
	p := testproblems.Dataset(t, "yue-2019-toy3")
	for _, engine := range testproblems.Engines(t) {
		for _, epsilon := range []float64{1e-2, 1e-3, 1e-4, 1e-5} {
			got := testproblems.Solve(t, yue.Algorithm{Epsilon: epsilon}, p, solve.Options{Engine: engine})
			if got.Status != solve.EpsilonOptimal || got.Epsilon != epsilon ||
				math.Abs(got.Objective+243.5-15.5*epsilon/9) > 1e-7 || math.Abs(got.Bound+243.5) > 1e-7 {
				t.Errorf("epsilon %g on %s: %s at %v, bound %v, epsilon %g", epsilon, engine, got.Status, got.Objective, got.Bound, got.Epsilon)
			}
		}
	}
}

// The follower plays y = 1 if z = 0, and otherwise y = 0. With v, the projection is one of continuous variables.
func TestStrips(t *testing.T) {
	for _, c := range []struct {
		name, leader     string
		status           solve.Status
		objective, bound float64
		epsilon          float64
	}{
		{"a strip hides every point", "minimize z; subject to y <= 0; z <= 0.00005", solve.EpsilonOptimal, 1e-5, 0, 1e-5},
		{"even the least epsilon does", "minimize z; subject to y <= 0; z <= 0.000005", solve.Unknown, math.NaN(), 0, 0},
		{"a strip hides the optimum", "minimize 100 y; subject to z <= 0.00005", solve.EpsilonOptimal, 100, 0, 1e-4},
		{"the strip is empty, and so is the rest", "minimize z; subject to y <= 0; z <= 0", solve.Infeasible, math.NaN(), math.NaN(), 0},
		{"the strip is empty", "minimize 100 y; subject to z <= 0", solve.Optimal, 100, 100, 0},
		{"the optimum is far from the strip", "minimize 5 z - y - 9 w; subject to w <= z; w <= 1 - y", solve.Optimal, -4, -4, 0},
	} {
		for _, rows := range []string{"y + z <= 1", "y + z + v - u <= 1; u <= v"} {
			p := testproblems.Parse(t, fmt.Sprintf(`leader; %s; continuous z, w <= 1
				follower; maximize y; subject to %s; binary y; continuous u, v <= 1; end`, c.leader, rows))
			for _, engine := range testproblems.Engines(t) {
				got := testproblems.Solve(t, yue.Algorithm{}, p, solve.Options{Engine: engine})
				if describe(got.Status, got.Objective, got.Bound, got.Epsilon) != describe(c.status, c.objective, c.bound, c.epsilon) {
					t.Errorf("%s, %s on %s: %s", c.name, rows, engine, describe(got.Status, got.Objective, got.Bound, got.Epsilon))
				}
			}
		}
	}
}

func describe(status solve.Status, objective, bound, epsilon float64) string {
	round := func(v float64) float64 { return math.Round(v*1e8)/1e8 + 0 }
	return fmt.Sprint(status, " at ", round(objective), ", bound ", round(bound), ", epsilon ", round(epsilon))
}

func TestMissingBounds(t *testing.T) {
	for _, c := range []struct {
		name, leader, follower string
		status                 solve.Status
		objective              float64
	}{
		{"the rows bound z", "maximize z - y; subject to z + y <= 6", "minimize y", solve.Optimal, 0},
		{"the leader pays for z", "minimize z + y; subject to z >= 1.5", "minimize y", solve.Optimal, 3.5},
		{"only the high-point problem is unbounded", "maximize y; subject to z <= 2.5", "minimize y", solve.Optimal, 3},
		{"the follower is indifferent", "maximize y; subject to z <= 2.5", "minimize 0 y", solve.Unbounded, math.NaN()},
		{"the leader's own variable is unbounded", "maximize w; subject to z <= 2.5", "minimize y", solve.Unbounded, math.NaN()},
		{"the follower is unbounded", "minimize y; subject to z <= 2.5", "maximize y", solve.Infeasible, math.NaN()},
	} {
		p := testproblems.Parse(t, fmt.Sprintf(`leader; %s; continuous z, w; follower; %s; subject to y >= z; integer y; end`, c.leader, c.follower))
		for _, engine := range testproblems.Engines(t) {
			got := testproblems.Solve(t, yue.Algorithm{}, p, solve.Options{Engine: engine})
			if got.Status != c.status || math.Abs(got.Objective-c.objective) > 1e-9 {
				t.Errorf("%s on %s: %s at %v, want %s at %v", c.name, engine, got.Status, got.Objective, c.status, c.objective)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	p := testproblems.Parse(t, `leader; maximize far - y; continuous far; follower; minimize y; subject to y >= far; integer y; end`)
	_, err := solve.With(t.Context(), yue.Algorithm{}, p, solve.Options{})
	if refusal, ok := errors.AsType[*solve.UnsupportedError](err); !ok || !strings.Contains(refusal.Culprit, "far") || refusal.Instead == "yue" {
		t.Errorf("got %v, want a refusal that names far", err)
	}
	for _, epsilon := range []float64{-1, 1e-9, math.NaN(), math.Inf(1)} {
		_, err := solve.With(t.Context(), yue.Algorithm{Epsilon: epsilon}, p, solve.Options{})
		if _, ok := errors.AsType[*solve.OptionError](err); !ok {
			t.Errorf("epsilon %v: got %v, want an error in the option", epsilon, err)
		}
	}
}

func TestInterruption(t *testing.T) {
	testproblems.Interrupted(t, yue.Algorithm{}, testproblems.Dataset(t, "yue-2019-toy3"))
}
