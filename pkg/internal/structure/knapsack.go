package structure

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// Knapsack is a zero-sum game in which the leader bans items within a budget, and the follower packs the rest within a capacity.
type Knapsack struct {
	Items            []Item
	Budget, Capacity float64
}

// Item is a binary of the follower. Its profit is an integer.
type Item struct {
	// Ban has a negative Leader, and Cost is infinite, if the item cannot be banned.
	Ban
	Profit, Weight, Cost float64
}

// sideNoise lets sums of fractional weights reach a side that they miss only by rounding.
const sideNoise = numeric.Feasibility / 10

func findKnapsack(s *Structure) *Knapsack {
	f, g := s.Form, s.Game
	if g == nil || !g.Monotone || s.ZeroSum == 0 || len(s.LeaderCost.Index) > 0 || f.FollowerStep == 0 || len(f.Coupling) > 0 ||
		len(g.Rows) != 1 || len(f.LeaderRows) != 1 || len(g.Bans) != len(f.LeaderCols) || len(g.Bans) != len(f.Linking) {
		return nil
	}
	// At the idle point nothing is banned or packed.
	idle, bans := make([]float64, len(f.Cost)), map[int]Ban{}
	for _, b := range g.Bans {
		if _, twice := bans[b.Follower]; twice || b.Allows < 1 {
			return nil
		}
		idle[b.Leader], bans[b.Follower] = 1-b.When, b
	}
	k := &Knapsack{}
	burden := make([]float64, len(f.Cost)) // how much a unit of each column uses up of its one row
	for i, room := range map[int]*float64{f.LeaderRows[0]: &k.Budget, g.Rows[0]: &k.Capacity} {
		r := &f.Rows[i]
		sign := -math.Copysign(1, r.Upper+r.Lower) // 1 if the lower side is the missing one
		*room = min(r.Upper-r.Activity(idle), r.Activity(idle)-r.Lower) + sideNoise
		if numeric.Finite(r.Lower) == numeric.Finite(r.Upper) || *room < 0 {
			return nil
		}
		for n, j := range r.Index {
			if f.IsFollower[j] != (i == g.Rows[0]) {
				return nil
			}
			burden[j] = sign * r.Value[n]
		}
	}
	for _, y := range f.FollowerCols {
		item := Item{Ban: Ban{Leader: -1, Follower: y}, Profit: -f.FollowerCost[y], Weight: burden[y], Cost: math.Inf(1)}
		if b, banned := bans[y]; banned {
			item.Ban, item.Cost = b, (2*b.When-1)*burden[b.Leader]
		}
		if !f.Integer[y] || f.Lower[y] != 0 || f.Upper[y] != 1 || item.Weight < 0 || item.Cost < 0 {
			return nil
		}
		k.Items = append(k.Items, item)
	}
	return k
}
