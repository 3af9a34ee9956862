package knapsack_test

import (
	"fmt"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/internal/method/knapsack"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// game has data up to largest, in some unit, and one item in five that cannot be banned.
func game(t *testing.T, seed uint64, items, largest int, unit float64) *model.Problem {
	r, b := seeded.New(seed), model.New(fmt.Sprint("game ", seed))
	y := b.Follower.Vector("y", items, model.Binaries())
	var x []model.Var
	for j := range y {
		if j%5 != 4 {
			x = append(x, b.Leader.Binary(fmt.Sprint("x", j)))
			b.Follower.Add("", y[j].Plus(x[len(x)-1]).AtMost(1))
		}
	}
	room := func() float64 { return unit * r.Whole(0, largest*items/3) }
	b.Leader.Add("", model.Dot(r.Wholes(len(x), 1, largest), x).Times(unit).AtMost(room()))
	b.Follower.Add("", model.Dot(r.Wholes(items, 1, largest), y).Times(unit).AtMost(room()))
	profit := model.Dot(r.Wholes(items, -largest/4, largest), y)
	b.Follower.Maximize(profit)
	b.Leader.Minimize(profit)
	return testproblems.Built(t, b)
}

func TestPriceTablesKeepTheOptimum(t *testing.T) {
	for seed := range testproblems.Count(40) {
		testproblems.Agree(t, knapsack.PricedAtOnce{}, game(t, seed, 8, 400, 1), "native")
		testproblems.Agree(t, knapsack.PricedAtOnce{}, game(t, seed, 7, 30, 1.0/7), "native")
	}
	for seed := range testproblems.Count(20) {
		p := game(t, seed, 25, 500, 1)
		want := testproblems.Solve(t, branchcut.Algorithm{Without: []string{knapsack.Name}}, p, solve.Options{})
		if got := testproblems.Solve(t, knapsack.PricedAtOnce{}, p, solve.Options{}); got.Status != solve.Optimal || got.Objective != want.Objective {
			t.Errorf("%s: %s at %v, want %v", p.Name, got.Status, got.Objective, want.Objective)
		}
	}
}
