package knapsack

import (
	"cmp"
	"math"
	"slices"
)

const (
	// rateGuesses is how many values of the follower's capacity the greedy start tries.
	rateGuesses = 24
	// swapWidth is how many bans, and how many survivors, a swap is chosen from.
	swapWidth = 24
	// swapWork is what the swaps may cost without a success, per item.
	swapWork = 10_000
)

// starter looks for good decisions. If a unit of capacity is worth some rate to the follower, a ban costs it
// the item's profit less the worth of its weight. So the leader bans by that loss per cost.
type starter struct {
	*replier
	// banned is the best decision so far, best its reply, and ranking the order in which it was made.
	banned  []bool
	best    reply
	ranking []int
	left    []float64
}

// startGreedily offers the best of the greedy decisions for a range of rates.
func (g *game) startGreedily() (*starter, error) {
	s := &starter{replier: g.newReplier(), best: reply{profit: math.MaxInt32}, left: make([]float64, len(g.budgets))}
	rates := []float64{0}
	for i := len(g.items) - 1; i >= 0; i -= len(g.items)/rateGuesses + 1 {
		rates = append(rates, min(g.items[i].rate(), math.MaxFloat32))
	}
	// Greedy replies rank the guesses, so that few of them need an exact reply.
	type guess struct {
		banned  []bool
		ranking []int
		profit  int32
	}
	var guesses []guess
	for _, rate := range slices.Compact(rates) {
		banned, ranking := make([]bool, len(g.items)), g.rank(rate)
		copy(s.left, g.budgets)
		s.fill(banned, ranking)
		greedy, err := s.reply(banned, 0)
		if err = cmp.Or(err, g.run.Err()); err != nil {
			return nil, err
		}
		guesses = append(guesses, guess{banned, ranking, greedy.profit})
	}
	slices.SortStableFunc(guesses, func(a, b guess) int { return cmp.Compare(a.profit, b.profit) })
	for _, guess := range guesses {
		improved, err := s.try(guess.banned)
		if err != nil {
			return nil, err
		}
		if improved {
			s.ranking = guess.ranking
		}
	}
	return s, g.offer(s.banned, s.best)
}

func (g *game) rank(rate float64) []int {
	ranking, merit := make([]int, len(g.items)), make([]float64, len(g.items))
	for i, item := range g.items {
		ranking[i], merit[i] = i, (float64(item.profit)*(1+rateNoise)-rate*item.weight)/item.cost
	}
	slices.SortFunc(ranking, func(a, b int) int { return cmp.Or(cmp.Compare(merit[b], merit[a]), a-b) })
	return ranking
}

// fill bans, in the order of a ranking, whatever the budgets still allow.
func (s *starter) fill(banned []bool, ranking []int) {
	for _, i := range ranking {
		if costs := s.items[i].costs; !banned[i] && fits(costs, s.left) {
			banned[i] = true
			charge(s.left, costs, 1)
		}
	}
}

func (s *starter) try(banned []bool) (improved bool, err error) {
	answer, err := s.reply(banned, s.best.profit)
	if err != nil || answer.profit >= s.best.profit {
		return false, err
	}
	s.banned, s.best = slices.Clone(banned), reply{slices.Clone(answer.packed), answer.profit}
	return true, nil
}

// swap improves the decision while that succeeds at a modest cost, and offers the result.
func (s *starter) swap() error {
	for improved := true; improved; {
		var err error
		if improved, err = s.swapOnce(); err != nil {
			return err
		}
	}
	return s.offer(s.banned, s.best)
}

// swapOnce bans one of the best items of the reply. To pay for it, it lifts one of the worst bans, and then the very worst as needed.
func (s *starter) swapOnce() (improved bool, err error) {
	inReply := make([]bool, len(s.items))
	for _, i := range s.best.packed {
		inReply[i] = true
	}
	var bans, packed []int
	for _, i := range s.ranking {
		if s.banned[i] {
			bans = append(bans, i)
		} else if len(packed) < swapWidth && inReply[i] && fits(s.items[i].costs, s.budgets) {
			packed = append(packed, i)
		}
	}
	slices.Reverse(bans)
	trial, limit := make([]bool, len(s.items)), s.work+swapWork*len(s.items)
	for _, in := range packed {
		for _, out := range bans[:min(len(bans), swapWidth)] {
			copy(trial, s.banned)
			trial[in], trial[out] = true, false
			s.leftOver(s.left, trial)
			for _, i := range bans {
				if trial[i] && slices.Min(s.left) < 0 {
					trial[i] = false
					charge(s.left, s.items[i].costs, -1)
				}
			}
			s.fill(trial, s.ranking)
			if s.leftOver(s.left, trial) {
				improved, err = s.try(trial)
			}
			err = cmp.Or(err, s.run.Err())
			if improved || err != nil || s.work > limit {
				return improved, err
			}
		}
	}
	return false, nil
}
