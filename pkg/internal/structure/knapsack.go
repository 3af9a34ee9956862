package structure

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// Knapsack is a zero-sum game in which the leader bans items within its budgets, and the follower packs the rest within its capacities.
// Each level has at least one row.
type Knapsack struct {
	Items               []Item
	Budgets, Capacities []float64
	// Idle is the point at which nothing is banned or packed.
	Idle []float64
	// Offset is the leader's cost when the follower makes no profit.
	Offset float64
}

// Item is a binary of the follower. Its profit is an integer.
// Presolve leaves of an item without weight only the ban, with a cost. Such a binary of the leader is an item with a negative Follower.
type Item struct {
	// Ban has a negative Leader, and Costs are infinite, if the item cannot be banned.
	Ban
	Profit float64
	// Weights go with the capacities and Costs with the budgets. None is negative.
	Weights, Costs []float64
}

// sideNoise lets sums of fractional weights reach a side that they miss only by rounding.
const sideNoise = numeric.Feasibility / 10

// mostKnapsacks per level keeps the dense lists of weights and costs in proportion to the problem.
const mostKnapsacks = 64

// Single reports whether each level has one row.
func (k *Knapsack) Single() bool { return len(k.Budgets) == 1 && len(k.Capacities) == 1 }

func findKnapsack(s *Structure) *Knapsack {
	f, g := s.Form, s.Game
	if g == nil || !g.Monotone || s.ZeroSum == 0 || f.FollowerStep == 0 || len(f.Coupling) > 0 || len(g.Bans) != len(f.Linking) ||
		min(len(g.Rows), len(f.LeaderRows)) == 0 || max(len(g.Rows), len(f.LeaderRows)) > mostKnapsacks {
		return nil
	}
	k := s.findItems()
	if k == nil {
		return nil
	}
	var costs, weights [][]float64
	k.Budgets, costs = s.rooms(f.LeaderRows, false, k.Idle)
	k.Capacities, weights = s.rooms(g.Rows, true, k.Idle)
	if k.Budgets == nil || k.Capacities == nil {
		return nil
	}
	column := func(rows [][]float64, j int, missing float64) []float64 {
		entries := slices.Repeat([]float64{missing}, len(rows))
		if j >= 0 {
			for r, row := range rows {
				entries[r] = row[j]
			}
		}
		return entries
	}
	for i := range k.Items {
		item := &k.Items[i]
		item.Weights, item.Costs = column(weights, item.Follower, 0), column(costs, item.Leader, math.Inf(1))
	}
	return k
}

// findItems returns a knapsack game without its rows, or nil unless every column belongs to one item.
func (s *Structure) findItems() *Knapsack {
	f := s.Form
	k, bans, isBan := &Knapsack{Idle: make([]float64, len(f.Cost))}, map[int]Ban{}, make([]bool, len(f.Cost))
	for _, b := range s.Game.Bans {
		if _, twice := bans[b.Follower]; twice || b.Allows < 1 || f.Cost[b.Leader] != 0 {
			return nil
		}
		k.Idle[b.Leader], bans[b.Follower], isBan[b.Leader] = 1-b.When, b, true
	}
	for j, cost := range f.Cost {
		if !f.Integer[j] || f.Lower[j] != 0 || f.Upper[j] != 1 {
			return nil
		}
		if b, banned := bans[j]; banned {
			k.Items = append(k.Items, Item{Ban: b, Profit: -f.FollowerCost[j]})
		} else if f.IsFollower[j] {
			k.Items = append(k.Items, Item{Ban: Ban{Leader: -1, Follower: j}, Profit: -f.FollowerCost[j]})
		} else if !isBan[j] {
			item := Item{Ban: Ban{Leader: j, Follower: -1}, Profit: numeric.Snap(math.Abs(cost) / s.ZeroSum)}
			if item.Profit != math.Floor(item.Profit) {
				return nil
			}
			if cost <= 0 {
				item.When = 1
			}
			k.Items, k.Idle[j], k.Offset = append(k.Items, item), 1-item.When, k.Offset+min(cost, 0)
		}
	}
	return k
}

// rooms gives what each row of one level has left at the idle point, and how much of it each binary uses up by leaving that point.
// It returns nil unless all the rows are knapsacks in that level's columns.
func (s *Structure) rooms(rows []int, follower bool, idle []float64) (rooms []float64, burdens [][]float64) {
	f := s.Form
	for _, i := range rows {
		r := &f.Rows[i]
		sign := -math.Copysign(1, r.Upper+r.Lower) // 1 if the lower side is the missing one
		room := roomAt(r, idle)
		if numeric.Finite(r.Lower) == numeric.Finite(r.Upper) || room < 0 {
			return nil, nil
		}
		burden := make([]float64, len(f.Cost))
		for n, j := range r.Index {
			burden[j] = sign * r.Value[n] * (1 - 2*idle[j])
			if f.IsFollower[j] != follower || burden[j] < 0 {
				return nil, nil
			}
		}
		rooms, burdens = append(rooms, room), append(burdens, burden)
	}
	return rooms, burdens
}

// roomAt is how far a row's sum may move from a point. Sums of large fractions lose more than [sideNoise], and those of whole numbers nothing.
func roomAt(r *milp.Row, point []float64) float64 {
	activity := r.Activity(point)
	room := min(r.Upper-activity, activity-r.Lower)
	if slices.ContainsFunc(r.Value, func(v float64) bool { return v != math.Floor(v) }) {
		room += numeric.Noise(math.Abs(activity)+math.Abs(room), true)
	}
	return room + sideNoise
}
