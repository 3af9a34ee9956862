package branchcut

import (
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/milp"
)

// game is an interdiction game, with one ban per tender.
type game struct {
	*structure.Game
	// items are the bans that pair one binary of the follower with one of the leader, in a monotone game.
	items []gameItem
}

// gameItem has its columns' coefficients, signed so that smaller is easier to afford.
type gameItem struct {
	structure.Ban
	profit         float64
	weights, costs []float64 // in the follower's other rows; of banning, in the leader's objective and rows
}

// newGame is nil if the leader mostly does other things than ban, for then the cuts of a game are too weak to stand alone.
func newGame(p *plan) *game {
	if p.Game == nil || len(p.Form.LeaderCols) > 2*len(p.Form.Linking) {
		return nil
	}
	g := &game{Game: p.Game}
	if g.Monotone {
		g.findItems(p)
	}
	return g
}

// maxItemCells keeps the tables of weights, and the comparison of all pairs, small.
const maxItemCells = 1 << 18

func (g *game) findItems(p *plan) {
	f := p.Form
	if len(g.Bans)*(len(g.Bans)+len(g.Rows)+len(f.LeaderRows)) > maxItemCells {
		return
	}
	uses := make([]int, len(f.Cost))
	for _, b := range g.Bans {
		uses[b.Leader]++
		uses[b.Follower]++
	}
	for _, b := range g.Bans {
		y := b.Follower
		if uses[b.Leader] > 1 || uses[y] > 1 || !f.Integer[y] || f.Upper[y] != 1 || b.Allows < 1 {
			continue
		}
		sign := 2*b.When - 1
		g.items = append(g.items, gameItem{Ban: b, profit: -f.FollowerCost[y], weights: burdens(p, g.Rows, y, 1),
			costs: append(burdens(p, f.LeaderRows, b.Leader, sign), sign*f.Cost[b.Leader])})
	}
}

// burdens lists how much moving a column by sign uses up of each finite side of the rows.
func burdens(p *plan, rows []int, col int, sign float64) []float64 {
	var list []float64
	for _, i := range rows {
		r, coef := &p.Form.Rows[i], 0.0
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
	if p.ZeroSum == 0 || len(p.Form.Coupling) > 0 {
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
			p.addRow(milp.Row{Index: []int{a.Leader, b.Leader}, Value: []float64{2*a.When - 1, 1 - 2*b.When}, Lower: a.When - b.When, Upper: inf})
		}
	}
}
