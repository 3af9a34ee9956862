package testproblems

import (
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
)

// generator builds all rows around one point, the witness, so that the high-point relaxation is feasible.
type generator struct {
	Class
	*seeded.Source
	p       *model.Problem
	witness []float64
	gains   []model.Term // what the followers minimise, which the leader mostly opposes
}

// Random returns the problem of a class that belongs to a seed. Most are feasible, and most of
// those are not solved by their high point. Its name holds the seed.
func Random(seed uint64, c Class) *model.Problem {
	g := &generator{Class: c, Source: seeded.New(seed), p: &model.Problem{Name: fmt.Sprintf("random-%d", seed)}}
	count := g.Int(1, 3) + c.Size
	if c.Structure == Interdiction {
		g.Linking = Binary
	}
	if g.Linking == Binary {
		count += 2
	}
	linking := g.variables("x", model.Leader, g.Linking, count)
	leader := slices.Concat(linking, g.variables("z", model.Leader, c.PrivateKind, g.Int(min(1, c.Private), c.Private)))
	var followers []model.Var
	for k := range max(c.Followers, 1) {
		followers = append(followers, g.follower(model.Level(k+1), linking)...)
	}
	if c.Structure == Interdiction {
		budget := g.terms(linking, 1, 4, 1)
		g.add(model.Leader, budget, -model.Inf, math.Floor(g.highest(budget)*0.45))
	} else if g.Chance(0.5) {
		g.row(model.Leader, g.terms(leader, -5, 5, 0.8))
	}
	if c.Coupling {
		for range g.Int(1, 2) {
			g.inequality(model.Leader, slices.Concat(g.terms(leader, -5, 5, 0.7), g.terms(followers, -4, 4, 0.6)), g.Whole(1, 9))
		}
	}
	g.p.Leader = g.objective(g.leaderCosts(leader, followers))
	if c.Infinite {
		g.openBounds(linking)
	}
	return g.p
}

func (g *generator) variables(prefix string, level model.Level, kind Kind, count int) []model.Var {
	if kind == Mixed && count == 1 {
		count = 2
	}
	var vars []model.Var
	for k := range count {
		v := model.Variable{Name: fmt.Sprintf("%s%d", prefix, k+1), Level: level, Upper: 1,
			Integer: kind != Continuous && (kind != Mixed || k%2 == 0)}
		if kind != Binary {
			if g.Negative && g.Structure == General && g.Chance(0.6) {
				v.Lower = g.Whole(-4, 1)
			}
			v.Upper = v.Lower + g.Whole(2, 4)
		}
		value := g.Whole(int(v.Lower), int(v.Upper))
		if g.Structure == Interdiction {
			value = 0
		}
		if g.Fractional && !v.Integer && g.Chance(0.3) {
			v.Upper += 0.5
		}
		vars = append(vars, model.Var(len(g.p.Vars)))
		g.p.Vars, g.witness = append(g.p.Vars, v), append(g.witness, value)
	}
	return vars
}

func (g *generator) follower(level model.Level, linking []model.Var) []model.Var {
	count, rows := g.Int(1, 3)+g.Size, g.Int(1, 3)+g.Size
	switch {
	case g.Structure == Interdiction:
		count, rows = len(linking), g.Int(1, 2)
	case g.Followers > 1:
		count, rows = g.Int(1, 2)+g.Size, g.Int(1, 2)+g.Size
	}
	if g.Follower == Binary && g.Structure != Interdiction {
		count++
	}
	own := g.variables(fmt.Sprintf("y%d_", level), level, g.Follower, count)
	for range rows {
		switch g.Structure {
		case General:
			g.row(level, slices.Concat(g.terms(linking, -5, 5, 0.8), g.terms(own, -5, 5, 0.8)))
		case Packing:
			terms := slices.Concat(g.terms(linking, 1, 5, 0.8), g.terms(own, 1, 6, 0.9))
			g.add(level, terms, -model.Inf, g.activity(terms)+g.Whole(0, 4))
		case Interdiction:
			terms := g.terms(own, 1, 9, 1)
			g.add(level, terms, -model.Inf, math.Ceil(g.highest(terms)/2))
		}
	}
	if g.Structure == Interdiction {
		for k, x := range linking {
			upper := g.p.Vars[own[k]].Upper
			g.add(level, []model.Term{{Var: x, Coef: upper}, {Var: own[k], Coef: 1}}, -model.Inf, upper)
		}
	}
	costs := g.followerCosts(own)
	g.gains = append(g.gains, costs...)
	if g.Constants {
		costs = slices.Concat(g.terms(linking, -9, 9, 0.5), costs)
	}
	g.p.Followers = append(g.p.Followers, g.objective(costs))
	return own
}

func (g *generator) followerCosts(own []model.Var) []model.Term {
	low, high := -9, 9
	if g.Structure != General {
		high = -1
	}
	if !g.Ties {
		return g.terms(own, low, high, 1)
	}
	costs := g.terms(own, -1, min(high, 1), 0.7)
	for k := range costs {
		costs[k].Coef = math.Copysign(1, costs[k].Coef)
	}
	return costs
}

func (g *generator) leaderCosts(leader, followers []model.Var) []model.Term {
	costs := g.terms(followers, -9, 9, 1)
	zeroSum := g.Structure == Interdiction && g.Chance(0.6)
	if zeroSum {
		costs = nil
	}
	for _, gain := range g.gains {
		k := slices.IndexFunc(costs, func(t model.Term) bool { return t.Var == gain.Var })
		if zeroSum {
			costs = append(costs, model.Term{Var: gain.Var, Coef: -gain.Coef})
		} else if g.Chance(0.8) {
			costs[k].Coef = math.Copysign(costs[k].Coef, -gain.Coef)
		}
	}
	if zeroSum {
		return costs
	}
	return slices.Concat(g.terms(leader, -6, 6, 0.9), costs)
}

// terms gives each variable, with the given chance, a nonzero coefficient. At least one gets one.
func (g *generator) terms(vars []model.Var, low, high int, chance float64) []model.Term {
	var terms []model.Term
	sure := g.Int(0, len(vars)-1)
	for k, v := range vars {
		if !g.Chance(chance) && k != sure {
			continue
		}
		coef := 0.0
		for coef == 0 {
			coef = g.Whole(low, high)
		}
		if g.Fractional && g.Chance(0.5) {
			coef = (20*coef + []float64{5, 10, 15, 2, 14}[g.Int(0, 4)]) / 20
		}
		terms = append(terms, model.Term{Var: v, Coef: coef})
	}
	return terms
}

// activity is the sum at the witness, as the decimal number that a user would have typed.
func (g *generator) activity(terms []model.Term) float64 {
	return math.Round(100*model.Row{Terms: terms}.Activity(g.witness)) / 100
}

// highest is the sum of positive terms with every variable at its upper bound.
func (g *generator) highest(terms []model.Term) (sum float64) {
	for _, t := range terms {
		sum += float64(t.Coef * g.p.Vars[t.Var].Upper)
	}
	return sum
}

func (g *generator) row(level model.Level, terms []model.Term) {
	at := g.activity(terms)
	switch {
	case g.Equalities && g.Chance(0.3):
		g.add(level, terms, at, at)
	case g.Ranged && g.Chance(0.5):
		g.add(level, terms, at-g.Whole(0, 6), at+g.Whole(1, 6))
	default:
		g.inequality(level, terms, g.Whole(1, 7))
	}
}

func (g *generator) inequality(level model.Level, terms []model.Term, slack float64) {
	if g.Fractional && g.Chance(0.5) {
		slack -= 0.375
	}
	if g.Chance(0.5) {
		g.add(level, terms, -model.Inf, g.activity(terms)+slack)
	} else {
		g.add(level, terms, g.activity(terms)-slack, model.Inf)
	}
}

func (g *generator) add(level model.Level, terms []model.Term, lower, upper float64) {
	g.p.Rows = append(g.p.Rows, model.Row{Name: fmt.Sprintf("r%d", len(g.p.Rows)+1), Level: level, Terms: terms, Lower: lower, Upper: upper})
}

func (g *generator) objective(costs []model.Term) model.Objective {
	o := model.Objective{Terms: costs}
	if g.Constants {
		o.Constant = g.Whole(-20, 20)
	}
	if g.Maximize && g.Chance(0.6) {
		return negated(o)
	}
	return o
}

func (g *generator) openBounds(linking []model.Var) {
	for j := range g.p.Vars {
		v := &g.p.Vars[j]
		if v.Binary() || !g.Chance(0.45) {
			continue
		}
		if slices.Contains(linking, model.Var(j)) || g.Chance(0.4) {
			g.add(v.Level, []model.Term{{Var: model.Var(j), Coef: 1}}, v.Lower, v.Upper)
		}
		if g.Negative && g.Structure == General && g.Chance(0.5) {
			v.Lower = -model.Inf
		}
		if v.Lower != -model.Inf || g.Chance(0.5) {
			v.Upper = model.Inf
		}
	}
}
