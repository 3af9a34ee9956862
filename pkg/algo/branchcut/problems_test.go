package branchcut_test

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
)

type family func(seed uint64) *model.Problem

func varied(c class) family {
	return func(seed uint64) *model.Problem { return testproblems.Random(seed, c.Varied(seed)) }
}

func build(b *model.Builder) *model.Problem {
	p, err := b.Build()
	if err != nil {
		panic(err)
	}
	return p
}

// gameShape says what an interdiction game has beyond one knapsack per level and opposed objectives.
type gameShape struct {
	items, extraRows int
	// covering rows make the follower's problem non-monotone.
	covering, generalSum, fractional bool
	// freeBans keeps the bans out of the leader's objective, even with extra rows.
	freeBans bool
	// largest bounds the data: a small value makes ties and dominated items, a large one coarse tables.
	largest int
}

func (g gameShape) draw(seed uint64) *model.Problem {
	r, b := seeded.New(seed), model.New(fmt.Sprint("game ", seed))
	x, y := b.Leader.Vector("x", g.items, model.Binaries()), b.Follower.Vector("y", g.items, model.Binaries())
	bans := make([]model.Linear, g.items)
	for j := range bans {
		if bans[j] = x[j]; r.Chance(0.3) { // this one bans with the value 0
			bans[j] = model.Sum(model.Const(1)).Minus(x[j])
		}
		b.Follower.Add("", y[j].Plus(bans[j]).AtMost(1))
	}
	datum := func() float64 {
		if g.fractional {
			return r.Whole(0, g.largest) / 7
		}
		return r.Whole(0, g.largest)
	}
	knapsack := func(term func(j int) model.Linear) model.Constraint {
		sum := model.SumOver(g.items, func(j int) model.Linear { return model.Sum(term(j)).Times(datum()) })
		capacity := datum() + datum() + datum()
		if r.Chance(0.5) {
			return sum.Times(-1).AtLeast(-capacity)
		}
		return sum.AtMost(capacity)
	}
	b.Leader.Add("", knapsack(func(j int) model.Linear { return bans[j] }))
	for range 1 + g.extraRows {
		b.Follower.Add("", knapsack(func(j int) model.Linear { return y[j] }))
	}
	if g.covering {
		b.Follower.Add("", model.Dot(r.Wholes(g.items, -1, 2), y).AtLeast(r.Whole(0, 1)))
	}
	profit := model.Dot(r.Wholes(g.items, -g.largest/4, g.largest), y)
	b.Follower.Maximize(profit)
	switch {
	case g.generalSum:
		b.Leader.Minimize(model.Dot(r.Wholes(g.items, -3, 9), y).Plus(model.Dot(r.Wholes(g.items, -2, 2), x)))
	case g.extraRows > 0 && !g.freeBans:
		b.Leader.Minimize(profit.Times(2).Plus(model.Dot(r.Wholes(g.items, 0, 1), x)))
	default:
		b.Leader.Minimize(profit)
	}
	return build(b)
}

// sharedCapacity has a follower of unbounded integers that fills what the leader leaves, so its columns can stand in for each other.
func sharedCapacity(leaders, followers, rows int) family {
	return func(seed uint64) *model.Problem {
		r, b := seeded.New(seed), model.New(fmt.Sprint("shared capacity ", seed))
		x, y := b.Leader.Vector("x", leaders, model.Binaries()), make([]model.Var, followers)
		for j := range y {
			y[j] = b.Follower.Integer(fmt.Sprint("y", j), 0, []float64{1, 2, 100, model.Inf}[r.Int(0, 3)])
		}
		for range rows {
			b.Follower.Add("", model.Dot(r.Wholes(leaders, -1, 6), x).Plus(model.Dot(r.Wholes(followers, 1, 9), y)).AtMost(r.Whole(15, 15+2*leaders)))
		}
		b.Leader.Maximize(model.Dot(r.Wholes(leaders, -3, 9), x).Plus(model.Dot(r.Wholes(followers, -9, 9), y)))
		b.Follower.Maximize(model.Dot(r.Wholes(followers, -2, 12), y))
		return build(b)
	}
}
