package offers_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/builders/market"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/method/offers"
	"stackelberg.example/bilevel/pkg/model"
)

var seeds = flag.Uint64("market-seeds", 60, "random markets of each kind")

// drawMarket has blocks with rows of every kind, columns without a cost, offers of either sign, and rows and costs in unlike units.
// With nearMiss, one payment is off, so that strong duality does not cancel it.
func drawMarket(seed uint64, nearMiss bool) *model.Problem {
	random := rand.New(rand.NewPCG(seed, 16))
	whole := func(least, most int) float64 { return float64(least + random.IntN(most-least+1)) }
	pick := func(among ...float64) float64 { return among[random.IntN(len(among))] }
	b := model.New(fmt.Sprint("market ", seed))
	asks := b.Leader.Vector("ask", 2, model.Domain{Integer: seed%4 == 0, Lower: whole(-2, 2), Upper: whole(4, 9)})
	leaderSign, followerSign, money := pick(1, -1), pick(1, -1), pick(1, 1, 1e-3, 1e4)
	var profit, spent model.Expr
	if seed%3 == 0 {
		profit = model.Dot([]float64{whole(-3, 3), whole(-3, 3)}, asks)
	}
	if seed%5 < 2 {
		b.Leader.Add("rule", model.Dot([]float64{whole(1, 2), whole(-2, 2)}, asks).Between(whole(-9, 4), 4))
	}
	for block := range 1 + random.IntN(3) {
		var y []model.Var
		for j := range 6 {
			name, lower, upper := fmt.Sprint("y", block, "_", j), whole(-1, 0), whole(1, 6)
			y = append(y, b.Follower.Continuous(name, lower, pick(upper, upper, model.Inf)))
			if random.IntN(2) == 0 || j < 3 {
				b.Follower.Add("", y[j].Times(-2).AtLeast(-2*upper))
			}
			cost := pick(0, whole(-9, 9), whole(0, 9))
			spent, profit = spent.Plus(y[j].Times(cost)), profit.Plus(y[j].Times(pick(0, whole(-3, 3))))
			if j < 2 {
				spent = spent.Plus(model.Mul(asks[random.IntN(2)], y[j]).Times(pick(1, 1, 2, -1)))
			}
		}
		weight, own := pick(1, 2, 0.5), 2+random.IntN(2)
		for i := range 2 + random.IntN(2) {
			name, coefs, unit := fmt.Sprint("row", block, "_", i), make([]float64, len(y)), pick(1, 1, 1e-2, 1e3)
			for j := range coefs {
				coefs[j] = unit * pick(0, 1, -1, whole(-3, 3))
			}
			sum, room := model.Dot(coefs, y), unit*whole(0, 3)
			b.Follower.Add(name, []model.Constraint{sum.AtMost(room), sum.AtLeast(-room), sum.Equals(0), sum.Equals(0), sum.Between(-room, unit)}[random.IntN(5)])
			price := b.Follower.Dual(name).Times(followerSign / money)
			profit = profit.Plus(model.Mul(price, model.Dot(coefs[:own], y[:own])).Times(weight)).Plus(price.Times(unit * pick(0, 0, 0, 0.5, -0.5)))
			if nearMiss && block+i == 0 {
				profit = profit.Plus(model.Mul(price, y[0]).Times(unit / 4))
			}
		}
	}
	map[float64]func(model.Linear){1: b.Leader.Maximize, -1: b.Leader.Minimize}[leaderSign](profit.Times(leaderSign))
	map[float64]func(model.Linear){1: b.Follower.Minimize, -1: b.Follower.Maximize}[followerSign](spent.Times(followerSign * money))
	return bilevel.Must(b.Build())
}

// agree compares with the general search, and reports whether the method gave the proof.
func agree(t *testing.T, p *model.Problem) bool {
	t.Helper()
	got, err := bilevel.Solve(t.Context(), p, bilevel.Options{NodeLimit: 5000, Threads: 1})
	want, other := bilevel.Solve(t.Context(), p, bilevel.Options{NodeLimit: 5000, Threads: 1, Without: []string{offers.Name}})
	if err := errors.Join(err, other); err != nil {
		t.Fatal(p.Name, err)
	}
	sign, slack := p.Leader.Sense.Sign(), 1e-5*(1+math.Abs(want.Objective))
	if want.Status.Proved() && got.Status != want.Status || sign*(got.Bound-want.Objective) > slack || sign*(want.Bound-got.Objective) > slack {
		text, _ := blp.Format(p)
		t.Errorf("%s %v [%v], but the general search has %s %v [%v]\n%s", got.Status, got.Objective, got.Bound, want.Status, want.Objective, want.Bound, text)
	}
	_, handedOver := got.Stats["cancelled products"]
	return got.Status.Proved() && !handedOver
}

func TestRandomMarketsAgreeWithTheGeneralSearch(t *testing.T) {
	proved := uint64(0)
	for seed := range *seeds {
		if agree(t, drawMarket(seed, false)) {
			proved++
		}
	}
	if proved < *seeds/2 {
		t.Errorf("the method proved only %d of %d", proved, *seeds)
	}
}

func TestNearMissesAgreeWithTheGeneralSearch(t *testing.T) {
	for seed := range *seeds / 3 {
		agree(t, drawMarket(seed, true))
	}
}

func TestGridsAgreeWithTheGeneralSearch(t *testing.T) {
	for seed := range *seeds / 6 {
		d := bilevel.Must(market.Generate(5+int(seed%5), 2, seed))
		for l := range d.Lines {
			d.Lines[l].Limit /= 3
		}
		if !agree(t, bilevel.Must(market.Build(d)).Problem) {
			t.Errorf("the method did not prove seed %d", seed)
		}
	}
}

func BenchmarkMarket(b *testing.B) {
	p := bilevel.Must(market.Build(bilevel.Must(market.Generate(24, 6, 1)))).Problem
	for b.Loop() {
		bilevel.Must(bilevel.Solve(b.Context(), p, bilevel.Options{Threads: 1}))
	}
}
