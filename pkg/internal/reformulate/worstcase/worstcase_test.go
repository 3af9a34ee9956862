package worstcase_test

import (
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/internal/method/complementarity"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/reformulate/worstcase"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func solvePessimist(t *testing.T, p *model.Problem, engine string) *solve.Result {
	t.Helper()
	return testproblems.Solve(t, pessimistic.Algorithm{}, p, solve.Options{Pessimistic: true, Engine: engine, Trace: true})
}

// The numbers are those of the pessimistic example in idol's documentation.
func TestPublishedExample(t *testing.T) {
	p := testproblems.Parse(t, `
leader
  min -8 a - 6 b - 25 u - 30 v + 2 w + 16 z
  subject to
    a + b <= 10
  continuous a, b >= 0
follower
  max 10 (u + v + w + z)
  subject to
    u + v + w + z <= 10 - a - b
    z - u <= 0.8 a + 0.8 b
    v + z <= 4 b
  continuous u, v, w, z >= 0
end`)
	for _, engine := range testproblems.Engines(t) {
		if got := solvePessimist(t, p, engine); got.Status != solve.Optimal || math.Abs(got.Objective+80) > 1e-7 {
			t.Errorf("on %s: %s at %v, want -80", engine, got.Status, got.Objective)
		}
	}
}

// bestOnGrid is the best pessimistic value among the decisions in steps of a quarter, or NaN if none is allowed.
func bestOnGrid(t *testing.T, p *model.Problem, decision map[string]float64, j int) float64 {
	t.Helper()
	if j == p.Structure().Leader.Total() {
		reaction, err := analysis.React(t.Context(), p, decision, analysis.Options{})
		if err != nil {
			t.Fatal(p.Name, err)
		}
		return reaction.Value(true)
	}
	v, best, step := p.Vars[j], math.NaN(), 0.25
	if v.Integer {
		step = 1
	}
	for at := v.Lower; at <= v.Upper; at += step {
		decision[v.Name] = at
		if value := bestOnGrid(t, p, decision, j+1); math.IsNaN(best) || p.Leader.Sense.Sign()*(value-best) < 0 {
			best = value
		}
	}
	return best
}

// The solve's own point is verified, so a grid of decisions confines its value from the other side.
func TestNoDecisionOnAGridIsBetter(t *testing.T) {
	tried, differ := 0, 0
	for seed := range testproblems.Count(250) {
		c := testproblems.Class{Linking: testproblems.Kind(2 + seed%2), Follower: testproblems.Continuous, Ties: true}.Varied(seed)
		c.Coupling, c.Infinite = false, false
		p := testproblems.Random(seed, c)
		if p.Structure().Leader.Total() > 2 {
			continue
		}
		tried++
		got, sign := solvePessimist(t, p, "native"), p.Leader.Sense.Sign()
		onGrid := bestOnGrid(t, p, map[string]float64{}, 0)
		if !got.Status.Proved() || got.Point == nil && !math.IsNaN(onGrid) || sign*(onGrid-got.Objective) < -1e-6 {
			t.Errorf("%s: %s at %v %s, but the grid has %v", p.Name, got.Status, got.Objective, got.Note, onGrid)
		}
		if got.Point != nil && !testproblems.Same(p, got.Objective, testproblems.Reference(t, p).Objective) {
			differ++
		}
	}
	if differ <= tried/10 {
		t.Errorf("pessimism changes only %d of %d answers", differ, tried)
	}
}

// With integers in place of the continuous decision, exact enumeration gives the optimum itself.
func TestAgreesWithTheExactOracle(t *testing.T) {
	tried := 0
	for seed := range testproblems.Count(600) {
		p, twin := testproblems.Family(seed % uint64(testproblems.Families)).Draw(seed)
		f, err := solve.NewForm(p)
		if err != nil {
			t.Fatal(err)
		}
		if _, integer := f.IntegerFollower(); integer || len(f.Coupling) > 0 || p.Structure().Leader.Continuous > 0 {
			continue
		}
		tried++
		testproblems.Matches(t, testproblems.Solve(t, direct{}, p, solve.Options{Pessimistic: true, Trace: true}), testproblems.Exact(twin, true))
	}
	if tried == 0 {
		t.Error("no problem had a linear follower")
	}
}

// direct reformulates wherever that is exact, without presolve.
type direct struct{ pessimistic.Algorithm }

func (direct) Search(run *solve.Run) (solve.Verdict, error) {
	if infeasible, err := reformulate.Direct(run).PlainlyInfeasible(); err != nil || infeasible {
		return solve.Exhausted, err
	}
	return worstcase.Solve(reformulate.Direct(run), func(run *reformulate.Run) (solve.Verdict, error) {
		return complementarity.Solve(run, complementarity.Options{StrongDuality: true, BestTie: true})
	})
}
