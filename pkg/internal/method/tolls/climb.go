package tolls

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

const mostSweeps = 10

// climb moves one toll at a time to its best value.
func (s *setting) climb(ctx context.Context) {
	cost := s.leaderCost()
	for sweep, moved := 0, true; moved && sweep < mostSweeps; sweep++ {
		moved = false
		for c := range s.tolls() {
			if ctx.Err() != nil {
				return
			}
			old, value := s.values[c], s.bestValue(c)
			if math.Abs(value-old) <= discount*s.unit[c] {
				continue
			}
			s.move(c, value)
			if now := s.leaderCost(); now < numeric.Cutoff(cost, 0) {
				cost, moved = now, true
			} else if now > cost+numeric.Optimality {
				s.move(c, old)
			}
		}
	}
}

func (s *setting) move(c int, value float64) {
	s.values[c] = value
	if len(s.sums) > 0 {
		s.set(s.values)
		return
	}
	for _, k := range s.payers[c] {
		s.reroute(k)
	}
}

// turn is where a traveller leaves a toll. The leader gains before + slope * value up to at, and then after.
type turn struct{ at, before, slope, after float64 }

// turnOf compares a traveller's best path with a column's toll and its best without. One of them is its present path.
func (s *setting) turnOf(k, c int) turn {
	t, old := s.travellers[k], s.values[c]
	type option struct{ base, rest, slope float64 }
	describe := func(stops []int32) option {
		o := option{base: t.baseCost(stops)}
		for _, e := range stops {
			if a := t.arcs[e]; a.column == c {
				o.slope += a.coef
			} else {
				o.rest += a.coef * s.values[a.column]
			}
		}
		return o
	}
	at := func(value float64) option {
		s.values[c] = value
		stops, found := s.choose(t)
		s.values[c] = old
		if !found {
			return option{base: math.Inf(1)}
		}
		return describe(stops)
	}
	with := describe(s.routes[k])
	without := with
	if with.slope > 0 {
		without = at(math.Inf(1))
	} else {
		with = at(s.root.lower[c])
	}
	if with.slope == 0 {
		return turn{}
	}
	return turn{(without.base + without.rest - with.base - with.rest) / with.slope, t.weight * with.rest, t.weight * with.slope, t.weight * without.rest}
}

// bestValue tries each value of a column at which a traveller turns.
func (s *setting) bestValue(c int) float64 {
	var turns []turn
	for _, k := range s.payers[c] {
		if t := s.turnOf(k, c); t.slope > 0 {
			turns = append(turns, t)
		}
	}
	old, lower, upper := s.values[c], s.root.lower[c], s.root.upper[c]
	best, most := old, math.Inf(-1)
	for _, candidate := range slices.Concat(turns, []turn{{at: upper}, {at: lower}}) {
		value := min(max(candidate.at, lower), upper)
		if s.integer[c] {
			value = numeric.Floor(value)
		}
		gain := -s.cost[c] * value
		for _, t := range turns {
			if value <= t.at+discount*math.Abs(t.at) {
				gain += t.before + t.slope*value
			} else {
				gain += t.after
			}
		}
		if gain > most {
			best, most = value, gain
		}
	}
	return best
}
