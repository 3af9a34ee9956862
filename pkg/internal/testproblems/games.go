package testproblems

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
)

// CliqueGame draws a graph. The leader deletes edges within a budget, and the follower takes a largest clique.
// The seed also picks the spelling, whether the edges have weights, and whether some cannot be deleted.
// The variables start with the vertices.
func CliqueGame(seed uint64, vertices int) *model.Problem {
	r, b := seeded.New(seed), model.New(fmt.Sprintf("clique-%d-seed%d", vertices, seed))
	taken, density := b.Follower.Vector("taken", vertices, model.Binaries()), r.Whole(6, 10)/10
	var spent model.Expr
	total := 0.0
	for u := range taken {
		for v := range u {
			both, pair := taken[u].Plus(taken[v]), fmt.Sprint(v, "_", u)
			if u > 1 && !r.Chance(density) {
				b.Follower.Add("apart"+pair, both.AtMost(1))
				continue
			}
			if u > 1 && seed%5 == 0 && r.Chance(0.2) {
				continue
			}
			deleted, weight := b.Leader.Binary("deleted"+pair), 1.0
			if seed%3 == 0 {
				weight = r.Whole(1, 6) / 4
			}
			spent, total = spent.Plus(deleted.Times(weight)), total+weight
			if seed%2 == 0 {
				b.Follower.Add("edge"+pair, both.Plus(deleted).AtMost(2))
				continue
			}
			used := b.Follower.Binary("used" + pair)
			b.Follower.Add("edge"+pair, used.Minus(both).AtLeast(-1))
			b.Follower.Add("ban"+pair, used.Plus(deleted).AtMost(1))
		}
	}
	b.Leader.Add("budget", spent.AtMost(total*r.Whole(1, 8)/16))
	b.Leader.Minimize(model.Total(taken))
	b.Follower.Maximize(model.Total(taken))
	return mustBuild(b)
}

// Firefighter draws a tree. The leader sets fire to a few vertices, and the follower defends a few to save the most value.
// The variables start with the leader's, one per vertex.
func Firefighter(seed uint64, vertices, fires int) *model.Problem {
	r, b := seeded.New(seed), model.New(fmt.Sprintf("firefighter-%d-%d-seed%d", vertices, fires, seed))
	lit := b.Leader.Vector("lit", vertices, model.Binaries())
	saved, defended := b.Follower.Vector("saved", vertices, model.Binaries()), b.Follower.Vector("defended", vertices, model.Binaries())
	for v := range vertices {
		b.Follower.Add(fmt.Sprint("burns", v), saved[v].Plus(lit[v]).AtMost(1))
		if v > 0 {
			u := r.Int(0, v-1)
			b.Follower.Add(fmt.Sprint("down", v), saved[v].Minus(saved[u]).Minus(defended[v]).AtMost(0))
			b.Follower.Add(fmt.Sprint("up", v), saved[u].Minus(saved[v]).Minus(defended[u]).AtMost(0))
		}
	}
	b.Leader.Add("budget", model.Total(lit).AtMost(float64(fires)))
	b.Follower.Add("crews", model.Total(defended).AtMost(r.Whole(1, 3)))
	value := model.Dot(r.Wholes(vertices, 1, 1+int(seed%4)), saved)
	b.Leader.Minimize(value)
	b.Follower.Maximize(value)
	return mustBuild(b)
}

func mustBuild(b *model.Builder) *model.Problem {
	p, err := b.Build()
	if err != nil {
		panic(err)
	}
	return p
}
