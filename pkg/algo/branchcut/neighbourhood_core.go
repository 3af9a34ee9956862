package branchcut

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/tree"
)

// firstCore is the size of the first core.
var firstCore = 100.0

// core leaves free the integer columns that are fractional in the node's LP or differ in the incumbent, and size more
// with the least reduced costs. The others stay where the LP has them.
type core struct{ size float64 }

func (*core) Name() string { return coreSearch }

func (c *core) scale(factor float64) { c.size = max(c.size*factor, 1) }

func (c *core) draw(n *Node, _ *float64) (fixed []tree.Change, ok bool, err error) {
	w, best := n.worker, n.run.Best()
	var settled []int
	for _, j := range w.Integers() {
		if numeric.Integral(w.X[j]) && (best == nil || best[j] == math.Round(w.X[j])) {
			settled = append(settled, j)
		}
	}
	slices.SortStableFunc(settled, func(a, b int) int { return cmp.Compare(math.Abs(w.ReducedCost[a]), math.Abs(w.ReducedCost[b])) })
	c.size = min(c.size, float64(len(w.Integers())))
	for _, j := range settled[min(int(c.size), len(settled)):] {
		fixed = append(fixed, tree.Change{Index: j, Lower: math.Round(w.X[j]), Upper: math.Round(w.X[j])})
	}
	return fixed, true, nil
}
