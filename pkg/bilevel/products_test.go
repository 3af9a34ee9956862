package bilevel_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/solve"
)

// idle is a user's algorithm that knows nothing of products, and willing one that opts in.
type (
	idle    struct{}
	willing struct{ idle }
)

func (idle) Name() string                               { return "idle" }
func (idle) Accepts(*solve.Form) error                  { return nil }
func (idle) Search(*solve.Run) (solve.Verdict, error)   { return solve.Unproved, nil }
func (willing) AcceptsProducts(*solve.Form, bool) error { return nil }

func TestOwnAlgorithmsMustOptInToProducts(t *testing.T) {
	p := bilevel.Must(bilevel.Parse("leader max x * y; continuous x <= 1\nfollower max y; continuous y <= 1"))
	var refusal *solve.UnsupportedError
	if _, err := bilevel.Solve(t.Context(), p, bilevel.Options{Method: idle{}}); !errors.As(err, &refusal) || !strings.Contains(err.Error(), "auto") {
		t.Errorf("got %v, want a refusal that names auto", err)
	}
	if r, err := bilevel.Solve(t.Context(), p, bilevel.Options{Method: willing{}}); err != nil || r.Status != bilevel.Unknown {
		t.Errorf("got %v, %v", r, err)
	}
}

func TestProductsWithKnownOptima(t *testing.T) {
	for name, c := range map[string]struct {
		text   string
		status bilevel.Status
		want   float64
	}{
		"a buyer of whole items pays up to their worth": {`leader max p * a + p * b; continuous p <= 10
			follower max (7 - p) * a + (4 - p) * b; binary a, b`, bilevel.Optimal, 8},
		"two followers share a price": {`leader max p * a + p * b; continuous p
			follower min p * a + 3 c; continuous a, c; st a + c >= 1
			follower 2 max -p * b - 5 d; continuous b, d; st b + d >= 2`, bilevel.Optimal, 10},
		"a continuous capacity for an integer follower": {`leader max 3 k * y - x; continuous x <= 2.5; binary k
			follower max y; integer y <= 5; st y <= x + k`, bilevel.Optimal, 7},
		"a price far from the quantities' size": {`leader max dual(need) * own; continuous ask <= 1e6
			follower min ask * own + 250000 rival; continuous own <= 0.001; continuous rival; st need: own + rival >= 0.004`, bilevel.Optimal, 250},
		"a monopolist without a cap": {`leader max p * y; continuous p
			follower min p * y; continuous y; st y >= 1`, bilevel.Unbounded, math.NaN()},
		"a monopolist with a cap": {`leader max dual(need) * y; continuous p <= 7
			follower min p * y; continuous y <= 5; st need: y >= 2`, bilevel.Optimal, 14},
		"a dual that no decision reaches": {`leader min p; continuous p <= 4; st dual(need) >= 5
			follower min p * y; continuous y; st need: y >= 1`, bilevel.Infeasible, math.NaN()},
	} {
		r, err := bilevel.Solve(t.Context(), bilevel.Must(bilevel.Parse(c.text)), bilevel.Options{})
		if err != nil || r.Status != c.status || math.Abs(r.Objective-c.want) > 1e-6 {
			t.Errorf("%s: got %v, %v; want %s %v", name, r, err, c.status, c.want)
		}
	}
}
