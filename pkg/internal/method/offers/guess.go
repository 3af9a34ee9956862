package offers

import (
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// guessShare is the share of the search's work that looks for points, and pricingNodes limits a search for integer offers.
	guessShare, pricingNodes = 0.1, 1000
	// undercut is the relative amount by which a guess stays within what the rounds need, so that ties go their way.
	undercut = 1e-6
)

// guesses counts the calls of the heuristic, and their work.
type guesses struct {
	calls, work int
}

func bestQuantities(n *node) (all [][]float64) {
	for _, list := range n.lists {
		all = append(all, list.best().quantities.values)
	}
	return all
}

// guessIfDue tries the quantities of the best leaves, and else the follower's replies to offers that suit some of them.
func (s *search) guessIfDue(n *node) error {
	work := 0
	for _, l := range s.clearings {
		work += l.work
	}
	if float64(s.guesses.work) > guessShare*float64(work) || slices.ContainsFunc(n.lists, func(list leaves) bool { return list.best().quantities == nil }) {
		return nil
	}
	s.guesses.calls++
	if priced, err := s.tryQuantities(bestQuantities(n)); priced || err != nil {
		return method.IgnoreDoubt(err)
	}
	guess := box{}
	for offer, d := range s.demands(n) {
		value := d.most - undercut*(1+math.Abs(d.most))
		if s.guesses.calls%2 == 0 && d.least > d.most {
			value = d.least
		}
		if s.Form.Integer[offer] {
			value = math.Round(value)
		}
		value = max(value, s.Form.Lower[offer])
		guess[offer] = [2]float64{value, value}
	}
	var replies [][]float64
	for _, l := range s.clearings {
		reply, err := s.reply(l, guess)
		if reply == nil {
			return method.IgnoreDoubt(err)
		}
		replies = append(replies, reply.values)
	}
	_, err := s.tryQuantities(replies)
	return method.IgnoreDoubt(err)
}

// reply returns nil if the follower has none.
func (s *search) reply(l *clearing, offers box) (*half, error) {
	cost, before := make([]float64, len(l.kept)), l.work
	for j, col := range l.kept {
		offered, _ := col.offered(offers)
		cost[j] = col.cost + offered
	}
	l.quantities.SetCost(cost)
	defer l.quantities.SetCost(l.Cost)
	reply, err := l.solveQuantities(s.run.Context(), nil)
	s.guesses.work, l.work = s.guesses.work+l.work-before, before
	if errors.Is(err, errNoBound) {
		err = nil
	}
	return reply, err
}

// tryQuantities finds the leader's best offers and prices at which the follower chooses the given quantities, and reports whether there are any.
func (s *search) tryQuantities(quantities [][]float64) (priced bool, err error) {
	f, p := s.Form, s.rules.Clone()
	var multipliers [][]int
	for k, l := range s.clearings {
		multipliers = append(multipliers, l.addPrices(p, s.position, quantities[k]))
	}
	solution, err := milp.Solve(s.run.Context(), s.run.Engine, p, milp.Limits{Nodes: pricingNodes})
	s.guesses.work += method.Work(solution) + len(p.Cost)
	if err != nil || solution.X == nil {
		return false, err
	}
	point := f.AnyPoint()
	for k, j := range s.offers {
		point[j] = solution.X[k]
	}
	for k, l := range s.clearings {
		values := make([]float64, len(l.Rows))
		for i, col := range multipliers[k] {
			if col >= 0 {
				values[i] = solution.X[col]
			}
		}
		l.expand(point, quantities[k], values)
	}
	_, err = s.run.Try(point)
	return true, err
}

// addPrices adds the conditions under which the quantities are optimal. It returns the column of each row's multiplier, or -1.
func (l *clearing) addPrices(p *milp.Problem, position func(offer int) int, quantities []float64) (multipliers []int) {
	n := len(l.kept)
	allowed := func(v int) (least, most float64) {
		lower, upper := l.ends(v)
		if !inside(quantities[v], upper, -1) {
			least = math.Inf(-1)
		}
		if !inside(quantities[v], lower, 1) {
			most = math.Inf(1)
		}
		return least, most
	}
	reduced := make([]milp.Row, n)
	for i, row := range l.Rows {
		least, most := allowed(n + i)
		multipliers = append(multipliers, -1)
		if least == most {
			continue
		}
		multipliers[i] = p.AddColumn(l.limiting[i].leaderCost, least, most, false)
		for k, j := range row.Index {
			reduced[j].Append(multipliers[i], -row.Value[k])
			if l.kept[j].own {
				p.Cost[multipliers[i]] -= l.weight * row.Value[k] * quantities[j]
			}
		}
	}
	for j, col := range l.kept {
		least, most := allowed(j)
		if col.slope != 0 {
			reduced[j].Append(position(col.offer), col.slope)
		}
		reduced[j].Lower, reduced[j].Upper = least-col.cost, most-col.cost
	}
	p.Rows = append(p.Rows, reduced...)
	return multipliers
}
