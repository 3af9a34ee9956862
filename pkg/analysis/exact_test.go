package analysis_test

import (
	"testing"

	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
)

func TestAnExactCheckSolvesAContinuousFollowerExactly(t *testing.T) {
	// The optimum, 1/3, is no float, so no reply in floating point could show that the point falls short.
	p := testproblems.Parse(t, `
		leader; min y; binary x
		follower; max y + z; continuous y, z
		subject to; 3 y <= 1 + x; 4 z <= 1`)
	for _, c := range []struct {
		x, y  float64
		exact bool
		want  bool
	}{{0, 0.3333333333333333, false, true}, {0, 0.3333333333333333, true, false}, {1, 0.6666666666666666, true, false}} {
		report, err := analysis.Check(t.Context(), p, map[string]float64{"x": c.x, "y": c.y, "z": 0.25}, analysis.Options{Exact: c.exact})
		if err != nil || report.Feasible != c.want || report.Followers[0].Exact != c.exact || len(report.Violations) > 0 {
			t.Errorf("%+v: %v, %v", c, report, err)
		}
	}
	p.Rows[0].Upper = 1.5
	report, err := analysis.Check(t.Context(), p, map[string]float64{"x": 0, "y": 0.5, "z": 0.25}, analysis.Options{Exact: true})
	if err != nil || !report.Feasible {
		t.Errorf("an exact optimum: %v, %v", report, err)
	}
}

func TestSlackDoesNotPayForAReply(t *testing.T) {
	p := testproblems.Parse(t, `
		leader; min -y0 + 7 y1; binary x0
		follower; min y0 - 1000000 y2; binary y0; continuous y1; continuous -inf <= y2 <= 2
		subject to; 2 y1 - y2 >= 0; -100000 x0 + y1 <= 0`)
	report, err := analysis.Check(t.Context(), p, map[string]float64{"x0": 0, "y0": 1, "y1": 5e-7, "y2": 1e-6}, analysis.Options{})
	if err != nil || report.Feasible || report.Followers[0].BetterReply[1] != 0 {
		t.Errorf("got %v, %v", report, err)
	}
}
