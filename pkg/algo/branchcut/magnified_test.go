package branchcut_test

import (
	"os"
	"path/filepath"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

// In both, an integer column that is off by less than the tolerance moves a row by much more.
func TestLargeCoefficientsKeepTheProof(t *testing.T) {
	for _, name := range []string{"big-m-ban.blp", "big-profits.blp"} {
		text, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		p, err := blp.Parse(string(text))
		if err != nil {
			t.Fatal(err)
		}
		testproblems.Agree(t, branchcut.Algorithm{}, p, "native")
	}
}

// A delicate LP is solved in exact arithmetic, where a side that is off by its last bits can shut out the optimum.
func TestRoundedSidesKeepTheOptimum(t *testing.T) {
	for name, want := range map[string]float64{"big-m-of-nines.blp": -2, "short-cap.blp": 110006} {
		text, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		p := testproblems.Parse(t, string(text))
		got := testproblems.Solve(t, branchcut.Algorithm{Without: []string{"covers", "complementarity", "support"}}, p, solve.Options{Engine: "native"})
		if got.Status != solve.Optimal || !testproblems.Same(p, got.Objective, want) {
			t.Errorf("%s is %s at %v, want %v", name, got.Status, got.Objective, want)
		}
	}
}
