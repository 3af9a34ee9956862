package knapsack

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/simd"
)

// program minimises whole costs over binaries, within a few dense rows without a negative entry.
type program struct {
	constant     float64
	cost         []float64
	columns      []float64 // one after the other
	lower, upper []float64 // of the rows
	// counts says that the last row counts some of the binaries.
	counts bool
}

func (p *program) add(cost float64, column []float64) {
	p.cost, p.columns = append(p.cost, cost), append(p.columns, column...)
}

// judge gives a program's points their meaning.
type judge interface {
	// goal is the cost from which a point is of no interest.
	goal() float64
	// enter is called once per node.
	enter() error
	// examine sees a point, which may break a row. If it returns binaries, each point of interest sets one of them.
	examine(chosen []bool) (needed []int, err error)
	// share may take over the subtree within the present bounds.
	share(b *brancher) bool
}

// brancher is depth-first branch and bound on a program. Each node has its own tableau, without the binaries that are fixed, so deep nodes are tiny.
// Variables are the n binaries and then the m rows' sums. The simplex method only suggests multipliers: every bound is worked out from the data.
type brancher struct {
	n, m     int
	constant float64
	cost     []float64
	// columns are scaled by row, to a largest entry of 1.
	columns, scale []float64
	counts         bool
	lower, upper   []float64
	trail          []change
	// core, if positive, makes the search a heuristic: the root keeps only so many binaries free besides the basic ones.
	core int
	work int

	ctx      context.Context
	judge    judge
	nodes    int
	tableaus []*tableau
	// prices are the rows' multipliers, and reduced the binaries' costs at them.
	prices, reduced []float64
	chosen          []bool
	// These are scratch space.
	breaks  []breakpoint
	factors []float64
	kept    []int
}

type change struct {
	variable     int
	lower, upper float64
}

func newBrancher(p *program) *brancher {
	n, m := len(p.cost), len(p.lower)
	b := &brancher{n: n, m: m, constant: p.constant, cost: p.cost, columns: slices.Clone(p.columns), scale: make([]float64, m), counts: p.counts,
		lower: make([]float64, n+m), upper: slices.Repeat([]float64{1}, n+m),
		prices: make([]float64, m), reduced: make([]float64, n), chosen: make([]bool, n)}
	for r := range m {
		largest, sum := 0.0, 0.0
		for j := range n {
			largest, sum = max(largest, p.columns[j*m+r]), sum+p.columns[j*m+r]
		}
		b.scale[r] = 1
		if largest > 0 {
			b.scale[r] = 1 / largest
		}
		for j := range n {
			b.columns[j*m+r] *= b.scale[r]
		}
		// Sides beyond the row's reach would only blur the bounds.
		b.lower[n+r], b.upper[n+r] = max(p.lower[r], 0)*b.scale[r], min(p.upper[r], max(sum, p.lower[r]))*b.scale[r]
	}
	return b
}

func (b *brancher) column(j int) []float64 { return b.columns[j*b.m:][:b.m] }

// relax solves the LP within the present bounds, and returns a proved bound. It stops once that reaches the goal.
func (b *brancher) relax(ctx context.Context, goal float64) float64 {
	for v, lower := range b.lower {
		if lower > b.upper[v] {
			return math.Inf(1)
		}
	}
	b.ctx = ctx
	bound, _ := b.solve(b.root(), goal)
	return bound
}

// duals are the multipliers of the rows as they were given.
func (b *brancher) duals(ctx context.Context) []float64 {
	b.relax(ctx, math.Inf(1))
	for r := range b.prices {
		b.prices[r] *= b.scale[r]
	}
	return b.prices
}

// search shows the judge every point within the present bounds that might be of interest.
func (b *brancher) search(ctx context.Context, j judge) error {
	b.ctx, b.judge = ctx, j
	b.root()
	return b.visit(0)
}

func (b *brancher) narrow(variable int, lower, upper float64) {
	b.trail = append(b.trail, change{variable, b.lower[variable], b.upper[variable]})
	b.lower[variable], b.upper[variable] = lower, upper
}

func (b *brancher) undo(mark int) {
	for _, c := range slices.Backward(b.trail[mark:]) {
		b.lower[c.variable], b.upper[c.variable] = c.lower, c.upper
	}
	b.trail = b.trail[:mark]
}

func (b *brancher) free(variable int) bool { return b.lower[variable] < b.upper[variable] }

// nodesPerCheck is how often the limits are looked at.
const nodesPerCheck = 16

func (b *brancher) visit(depth int) error {
	b.nodes++
	if b.nodes%nodesPerCheck == 0 && b.ctx.Err() != nil {
		return context.Cause(b.ctx)
	}
	if err := b.judge.enter(); err != nil {
		return err
	}
	t := b.tableaus[depth]
	bound, solved := b.solve(t, b.judge.goal())
	if bound > b.judge.goal()-1 {
		return nil
	}
	b.fix(t, b.judge.goal()-1-bound, depth)
	if solved {
		if row := b.branchingRow(t); row >= 0 {
			return b.split(depth, t.basic[row], t.values[row])
		}
	}
	b.round(t)
	needed, err := b.judge.examine(b.chosen)
	if err != nil || bound > b.judge.goal()-1 {
		return err
	}
	if needed == nil { // any free binary will do
		if j := b.anyFree(); j >= 0 {
			return b.split(depth, j, 0.5)
		}
		return nil
	}
	for _, j := range slices.Clone(needed) {
		if b.free(j) {
			if err := b.descend(depth, j, 1, 1, true); err != nil {
				return err
			}
			b.narrow(j, 0, 0)
		}
	}
	return nil
}

func (b *brancher) anyFree() int {
	for j := range b.n {
		if b.free(j) {
			return j
		}
	}
	return -1
}

// fix holds the binaries whose reduced cost exceeds the gap.
func (b *brancher) fix(t *tableau, gap float64, depth int) {
	if b.core > 0 && depth == 0 {
		var sizes []float64
		for _, j := range t.nonbasic {
			if j < b.n && b.free(j) {
				sizes = append(sizes, math.Abs(b.reduced[j]))
			}
		}
		slices.Sort(sizes)
		if len(sizes) > b.core {
			gap = min(gap, sizes[b.core-1])
		}
	}
	for _, j := range t.nonbasic {
		if j >= b.n || !b.free(j) {
			continue
		}
		if b.reduced[j] > gap {
			b.narrow(j, 0, 0)
		} else if -b.reduced[j] > gap {
			b.narrow(j, 1, 1)
		}
	}
}

// branchingRow is that of the count if it is fractional, or else that of the fractional binary whose sides cost most in the first pivot. It is -1 if there is none.
func (b *brancher) branchingRow(t *tableau) int {
	best, bestScore := -1, -1.0
	for row, v := range t.basic {
		value := t.values[row]
		if v >= b.n && (!b.counts || v < b.n+b.m-1) || numeric.Integral(value) || value < b.lower[v] || value > b.upper[v] {
			continue
		}
		if v >= b.n {
			return row
		}
		if score := b.score(t, row); score > bestScore {
			best, bestScore = row, score
		}
	}
	return best
}

// round sets chosen to the tableau's point, within the present bounds.
func (b *brancher) round(t *tableau) {
	for k, j := range t.nonbasic {
		if j < b.n {
			b.chosen[j] = t.at[k] > 0.5
		}
	}
	for row, j := range t.basic {
		if j < b.n {
			b.chosen[j] = t.values[row] > 0.5
		}
	}
	for j := range b.chosen {
		if !b.free(j) {
			b.chosen[j] = b.lower[j] == 1
		}
	}
}

// split visits both sides of a fractional value, the nearer one first.
func (b *brancher) split(depth, variable int, value float64) error {
	sides := [2][2]float64{{b.lower[variable], math.Floor(value)}, {math.Ceil(value), b.upper[variable]}}
	if value-math.Floor(value) >= 0.5 {
		sides[0], sides[1] = sides[1], sides[0]
	}
	mark := len(b.trail)
	b.narrow(variable, sides[1][0], sides[1][1])
	shared := b.judge.share(b)
	b.undo(mark)
	if err := b.descend(depth, variable, sides[0][0], sides[0][1], false); err != nil || shared {
		return err
	}
	return b.descend(depth, variable, sides[1][0], sides[1][1], false)
}

func (b *brancher) descend(depth, variable int, lower, upper float64, mayShare bool) error {
	defer b.undo(len(b.trail))
	b.narrow(variable, lower, upper)
	if mayShare && b.judge.share(b) {
		return nil
	}
	if depth+1 == len(b.tableaus) {
		b.tableaus = append(b.tableaus, &tableau{})
	}
	b.inherit(b.tableaus[depth+1], b.tableaus[depth])
	return b.visit(depth + 1)
}

// bound is the Lagrangian one at the prices, less an allowance for rounding. It sets the reduced costs.
func (b *brancher) bound(t *tableau) float64 {
	bound, size := t.fixedCost, math.Abs(b.constant)+math.Abs(t.fixedCost)
	for r, price := range b.prices {
		bound += min(price*b.lower[b.n+r], price*b.upper[b.n+r]) - price*t.fixedSums[r]
		size += math.Abs(price) * float64(b.n)
	}
	for _, variables := range [2][]int{t.nonbasic, t.basic} {
		for _, j := range variables {
			if j >= b.n {
				continue
			}
			reduced := b.cost[j] - simd.Dot(b.prices, b.column(j))
			b.reduced[j], size = reduced, size+math.Abs(b.cost[j])
			if reduced > 0 {
				bound += reduced * b.lower[j]
			} else {
				bound += reduced * b.upper[j]
			}
		}
	}
	if !numeric.Finite(size) {
		clear(b.reduced)
		return math.Inf(-1)
	}
	return bound - sumNoise*size
}
