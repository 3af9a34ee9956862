package branchcut

import (
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// ban is a follower's row that forces one of its columns to zero when a binary of
// the leader takes a certain value, and otherwise leaves it some room.
type ban struct {
	leader, follower int
	when             float64
	allows           float64 // the column's cap at the other value
}

// share is how far a point bans, from 0 to 1.
func (b ban) share(point []float64) float64 { return 1 - b.when + (2*b.when-1)*point[b.leader] }

// game is an interdiction problem: every tender is a ban, and each binary bans with one value only.
// It is found in the matrix, however the file was written.
type game struct {
	bans []ban // one per tender
	// monotone says that the follower can always give up a banned column and keep the rest.
	monotone bool
	// rows are the follower's other rows.
	rows []int
	// items are the bans that pair one binary of the follower with one of the leader, in a monotone game.
	items []gameItem
}

// gameItem has its columns' coefficients, signed so that smaller is easier to afford.
type gameItem struct {
	ban
	profit         float64
	weights, costs []float64 // in the follower's other rows; of banning, in the leader's objective and rows
}

func findGame(p *plan) *game {
	f := p.form
	if len(p.tenders) == 0 || len(f.LeaderCols) > 2*len(f.Linking) {
		return nil
	}
	g := &game{monotone: true}
	isBan, when := make([]bool, len(f.Rows)), map[int]float64{}
	for _, t := range p.tenders {
		b, ok := asBan(p, t)
		if earlier, seen := when[b.leader]; !ok || seen && earlier != b.when {
			return nil
		}
		when[b.leader] = b.when
		g.bans, isBan[t.Index] = append(g.bans, b), true
		g.monotone = g.monotone && !p.locks[b.follower][down]
	}
	g.rows = slices.DeleteFunc(slices.Clone(f.FollowerRows), func(i int) bool { return isBan[i] })
	if g.monotone {
		g.findItems(p)
	}
	return g
}

func asBan(p *plan, t tender) (ban, bool) {
	f := p.form
	if len(t.Part.Index) != 1 || len(t.Rest.Index) != 1 || numeric.Finite(t.Rest.Lower) == numeric.Finite(t.Rest.Upper) {
		return ban{}, false
	}
	x, y, coef, limit := t.Part.Index[0], t.Rest.Index[0], t.Rest.Value[0], t.Rest.Upper
	if coef < 0 {
		limit = t.Rest.Lower
	}
	if !f.Integer[x] || f.Lower[x] != 0 || f.Upper[x] != 1 || f.Lower[y] != 0 || f.Upper[y] < 0 {
		return ban{}, false
	}
	caps := [2]float64{limit / coef, numeric.Snap(limit-t.Part.Value[0]/t.Scale) / coef}
	for when, tight := range caps {
		if loose := caps[1-when]; tight == 0 && loose > 0 && numeric.Finite(loose) {
			return ban{x, y, float64(when), loose}, true
		}
	}
	return ban{}, false
}

// maxItemCells keeps the tables of weights, and the comparison of all pairs, small.
const maxItemCells = 1 << 18

func (g *game) findItems(p *plan) {
	f := p.form
	if len(g.bans)*(len(g.bans)+len(g.rows)+len(f.LeaderRows)) > maxItemCells {
		return
	}
	uses := make([]int, len(f.Cost))
	for _, b := range g.bans {
		uses[b.leader]++
		uses[b.follower]++
	}
	for _, b := range g.bans {
		y := b.follower
		if uses[b.leader] > 1 || uses[y] > 1 || !f.Integer[y] || f.Upper[y] != 1 || b.allows < 1 {
			continue
		}
		sign := 2*b.when - 1
		g.items = append(g.items, gameItem{ban: b, profit: -f.FollowerCost[y], weights: burdens(p, g.rows, y, 1),
			costs: append(burdens(p, f.LeaderRows, b.leader, sign), sign*f.Cost[b.leader])})
	}
}

// burdens lists how much moving a column by sign uses up of each finite side of the rows.
func burdens(p *plan, rows []int, col int, sign float64) []float64 {
	var list []float64
	for _, i := range rows {
		r, coef := &p.form.Rows[i], 0.0
		if k := slices.Index(r.Index, col); k >= 0 {
			coef = sign * r.Value[k]
		}
		if numeric.Finite(r.Upper) {
			list = append(list, coef)
		}
		if numeric.Finite(r.Lower) {
			list = append(list, -coef)
		}
	}
	return list
}

func nowhereAbove(a, b []float64) bool {
	for k := range a {
		if a[k] > b[k] {
			return false
		}
	}
	return true
}

// addDominance orders the bans of a zero-sum game (Fischetti, Ljubić, Monaci and Sinnl 2019). If one item is
// no worse for the follower and no dearer to ban than another, some optimum bans the other only with it.
func (g *game) addDominance(p *plan) {
	if p.zeroSum == 0 || len(p.form.Coupling) > 0 {
		return
	}
	atLeast := func(a, b gameItem) bool {
		return a.profit >= b.profit && nowhereAbove(a.weights, b.weights) && nowhereAbove(a.costs, b.costs)
	}
	before := make([][]bool, len(g.items))
	for i, a := range g.items {
		before[i] = make([]bool, len(g.items))
		for k, b := range g.items {
			before[i][k] = i != k && atLeast(a, b) && (i < k || !atLeast(b, a))
		}
	}
	for i, a := range g.items {
	pairs:
		for k, b := range g.items {
			if !before[i][k] {
				continue
			}
			for between := range g.items {
				if before[i][between] && before[between][k] {
					continue pairs
				}
			}
			p.addRow(milp.Row{Index: []int{a.leader, b.leader}, Value: []float64{2*a.when - 1, 1 - 2*b.when}, Lower: a.when - b.when, Upper: inf})
		}
	}
}
