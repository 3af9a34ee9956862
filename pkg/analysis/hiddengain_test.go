package analysis_test

import (
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/solve"
)

// The follower wants y = 1, which the leader's row forbids. Beside z = 1e12 that wish is below double precision.
const hiddenGain = `
	leader
	  minimize x + z
	  subject to
	    y <= 0
	  binary x
	follower
	  maximize z + 0.00001 y
	  subject to
	    z + y >= x
	  binary y
	  continuous z <= 1e12`

func TestAHugeTermHidesNoBetterReply(t *testing.T) {
	p, err := blp.Parse(hiddenGain)
	if err != nil {
		t.Fatal(err)
	}
	for _, y := range []float64{0, 1} {
		report, err := analysis.Check(t.Context(), p, map[string]float64{"x": 0, "y": y, "z": 1e12}, analysis.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if better := report.Followers[0].BetterReply; (better != nil) != (y == 0) {
			t.Errorf("y = %v: better reply %v", y, better)
		}
	}
	for _, without := range [][]string{nil, {"preprocessing"}} {
		result, err := solve.With(t.Context(), branchcut.Algorithm{Without: without}, p, solve.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if result.Point != nil || without == nil && result.Status != solve.Infeasible {
			t.Errorf("without %v: %s at %v, but the problem is infeasible", without, result.Status, result.Point)
		}
	}
}
