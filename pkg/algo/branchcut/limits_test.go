package branchcut_test

import (
	"context"
	"errors"
	"os"
	"reflect"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

var longSearches = []family{sharedCapacity(14, 12, 3), gameShape{items: 25, largest: 3000}.draw, varied(class{Linking: continuous, Follower: continuous, Size: 5})}

func TestLimitsLeaveValidBounds(t *testing.T) {
	seen := map[solve.Status]int{}
	for _, draw := range longSearches {
		for seed := range uint64(12) {
			p, threads := draw(seed), 1+int(seed%2)
			want := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
			for _, limit := range []int64{1, 2, 7, 30} {
				got := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{NodeLimit: limit, Threads: threads})
				if testproblems.Consistent(t, got, want); got.Nodes > limit {
					t.Errorf("%s: %d nodes under a limit of %d", p.Name, got.Nodes, limit)
				}
				seen[got.Status]++
			}
			got := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Gap: 0.3, Threads: threads})
			if testproblems.Consistent(t, got, want); got.Gap > 0.3 {
				t.Errorf("%s: gap %v under a limit of 0.3", p.Name, got.Gap)
			}
			seen[got.Status]++

			ctx, cancel := context.WithCancel(t.Context())
			got, err := solve.With(ctx, branchcut.Algorithm{}, p, solve.Options{Threads: threads, Observe: func(e solve.Event) {
				if e.Kind == solve.IncumbentEvent {
					cancel()
				}
			}})
			if cancel(); err != nil {
				t.Fatal(err)
			}
			testproblems.Consistent(t, got, want)
			seen[got.Status]++
		}
	}
	for _, status := range []solve.Status{solve.NodeLimit, solve.Feasible, solve.Interrupted} {
		if seen[status] < 5 {
			t.Errorf("only %d solves ended as %s", seen[status], status)
		}
	}
}

func TestOneThreadRepeatsItselfAndTracingChangesNothing(t *testing.T) {
	for _, draw := range longSearches {
		p := draw(1)
		plain := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
		traced := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Trace: true})
		if plain.Nodes != traced.Nodes || !reflect.DeepEqual(plain.Point, traced.Point) || !reflect.DeepEqual(plain.Stats, traced.Stats) {
			t.Errorf("%s: %d nodes and %v, then %d nodes and %v", p.Name, plain.Nodes, plain.Stats, traced.Nodes, traced.Stats)
		}
		branched := map[int]bool{0: true}
		for _, e := range traced.Trace {
			if e.Kind != solve.NodeEvent {
				continue
			}
			if !branched[e.Parent] {
				t.Fatalf("%s: node %d comes from %d, which was not branched on", p.Name, e.Node, e.Parent)
			}
			branched[e.Node] = e.Fate == solve.NodeBranched
		}
	}
}

func TestRefusals(t *testing.T) {
	_, err := solve.With(t.Context(), branchcut.Algorithm{}, testproblems.Random(1, class{Linking: continuous}), solve.Options{})
	if refusal := (*solve.UnsupportedError)(nil); !errors.As(err, &refusal) || refusal.Instead != "yue" {
		t.Errorf("continuous linking variables with an integer follower: %v", err)
	}
	_, err = solve.With(t.Context(), branchcut.Algorithm{Without: []string{"gomory"}}, testproblems.Random(1, class{}), solve.Options{})
	if err == nil || !strings.Contains(err.Error(), `"gomory"`) || !strings.Contains(err.Error(), "general-cuts") {
		t.Errorf("an unknown technique: %v", err)
	}
}

func TestUnboundedLinkingVariables(t *testing.T) {
	for name, c := range map[string]struct {
		leader, follower string
		status           solve.Status
		objective        float64
	}{
		"the leader gains along the replies": {"minimize y - 3 x", "y - 2 x >= 1", solve.Unbounded, 0},
		"a coupling row gains slack there":   {"minimize - x\nsubject to\ny - x >= 50", "y - 2 x >= 1", solve.Unbounded, 0},
		"only the high point is unbounded":   {"minimize x - 2 y", "y + x >= 3", solve.Optimal, -6},
		"the high point is bounded":          {"minimize x + y", "2 y + 3 x >= 7", solve.Optimal, 3},
		"no proof exists within the horizon": {"minimize 2 x - y", "y - x >= 0", solve.Feasible, 0},
		"the rows have no integer point":     {"minimize - x", "2 y - 2 x = 1", solve.Infeasible, 0},
	} {
		p, err := blp.Parse("leader\n" + c.leader + "\ninteger\nx\nfollower\nminimize y\nsubject to\n" + c.follower + "\ninteger\ny\n")
		if err != nil {
			t.Fatal(name, err)
		}
		got := testproblems.Solve(t, branchcut.Algorithm{Without: []string{"presolve"}}, p, solve.Options{})
		if got.Status != c.status || got.Point != nil && got.Objective != c.objective {
			t.Errorf("%s: %s, want %s %v", name, outcome(got), c.status, c.objective)
		}
		if c.status == solve.Feasible { // presolve sees that y equals x
			c.status = solve.Optimal
		}
		got = testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
		if got.Status != c.status || got.Point != nil && got.Objective != c.objective {
			t.Errorf("%s, presolved: %s, want %s %v", name, outcome(got), c.status, c.objective)
		}
	}
}

func TestFewBinariesAreBranchedOnWhereTheRelaxationIsUnbounded(t *testing.T) {
	text, err := os.ReadFile("testdata/free-delays.blp")
	if err != nil {
		t.Fatal(err)
	}
	p := testproblems.Parse(t, string(text))
	got := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{NodeLimit: 1000})
	if got.Status != solve.Optimal || !testproblems.Same(p, got.Objective, -13) {
		t.Errorf("it is %s at %v, want -13", got.Status, got.Objective)
	}
}
