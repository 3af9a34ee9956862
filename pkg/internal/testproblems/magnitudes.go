package testproblems

import (
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
)

// Family is a way in which models mix small numbers with huge ones.
type Family int

// The families.
const (
	// MixedCosts has small and huge costs in one objective.
	MixedCosts Family = iota
	// Switches has big-M rows, which a binary of either level turns on or off.
	Switches
	// Penalties has rows with a slack that costs a fortune.
	Penalties
	// LargeRows has rows in the millions whose sides miss some sum of their terms narrowly.
	LargeRows
	// FreeVariables has variables without bounds beside huge costs and coefficients.
	FreeVariables
	// AllAtOnce has all of these.
	AllAtOnce
	// Families is their number.
	Families
)

func (f Family) String() string {
	return [...]string{"mixed-costs", "switches", "penalties", "large-rows", "free-variables", "all-at-once"}[f]
}

// mostContinuous keeps the elimination of [Exact] quick.
const mostContinuous = 3

type magnitudes struct {
	*seeded.Source
	family Family
	p      *model.Problem
	inside []float64 // a point that most rows allow
}

// Draw returns a tiny problem with short decimal data of up to about 1e7, and a twin that means the same and suits [Exact].
// They differ where an integer variable has rows in place of its bounds.
func (f Family) Draw(seed uint64) (p, twin *model.Problem) {
	g := &magnitudes{Source: seeded.New(seed*uint64(Families) + uint64(f)), family: f,
		p: &model.Problem{Name: fmt.Sprintf("%v-%d", f, seed), Followers: make([]model.Objective, 1)}}
	g.addVariables()
	g.p.Leader = g.objective(func(model.Variable) bool { return true })
	g.p.Followers[0] = g.objective(func(v model.Variable) bool { return v.Level != model.Leader })
	for range g.Int(1, 3) {
		g.addRow(model.Follower)
	}
	for range g.Int(-1, 2) {
		g.addRow(model.Leader)
	}
	twin = g.p.Clone()
	for j := range g.p.Vars {
		if v := &g.p.Vars[j]; v.Integer && g.shows(FreeVariables, 0.3) {
			g.p.Rows = append(g.p.Rows, model.Row{Name: "range_" + v.Name, Level: v.Level, Terms: []model.Term{{Var: model.Var(j), Coef: 1}}, Lower: v.Lower, Upper: v.Upper})
			v.Lower, v.Upper = -model.Inf, model.Inf
		}
	}
	return g.p, twin
}

// shows draws whether to use a family's trait: with the given chance in that family, and less often in the mixture.
func (g *magnitudes) shows(f Family, chance float64) bool {
	return g.family == f && g.Chance(chance) || g.family == AllAtOnce && g.Chance(chance/2)
}

func (g *magnitudes) sign() float64 { return 1 - 2*g.Whole(0, 1) }

func (g *magnitudes) small() float64 {
	if g.Chance(0.15) {
		return g.sign() * g.Whole(1, 9) / 10
	}
	return g.sign() * g.Whole(1, 7)
}

func (g *magnitudes) huge() float64 {
	return [...]float64{1e4, 1e5, 1e6, 2e6, 5e6, 1e7, 1e7}[g.Int(0, 6)]
}

// tenths removes the noise from a sum of tenths.
func tenths(v float64) float64 { return math.Round(10*v) / 10 }

func (g *magnitudes) addVariables() {
	follower := [...]Kind{Binary, Integer, Mixed, Continuous, Continuous}[g.Int(0, 4)]
	leader := [...]Kind{Binary, Binary, Integer}[g.Int(0, 2)]
	if follower == Continuous && g.Chance(0.3) {
		leader = Mixed
	}
	for range g.Int(1, 3) {
		g.addVariable(model.Leader, leader, 1)
	}
	count := g.Int(1, 3)
	if follower == Binary {
		count = g.Int(1, 6)
	}
	for range count {
		g.addVariable(model.Follower, follower, mostContinuous)
	}
}

func (g *magnitudes) continuous() int {
	s := g.p.Structure()
	return s.Leader.Continuous + s.Follower.Continuous
}

func (g *magnitudes) addVariable(level model.Level, kind Kind, room int) {
	v := model.Variable{Name: fmt.Sprintf("%c%d", "xy"[level], len(g.p.Vars)), Level: level, Integer: true, Upper: 1}
	if kind == Continuous || kind == Mixed && g.Chance(0.5) {
		v.Integer = g.continuous() >= room
		if v.Integer && kind == Continuous {
			return
		}
	}
	if kind == Integer && g.Chance(0.6) || !v.Integer {
		v.Lower, v.Upper = min(g.Whole(-2, 4), 0), g.Whole(1, 3)
	}
	g.inside = append(g.inside, g.Whole(int(v.Lower), int(v.Upper)))
	if !v.Integer && (g.Chance(0.2) || g.shows(FreeVariables, 0.5)) {
		v.Upper = model.Inf
	}
	if !v.Integer && g.shows(FreeVariables, 0.5) {
		v.Lower = -model.Inf
	}
	g.p.Vars = append(g.p.Vars, v)
}

func (g *magnitudes) objective(holds func(model.Variable) bool) model.Objective {
	o := model.Objective{Sense: model.Sense(g.Int(0, 1))}
	for j, v := range g.p.Vars {
		if !holds(v) || g.Chance(0.2) {
			continue
		}
		coef := g.small()
		if g.Chance(0.12) || g.shows(MixedCosts, 0.35) || g.shows(FreeVariables, 0.15) {
			coef = g.sign() * g.huge()
		}
		o.Terms = append(o.Terms, model.Term{Var: model.Var(j), Coef: coef})
	}
	return o
}

func (g *magnitudes) addRow(level model.Level) {
	r := model.Row{Name: fmt.Sprint("r", len(g.p.Rows)), Level: level}
	base, seesFollower := 0.0, level != model.Leader || g.Chance(0.4)
	if g.shows(LargeRows, 0.7) {
		base = g.huge()
	}
	for j, v := range g.p.Vars {
		if g.Chance(0.4) || v.Level != model.Leader && !seesFollower {
			continue
		}
		coef := g.small()
		if base > 0 && g.Chance(0.8) {
			coef = g.sign() * (base + max(g.Whole(-3, 3), 0))
		} else if g.Chance(0.05) || g.shows(FreeVariables, 0.1) {
			coef = g.sign() * g.huge()
		}
		r.Terms = append(r.Terms, model.Term{Var: model.Var(j), Coef: coef})
	}
	if len(r.Terms) == 0 {
		r.Terms = []model.Term{{Var: model.Var(g.Int(0, len(g.p.Vars)-1)), Coef: 1}}
	}
	r.Lower, r.Upper = -model.Inf, tenths(r.Activity(g.inside)+max(g.Whole(-3, 3), 0))
	if base > 0 && g.Chance(0.4) {
		r.Upper = tenths(r.Upper - 1)
	}
	switch {
	case g.shows(Switches, 0.85):
		g.addSwitch(&r)
	case g.shows(Penalties, 0.8) && g.continuous() < mostContinuous:
		g.addSlack(&r)
	case g.Chance(0.15):
		r.Lower = r.Upper
	}
	if g.Chance(0.5) {
		r.Lower, r.Upper = -r.Upper, -r.Lower
		for k := range r.Terms {
			r.Terms[k].Coef *= -1
		}
	}
	slices.SortFunc(r.Terms, func(a, b model.Term) int { return int(a.Var - b.Var) })
	g.p.Rows = append(g.p.Rows, r)
}

// addSwitch lets one value of a binary lift a row's limit.
func (g *magnitudes) addSwitch(r *model.Row) {
	j := model.Var(g.Int(0, len(g.p.Vars)-1))
	if !g.p.Vars[j].Binary() || g.Chance(0.4) {
		j = 0
	}
	others := slices.DeleteFunc(slices.Clone(r.Terms), func(t model.Term) bool { return t.Var == j })
	if len(others) > 0 && g.Chance(0.4) {
		others, r.Upper = []model.Term{{Var: others[len(others)-1].Var, Coef: 1}}, 0
	}
	coef := g.sign() * g.huge()
	r.Terms, r.Upper = append(others, model.Term{Var: j, Coef: coef}), tenths(r.Upper+max(coef, 0))
}

// addSlack tightens a row, and lets its level break it at a high price.
func (g *magnitudes) addSlack(r *model.Row) {
	j := model.Var(len(g.p.Vars))
	g.p.Vars = append(g.p.Vars, model.Variable{Name: fmt.Sprint("s", j), Level: r.Level, Upper: model.Inf})
	g.inside = append(g.inside, 0)
	r.Terms, r.Upper = append(r.Terms, model.Term{Var: j, Coef: -1}), tenths(r.Upper-g.Whole(0, 3))
	charge := func(o *model.Objective, price float64) {
		o.Terms = append(o.Terms, model.Term{Var: j, Coef: o.Sense.Sign() * price})
	}
	if r.Level == model.Leader {
		charge(&g.p.Leader, g.huge())
		return
	}
	charge(&g.p.Followers[0], g.huge())
	if g.Chance(0.5) {
		charge(&g.p.Leader, [...]float64{g.small(), g.sign() * g.huge()}[g.Int(0, 1)])
	}
}
