package solve_test

import (
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

func TestFollowerMindsACentInMillions(t *testing.T) {
	p, err := blp.Parse(`leader
  maximize 100 a - x
  binary x
follower
  maximize 3000000.01 a + 3000000.02 b
  subject to
    a + b <= 1; b + x <= 1
  binary a, b
end`)
	if err != nil {
		t.Fatal(err)
	}
	for _, engine := range testproblems.Engines(t) {
		if got := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Engine: engine}); got.Status != solve.Optimal || got.Objective != 99 {
			t.Errorf("%s at %v on %s, want 99: the follower takes a only if b is banned", got.Status, got.Objective, engine)
		}
	}
}
