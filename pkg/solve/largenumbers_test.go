package solve_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

// The optima can be read off by hand, or come from rational arithmetic.
var largeNumberCases = []struct {
	name    string
	optimum float64
	text    string
}{
	{"a budget one short of two items", 4, `
		leader; max 3 a + 2 b + y; binary a, b
		subject to; 5000000 a + 5000000 b <= 9999999
		follower; max y; binary y
		subject to; y <= a`},
	{"that budget beside a continuous variable", 4, `
		leader; max 3 a + 2 b + y; binary a, b; continuous c <= 1
		subject to; 10000000 a + 10000000 b + 10000000 c <= 19999999
		follower; max y; binary y
		subject to; y <= a`},
	{"a direction of size 1e-7 that is no ray", -1, `
		leader; min -x - 10000000 y; integer x free
		subject to; 0 <= x <= 1
		follower; min y; integer y
		subject to; x + y >= 0`},
	{"tenths beside millions in an equation", 0, `
		leader; min -3 y1; binary x0
		follower; min -3 y0 + 5000000 y2 + 4 y3 + 0.4 y5 - 10000000 y6; binary y0, y1, y2, y3, y4, y5, y6
		subject to; 0.1 x0 - 5000001 y0 - 5000003 y1 - 5000000 y2 + 0.2 y3 - 2 y4 - 5000001 y5 - 5000003 y6 = -10000005.7`},
	{"slack times a penalty", 0, `
		leader; min -y0 + 7 y1; binary x0
		follower; min y0 - 1000000 y2; binary y0; continuous y1; continuous -inf <= y2 <= 2
		subject to; 2 y1 - y2 >= 0; 1/3 y0 >= 0; -100000 x0 + y1 <= 0`},
	{"a small cost beside a large one", -1, `
		leader; min -open + 10000000 use; binary open, use
		subject to; use <= 10000000 open
		follower; min y; binary y`},
	{"a small cost beside a large one, among switches", -3, `
		leader; min -3 x1 - 10000 y0; binary x0, x1, x2
		subject to; 2 x0 + 2000000 x2 <= 0
		follower; min 0 x0; binary y0, y1
		subject to; 2 y1 <= 0; 10000000 x0 + y0 <= 0; 10000000 x1 + y1 <= 10000000; x2 <= 0`},
	{"a linking value that no float holds", 60002.00120004, `
		leader; max 2 x - 100000 y; continuous -inf <= x <= 3
		follower; max 3 y; continuous -1 <= y <= 2
		subject to; -3 x - 5 y >= 0; -10000000 x + 3 y >= -10000002`},
	{"a Benders cut of size 1e21", 100000, `
		leader; min 100000 x + 10000000 s + 10000000 t; binary x; continuous s, t
		subject to; 10000002 x + s >= 10000002; 10000000 s - t <= x
		follower; min y; continuous y <= 1`},
	{"a wide tender between two integer points", 2, `
		leader; min 6 x2 - y3 + 2000000 y4 - 3 s6; binary x0, x2; integer x1 <= 3
		follower; max -y3 - 4 y4 - 1000000 s5 - 10000000 s6; integer -2 <= y3 <= 2; binary y4; continuous s5, s6
		subject to; -3 x0 + 10000 x1 - x2 + 0.3 y3 - s5 <= 9996.3; -7 x0 + 7 x2 - 1000000 s5 - s6 <= 4`},
}

func TestLargeNumbersKeepTheirOptima(t *testing.T) {
	for _, c := range largeNumberCases {
		p := testproblems.Parse(t, c.text)
		for _, engine := range testproblems.Engines(t) {
			for k, algorithm := range everyAlgorithm {
				got, err := solve.With(t.Context(), algorithm, p, solve.Options{Engine: engine})
				if _, refused := errors.AsType[*solve.UnsupportedError](err); refused && k > 0 {
					continue
				}
				if err != nil {
					t.Fatalf("%s: %v", c.name, err)
				}
				// Moore and Bard prove nothing where a continuous leader meets an integer follower.
				heuristic := strings.HasPrefix(got.Note, "neither Proposition")
				if got.Status != solve.Optimal && !heuristic || math.Abs(got.Objective-c.optimum) > 1e-6 {
					t.Errorf("%s: %s on %s is %s at %v, want %v. %s", c.name, algorithm.Name(), engine, got.Status, got.Objective, c.optimum, got.Note)
				}
			}
		}
	}
}

func TestAStartRoundedToSevenDigitsIsTaken(t *testing.T) {
	p := testproblems.Parse(t, `
		leader; min x + 100000 y; continuous x <= 1
		follower; min y; continuous y <= 0
		subject to; 3 x + y >= 1`)
	got := testproblems.Solve(t, everyAlgorithm[0], p, solve.Options{Start: map[string]float64{"x": 0.3333333, "y": 0}})
	if got.Status != solve.Optimal || math.Abs(got.Objective-1.0/3) > 1e-12 {
		t.Errorf("got %s at %v, want 1/3", got.Status, got.Objective)
	}
}
