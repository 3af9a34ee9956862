package faces_test

import (
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/internal/method/faces"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// oneWalk walks once from the high point, as in a search that has made so many pivots.
type oneWalk struct{ pivots int }

func (oneWalk) Name() string              { return "one walk" }
func (oneWalk) Accepts(*solve.Form) error { return nil }

func (a oneWalk) Search(run *solve.Run) (solve.Verdict, error) {
	high, err := milp.SolveLP(run.Context(), run.Engine, run.Form.HighPoint(), milp.Limits{})
	if err != nil || high.Status != milp.Optimal {
		return solve.Unproved, err
	}
	walk, err := faces.NewWalk(reformulate.Direct(run), faces.Sides(run.Form), faces.UsualShare, 0)
	if err != nil {
		return solve.Unproved, err
	}
	defer walk.Close()
	return solve.Unproved, walk.From(high.X, a.pivots)
}

func TestALongWalkFindsMostOptima(t *testing.T) {
	const problems = 30
	var optima [2]int
	for seed := range uint64(problems) {
		p := testproblems.DenseLinear(seed, 30)
		want := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
		for k, pivots := range []int{0, 1 << 20} {
			got := testproblems.Solve(t, oneWalk{pivots}, p, solve.Options{})
			if got.Point == nil {
				t.Fatalf("%s has no coupling row, so the first face has a point", p.Name)
			}
			testproblems.Consistent(t, got, want)
			if testproblems.Same(p, got.Objective, want.Objective) {
				optima[k]++
			}
		}
	}
	if optima[1] <= optima[0] || 2*optima[1] <= problems {
		t.Errorf("of %d optima, the first face has %d and a long walk finds %d", problems, optima[0], optima[1])
	}
}
