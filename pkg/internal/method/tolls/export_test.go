package tolls

import (
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/milp/native"
)

// ListAtMost leaves each traveller room for only a few starts of paths, until the test ends.
func ListAtMost(t *testing.T, starts int) {
	usual := usualRoom
	usualRoom = room{most: starts, least: starts}
	t.Cleanup(func() { usualRoom = usual })
}

// LeastLeaf branches with no heuristic, and returns the least bound of a node that has nothing to branch on.
func (p *Plan) LeastLeaf(t *testing.T, cutoff float64) float64 {
	b, least := bounder{program: p.newProgram(), engine: native.New()}, math.Inf(1)
	ranking := history{}
	var visit func(n *node)
	visit = func(n *node) {
		if err := b.solve(t.Context(), n, cutoff); err != nil {
			t.Fatal(err)
		}
		if n.bound >= min(cutoff, least) {
			return
		}
		ranked := ranking.rank(b.choices(), cutoff-n.bound)
		if len(ranked) == 0 {
			least = n.bound
			return
		}
		visit(p.divide(n, ranked[0].choice, 1))
		visit(p.divide(n, ranked[0].choice, 0))
	}
	visit(p.newRoot())
	return least
}
