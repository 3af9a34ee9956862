package testproblems

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
)

// Knockout draws a small [Metabolism].
func Knockout(seed uint64) *model.Problem { return Metabolism(seed, 4, 8, 1+int(seed%3)) }

// Metabolism draws a cell that balances its metabolites and grows as fast as it can. The leader removes at most budget of
// the inner reactions, and gains from what the cell gives off. The variables start with the leader's, one per reaction.
func Metabolism(seed uint64, metabolites, reactions, budget int) *model.Problem {
	r := seeded.New(seed)
	b := model.New(fmt.Sprintf("metabolism-%d-%d-seed%d", metabolites, reactions, seed))
	removed := b.Leader.Vector("removed", reactions, model.Binaries())
	balances := make([]model.Expr, metabolites)
	balances[0] = model.Sum(b.Follower.Continuous("uptake", 0, 10))
	growth := b.Follower.Continuous("growth", 0, model.Inf)
	var yield model.Expr
	for m := 1; m < metabolites; m++ {
		waste := b.Follower.Continuous(fmt.Sprint("waste", m), 0, model.Inf)
		balances[m] = waste.Times(-1).Minus(growth.Times(r.Whole(0, 2)))
		yield = yield.Plus(waste.Times(r.Whole(0, 3)))
	}
	balances[0] = balances[0].Minus(growth)
	for k, x := range removed {
		// No reaction makes more mass than it uses, so the uptake bounds the growth.
		from, least, most := r.Int(0, metabolites-2), 0.0, r.Whole(2, 20)
		to, share := r.Int(from+1, metabolites-1), r.Whole(1, 4)/4
		if share == 1 && r.Chance(0.5) {
			least = -most
		}
		flux := b.Follower.Continuous(fmt.Sprint("flux", k), least, most)
		balances[from], balances[to] = balances[from].Minus(flux), balances[to].Plus(flux.Times(share))
		if share < 1 && r.Chance(0.7) {
			by := r.Int(1, metabolites-1)
			balances[by] = balances[by].Plus(flux.Times(1 - share))
		}
		b.Follower.Add(fmt.Sprint("most", k), flux.Plus(x.Times(most)).AtMost(most))
		if least < 0 {
			b.Follower.Add(fmt.Sprint("least", k), flux.Plus(x.Times(least)).AtLeast(least))
		}
	}
	for m, balance := range balances {
		b.Follower.Add(fmt.Sprint("balance", m), balance.Equals(0))
	}
	b.Leader.Add("budget", model.Total(removed).AtMost(float64(budget)))
	b.Leader.Maximize(yield)
	b.Follower.Maximize(growth)
	p, err := b.Build()
	if err != nil {
		panic(err)
	}
	return p
}
