package testproblems

import (
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
)

// Respelling writes a problem with one follower in another way that people use. The optimum stays, optimistic or pessimistic.
type Respelling struct {
	Name  string
	apply func(p *model.Problem, r *seeded.Source)
}

// Respellings lists them all, in an order in which each can follow the ones before it.
var Respellings = []Respelling{
	{"big-M bans", inflateBans},
	{"twin bans", addTwinBans},
	{"general integers", dropImpliedBounds},
	{"redundant rows", addRedundantRows},
	{"slack variables", addSlacks},
	{"objective through variables", nameObjectives},
	{"unused and fixed variables", addIdleVariables},
	{"complemented", complement},
	{"scaled", scaleRows},
	{"reordered", reorder},
}

// Of returns a respelt copy of a problem.
func (s Respelling) Of(p *model.Problem, seed uint64) *model.Problem {
	q := p.Clone()
	s.apply(q, seeded.New(seed))
	q.Name += ", " + s.Name
	return q
}

// Respelt applies each respelling with an even chance.
func Respelt(p *model.Problem, seed uint64) *model.Problem {
	r := seeded.New(^seed)
	for _, s := range Respellings {
		if r.Chance(0.5) {
			p = s.Of(p, seed)
		}
	}
	return p
}

func addVariable(p *model.Problem, v model.Variable) model.Var {
	v.Name = fmt.Sprint(v.Name, len(p.Vars))
	p.Vars = append(p.Vars, v)
	return model.Var(len(p.Vars) - 1)
}

func addRow(p *model.Problem, r model.Row) {
	r.Name = fmt.Sprint("added", len(p.Rows))
	p.Rows = append(p.Rows, r)
}

func holdsFollower(p *model.Problem, r model.Row) bool {
	return slices.ContainsFunc(r.Terms, func(t model.Term) bool { return p.Vars[t.Var].Level != model.Leader })
}

// ban is the follower's row y + u x <= u, with the positions of the two terms.
type ban struct {
	row  *model.Row
	x, y int
}

func bans(p *model.Problem) (found []ban) {
	for i := range p.Rows {
		r := &p.Rows[i]
		for x := 0; x < 2 && len(r.Terms) == 2 && r.Level != model.Leader; x++ {
			leader, follower := p.Vars[r.Terms[x].Var], p.Vars[r.Terms[1-x].Var]
			if leader.Level == model.Leader && leader.Binary() && follower.Level != model.Leader && follower.Lower == 0 &&
				r.Terms[1-x].Coef == 1 && r.Terms[x].Coef == r.Upper && r.Upper > 0 && math.IsInf(r.Lower, 0) {
				found = append(found, ban{r, x, 1 - x})
			}
		}
	}
	return found
}

func inflateBans(p *model.Problem, r *seeded.Source) {
	for _, b := range bans(p) {
		if p.Vars[b.row.Terms[b.y].Var].Upper <= b.row.Upper && r.Chance(0.5) {
			b.row.Upper *= 100
			b.row.Terms[b.x].Coef = b.row.Upper
		}
	}
}

// addTwinBans gives a few binaries a twin with the same entries, if all of them are bans or burdens.
func addTwinBans(p *model.Problem, r *seeded.Source) {
	found := bans(p)
	for range min(len(found), 2) {
		x := found[r.Int(0, len(found)-1)].row
		of := x.Terms[slices.IndexFunc(x.Terms, func(t model.Term) bool { return p.Vars[t.Var].Level == model.Leader })].Var
		isIt := func(t model.Term) bool { return t.Var == of }
		otherUse := func(row model.Row) bool {
			k := slices.IndexFunc(row.Terms, isIt)
			return k >= 0 && row.Name != x.Name && (row.Level != model.Leader || row.Terms[k].Coef < 0 || !math.IsInf(row.Lower, 0))
		}
		if slices.ContainsFunc(p.Rows, otherUse) || slices.ContainsFunc(p.Leader.Terms, isIt) {
			continue
		}
		twin, copied := addVariable(p, model.Variable{Name: "twin", Integer: true, Upper: 1}), *x
		copied.Terms = slices.Clone(x.Terms)
		copied.Terms[slices.IndexFunc(copied.Terms, isIt)].Var = twin
		for i, row := range p.Rows {
			if k := slices.IndexFunc(row.Terms, isIt); k >= 0 && row.Level == model.Leader {
				p.Rows[i].Terms = append(row.Terms, model.Term{Var: twin, Coef: row.Terms[k].Coef + r.Whole(0, 1)})
			}
		}
		addRow(p, copied)
	}
}

// dropImpliedBounds leaves a banned variable's upper bound to its ban, and moves some others into rows.
func dropImpliedBounds(p *model.Problem, r *seeded.Source) {
	for _, b := range bans(p) {
		if y := &p.Vars[b.row.Terms[b.y].Var]; b.row.Upper <= y.Upper {
			y.Upper = model.Inf
		}
	}
	for j := range p.Vars {
		if v := &p.Vars[j]; !math.IsInf(v.Upper, 0) && r.Chance(0.3) {
			addRow(p, model.Row{Level: v.Level, Terms: []model.Term{{Var: model.Var(j), Coef: 2}}, Lower: -model.Inf, Upper: 2 * v.Upper})
			v.Upper = model.Inf
		}
	}
}

// addRedundantRows adds, per level, a looser multiple of its longest row, and that row plus the bound of one of its variables.
func addRedundantRows(p *model.Problem, r *seeded.Source) {
	for _, level := range []model.Level{model.Leader, model.Follower} {
		var longest model.Row
		for _, row := range p.Rows {
			if row.Level == level && len(row.Terms) > len(longest.Terms) {
				longest = row
			}
		}
		if longest.Terms == nil {
			continue
		}
		addRow(p, model.Row{Level: level, Terms: times(longest.Terms, 2), Lower: 2*longest.Lower - r.Whole(0, 1), Upper: 2*longest.Upper + r.Whole(0, 1)})
		sum, k := longest, r.Int(0, len(longest.Terms)-1)
		sum.Terms = slices.Clone(sum.Terms)
		v := p.Vars[sum.Terms[k].Var]
		sum.Terms[k].Coef, sum.Lower, sum.Upper = sum.Terms[k].Coef+0.5, sum.Lower+v.Lower/2, sum.Upper+v.Upper/2
		addRow(p, sum)
	}
}

// addSlacks makes equations of the long inequalities. A coupling row is left alone, since a pessimistic leader cannot adapt a slack to the reply.
func addSlacks(p *model.Problem, r *seeded.Source) {
	for i, row := range p.Rows {
		if len(row.Terms) < 3 || !math.IsInf(row.Lower, 0) || math.IsInf(row.Upper, 0) || holdsFollower(p, row) != (row.Level != model.Leader) {
			continue
		}
		fractional := func(t model.Term) bool { return !p.Vars[t.Var].Integer || t.Coef != math.Trunc(t.Coef) }
		integer := row.Upper == math.Trunc(row.Upper) && !slices.ContainsFunc(row.Terms, fractional) && r.Chance(0.5)
		slack := addVariable(p, model.Variable{Name: "slack", Level: row.Level, Integer: integer, Upper: model.Inf})
		p.Rows[i].Terms, p.Rows[i].Lower = append(row.Terms, model.Term{Var: slack, Coef: 1}), row.Upper
	}
}

// nameObjectives gives each objective a variable of the follower that an equation defines.
func nameObjectives(p *model.Problem, _ *seeded.Source) {
	isFollowers := func(t model.Term) bool { return p.Vars[t.Var].Level != model.Leader }
	for _, o := range []*model.Objective{&p.Leader, &p.Followers[0]} {
		named := slices.DeleteFunc(slices.Clone(o.Terms), func(t model.Term) bool { return !isFollowers(t) })
		value := addVariable(p, model.Variable{Name: "value", Level: model.Follower, Lower: -model.Inf, Upper: model.Inf})
		addRow(p, model.Row{Level: model.Follower, Terms: append(named, model.Term{Var: value, Coef: -1})})
		o.Terms = append(slices.DeleteFunc(o.Terms, isFollowers), model.Term{Var: value, Coef: 1})
	}
}

func addIdleVariables(p *model.Problem, r *seeded.Source) {
	for range 3 * len(p.Vars) {
		addVariable(p, model.Variable{Name: "unused", Integer: true, Upper: 1})
	}
	for i := range min(len(p.Rows), 2) {
		row := &p.Rows[i]
		fixed, coef := addVariable(p, model.Variable{Name: "fixed", Integer: true, Lower: 2, Upper: 2}), r.Whole(1, 3)
		row.Terms, row.Lower, row.Upper = append(row.Terms, model.Term{Var: fixed, Coef: coef}), row.Lower+2*coef, row.Upper+2*coef
	}
}

// complement replaces some variables v by 1 - v.
func complement(p *model.Problem, r *seeded.Source) {
	flipped := make([]bool, len(p.Vars))
	for j := range p.Vars {
		flipped[j] = r.Chance(0.4)
		if v := &p.Vars[j]; flipped[j] {
			v.Lower, v.Upper = 1-v.Upper, 1-v.Lower
		}
	}
	flip := func(terms []model.Term) (constant float64) {
		for k, t := range terms {
			if flipped[t.Var] {
				constant, terms[k].Coef = constant+t.Coef, -t.Coef
			}
		}
		return constant
	}
	for i := range p.Rows {
		row := &p.Rows[i]
		constant := flip(row.Terms)
		row.Lower, row.Upper = decimals(row.Lower-constant), decimals(row.Upper-constant)
	}
	p.Leader.Constant += flip(p.Leader.Terms)
	p.Followers[0].Constant += flip(p.Followers[0].Terms)
}

// decimals removes the noise from a sum of numbers with a few decimals, as someone who typed it would.
func decimals(v float64) float64 {
	if nearest := math.Round(v*1e4) / 1e4; math.Abs(v-nearest) < 1e-11 {
		return nearest
	}
	return v
}

func scaleRows(p *model.Problem, r *seeded.Source) {
	for i, row := range p.Rows {
		by := [...]float64{1, -1, 0.1, -2.5, 1000}[r.Int(0, 4)]
		p.Rows[i].Terms, p.Rows[i].Lower, p.Rows[i].Upper = times(row.Terms, by), min(by*row.Lower, by*row.Upper), max(by*row.Lower, by*row.Upper)
	}
	p.Followers[0] = negated(scaled(p.Followers[0], 0.3))
}

func reorder(p *model.Problem, r *seeded.Source) {
	place := make([]model.Var, len(p.Vars))
	for j := range place {
		place[j] = model.Var(j)
	}
	shuffle(place, r)
	shuffle(p.Rows, r)
	for j, v := range slices.Clone(p.Vars) {
		p.Vars[place[j]] = v
	}
	lists := [][]model.Term{p.Leader.Terms, p.Followers[0].Terms}
	for _, row := range p.Rows {
		lists = append(lists, row.Terms)
	}
	for _, terms := range lists {
		shuffle(terms, r)
		for k := range terms {
			terms[k].Var = place[terms[k].Var]
		}
	}
}

func shuffle[T any](list []T, r *seeded.Source) {
	for k := range list {
		other := r.Int(0, k)
		list[k], list[other] = list[other], list[k]
	}
}
