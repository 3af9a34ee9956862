package network_test

import (
	"math"
	"testing"
	"time"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/builders/maxflow"
	paths "stackelberg.example/bilevel/pkg/builders/network"
	"stackelberg.example/bilevel/pkg/internal/method/network"
	"stackelberg.example/bilevel/pkg/internal/pipeline"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// only switches off every method but one, so that none which comes earlier takes its problems.
func only(name string) branchcut.Algorithm {
	var a branchcut.Algorithm
	for _, other := range pipeline.Names() {
		if other != name && other != pipeline.Presolve {
			a.Without = append(a.Without, other)
		}
	}
	return a
}

func chosen(t *testing.T, p *model.Problem, without ...string) string {
	t.Helper()
	f, err := solve.NewForm(p)
	if err != nil {
		t.Fatal(err)
	}
	opts := pipeline.Options{Without: without}
	name, _ := pipeline.Plan(t.Context(), f, opts).Describe(opts)
	return name
}

var families = []struct {
	method string
	kind   kind
}{{network.CutName, maxFlow}, {network.PathName, shortestPath}, {network.DualName, cheapestFlow}, {network.DualName, maxFlow}, {network.DualName, shortestPath}}

// agree also compares the pessimistic optimum, and that of several threads. It reports whether the method took the problem.
func agree(t *testing.T, method string, p *model.Problem) bool {
	t.Helper()
	algorithm := only(method)
	if chosen(t, p, algorithm.Without...) != method {
		return false
	}
	want := testproblems.Agree(t, algorithm, p, "native")
	got := testproblems.Solve(t, algorithm, p, solve.Options{Threads: 3})
	if testproblems.Consistent(t, got, want); !got.Status.Proved() {
		t.Errorf("%s on three threads is %s: %s", p.Name, got.Status, got.Note)
	}
	return true
}

func TestAgreesWithEnumeration(t *testing.T) {
	for _, family := range families {
		count, taken := testproblems.Count(seeds), uint64(0)
		for seed := range count {
			if agree(t, family.method, draw(seed, family.kind, ordinary).problem(t)) {
				taken++
			}
		}
		if t.Logf("%s took %d of %d", family.method, taken, count); 2*taken < count {
			t.Errorf("%s took only %d of %d problems", family.method, taken, count)
		}
	}
}

func TestSmallBesideHugeNumbers(t *testing.T) {
	for _, family := range families {
		taken := 0
		for seed := range testproblems.Count(seeds / 10) {
			if agree(t, family.method, draw(seed, family.kind, mixed).problem(t)) {
				taken++
			}
		}
		if taken == 0 {
			t.Errorf("%s took no problem", family.method)
		}
	}
}

// A method may take a near miss only if it gets it right.
func TestNearMisses(t *testing.T) {
	for name, spoil := range nearMisses {
		declined := 0
		for _, family := range families[:3] {
			for seed := range testproblems.Count(seeds / 5) {
				g := draw(seed, family.kind, ordinary)
				spoil(g)
				g.name += "-" + name
				if !agree(t, family.method, g.problem(t)) {
					declined++
				}
			}
		}
		if declined == 0 {
			t.Errorf("no method declined a problem with %s", name)
		}
	}
}

// The dualised game is the independent evidence at sizes where trees are deep and enumeration is too slow.
func TestSpecialMethodsAgreeWithTheDualisedGame(t *testing.T) {
	for _, family := range families[:2] {
		branched := 0
		for seed := range testproblems.Count(seeds / 4) {
			p := grid(seed, family.kind).problem(t)
			if got := chosen(t, p); got != family.method {
				t.Fatalf("%s goes to %s", p.Name, got)
			}
			want := testproblems.Solve(t, only(network.DualName), p, solve.Options{})
			got := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Threads: 1 + int(seed%2), Trace: true})
			if testproblems.Consistent(t, got, want); !got.Status.Proved() || !want.Status.Proved() {
				t.Errorf("%s is %s, and %s when dualised", p.Name, got.Status, want.Status)
			}
			if got.Nodes > 2 {
				branched++
			}
		}
		if branched == 0 && !testing.Short() {
			t.Errorf("%s never branched", family.method)
		}
	}
}

func TestSpellingsKeepTheMethod(t *testing.T) {
	for seed := range uint64(6) {
		for method, plain := range map[string]*model.Problem{
			network.CutName:  bilevel.Must(maxflow.Build(bilevel.Must(maxflow.Generate(4, 4, 5, seed)))).Problem,
			network.PathName: bilevel.Must(paths.Build(bilevel.Must(paths.GenerateGrid(4, 4, 8, seed)))).Problem,
		} {
			want := testproblems.Solve(t, only(network.DualName), plain, solve.Options{})
			var spellings []*model.Problem
			everything := plain
			for _, s := range testproblems.Respellings {
				spellings, everything = append(spellings, s.Of(plain, seed)), s.Of(everything, seed)
			}
			for _, p := range append(spellings, everything) {
				if got := chosen(t, p); got != method {
					t.Errorf("seed %d, %s goes to %s", seed, p.Name, got)
				} else if got := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{}); got.Status != solve.Optimal || !testproblems.Same(plain, got.Objective, want.Objective) {
					t.Errorf("seed %d, %s: %s at %v, want %v", seed, p.Name, got.Status, got.Objective, want.Objective)
				}
			}
		}
	}
}

// The sources and sinks have limits of their own, or no balance at all, and an arc may have to carry something.
func TestSeveralSourcesAndSinksAreACutGame(t *testing.T) {
	for seed := range uint64(12) {
		g := newGame(seed, maxFlow, 6, ordinary)
		for _, ends := range [][2]int{{0, 4}, {1, 4}, {1, 5}, {4, 5}, {4, 2}, {5, 3}, {5, 2}} {
			g.link(ends[0], ends[1])
		}
		const hub = 6
		g.balances, g.missing = append(g.balances, model.Row{}), hub
		for v := range 2 {
			g.arc(hub, v, -1, []float64{inf, 7}[g.Int(0, 1)])
			g.arc(v+2, hub, 0, []float64{inf, 6}[g.Int(0, 1)])
		}
		g.p.Vars[g.arc(0, 3, 0, 4)].Lower = float64(seed % 3)
		g.budgets(0.3)
		if p := g.problem(t); !agree(t, network.CutName, p) {
			t.Errorf("%s goes to %s", p.Name, chosen(t, p))
		}
	}
}

func TestLimitsLeaveValidBounds(t *testing.T) {
	for _, family := range families[:4] {
		algorithm, stopped := only(family.method), 0
		for seed := range uint64(12) {
			p := grid(seed, family.kind).problem(t)
			want := testproblems.Solve(t, algorithm, p, solve.Options{})
			for _, opts := range []solve.Options{{NodeLimit: 1}, {NodeLimit: 3}, {NodeLimit: 3, Threads: 2}, {Gap: 0.1}, {TimeLimit: time.Duration(seed+1) * 200 * time.Microsecond}} {
				got := testproblems.Solve(t, algorithm, p, opts)
				if testproblems.Consistent(t, got, want); got.Status == solve.NodeLimit && got.Point != nil && !math.IsNaN(got.Bound) {
					stopped++
				}
			}
		}
		if stopped == 0 {
			t.Errorf("%s never stopped with a point and a bound", family.method)
		}
		testproblems.Interrupted(t, algorithm, grid(1, family.kind).problem(t))
	}
}

func TestPessimismAndStartsChangeNothing(t *testing.T) {
	for _, family := range families[:3] {
		for seed := range uint64(6) {
			p := grid(seed, family.kind).problem(t)
			want := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
			early := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{NodeLimit: 1})
			for _, opts := range []bilevel.Options{{Pessimistic: true}, {Start: want.Values()}, {Start: early.Values()}} {
				got, err := bilevel.Solve(t.Context(), p, opts)
				if err != nil {
					t.Fatal(err)
				}
				if testproblems.Consistent(t, got, want); !got.Status.Proved() {
					t.Errorf("%s is %s with %+v", p.Name, got.Status, opts)
				}
			}
		}
	}
}
