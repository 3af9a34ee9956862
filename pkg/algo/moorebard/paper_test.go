package moorebard_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/moorebard"
	"stackelberg.example/bilevel/pkg/builders/random"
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

func steps(r *solve.Result, label string) []solve.Event {
	return slices.DeleteFunc(slices.Clone(r.Trace), func(e solve.Event) bool { return e.Kind != solve.StepEvent || e.Label != label })
}

func near(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) < 1e-7 })
}

func TestPaperExamples(t *testing.T) {
	for _, c := range []struct {
		name             string
		relaxed, optimum []float64
	}{
		{"moore-bard-1990-ex1", []float64{8, 1}, []float64{2, 2}},
		{"moore-bard-1990-ex2", []float64{0, 1.5}, []float64{3, 1}},
	} {
		for _, engine := range testproblems.Engines(t) {
			got := testproblems.Solve(t, moorebard.Algorithm{}, load(t, c.name), solve.Options{Engine: engine, Trace: true})
			if got.Status != solve.Optimal || !near(got.Point, c.optimum) {
				t.Errorf("%s on %s is %s at %v, want %v", c.name, engine, got.Status, got.Point, c.optimum)
			}
			if root := steps(got, "Step 2")[0]; !near(root.Point, c.relaxed) {
				t.Errorf("%s on %s: the relaxation is solved by %v, want %v", c.name, engine, root.Point, c.relaxed)
			}
		}
	}
}

func TestUnattainedSupremumIsOnlyFeasible(t *testing.T) {
	got := testproblems.Solve(t, moorebard.Algorithm{}, load(t, "moore-bard-1990-ex1-continuous"), solve.Options{})
	if got.Status != solve.Feasible || !near(got.Point, []float64{2, 2}) || got.Bound < 22.5 || !strings.Contains(got.Note, `"x" is continuous`) {
		t.Errorf("%s at %v with the bound %v and the note %q", got.Status, got.Point, got.Bound, got.Note)
	}
}

// On Example 1 the root's relaxation is (8, 1), bilevel feasible and worth 18. Step 5 branches on x, and the only
// feasible child has the same solution, so each heuristic rule fathoms either the root or that child.
func TestVariantsFollowTableI(t *testing.T) {
	for variant, want := range map[int]struct {
		step2, step4 string
		objective    float64
	}{
		1: {"Step 2", "Step 4", 22}, 2: {"Step 2", "Step 4a", 18}, 3: {"Step 2", "Step 4b", 18}, 4: {"Step 2", "Step 4c", 18},
		5: {"Step 2a", "Step 4", 18}, 6: {"Step 2a", "Step 4a", 18}, 7: {"Step 2a", "Step 4b", 18}, 8: {"Step 2a", "Step 4c", 18},
	} {
		got := testproblems.Solve(t, moorebard.Algorithm{Variant: variant}, load(t, "moore-bard-1990-ex1"), solve.Options{Trace: true})
		if got.Objective != want.objective || len(steps(got, want.step2)) == 0 || len(steps(got, want.step4)) == 0 || got.Bound < 22 {
			t.Errorf("variant %d found %v with the bound %v, want %+v", variant, got.Objective, got.Bound, want)
		}
	}
}

func TestTraceIsATreeThatUsesAllThreeBounds(t *testing.T) {
	p, err := random.MooreBard(3, 2)
	if err != nil {
		t.Fatal(err)
	}
	got := testproblems.Solve(t, moorebard.Algorithm{}, p, solve.Options{Trace: true, NodeLimit: moorebard.PaperNodeLimit})
	for _, source := range []string{"Theorem 1", "Theorem 2", "Corollary 1"} {
		if !slices.ContainsFunc(steps(got, "Step 1"), func(e solve.Event) bool { return strings.Contains(e.Text, source) }) {
			t.Errorf("no bound came from %s", source)
		}
	}
	fates, bestNode := []solve.Fate{solve.NodeBranched}, 0
	for _, e := range got.Trace {
		if e.Kind == solve.IncumbentEvent {
			bestNode = len(fates)
		}
		if e.Kind != solve.NodeEvent {
			continue
		}
		if e.Node != len(fates) || fates[e.Parent] != solve.NodeBranched {
			t.Fatalf("node event %d is node %d, child of %d", len(fates), e.Node, e.Parent)
		}
		fates = append(fates, e.Fate)
	}
	if int(got.Nodes) != len(fates)-1 || got.Stats["best_node"] != float64(bestNode) {
		t.Errorf("%d nodes, the best at %v; the trace has %d and %d", got.Nodes, got.Stats["best_node"], len(fates)-1, bestNode)
	}
}

func TestRefusals(t *testing.T) {
	endless := load(t, "moore-bard-1990-ex1")
	endless.Rows = endless.Rows[:1]
	for j := range endless.Vars {
		endless.Vars[j].Upper = model.Inf
	}
	coupled := load(t, "moore-bard-1990-ex1")
	coupled.Rows[1].Level, coupled.Rows[1].Name = model.Leader, "shared"
	for p, culprit := range map[*model.Problem]string{endless: `limit "x"`, coupled: `row "shared" holds "y"`} {
		var refusal *solve.UnsupportedError
		if _, err := solve.With(t.Context(), moorebard.Algorithm{}, p, solve.Options{}); !errors.As(err, &refusal) || !strings.Contains(refusal.Culprit, culprit) {
			t.Errorf("the error is %v, and should say %s", err, culprit)
		} else if p == coupled && refusal.Instead == "" {
			t.Errorf("%v names no alternative", err)
		}
	}
	for _, variant := range []int{-1, 9} {
		if _, err := solve.With(t.Context(), moorebard.Algorithm{Variant: variant}, coupled, solve.Options{}); !errors.As(err, new(*solve.OptionError)) {
			t.Errorf("variant %d gives the error %v", variant, err)
		}
	}
}

func TestInterruptionKeepsThePointAndAValidBound(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	got, err := solve.With(ctx, moorebard.Algorithm{}, load(t, "moore-bard-1990-ex1"), solve.Options{Observe: func(e solve.Event) {
		if e.Kind == solve.IncumbentEvent {
			cancel()
		}
	}})
	if err != nil || got.Status != solve.Interrupted || got.Objective != 18 || !(got.Bound >= 22) {
		t.Errorf("the result is %+v, and the error %v", got, err)
	}
}

// The relaxation gains by leaving the switch a billionth short of 1, which passes for an integer.
func TestAlmostIntegerBesideABigM(t *testing.T) {
	p := load(t, "moore-bard-1990-ex1")
	on := model.Var(len(p.Vars))
	p.Vars = append(p.Vars, model.Variable{Name: "on", Integer: true, Upper: 1})
	p.Leader.Terms, p.Leader.Constant = append(p.Leader.Terms, model.Term{Var: on, Coef: 1000}), -1000
	p.Vars[0].Upper, p.Vars[1].Upper = 20, 20
	for _, row := range []*model.Row{&p.Rows[1], &p.Rows[2]} {
		row.Terms, row.Upper = append(row.Terms, model.Term{Var: on, Coef: 1e9}), row.Upper+1e9
	}
	for _, engine := range testproblems.Engines(t) {
		if got := testproblems.Solve(t, moorebard.Algorithm{}, p, solve.Options{Engine: engine}); got.Status != solve.Optimal || got.Objective != 22 {
			t.Errorf("on %s it is %s at %v: %s", engine, got.Status, got.Objective, got.Note)
		}
	}
}
