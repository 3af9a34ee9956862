package moorebard_test

import (
	"errors"
	"fmt"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/moorebard"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// The classes of Propositions 1 and 2.
var provable = []testproblems.Class{
	{},
	{Linking: testproblems.Binary, Follower: testproblems.Binary},
	{Follower: testproblems.Mixed, Private: 1},
	{Followers: 2},
	{Follower: testproblems.Continuous},
	{Linking: testproblems.Mixed, Follower: testproblems.Continuous, Private: 2, PrivateKind: testproblems.Mixed},
	{Linking: testproblems.Continuous, Follower: testproblems.Continuous},
}

// eachProblem visits the given number of problems that the algorithm accepts, every tenth on HiGHS.
func eachProblem(t *testing.T, count uint64, classes []testproblems.Class, visit func(p *model.Problem, seed uint64, engine string)) {
	engines := testproblems.Engines(t)
	for seed, left := uint64(0), testproblems.Count(count); left > 0 && !t.Failed(); seed++ {
		class := classes[seed%uint64(len(classes))].Varied(seed)
		class.Coupling = false
		p := testproblems.Random(seed, class)
		if seed%5 == 0 {
			p, _ = testproblems.Rescaled(p, seed)
		}
		form, err := solve.NewForm(p)
		if err != nil {
			t.Fatal(err)
		}
		if err := (moorebard.Algorithm{}).Accepts(form); class.Infinite && errors.As(err, new(*solve.UnsupportedError)) {
			continue
		}
		engine := engines[0]
		if left--; left%10 == 0 {
			engine = engines[len(engines)-1]
		}
		visit(p, seed, engine)
	}
}

func TestAgreesWithEnumeration(t *testing.T) {
	statuses := map[solve.Status]int{}
	eachProblem(t, 1400, provable, func(p *model.Problem, _ uint64, engine string) {
		statuses[testproblems.Agree(t, moorebard.Algorithm{}, p, engine).Status]++
	})
	if t.Log(statuses); !testing.Short() && len(statuses) != 3 {
		t.Errorf("the problems should be optimal, infeasible and unbounded, but are %v", statuses)
	}
}

func TestBoxBoundIsExactWithFewerNodes(t *testing.T) {
	var boxNodes, paperNodes int64
	eachProblem(t, 200, provable[:4], func(p *model.Problem, _ uint64, engine string) {
		box := testproblems.Agree(t, moorebard.Algorithm{BoxBound: true}, p, engine)
		boxNodes += box.Nodes
		paperNodes += testproblems.Solve(t, moorebard.Algorithm{}, p, solve.Options{Engine: engine}).Nodes
	})
	if boxNodes >= paperNodes {
		t.Errorf("%d nodes with the box bound, and %d with the paper's", boxNodes, paperNodes)
	}
}

func TestHeuristicsClaimNoMoreThanTheyKnow(t *testing.T) {
	missed := 0
	eachProblem(t, 200, provable, func(p *model.Problem, _ uint64, engine string) {
		want := testproblems.Reference(t, p)
		for variant := 2; variant <= 8; variant++ {
			got := testproblems.Solve(t, moorebard.Algorithm{Variant: variant}, p, solve.Options{Engine: engine, Trace: true})
			testproblems.Consistent(t, got, want)
			if want.Status != solve.Optimal {
				continue
			}
			if got.Status != solve.Feasible || !got.Verified || got.Note != fmt.Sprintf("variant %d is a heuristic", variant) {
				t.Errorf("%s: variant %d is %s, verified %v, with the note %q", p.Name, variant, got.Status, got.Verified, got.Note)
			}
			if !testproblems.Same(p, got.Objective, want.Objective) {
				missed++
			}
		}
	})
	if missed == 0 && !testing.Short() {
		t.Error("no heuristic ever missed an optimum, so the problems are too easy")
	}
}

func TestNoProofOutsideThePropositions(t *testing.T) {
	classes := []testproblems.Class{{Private: 2, PrivateKind: testproblems.Continuous}, {Linking: testproblems.Mixed, Follower: testproblems.Mixed}}
	eachProblem(t, 200, classes, func(p *model.Problem, seed uint64, engine string) {
		got := testproblems.Solve(t, moorebard.Algorithm{}, p, solve.Options{Engine: engine, Trace: true})
		if got.Status == solve.Optimal || got.Status == solve.Unknown {
			t.Errorf("%s is %s: %s", p.Name, got.Status, got.Note)
		}
		if seed%2 == 0 { // enumeration takes only the first class
			testproblems.Consistent(t, got, testproblems.Reference(t, p))
		}
	})
}

func TestBoundsAreValidAtNodeLimits(t *testing.T) {
	stopped := 0
	eachProblem(t, 300, provable, func(p *model.Problem, seed uint64, engine string) {
		limit := int64(1 + seed%9)
		got := testproblems.Solve(t, moorebard.Algorithm{Variant: int(seed % 8)}, p, solve.Options{Engine: engine, NodeLimit: limit, Trace: true})
		testproblems.Consistent(t, got, testproblems.Reference(t, p))
		if got.Nodes > limit {
			t.Errorf("%s: %d nodes under a limit of %d", p.Name, got.Nodes, limit)
		}
		if got.Status == solve.NodeLimit {
			stopped++
		}
	})
	if stopped == 0 {
		t.Error("no run met its limit")
	}
}
