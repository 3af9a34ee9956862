package tolls

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// exactDepth and roughDepth are the least violation of a cut, in its traveller's unit, when each traveller has one path and when not.
	exactDepth, roughDepth = 1e-12, 1e-3
	// stallShare is the part of the gap that a round of cuts must close to earn another.
	stallShare = 0.02
	// pricingShare is the part of the gap that may be lost to paths that the LP lacks.
	pricingShare = 0.05
	// margin widens what reduced costs allow, against their rounding.
	margin = 1 + 1e-6
)

// bounder bounds nodes by their LPs, to which it adds cuts and paths.
type bounder struct {
	*program
	engine milp.Engine
	pricer pricer
	router router
	pivots int
}

// solve raises a node's bound, to +Inf if it is infeasible. If that stays below the cutoff, the program holds the solution.
func (b *bounder) solve(ctx context.Context, n *node, cutoff float64) error {
	b.node = n
	feasible := b.propagate(n, b.views)
	if !feasible {
		n.bound = math.Inf(1)
		return nil
	}
	b.listStart()
	for {
		if done, err := b.solveListed(ctx, cutoff); done || err != nil {
			return err
		}
	}
}

// solveListed is not done if it has listed more paths.
func (b *bounder) solveListed(ctx context.Context, cutoff float64) (done bool, err error) {
	n, basis := b.node, b.build()
	lp, err := b.engine.Load(&b.problem)
	if err != nil {
		return false, err
	}
	defer lp.Close()
	lp.SetBasis(basis)
	solution, err := b.cutRounds(ctx, lp, cutoff)
	if err != nil {
		return false, err
	}
	if solution.Status != milp.Optimal {
		added := b.listAll()
		if !added {
			n.bound = math.Inf(1)
		}
		return !added, nil
	}
	value, shortfall := solution.Bound+b.statement.Cost.Constant, b.pricer.price(b.program, solution)
	n.bound = max(n.bound, value-shortfall)
	if n.bound >= cutoff {
		return true, nil
	}
	n.start = b.record(lp.Basis(basis[:0]))
	if shortfall > pricingShare*(cutoff-value) || b.isPure() {
		if added := b.listBest(&b.pricer); added {
			return false, nil
		}
	}
	b.tighten(solution.ReducedCost, margin*(cutoff-value+shortfall))
	return true, nil
}

// cutRounds adds cuts until they stop paying. A solution with one path for each traveller gets all that it violates.
func (b *bounder) cutRounds(ctx context.Context, lp milp.Model, cutoff float64) (milp.Solution, error) {
	first := len(b.cuts) == 0
	for last := math.Inf(-1); ; {
		solution, err := lp.SolveLP(ctx, milp.Limits{})
		b.pivots += solution.Iterations
		if err != nil || solution.Status != milp.Optimal {
			return solution, err
		}
		b.read(solution.X)
		value, depth := solution.Bound+b.statement.Cost.Constant, roughDepth
		switch {
		case value >= cutoff:
			return solution, nil
		case b.isPure():
			depth = exactDepth
		case !first && value-last <= stallShare*(cutoff-value):
			return solution, nil
		}
		rows := b.separate(depth)
		if len(rows) == 0 {
			return solution, nil
		}
		last = value
		lp.AddRows(rows...)
	}
}

func (b *bounder) separate(depth float64) (rows []milp.Row) {
	for k, v := range b.views {
		m := &b.mixes[k]
		_, cheapest := b.router.cheapest(v.traveller, m.prices)
		m.separate(k, v, cheapest, depth, func(c *cut) {
			if !slices.ContainsFunc(b.cuts, func(t terms) bool { return t.equal(c) }) {
				rows = append(rows, b.addCut(c))
			}
		})
	}
	return rows
}

// tighten rules out what its reduced cost would take beyond the room below the cutoff, and notes the best of the other paths.
func (b *bounder) tighten(reduced []float64, room float64) {
	n := b.node
	for c, unit := range b.unit {
		value := b.values[c]
		if d := reduced[c] / unit; d > 0 && value == n.lower[c] {
			b.lowerTo(n, c, value+room/d)
		} else if d < 0 && value == n.upper[c] {
			b.raiseTo(n, c, value+room/d)
		}
	}
	for k, v := range b.views {
		for _, p := range b.pricer.all[k] {
			if p.cost-b.pricer.least[k] > room {
				n.allowed.remove(v.first + int(p.path))
			}
		}
		for _, p := range b.pricer.best[k] {
			n.start.near = append(n.start.near, int32(v.first)+p.path)
		}
	}
	slices.Sort(n.start.near)
}
