package cliques

import (
	"context"
	"math"
	"slices"
)

// packingWork limits all of a solve's packings together, in pairs looked at.
const packingWork = 100_000_000

// packing charges the budget for cliques. Each must lose an edge, so it costs at least what its cheapest edge
// has left of its weight, and that amount is then taken off all its edges.
type packing struct {
	*graph
	ctx  context.Context
	work int // that is left
	left [][]float64
}

// exceedsBudget reports whether it has shown that the cliques of a size cannot all be destroyed.
func (p *packing) exceedsBudget(size int) bool {
	p.left = p.left[:0]
	for _, weights := range p.weight {
		p.left = append(p.left, slices.Clone(weights))
	}
	for charged := 0.0; ; {
		clique := p.complete(nil, p.byDegree(), size)
		if clique == nil {
			return false
		}
		price := math.Inf(1)
		for k, u := range clique {
			for _, v := range clique[:k] {
				price = min(price, p.left[u][v])
			}
		}
		charged += price
		if charged > p.Budget {
			return true
		}
		for k, u := range clique {
			for _, v := range clique[:k] {
				p.left[u][v], p.left[v][u] = p.left[u][v]-price, p.left[v][u]-price
			}
		}
	}
}

// byDegree puts first the vertices with the most edges left, which keeps the rest even and so wastes few.
func (p *packing) byDegree() []int {
	order, degree := p.allVertices(), make([]int, len(p.left))
	for u, weights := range p.left {
		for _, weight := range weights {
			if weight > 0 {
				degree[u]++
			}
		}
	}
	p.work -= len(order) * len(order)
	slices.SortStableFunc(order, func(u, v int) int { return degree[v] - degree[u] })
	return order
}

// complete extends a clique to a size along edges with some weight left, or returns nil.
func (p *packing) complete(clique, candidates []int, size int) []int {
	if len(clique) == size {
		return clique
	}
	for k, u := range candidates {
		if len(clique)+len(candidates)-k < size || p.work < 0 || p.ctx.Err() != nil {
			break
		}
		p.work -= len(candidates) - k
		next := slices.DeleteFunc(slices.Clone(candidates[k+1:]), func(v int) bool { return p.left[u][v] == 0 })
		if found := p.complete(append(clique, u), next, size); found != nil {
			return found
		}
	}
	return nil
}
