package cliques

import (
	"context"
	"math"

	"stackelberg.example/bilevel/pkg/internal/seeded"
)

const (
	// A search for a partition ends after so many moves per vertex, or so many moves looked at.
	movesPerVertex, partitionWork = 500, 100_000_000
	// leastTenure is for how many moves, at least, a vertex may not return to a part.
	leastTenure = 3
)

// affordablePartition looks by tabu search for parts whose inner edges the budget can delete. It returns each vertex's part, or nil.
func (g *graph) affordablePartition(ctx context.Context, parts int) []int {
	n, random := len(g.weight), seeded.New(uint64(parts))
	// inner has the price of a vertex's edges into a part, and barred the move up to which it may not go there.
	part, inner, barred, total := make([]int, n), make([]float64, n*parts), make([]int, n*parts), 0.0
	join := func(v, p int, sign float64) {
		total += sign * inner[v*parts+p]
		for u, weight := range g.weight[v] {
			inner[u*parts+p] += sign * min(weight, 2*g.Budget+1)
		}
	}
	for v := range part {
		for p := range parts {
			if inner[v*parts+p] < inner[v*parts+part[v]] {
				part[v] = p
			}
		}
		join(v, part[v], 1)
	}
	for move := 1; total > g.Budget; move++ {
		if parts == 1 || move > min(movesPerVertex*n, partitionWork/(n*parts)) || ctx.Err() != nil {
			return nil
		}
		mover, to, least, ties := -1, 0, math.Inf(1), 0
		for v, from := range part {
			for p := range parts {
				change := inner[v*parts+p] - inner[v*parts+from]
				if p == from || change > least || barred[v*parts+p] > move && total+change > g.Budget {
					continue
				}
				if change < least {
					least, ties = change, 0
				}
				ties++
				if random.Int(1, ties) == 1 {
					mover, to = v, p
				}
			}
		}
		if mover >= 0 {
			barred[mover*parts+part[mover]] = move + leastTenure + random.Int(0, n/2)
			join(mover, part[mover], -1)
			part[mover] = to
			join(mover, to, 1)
		}
	}
	return part
}
