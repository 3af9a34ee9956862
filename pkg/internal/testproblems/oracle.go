package testproblems

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// Exact solves a tiny problem with one follower in rational arithmetic, with no code of the solvers. Its integer variables
// must have bounds. A continuous linking variable needs a continuous follower, and a pessimistic leader must be integer.
func Exact(p *model.Problem, pessimistic bool) *solve.Result {
	o := &oracle{p: p, point: make([]float64, len(p.Vars))}
	evaluate := o.bestTie
	if pessimistic {
		evaluate = o.worstTie
	} else if p.Structure().Linking.Continuous > 0 {
		evaluate = o.bestActiveSet
	}
	for j, v := range p.Vars {
		if !v.Integer {
			o.unknowns = append(o.unknowns, model.Var(j))
		}
	}
	best := o.overIntegers(model.Leader, evaluate)
	switch {
	case !best.feasible:
		return &solve.Result{Status: solve.Infeasible, Objective: math.NaN()}
	case best.value == nil:
		return &solve.Result{Status: solve.Unbounded, Objective: math.NaN()}
	}
	value, _ := best.value.Float64()
	return &solve.Result{Status: solve.Optimal, Objective: p.Leader.Sense.Sign()*value + p.Leader.Constant}
}

// oracle enumerates the integer variables in point, and leaves the continuous ones as unknowns.
type oracle struct {
	p        *model.Problem
	point    []float64
	unknowns []model.Var
}

func decimal(v float64) *big.Rat {
	if v == float64(int64(v)) {
		return new(big.Rat).SetInt64(int64(v))
	}
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'g', -1, 64))
	return r
}

// overIntegers is the least result of evaluate over the values of one level's integer variables.
func (o *oracle) overIntegers(level model.Level, evaluate func() infimum) (least infimum) {
	visit(o.p, level, o.point, func() {
		if candidate := evaluate(); candidate.below(least) {
			least = candidate
		}
	})
	return least
}

// linear splits sign times a sum into its coefficients on the unknowns and its value on the integers.
func (o *oracle) linear(terms []model.Term, sign float64) (coefs []*big.Rat, constant *big.Rat) {
	coefs, constant = slices.Repeat([]*big.Rat{new(big.Rat)}, len(o.unknowns)), new(big.Rat)
	for _, t := range terms {
		if k := slices.Index(o.unknowns, t.Var); k >= 0 {
			coefs[k] = decimal(sign * t.Coef)
		} else if o.point[t.Var] != 0 {
			coef := decimal(sign * t.Coef)
			constant.Add(constant, coef.Mul(coef, decimal(o.point[t.Var])))
		}
	}
	return coefs, constant
}

func (o *oracle) atMost(terms []model.Term, sign float64, limit *big.Rat) inequality {
	coefs, constant := o.linear(terms, sign)
	return inequality{terms: coefs, limit: constant.Sub(limit, constant)}
}

// side is sign times a sum, which must be at most limit.
type side struct {
	terms       []model.Term
	sign, limit float64
}

// sides lists the finite ends of one level's rows and of its continuous variables.
func (o *oracle) sides(level model.Level) (sides []side) {
	add := func(terms []model.Term, lower, upper float64) {
		for _, s := range [...]side{{terms, -1, -lower}, {terms, 1, upper}} {
			if !math.IsInf(s.limit, 0) {
				sides = append(sides, s)
			}
		}
	}
	for _, r := range o.p.Rows {
		if r.Level == level {
			add(r.Terms, r.Lower, r.Upper)
		}
	}
	for _, j := range o.unknowns {
		if v := o.p.Vars[j]; v.Level == level {
			add([]model.Term{{Var: j, Coef: 1}}, v.Lower, v.Upper)
		}
	}
	return sides
}

func (o *oracle) system(levels ...model.Level) (system []inequality) {
	for _, level := range levels {
		for _, s := range o.sides(level) {
			system = append(system, o.atMost(s.terms, s.sign, decimal(s.limit)))
		}
	}
	return system
}

func (o *oracle) least(terms []model.Term, sign float64, system []inequality) infimum {
	cost, constant := o.linear(terms, sign)
	return minimize(cost, system).plus(constant)
}

func (o *oracle) followerCost() (terms []model.Term, sign float64) {
	objective := o.p.Followers[0]
	return slices.DeleteFunc(slices.Clone(objective.Terms), o.isLeaders), objective.Sense.Sign()
}

func (o *oracle) isLeaders(t model.Term) bool { return o.p.Vars[t.Var].Level == model.Leader }

// overTies minimises sign times a sum over the follower's optimal replies that obey the rows of the levels.
func (o *oracle) overTies(terms []model.Term, sign float64, levels ...model.Level) infimum {
	cost, sense := o.followerCost()
	optimum := o.overIntegers(model.Follower, func() infimum { return o.least(cost, sense, o.system(model.Follower)) })
	if optimum.value == nil {
		return infimum{}
	}
	return o.overIntegers(model.Follower, func() infimum {
		return o.least(terms, sign, append(o.system(levels...), o.atMost(cost, sense, optimum.value)))
	})
}

func (o *oracle) bestTie() infimum {
	return o.overTies(o.p.Leader.Terms, o.p.Leader.Sense.Sign(), model.Leader, model.Follower)
}

func (o *oracle) worstTie() infimum {
	greatest := func(terms []model.Term, sign float64) *big.Rat {
		if least := o.overTies(terms, -sign, model.Follower); least.value != nil {
			return new(big.Rat).Neg(least.value)
		}
		return nil
	}
	for _, s := range o.sides(model.Leader) {
		if most := greatest(s.terms, s.sign); most == nil || most.Cmp(decimal(s.limit)) > 0 {
			return infimum{}
		}
	}
	worst := greatest(o.p.Leader.Terms, o.p.Leader.Sense.Sign())
	return infimum{worst != nil, worst}
}

// bestActiveSet tries each set of the follower's inequalities whose tightness makes a reply optimal,
// since no direction that keeps them gains anything. No more are needed than the follower has variables.
func (o *oracle) bestActiveSet() (best infimum) {
	sides := o.sides(model.Follower)
	cost, sense := o.followerCost()
	var extend func(from, room int, tight, directions []inequality)
	extend = func(from, room int, tight, directions []inequality) {
		if o.least(cost, sense, directions).value != nil {
			system := slices.Concat(o.system(model.Leader, model.Follower), tight)
			if candidate := o.least(o.p.Leader.Terms, o.p.Leader.Sense.Sign(), system); candidate.below(best) {
				best = candidate
			}
			return
		}
		for k := from; k < len(sides) && room > 0; k++ {
			s := sides[k]
			own := slices.DeleteFunc(slices.Clone(s.terms), o.isLeaders)
			extend(k+1, room-1, append(slices.Clip(tight), o.atMost(s.terms, -s.sign, decimal(-s.limit))),
				append(slices.Clip(directions), o.atMost(own, s.sign, new(big.Rat))))
		}
	}
	extend(0, o.p.Structure().Follower.Total(), nil, nil)
	return best
}
