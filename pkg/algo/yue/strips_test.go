package yue_test

import (
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/yue"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

// No engine settles the probe of the strip at x = -0.5, which once left the bound at the high point's 210748.
func TestDoubtfulProbeKeepsTheBound(t *testing.T) {
	p, err := blp.Parse(`leader
  maximize -24448 x + 34351 a - 91503 b
  continuous -3 <= x <= 0
follower
  maximize 51316 a + 62838 b
  subject to
    b <= 2; x <= 0; 2 x + b <= 1; a <= 4
  integer 2 <= a <= 4
  integer 0 <= b <= 2
end`)
	if err != nil {
		t.Fatal(err)
	}
	got := testproblems.Solve(t, yue.Algorithm{}, p, solve.Options{})
	if got.Status != solve.EpsilonOptimal || math.Abs(got.Bound-58125) > 1e-6 {
		t.Errorf("%s at %v with bound %v, want the supremum 58125", got.Status, got.Objective, got.Bound)
	}
}
