package network_test

import (
	"fmt"
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
)

const seeds = 150

type kind int

const (
	maxFlow kind = iota
	shortestPath
	cheapestFlow
)

var inf = math.Inf(1)

// game is a problem under construction. Node 0 is the source, and node 1 the sink.
type game struct {
	*seeded.Source
	name     string
	seed     uint64
	kind     kind
	number   func(*seeded.Source) float64
	p        *model.Problem
	balances []model.Row
	binaries []model.Var
	flows    []model.Var
	// missing is a node whose balance is left out, or negative.
	missing int
}

func ordinary(r *seeded.Source) float64 { return r.Whole(1, 9) }

func irrational(r *seeded.Source) float64 { return math.Sqrt(r.Whole(2, 99)) }

func mixed(r *seeded.Source) float64 {
	return r.Whole(1, 9) * []float64{0.01, 1, 1, 1, 1e6}[r.Int(0, 4)]
}

func newGame(seed uint64, k kind, nodes int, number func(*seeded.Source) float64) *game {
	g := &game{Source: seeded.New(seed), name: fmt.Sprint("kind", k, "-seed", seed), seed: seed, kind: k, number: number,
		p: &model.Problem{Followers: make([]model.Objective, 1)}, balances: make([]model.Row, nodes)}
	g.missing = g.Int(-nodes, nodes-1)
	return g
}

func (g *game) variable(level model.Level, lower, upper float64) model.Var {
	g.p.Vars = append(g.p.Vars, model.Variable{Name: fmt.Sprint("v", len(g.p.Vars)), Level: level, Integer: level == model.Leader, Lower: lower, Upper: upper})
	return model.Var(len(g.p.Vars) - 1)
}

func (g *game) row(level model.Level, lower, upper float64, terms ...model.Term) {
	g.p.Rows = append(g.p.Rows, model.Row{Level: level, Terms: terms, Lower: lower, Upper: upper})
}

func term(coef float64, v model.Var) model.Term { return model.Term{Var: v, Coef: coef} }

func (g *game) binary() model.Var {
	g.binaries = append(g.binaries, g.variable(model.Leader, 0, 1))
	return g.binaries[len(g.binaries)-1]
}

func (g *game) arc(from, to int, cost, capacity float64) model.Var {
	y := g.variable(1, 0, capacity)
	g.flows = append(g.flows, y)
	g.balances[from].Terms = append(g.balances[from].Terms, term(1, y))
	g.balances[to].Terms = append(g.balances[to].Terms, term(-1, y))
	if cost != 0 {
		g.p.Followers[0].Terms = append(g.p.Followers[0].Terms, term(cost, y))
		g.p.Leader.Terms = append(g.p.Leader.Terms, term(-cost, y))
	}
	return y
}

// ban spells the capacity in the row alone, or as a bound beside a row that may be loose.
func (g *game) ban(y, x model.Var) {
	capacity := g.p.Vars[y].Upper
	switch g.Int(0, 3) {
	case 0:
		g.p.Vars[y].Upper = inf
	case 1:
		capacity *= 4
	}
	g.row(1, -inf, capacity, term(1, y), term(capacity, x))
}

// link adds an arc or an edge that a new binary closes.
func (g *game) link(from, to int) {
	x, cost, capacity := g.binary(), g.number(g.Source), g.number(g.Source)
	switch g.kind {
	case maxFlow:
		cost = 0
	case shortestPath:
		capacity = 1
	}
	y := g.arc(from, to, cost, capacity)
	if g.kind == shortestPath {
		g.arc(from, to, cost+g.number(g.Source), []float64{1, inf}[g.Int(0, 1)])
	}
	switch spelling := g.Int(0, 9); {
	case spelling == 0:
		g.ban(y, x)
		g.ban(g.arc(to, from, cost, capacity), x)
	case spelling == 1:
		g.row(1, -inf, capacity, term(1, y), term(1, g.arc(to, from, cost, capacity)), term(capacity, x))
	case spelling == 2 && g.kind == maxFlow:
		g.p.Vars[y].Lower = -inf
		g.ban(y, x)
		g.row(1, -capacity, inf, term(1, y), term(-capacity, x))
	case spelling == 3 && g.kind != shortestPath:
		g.row(1, -inf, capacity, term(1, y), term(capacity/2, x))
	default:
		g.ban(y, x)
	}
}

// terminals makes the follower send something from the source to the sink, whatever the leader does.
func (g *game) terminals(hub int) {
	switch amount := g.Whole(2, 9); g.kind {
	case maxFlow:
		if g.Chance(0.5) {
			g.arc(1, 0, -amount, []float64{inf, inf, 12}[g.Int(0, 2)])
			return
		}
		g.arc(hub, 0, -amount, inf)
		g.arc(1, hub, 0, inf)
		g.missing = hub
	case shortestPath:
		g.supply(1)
	case cheapestFlow:
		if g.Chance(0.3) {
			g.arc(1, 0, -4*amount, inf)
			return
		}
		g.supply(amount)
		g.arc(0, 1, 30+g.number(g.Source), amount)
	}
}

func (g *game) supply(amount float64) {
	g.balances[0].Lower, g.balances[0].Upper = amount, amount
	g.balances[1].Lower, g.balances[1].Upper = -amount, -amount
	if g.Chance(0.2) {
		g.balances[0].Upper, g.balances[1].Lower = inf, -inf
	}
}

func (g *game) budget(share float64, weight func() float64) *model.Row {
	total := 0.0
	var terms []model.Term
	for _, x := range g.binaries {
		terms = append(terms, term(weight(), x))
		total += terms[len(terms)-1].Coef
	}
	g.row(model.Leader, -inf, math.Ceil(share*total), terms...)
	return &g.p.Rows[len(g.p.Rows)-1]
}

// budgets adds one, and sometimes a second that may be an equality or a range.
func (g *game) budgets(share float64) {
	g.budget(share, func() float64 { return g.Whole(1, 4) })
	switch g.Int(0, 7) {
	case 0:
		g.budget(share, func() float64 { return irrational(g.Source) })
	case 1:
		row := g.budget(share, func() float64 { return 1 })
		row.Lower = row.Upper
	case 2:
		g.budget(share, func() float64 { return g.Whole(0, 2) }).Lower = 1
	case 3:
		g.row(model.Leader, -inf, 0, term(1, g.binaries[0]), term(-1, g.binaries[1]))
	}
}

// draw gives a game that is small enough to enumerate.
func draw(seed uint64, k kind, number func(*seeded.Source) float64) *game {
	inner := 2 + int(seed%3)
	g := newGame(seed, k, inner+3, number)
	if seed%5 == 0 {
		g.number = func(r *seeded.Source) float64 { return number(r) * irrational(r) }
	}
	for v := 2; v < inner+2; v++ {
		if g.link(0, v); g.Chance(0.5) {
			g.link(v, 1)
		} else {
			g.arc(v, 1, float64(min(k, 1))*g.number(g.Source), 1+g.number(g.Source))
		}
	}
	for len(g.binaries) < 7 {
		if from, to := g.Int(0, inner+1), g.Int(0, inner+1); from != to {
			g.link(from, to)
		}
	}
	if g.Chance(0.2) {
		g.row(1, -inf, 1e3, term(1, g.flows[0]), term(1e3, g.binary()))
	}
	if k != shortestPath && g.Chance(0.3) {
		for _, x := range g.binaries {
			g.p.Leader.Terms = append(g.p.Leader.Terms, term(g.Whole(-1, 5), x))
		}
	}
	g.terminals(inner + 2)
	g.budgets(0.3)
	return g
}

// grid gives a game on layers of nodes.
func grid(seed uint64, k kind) *game {
	const rows, columns = 4, 3
	g := newGame(seed, k, rows*columns+3, []func(*seeded.Source) float64{ordinary, ordinary, irrational}[seed%3])
	node := func(row, column int) int { return 2 + column*rows + row%rows }
	for row := range rows {
		g.arc(0, node(row, 0), 0, 99)
		g.arc(node(row, columns-1), 1, 0, 99)
		for column := range columns - 1 {
			for step := range 3 {
				g.link(node(row, column), node(row+step, column+1))
			}
		}
	}
	g.terminals(rows*columns + 2)
	g.budgets(0.2)
	return g
}

// problem negates some balances, and for some seeds rescales the rows, reverses the senses or complements a binary.
func (g *game) problem(t *testing.T) *model.Problem {
	t.Helper()
	for v, row := range g.balances {
		if v == g.missing && row.Lower == row.Upper || len(row.Terms) == 0 {
			continue
		}
		if g.Chance(0.3) {
			row.Lower, row.Upper = -row.Upper, -row.Lower
			for k := range row.Terms {
				row.Terms[k].Coef *= -1
			}
		}
		g.row(1, row.Lower, row.Upper, row.Terms...)
	}
	if g.seed%4 == 1 {
		g.complement(g.binaries[0])
	}
	p := g.p
	for i := range p.Rows {
		p.Rows[i].Name = fmt.Sprint("r", i)
	}
	if p.Name = g.name; g.seed%2 == 0 {
		p = testproblems.Negated(p)
	}
	if g.seed%7 == 0 {
		p, _ = testproblems.Rescaled(p, g.seed)
	}
	if err := p.Validate(); err != nil {
		t.Fatal(err)
	}
	return p
}

func (g *game) complement(x model.Var) {
	for i := range g.p.Rows {
		row := &g.p.Rows[i]
		for k, t := range row.Terms {
			if t.Var == x {
				row.Terms[k].Coef, row.Lower, row.Upper = -t.Coef, row.Lower-t.Coef, row.Upper-t.Coef
			}
		}
	}
}

func (g *game) anyFlow() model.Var { return g.flows[g.Int(0, len(g.flows)-1)] }

func (g *game) anyBinary() model.Var { return g.binaries[g.Int(0, len(g.binaries)-1)] }

func (g *game) addCost(level model.Level, v model.Var, cost float64) {
	o := &g.p.Leader
	if level != model.Leader {
		o = &g.p.Followers[0]
	}
	for k := range o.Terms {
		if o.Terms[k].Var == v {
			o.Terms[k].Coef += cost
			return
		}
	}
	o.Terms = append(o.Terms, term(cost, v))
}

// nearMisses each break one assumption.
var nearMisses = map[string]func(*game){
	"a lossy arc":      func(g *game) { g.balances[2].Terms[0].Coef *= 0.5 },
	"an odd sign":      func(g *game) { g.balances[2].Terms[0].Coef *= -1 },
	"a joint capacity": func(g *game) { g.row(1, -inf, 1.5, term(1, g.flows[0]), term(1, g.flows[g.Int(1, len(g.flows)-1)])) },
	"a joint ban": func(g *game) {
		g.row(1, -inf, 1, term(1, g.flows[0]), term(1, g.flows[g.Int(1, len(g.flows)-1)]), term(1, g.anyBinary()))
	},
	"a coupling row":    func(g *game) { g.row(model.Leader, -inf, 0.5, term(1, g.anyFlow())) },
	"a forced flow":     func(g *game) { g.p.Vars[g.anyFlow()].Lower = 0.005 },
	"a narrow arc":      func(g *game) { g.p.Vars[g.anyFlow()].Upper = 0.5 },
	"an opening binary": func(g *game) { g.row(1, -inf, 0, term(1, g.anyFlow()), term(-9, g.anyBinary())) },
	"a shared binary":   func(g *game) { g.row(1, -inf, 9, term(1, g.anyFlow()), term(9, g.anyBinary())) },
	"two bans in a row": func(g *game) { g.row(1, -inf, 9, term(1, g.anyFlow()), term(9, g.binaries[0]), term(9, g.binaries[1])) },
	"unopposed costs":   func(g *game) { g.addCost(model.Leader, g.anyFlow(), 1) },
	"a costly binary":   func(g *game) { g.addCost(model.Leader, g.anyBinary(), 2) },
	"a further gain":    func(g *game) { y := g.anyFlow(); g.addCost(model.Leader, y, 7); g.addCost(1, y, -7) },
	"a further cost":    func(g *game) { y := g.anyFlow(); g.addCost(model.Leader, y, -1); g.addCost(1, y, 1) },
	"a further supply": func(g *game) {
		g.balances[2].Lower, g.balances[2].Upper, g.balances[3].Lower, g.balances[3].Upper = 1, 1, -1, -1
	},
	"a whole flow": func(g *game) { g.p.Vars[g.flows[0]].Integer = true },
	"no slow copies": func(g *game) {
		for _, y := range g.flows {
			g.row(1, -inf, 99, term(1, y), term(99, g.anyBinary()))
		}
	},
}
