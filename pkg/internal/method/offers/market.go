package offers

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate/products"
	"stackelberg.example/bilevel/pkg/milp"
)

// Name is the method's, and Description says what it does.
const (
	Name        = "offers"
	Description = "branch and bound over boxes of offers, with a tree of its own for each block of the market"
)

const (
	// sameWeight is the relative difference between two ratios of coefficients that is only rounding.
	sameWeight = 1e-12
	// mostEntries limits the dense tableaus of all blocks together.
	mostEntries = 20_000_000
)

// Market is a problem whose decisions reach the follower only through its costs, each alone in a column's. The leader's rows are
// linear in the decisions, and its cost is linear but for a multiple, in each block, of what the rows' duals pay for its own columns.
type Market struct {
	*products.Statement
	rounds []*round
	// offers are the decisions that matter, ascending. They are the columns of rules, which has the leader's rows and their cost.
	offers []int
	rules  *milp.Problem
	// ruleWeight is the total size of each offer's coefficients there.
	ruleWeight []float64
}

// round is a block: one clearing of the market.
type round struct {
	cols []column
	rows []row
	// weight is the fall of the leader's cost per unit that its columns are paid.
	weight float64
}

type column struct {
	index        int // in the form
	lower, upper float64
	// The follower's cost is cost plus slope times the decision offer. The leader's is leaderCost.
	cost, slope, leaderCost float64
	offer                   int
	own                     bool
}

type row struct {
	// at and coefs are its terms, by position among the columns.
	at           []int
	coefs        []float64
	lower, upper float64
	// dual is the form's column, or -1. The multiplier is factor times that, and costs the leader leaderCost.
	dual               int
	factor, leaderCost float64
}

// place is a position among a round's columns or rows.
type place struct {
	round *round
	at    int
}

// Find returns nil if the problem is not a market.
func Find(s *products.Statement) *Market {
	f, duals := s.Form, map[string]int{}
	for _, d := range f.Problem.Duals {
		duals[d.Row] = int(d.Var)
	}
	if len(duals) == 0 {
		return nil
	}
	m, places, entries := &Market{Statement: s}, map[int]place{}, 0
	for k := range s.Blocks {
		r := newRound(s, &s.Blocks[k], duals)
		if r == nil {
			return nil
		}
		for j, c := range r.cols {
			places[c.index] = place{r, j}
		}
		for i, row := range r.rows {
			places[row.dual] = place{r, i}
		}
		m.rounds, entries = append(m.rounds, r), entries+len(r.rows)*(len(r.rows)+len(r.cols))
	}
	if entries > mostEntries || !m.findRules() || !m.shareCost(places) {
		return nil
	}
	return m
}

func newRound(s *products.Statement, b *products.Block, duals map[string]int) *round {
	if b.Integer || len(s.RowDecisions(b)) > 0 {
		return nil
	}
	f, r := s.Form, &round{}
	costs, _ := s.Coefficients(b.Cost)
	for _, j := range b.Cols {
		c := column{index: j, lower: f.Lower[j], upper: f.Upper[j], cost: costs[j].Constant}
		for _, t := range costs[j].Terms {
			if c.own {
				return nil
			}
			c.own, c.offer, c.slope = true, int(t.Var), t.Coef
		}
		r.cols = append(r.cols, c)
	}
	for _, i := range b.Rows {
		stated := s.Rows[i]
		next := row{lower: stated.Lower - stated.Constant, upper: stated.Upper - stated.Constant, dual: -1, factor: b.Scale / f.RowScale[i]}
		for _, t := range stated.Terms {
			j, _ := slices.BinarySearch(b.Cols, int(t.Var))
			next.at, next.coefs = append(next.at, j), append(next.coefs, t.Coef)
		}
		if dual, used := duals[f.Problem.Rows[i].Name]; used {
			next.dual = dual
		} else if len(next.at) == 1 { // a bound, spelt as a row
			c := &r.cols[next.at[0]]
			from, to := next.lower/next.coefs[0], next.upper/next.coefs[0]
			if next.coefs[0] < 0 {
				from, to = to, from
			}
			c.lower, c.upper = max(c.lower, from), min(c.upper, to)
			if c.lower > c.upper {
				return nil // perhaps only by rounding
			}
			continue
		}
		r.rows = append(r.rows, next)
	}
	return r
}

// findRules reports whether the leader's rows suit, and all offers are bounded.
func (m *Market) findRules() bool {
	f := m.Form
	for _, r := range m.rounds {
		for _, col := range r.cols {
			if col.slope != 0 {
				m.offers = append(m.offers, col.offer)
			}
		}
	}
	for _, i := range m.LeaderRows {
		if len(m.Rows[i].Products) > 0 {
			return false
		}
		m.offers = append(m.offers, m.Rows[i].Columns()...)
	}
	for _, t := range m.Cost.Terms {
		if m.IsDecision[t.Var] {
			m.offers = append(m.offers, int(t.Var))
		}
	}
	slices.Sort(m.offers)
	m.offers, m.rules = slices.Compact(m.offers), &milp.Problem{}
	for _, j := range m.offers {
		if !m.IsDecision[j] || max(-f.Lower[j], f.Upper[j]) > products.LargestBound {
			return false
		}
		m.rules.AddColumn(0, f.Lower[j], f.Upper[j], f.Integer[j])
	}
	m.ruleWeight = make([]float64, len(m.offers))
	for _, i := range m.LeaderRows {
		row := m.Rows[i].Over(m.position)
		for n, k := range row.Index {
			m.ruleWeight[k] += math.Abs(row.Value[n])
		}
		m.rules.Rows = append(m.rules.Rows, row)
	}
	return true
}

func (m *Market) position(offer int) int {
	k, _ := slices.BinarySearch(m.offers, offer)
	return k
}

// shareCost hands the leader's cost out to the rounds, and reports whether it has the right shape.
func (m *Market) shareCost(places map[int]place) bool {
	for _, t := range m.Cost.Terms {
		switch p := places[int(t.Var)]; {
		case m.IsDecision[t.Var]:
			k := m.position(int(t.Var))
			m.rules.Cost[k], m.ruleWeight[k] = t.Coef, m.ruleWeight[k]+math.Abs(t.Coef)
		case m.Form.IsFollower[t.Var]:
			p.round.cols[p.at].leaderCost = t.Coef
		default:
			p.round.rows[p.at].leaderCost = t.Coef / p.round.rows[p.at].factor
		}
	}
	paid := map[[2]int]float64{} // by the form's dual and column
	for _, q := range m.Cost.Products {
		dual, j, found := m.Orient(q)
		if !found || m.Form.IsFollower[dual] || places[dual].round != places[j].round {
			return false
		}
		paid[[2]int{dual, j}], places[j].round.cols[places[j].at].own = -q.Coef, true
	}
	for _, r := range m.rounds {
		if !r.findWeight(paid) {
			return false
		}
	}
	return len(paid) == 0
}

// findWeight takes the round's payments from paid, and reports whether they are one positive multiple of the own columns' entries.
func (r *round) findWeight(paid map[[2]int]float64) bool {
	for _, row := range r.rows {
		for k, j := range row.at {
			if !r.cols[j].own {
				continue
			}
			key := [2]int{row.dual, r.cols[j].index}
			weight := paid[key] / (row.factor * row.coefs[k])
			if r.weight == 0 {
				r.weight = weight
			}
			if weight <= 0 || math.Abs(weight-r.weight) > sameWeight*weight {
				return false
			}
			delete(paid, key)
		}
	}
	if r.weight == 0 {
		r.weight = 1
	}
	return true
}

// box is a range for each offer, by its column in the form.
type box map[int][2]float64

// offered is the range of the follower's cost of a column over a box, less its constant.
func (c *column) offered(b box) (least, greatest float64) {
	if c.slope == 0 {
		return 0, 0
	}
	from, to := c.slope*b[c.offer][0], c.slope*b[c.offer][1]
	return min(from, to), max(from, to)
}

// inside reports whether a value lies clearly beyond an end, in the direction of sign.
func inside(value, end, sign float64) bool {
	return !numeric.Finite(end) || sign*(value-end) > exact*(1+math.Abs(end))
}
