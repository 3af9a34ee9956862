package regions

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

const (
	// slopeNoise is the share of its terms that cancellation can leave in a sum.
	slopeNoise = 1e-12
	// dualNoise is the error of a multiplier, beside the largest.
	dualNoise = 1e-14
	// hairline is the relative violation up to which a block counts as feasible, as it must on a fence.
	hairline = 1e-10
)

var errNoValue = fmt.Errorf("a block is neither clearly feasible nor clearly not: %w", milp.ErrDoubtful)

// block solves one part of the follower's problem at given linking values.
type block struct {
	// cost is its share of the follower's cost, over the form's columns.
	cost milp.Row
	// tenders is the leader's part of each row.
	tenders []affine
	engine  milp.Engine
	// elastic minimises the violation of the rows of own, and is loaded on first use.
	own, elastic program
}

// program is a live LP with its data at zero tenders.
type program struct {
	*milp.Problem
	lp milp.Model
}

func newBlock(f *solve.Form, engine milp.Engine, part structure.Block) (*block, error) {
	b := &block{own: program{Problem: &milp.Problem{}}, engine: engine}
	for _, j := range part.Cols {
		b.own.AddColumn(f.FollowerCost[j], f.Lower[j], f.Upper[j], false)
		if f.FollowerCost[j] != 0 {
			b.cost.Append(j, f.FollowerCost[j])
		}
	}
	for _, i := range part.Rows {
		leader, own := f.Split(i)
		for k, j := range own.Index {
			own.Index[k], _ = slices.BinarySearch(part.Cols, j)
		}
		tender := make(affine, len(f.Linking)+1)
		for k, j := range leader.Index {
			if place, links := slices.BinarySearch(f.Linking, j); links {
				tender[place] = leader.Value[k]
			} else {
				tender[len(f.Linking)] += leader.Value[k] * f.Lower[j] // it is fixed
			}
		}
		b.own.Rows, b.tenders = append(b.own.Rows, own), append(b.tenders, tender)
	}
	var err error
	b.own.lp, err = engine.Load(b.own.Problem)
	return b, err
}

func (b *block) close() {
	b.own.lp.Close()
	if b.elastic.lp != nil {
		b.elastic.lp.Close()
	}
}

// solve returns a piece of the block's optimal cost that is exact at x. If the block is
// infeasible there, it returns a fence instead: a half-space that holds wherever it is feasible, and not at x.
func (b *block) solve(ctx context.Context, x []float64) (piece, fence affine, err error) {
	piece, err = b.tangent(ctx, b.own, x, 0)
	if piece != nil || err != nil {
		return piece, nil, err
	}
	if err := b.loadElastic(); err != nil {
		return nil, nil, err
	}
	violation, err := b.tangent(ctx, b.elastic, x, 0)
	if violation == nil {
		return nil, nil, cmp.Or(err, errNoValue)
	}
	size := 1 + magnitude(violation, x)
	if violation.at(x) > hairline*size {
		violation[len(x)] -= slopeNoise * size // or rounding could let two fences shut out a flat domain between them
		return nil, violation, nil
	}
	// The elastic LP reports no violation below its own tolerance, so the least room that will do is found by trial.
	for share := 2 * hairline; share < numeric.Feasibility; share *= 10 {
		piece, err = b.tangent(ctx, b.own, x, share)
		if piece != nil || err != nil {
			return piece, nil, err
		}
	}
	return nil, nil, errNoValue
}

func (b *block) loadElastic() error {
	if b.elastic.lp != nil {
		return nil
	}
	p := b.own.Clone()
	clear(p.Cost)
	for i := range p.Rows {
		p.Rows[i].Append(p.AddColumn(1, 0, math.Inf(1), false), 1)
		p.Rows[i].Append(p.AddColumn(1, 0, math.Inf(1), false), -1)
	}
	elastic, err := b.engine.Load(p)
	if err == nil {
		b.elastic = program{p, elastic}
	}
	return err
}

// tangent solves an LP at x, and returns the dual objective of its multipliers as a function of the linking values. It returns nil
// if the LP is infeasible. Each row gets a share of its own tender as room, since that of a huge row would change a small one.
// The result is free of that room, and of the noise in x and in the solution.
func (b *block) tangent(ctx context.Context, p program, x []float64, share float64) (affine, error) {
	room := func(i int) float64 { return share * (1 + magnitude(b.tenders[i], x)) }
	for i, tender := range b.tenders {
		used, r := tender.at(x), &p.Rows[i]
		p.lp.SetRowBounds(i, r.Lower-used-room(i), r.Upper-used+room(i))
	}
	solution, err := p.lp.SolveLP(ctx, milp.Limits{})
	switch {
	case err != nil || solution.Status == milp.Infeasible:
		return nil, err
	case solution.Status != milp.Optimal:
		return nil, errNoValue
	}
	_, largestDual := numeric.Extremes(solution.RowDual)
	_, largestCost := numeric.Extremes(p.Cost)
	tangent := make(affine, len(x)+1)
	for k := range tangent {
		slope, terms := 0.0, 0.0
		for i, tender := range b.tenders {
			slope, terms = slope-solution.RowDual[i]*tender[k], terms+math.Abs(tender[k])
		}
		if math.Abs(slope) > dualNoise*max(largestDual, largestCost)*terms {
			tangent[k] = slope
		}
	}
	for i := range p.Rows {
		r := &p.Rows[i]
		tangent[len(x)] += solution.RowDual[i] * priced(r.Activity(solution.X)+b.tenders[i].at(x), r.Lower, r.Upper, room(i), solution.RowDual[i])
	}
	for j := range p.Cost {
		tangent[len(x)] += solution.ReducedCost[j] * priced(solution.X[j], p.Lower[j], p.Upper[j], 0, solution.ReducedCost[j])
	}
	return tangent, nil
}

// priced is the bound that a multiplier prices. If the value is farther from it than the room explains, the multiplier is noise, and the value stands in.
func priced(value, lower, upper, room, multiplier float64) float64 {
	bound := upper
	if multiplier > 0 {
		bound = lower
	}
	if math.Abs(bound-value) > room+numeric.Slack(math.Abs(value)) {
		return value
	}
	return bound
}

// magnitude is the total size of a function's terms at a point.
func magnitude(a affine, x []float64) float64 {
	sum := math.Abs(a[len(x)])
	for k, value := range x {
		sum += math.Abs(a[k] * value)
	}
	return sum
}

// touches reports whether a piece reaches, at x, one that is optimal there.
func touches(piece, optimal affine, x []float64) bool {
	return optimal.at(x)-piece.at(x) <= slopeNoise*(1+magnitude(optimal, x))
}
