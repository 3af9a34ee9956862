package network

import (
	"context"
	"math"

	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
)

// leastBreach is by how much the LP's solution must break both sides of a split of a distance.
const leastBreach = 0.1

// finestSplit is the share of the target by which a split must narrow a distance, so that splitting ends.
const finestSplit = 1e-4

// countSplits counts the branchings on a distance.
const countSplits = "distance splits"

// pricedLP is an LP that remembers its last reduced costs.
type pricedLP struct {
	milp.Model
	reducedCost []float64
}

func (l *pricedLP) SolveLP(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	solution, err := l.Model.SolveLP(ctx, limits)
	l.reducedCost = solution.ReducedCost
	return solution, err
}

// splitDistance branches on whether a vertex is at least some distance from the start. If it is, all walks to it must be that
// long, and if not, all walks from it must make up the rest. Each decision has one such distance, capped at the target, so the two sides
// cover the node. It reports whether some such split cuts off the LP's solution on both sides.
func (c *pathClient) splitDistance(w *tree.Worker) bool {
	loads := c.loads()
	col, score, at, near := none, 0.0, 0.0, false
	for v, befores := range c.settled[forwards] {
		for _, before := range befores {
			first := &c.labels[forwards][before]
			second := c.completion(first)
			if second == nil || max(first.weight, second.weight) > 1-leastBreach {
				continue
			}
			distance := (first.length + c.target - second.length) / 2
			if c.game.whole {
				distance = math.Floor(distance) + 1
			}
			rating := loads[v] * (1 - first.weight) * (1 - second.weight)
			if j := len(c.binaries) + v; rating > score && min(distance-w.Lower[j], w.Upper[j]-c.game.below(distance)) > finestSplit*c.target {
				col, score, at, near = j, rating, distance, first.weight < second.weight
			}
		}
	}
	if col == none {
		return false
	}
	sides := [2]tree.Change{tree.AtLeast(col, at), tree.AtMost(col, c.game.below(at))}
	if near {
		sides[0], sides[1] = sides[1], sides[0]
	}
	c.keeper.run.Count(countSplits, 1)
	w.AddChild(sides[0])
	w.AddChild(sides[1])
	return true
}

// loads gives for each vertex how much of the LP's bound comes from the roads there.
func (c *pathClient) loads() []float64 {
	loads := make([]float64, c.roads.vertices())
	for at := range c.roads.roads {
		r := &c.roads.roads[at]
		for _, col := range r.bans {
			load := math.Abs(c.problem.Cost[col] - c.lp.reducedCost[col])
			loads[r.from] += load
			loads[r.to] += load
		}
	}
	return loads
}
