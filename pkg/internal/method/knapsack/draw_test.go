package knapsack_test

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
)

// shape says what games to draw. The seed picks how profits go with weights.
type shape struct {
	items, largest      int
	budgets, capacities int
	// irrational data have no common unit, and mixed ones are a million times larger for some items.
	irrational, mixed bool
}

// game is the data of a problem. Every seventh item cannot be banned.
type game struct {
	name                string
	profits             []float64
	costs, weights      [][]float64
	budgets, capacities []float64
}

func (s shape) draw(seed uint64) game {
	r := seeded.New(seed)
	g := game{name: fmt.Sprintf("%+v, seed %d", s, seed)}
	rows := func(count int) (rows [][]float64, rooms []float64) {
		for range max(count, 1) {
			row, sum := r.Wholes(s.items, 1, s.largest), 0.0
			for j := range row {
				switch {
				case j > 1 && r.Chance(0.04):
					row[j] = 0
				case s.irrational:
					row[j] += math.Sqrt(r.Whole(2, 999))
				case s.mixed && r.Chance(0.3):
					row[j] += 1e6 * r.Whole(1, 9)
				}
				sum += row[j]
			}
			rows, rooms = append(rows, row), append(rooms, math.Floor(sum*r.Whole(10, 55)/100)+1)
		}
		return rows, rooms
	}
	g.costs, g.budgets = rows(s.budgets)
	g.weights, g.capacities = rows(s.capacities)
	for _, weight := range g.weights[0] {
		weight, offset := math.Floor(weight), float64(s.largest/5+1)
		kinds := [...]float64{r.Whole(-s.largest/8, s.largest), weight + r.Whole(-1, 2), weight + offset, weight - offset, weight}
		g.profits = append(g.profits, kinds[seed%uint64(len(kinds))])
	}
	return g
}

func bannable(item int) bool { return item%7 != 6 }

// builder leaves room for a change to the game. Every third binary stands for "spared".
func (g game) builder() (b *model.Builder, bans []model.Linear, y []model.Var) {
	b = model.New(g.name)
	y = b.Follower.Vector("y", len(g.profits), model.Binaries())
	for j := range y {
		var ban model.Linear = model.Const(0)
		if bannable(j) {
			ban = b.Leader.Binary(fmt.Sprint("x", j))
			if j%3 == 2 {
				ban = model.Sum(model.Const(1)).Minus(ban)
			}
			b.Follower.Add("", y[j].Plus(ban).AtMost(1))
		}
		bans = append(bans, ban)
	}
	for r, costs := range g.costs {
		b.Leader.Add("", model.SumOver(len(y), func(j int) model.Linear { return model.Sum(bans[j]).Times(costs[j]) }).AtMost(g.budgets[r]))
	}
	for r, weights := range g.weights {
		b.Follower.Add("", model.Dot(weights, y).AtMost(g.capacities[r]))
	}
	b.Follower.Maximize(model.Dot(g.profits, y))
	b.Leader.Minimize(model.Dot(g.profits, y))
	return b, bans, y
}

func (g game) problem(t testing.TB) *model.Problem {
	b, _, _ := g.builder()
	return testproblems.Built(t, b)
}

// optimum visits every set of survivors. The follower's best is the set itself if that fits, or its best with one item less.
func (g game) optimum() float64 {
	sums := func(row []float64) []float64 {
		sums := make([]float64, 1<<len(row))
		for set := 1; set < len(sums); set++ {
			sums[set] = sums[set&(set-1)] + row[bits.TrailingZeros(uint(set))]
		}
		return sums
	}
	best := sums(g.profits)
	for r, row := range g.weights {
		for set, weight := range sums(row) {
			if weight > g.capacities[r] {
				best[set] = 0
			}
		}
	}
	for j := range g.profits {
		for set := range best {
			best[set] = max(best[set], best[set&^(1<<j)])
		}
	}
	slices.Reverse(best) // now by the set banned
	for r, row := range g.costs {
		row = slices.Clone(row)
		for j := range row {
			if !bannable(j) {
				row[j] = math.Inf(1)
			}
		}
		for set, cost := range sums(row) {
			if cost > g.budgets[r] {
				best[set] = math.Inf(1)
			}
		}
	}
	return slices.Min(best)
}
