package saharidis

import (
	"container/heap"
	"context"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// leaf is a part of the master's search space.
type leaf struct {
	lower, upper []float64 // of z
	bound        float64   // from the last LP over it, so valid but perhaps out of date
	depth        int
}

// leaves is a heap with the least bound on top, and among equals the deepest.
type leaves []*leaf

func (h leaves) Len() int      { return len(h) }
func (h leaves) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *leaves) Push(x any)   { *h = append(*h, x.(*leaf)) }

func (h leaves) Less(i, j int) bool {
	return h[i].bound < h[j].bound || h[i].bound == h[j].bound && h[i].depth > h[j].depth
}

func (h *leaves) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// optimum solves the master by best-first branch and bound, passing over the z in skip. Cuts only raise
// bounds, so the tree is kept from one iteration to the next. Exclusion cuts are enforced by
// branching: as rows they are so weak that each solve would rebuild a tree of all the earlier z.
func (m *master) optimum(skip map[string]bool) (*choice, float64, error) {
	var kept []*leaf
	defer func() {
		for _, l := range kept {
			heap.Push(&m.open, l)
		}
	}()
	for len(m.open) > 0 {
		l := heap.Pop(&m.open).(*leaf)
		x, err := m.relax(l)
		if err != nil {
			return nil, 0, err
		}
		if x == nil {
			continue
		}
		if len(m.open) > 0 && l.bound > m.open[0].bound+numeric.Rounding {
			heap.Push(&m.open, l)
			continue
		}
		c := &choice{z: make([]float64, len(m.z)), xi: x[len(m.z)]}
		free, distance := -1, -1.0
		for k := range c.z {
			c.z[k] = math.Abs(math.Round(x[k])) // no -0
			if d := math.Abs(x[k] - c.z[k]); l.lower[k] < l.upper[k] && d > distance {
				free, distance = k, d
			}
		}
		switch key := c.key(); {
		case distance <= numeric.Rounding && !m.excluded[key] && !skip[key]:
			kept = append(kept, l)
			if !m.xiBounded {
				c.xi = math.Inf(-1)
				return c, c.xi, nil
			}
			return c, l.bound, nil
		case free >= 0:
			m.branch(l, free)
		case !m.excluded[key]:
			kept = append(kept, l)
		}
	}
	return nil, math.Inf(1), nil
}

// relax updates a leaf's bound and returns its LP solution, or nil if it is infeasible.
func (m *master) relax(l *leaf) ([]float64, error) {
	if m.ctx.Err() != nil {
		return nil, context.Cause(m.ctx)
	}
	for k := range m.z {
		m.model.SetBounds(k, l.lower[k], l.upper[k])
	}
	solution, err := m.model.SolveLP(m.ctx, milp.Limits{})
	if err != nil || solution.Status == milp.Infeasible {
		return nil, err
	}
	if solution.Status != milp.Optimal {
		return nil, fmt.Errorf("%w: the master is %v", milp.ErrDoubtful, solution.Status)
	}
	l.bound = max(l.bound, solution.Objective)
	return solution.X, nil
}

func (m *master) branch(l *leaf, k int) {
	zero := &leaf{l.lower, slices.Clone(l.upper), l.bound, l.depth + 1}
	one := &leaf{slices.Clone(l.lower), l.upper, l.bound, l.depth + 1}
	zero.upper[k], one.lower[k] = 0, 1
	heap.Push(&m.open, zero)
	heap.Push(&m.open, one)
}
