package knapsack

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/simd"
)

// These only steer the simplex method, on rows whose largest entry is 1.
const (
	leastViolation = 1e-9
	leastPivot     = 1e-9
	pivotsPerRow   = 50
)

// tableau says how the basic variables, and in its last row the cost, move with the nonbasic ones.
type tableau struct {
	basic, nonbasic []int
	// values are those of the basic variables and the cost, and at those of the nonbasic variables.
	values, at []float64
	// moves is how far each nonbasic variable can go, with a sign.
	moves   []float64
	entries []float64
	// fixedCost and fixedSums are the shares of the binaries that have left the tableau.
	fixedCost float64
	fixedSums []float64
}

func (t *tableau) row(r int) []float64 { return t.entries[r*len(t.nonbasic):][:len(t.nonbasic)] }

// shift moves a nonbasic variable.
func (t *tableau) shift(k int, by float64) {
	t.at[k] += by
	for r := range t.values {
		t.values[r] += by * t.entries[r*len(t.nonbasic)+k]
	}
}

// root sets up the first tableau, in which the rows' sums are basic and each binary is at its cheaper bound.
func (b *brancher) root() *tableau {
	t := &tableau{values: make([]float64, b.m+1), at: make([]float64, b.n), moves: make([]float64, b.n),
		entries: make([]float64, (b.m+1)*b.n), fixedCost: b.constant, fixedSums: make([]float64, b.m)}
	for v := range b.n {
		t.nonbasic = append(t.nonbasic, v)
	}
	for r := range b.m {
		t.basic = append(t.basic, b.n+r)
	}
	t.values[b.m] = b.constant
	for j := range b.n {
		for r, entry := range b.column(j) {
			t.row(r)[j] = entry
		}
		t.row(b.m)[j] = b.cost[j]
		at, other := b.lower[j], b.upper[j]
		if b.cost[j] < 0 {
			at, other = other, at
		}
		t.shift(j, at)
		t.moves[j] = other - at
	}
	b.tableaus = append(b.tableaus[:0], t)
	return t
}

// inherit copies a tableau within the present bounds, and leaves out the nonbasic binaries that they fix.
func (b *brancher) inherit(t, parent *tableau) {
	t.basic, t.values = append(t.basic[:0], parent.basic...), append(t.values[:0], parent.values...)
	t.fixedCost, t.fixedSums = parent.fixedCost, append(t.fixedSums[:0], parent.fixedSums...)
	t.nonbasic, t.at, t.moves = t.nonbasic[:0], t.at[:0], t.moves[:0]
	kept, width := b.kept[:0], len(parent.nonbasic)
	for k, v := range parent.nonbasic {
		at, other := b.lower[v], b.upper[v]
		if parent.moves[k] < 0 {
			at, other = other, at
		}
		if by := at - parent.at[k]; by != 0 {
			for r := range t.values {
				t.values[r] += by * parent.entries[r*width+k]
			}
		}
		if v >= b.n || at != other {
			kept, t.nonbasic, t.at, t.moves = append(kept, k), append(t.nonbasic, v), append(t.at, at), append(t.moves, other-at)
		} else if at == 1 {
			t.fixedCost += b.cost[v]
			simd.Axpy(t.fixedSums, b.column(v), 1)
		}
	}
	b.kept = kept
	if len(kept) == width {
		t.entries = append(t.entries[:0], parent.entries...)
		return
	}
	t.entries = slices.Grow(t.entries[:0], len(t.values)*len(kept))[:len(t.values)*len(kept)]
	for r := range t.values {
		to, from := t.row(r)[:len(kept)], parent.row(r)
		for n, k := range kept {
			to[n] = from[k]
		}
	}
}

// breakpoint is the step of the multipliers at which a nonbasic variable's reduced cost changes sign.
type breakpoint struct {
	column int
	step   float64
}

// solve is the dual simplex method with long steps. It returns a proved bound, as soon as that reaches the goal, and whether the point is optimal.
func (b *brancher) solve(t *tableau, goal float64) (bound float64, solved bool) {
	for pivots := range pivotsPerRow * (b.m + 1) {
		b.work += len(t.entries)/8 + len(t.nonbasic)
		row, violation := b.leavingRow(t)
		if row < 0 {
			solved = true
			break
		}
		entering, step := b.ratioTest(t, row, violation, goal)
		if entering < 0 {
			b.setPrices(t, row, math.Copysign(step, violation))
			return b.bound(t), false
		}
		b.pivot(t, row, entering)
		if pivots%nodesPerCheck == nodesPerCheck-1 && b.ctx.Err() != nil {
			break
		}
	}
	b.setPrices(t, 0, 0)
	return b.bound(t), solved
}

// leavingRow is the most violated for its length, or -1. The violation is how far its variable must rise.
func (b *brancher) leavingRow(t *tableau) (best int, violation float64) {
	best, bestScore := -1, 0.0
	for r, v := range t.basic {
		short := b.lower[v] - t.values[r]
		if short < leastViolation {
			short = b.upper[v] - t.values[r]
			if short > -leastViolation {
				continue
			}
		}
		if score := short * short / (1 + simd.Dot(t.row(r), t.row(r))); score > bestScore {
			best, bestScore, violation = r, score, short
		}
	}
	return best, violation
}

// goalMargin is how far past the last whole cost of interest a step aims, so that rounding does not undo its proof.
const goalMargin = 0.01

// ratioTest moves the nonbasic variables that cannot mend a row alone to their other bounds, and returns the one that can.
// If the cost passes the goal on the way, it returns -1 and the step that gets there.
func (b *brancher) ratioTest(t *tableau, row int, violation, goal float64) (entering int, step float64) {
	entries, costs, sign := t.row(row), t.row(b.m), math.Copysign(1, violation)
	breaks := b.breaks[:0]
	for k, entry := range entries {
		if sign*entry*t.moves[k] > leastPivot {
			breaks = append(breaks, breakpoint{k, math.Abs(costs[k] / entry)})
		}
	}
	b.breaks = breaks
	slope, missing := math.Abs(violation), goal-1+goalMargin-t.values[b.m]
	for {
		first, next := -1, math.Inf(1)
		for n, p := range breaks {
			if p.step < next {
				first, next = n, p.step
			}
		}
		if first < 0 || slope*(next-step) >= missing {
			return -1, step + max(missing, 0)/slope
		}
		missing -= slope * (next - step)
		k := breaks[first].column
		step, slope = next, slope-math.Abs(entries[k]*t.moves[k])
		if slope <= leastViolation {
			return k, step
		}
		t.shift(k, t.moves[k])
		t.moves[k] = -t.moves[k]
		breaks[first], breaks = breaks[len(breaks)-1], breaks[:len(breaks)-1]
	}
}

// setPrices reads the rows' multipliers off the tableau, after a step along one of its rows.
func (b *brancher) setPrices(t *tableau, row int, step float64) {
	clear(b.prices)
	entries, costs := t.row(row), t.row(b.m)
	for k, v := range t.nonbasic {
		if v >= b.n {
			b.prices[v-b.n] = costs[k] - step*entries[k]
		}
	}
	if v := t.basic[row]; v >= b.n {
		b.prices[v-b.n] = step
	}
}

func (b *brancher) pivot(t *tableau, row, entering int) {
	leaving, entries := t.basic[row], t.row(row)
	at, other := b.lower[leaving], b.upper[leaving]
	if t.values[row] > other {
		at, other = other, at
	}
	inverse := 1 / entries[entering]
	t.shift(entering, (at-t.values[row])*inverse)
	t.values[row], t.at[entering], t.moves[entering] = t.at[entering], at, other-at
	t.basic[row], t.nonbasic[entering] = t.nonbasic[entering], leaving
	for k := range entries {
		entries[k] *= -inverse
	}
	entries[entering] = inverse
	b.factors = b.factors[:0]
	for r := range t.values {
		at := &t.entries[r*len(entries)+entering]
		b.factors = append(b.factors, 0)
		if r != row {
			b.factors[r], *at = *at, 0
		}
	}
	simd.RankOne(t.entries, len(entries), b.factors, entries)
}

// score is the product of what the first pivot costs on each side of a row's binary.
func (b *brancher) score(t *tableau, row int) float64 {
	const least = 1e-3
	value := t.values[row]
	down, up, costs := math.MaxFloat32, math.MaxFloat32, t.row(b.m)
	for k, entry := range t.row(row) {
		if rise := entry * t.moves[k]; rise > leastPivot {
			up = min(up, math.Abs(costs[k]/entry))
		} else if rise < -leastPivot {
			down = min(down, math.Abs(costs[k]/entry))
		}
	}
	return (least + down*value) * (least + up*(1-value))
}
