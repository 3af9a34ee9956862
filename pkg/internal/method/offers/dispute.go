package offers

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// demand is what the best leaves need of an offer: at least least, and at most most. Stake is how much the cost may move with it.
type demand struct {
	least, most, stake float64
}

func (s *search) demands(n *node) map[int]demand {
	demands := make(map[int]demand, len(s.offers))
	for offer, ends := range *n.box {
		demands[offer] = demand{least: ends[0], most: ends[1]}
	}
	for k, l := range s.clearings {
		best := n.lists[k].best()
		for _, j := range l.own {
			col := l.kept[j]
			if col.slope == 0 || best.prices == nil {
				continue
			}
			d, ends, value := demands[col.offer], (*n.box)[col.offer], best.quantities.values[j]
			even := min(max(-best.prices.values[j]/col.slope, ends[0]), ends[1])
			capped, floored := inside(value, col.lower, 1), inside(value, col.upper, -1)
			if col.slope < 0 {
				capped, floored = floored, capped
			}
			if capped {
				d.most = min(d.most, even)
			}
			if floored {
				d.least = max(d.least, even)
			}
			if s.Form.Integer[col.offer] {
				d.least, d.most = numeric.Ceil(d.least), numeric.Floor(d.most)
			}
			d.stake += l.weight * math.Abs(col.slope) * (1 + math.Abs(value))
			demands[col.offer] = d
		}
	}
	return demands
}

// dispute is an offer that no one value suits, with a value between those needed, and an estimate of what the bound gains by a split there.
type dispute struct {
	offer    int
	at, loss float64
}

func (worst *dispute) consider(offer int, d demand) {
	if loss := (d.least - d.most) * d.stake; inside(d.least, d.most, 1) && loss > worst.loss {
		*worst = dispute{offer, (d.least + d.most) / 2, loss}
	}
}

// worstDispute is between two rounds, or between the rounds and the leader's rules. Its loss is zero if there is none.
func (s *search) worstDispute(n *node) (dispute, error) {
	var amongRounds, withRules dispute
	demands, needed := s.demands(n), box{}
	for k, j := range s.offers {
		d, preferred := demands[j], n.preferred.X[k]
		amongRounds.consider(j, d)
		least, most := min(d.least, d.most), max(d.least, d.most)
		needed[j] = [2]float64{least, most}
		withRules.consider(j, demand{max(least, preferred), min(most, preferred), s.ruleWeight[k]})
	}
	if withRules.loss == 0 {
		return amongRounds, nil
	}
	obliging, err := s.applyRules(needed)
	if obliging.Status != milp.Optimal || obliging.Objective-n.preferred.Objective > amongRounds.loss {
		return withRules, err
	}
	return amongRounds, err
}

// applyRules minimises the leader's cost of the offers themselves, over its rows and a box.
func (s *search) applyRules(b box) (milp.Solution, error) {
	within := s.rules.Clone()
	for k, j := range s.offers {
		within.Lower[k], within.Upper[k] = b[j][0], b[j][1]
	}
	return milp.Solve(s.run.Context(), s.run.Engine, within, milp.Limits{})
}
