package exact

import (
	"context"
	"math"
	"math/big"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
)

// Ties is the set of some followers' optimal replies to one decision.
type Ties struct {
	// Status is Optimal, or else that of the first follower without an optimum.
	Status milp.Status
	// Point is the decision with one optimal reply of each follower.
	Point []float64

	bilevel    *Bilevel
	decision   []float64
	levels     []model.Level
	optimality []Row // that hold each follower to its optimum
}

// Ties solves the problems of some followers at the leader's part of a point.
func (b *Bilevel) Ties(ctx context.Context, budget *Budget, point []float64, followers ...model.Level) (*Ties, error) {
	t := &Ties{Status: milp.Optimal, Point: slices.Clone(point), bilevel: b, decision: point, levels: followers}
	for _, level := range followers {
		other := func(j int) bool { return b.problem.Vars[j].Level != level }
		p := b.restricted(point, other, func(l model.Level) bool { return l == level })
		p.Cost = b.followerCosts[level-1]
		reply, err := p.Solve(ctx, budget)
		t.Status = reply.Status
		if err != nil || reply.Status != milp.Optimal {
			return t, err
		}
		for j, v := range reply.X {
			if !other(j) {
				t.Point[j] = Float(v)
			}
		}
		rounded := p.Cost.Rounded || slices.ContainsFunc(p.Rows, func(r Row) bool { return r.Rounded })
		t.optimality = append(t.optimality, Row{Index: p.Cost.Index, Value: p.Cost.Value, Upper: reply.Objective, Rounded: rounded})
	}
	return t, nil
}

// Reached reports whether the point that the ties were found for costs no follower more than its optimum.
func (t *Ties) Reached() bool {
	values := make([]*big.Rat, len(t.decision))
	for j, v := range t.decision {
		values[j], _ = t.bilevel.read(v)
	}
	return !slices.ContainsFunc(t.optimality, func(r Row) bool { return r.Activity(values).Cmp(r.Upper) > 0 })
}

// LeaderCost stands for the leader's cost in [Choice.Row].
const LeaderCost = -1

// Choice says what to minimise over the optimal replies.
type Choice struct {
	// Held marks the columns that keep their values, among which must be the linking ones.
	Held func(col int) bool
	// Sign times the sum of this Row is minimised. A Sign of zero asks for any reply.
	Row  int
	Sign float64
	// Coupled makes the leader's rows count.
	Coupled bool
}

// Choose picks among the optimal replies.
func (t *Ties) Choose(ctx context.Context, budget *Budget, c Choice) (Solution, error) {
	if t.Status != milp.Optimal {
		return Solution{Status: milp.Infeasible}, nil
	}
	return t.program(c, t.optimality).Solve(ctx, budget)
}

func (t *Ties) program(c Choice, optimality []Row) *Program {
	b := t.bilevel
	obeyed := func(l model.Level) bool { return l == model.Leader && c.Coupled || slices.Contains(t.levels, l) }
	p := b.restricted(t.decision, c.Held, obeyed, optimality...)
	form := b.highPoint.Cost
	if c.Row != LeaderCost {
		form = b.highPoint.Rows[c.Row]
	}
	p.Cost.Index = form.Index
	for _, v := range form.Value {
		p.Cost.Value = append(p.Cost.Value, mul(v, big.NewRat(int64(c.Sign), 1)))
	}
	return p
}

// nudges are how far, against its size, a rounded value of the leader may be from the one that it stands for.
var nudges = [...]float64{1e-15, 1e-13, 1e-10, 1e-6}

// Nudge is Choose for a decision whose continuous values are a hair off the vertex that they stand for, so that Choose had to
// widen rows to find a solution. It keeps that one's integers, and moves those values by as little as it must instead.
//
// A reply stays optimal, wherever the leader moves, as long as it keeps tight what the follower's duals put a price on.
func (t *Ties) Nudge(ctx context.Context, budget *Budget, c Choice, widened Solution) (solution Solution, err error) {
	b, wasHeld := t.bilevel, c.Held
	t = &Ties{bilevel: b, decision: Floats(widened.X), levels: t.levels}
	c.Held = func(j int) bool { return b.problem.Vars[j].Integer || wasHeld(j) }
	var tight []Row
	for _, level := range t.levels {
		held := func(j int) bool { return b.problem.Vars[j].Level != level || b.problem.Vars[j].Integer }
		p := b.restricted(t.decision, held, func(l model.Level) bool { return l == level })
		p.Cost = b.followerCosts[level-1]
		solution, err = p.SolveLP(ctx, budget, nil)
		if err != nil || solution.Status != milp.Optimal {
			return Solution{Status: milp.Infeasible}, err
		}
		for v, price := range solution.Prices {
			if price == nil || v < len(p.Lower) && held(v) {
				continue
			}
			tight = append(tight, tightened(p, v, price.Sign()))
		}
	}
	p := t.program(c, tight)
	for i := range p.Rows {
		p.Rows[i].Rounded = p.Rows[i].roundedData
	}
	for _, share := range nudges {
		for j, v := range b.problem.Vars {
			if v.Level == model.Leader && !v.Integer && c.Held(j) {
				reach := share * max(1, math.Abs(t.decision[j]))
				p.Lower[j], _ = Decimal(max(v.Lower, min(t.decision[j], v.Upper)-reach))
				p.Upper[j], _ = Decimal(min(v.Upper, max(t.decision[j], v.Lower)+reach))
			}
		}
		solution, err = p.Solve(ctx, budget)
		if err != nil || solution.Status != milp.Infeasible {
			break
		}
	}
	return solution, err
}

// tightened is the equation that holds a column or a row of p at the bound which the sign of its price points to.
func tightened(p *Program, v, sign int) Row {
	var r Row
	if n := len(p.Lower); v < n {
		r = Row{Index: []int{v}, Value: []*big.Rat{one}, Lower: p.Lower[v], Upper: p.Upper[v]}
	} else {
		r = p.Rows[v-n]
	}
	if sign > 0 {
		r.Upper = r.Lower
	} else {
		r.Lower = r.Upper
	}
	return r
}
