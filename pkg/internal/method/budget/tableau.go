package budget

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/simd"
)

// The tolerances of the scaled program.
const (
	// boundTolerance is the violation of a bound that a reply may have, and rowTolerance that of the equation between a row and its sum.
	boundTolerance, rowTolerance = 1e-10, 1e-9
	// roundingNoise is the size up to which an entry of the tableau, or the width of a range, is zero.
	roundingNoise = 1e-12
	// leastPivot and leastGain only steer the pivots, since every reply is checked against the rows.
	leastPivot, leastGain = 1e-6, 1e-9
	// goodPivot is large enough to be taken without a ratio test.
	goodPivot = 1e-3
)

const (
	// maxEntries is the size of the largest tableau, and maxHeld that of all the tableaus that a solve keeps.
	maxEntries, maxHeld = 1 << 22, 1 << 25
	// longChain is the number of pending pivots from which a new dense tableau pays.
	longChain = 12
)

// tableau is a reply with the rates at which m basic variables follow n nonbasic ones. A nonbasic variable may rest anywhere
// in its range. The rates are a dense matrix plus one rank-one term per later pivot, so a pivot costs a row and a
// column, and going back to an earlier state costs a few vectors.
//
// Variables sit in slots: the basic ones first, with the damage at 0, then the nonbasic ones, then those that can never move.
type tableau struct {
	*program
	m, n int
	state
	// Views of state.numbers and state.places.
	value, lower, upper, price []float64
	variableAt, slotOf         []int32

	// left and right hold the rank-one terms, one after the other.
	left, right []float64
	// denses is the room for dense matrices, of which there may be maxDenses.
	denses    [][]float64
	maxDenses int
	saved     []state
	depth     int
	// work counts the vectors computed.
	work float64

	// Scratch space.
	column, row, guide, byVariable, coefs []float64
	offsets                               []int
	entrants                              []entrant
}

// state is all that differs between the nodes of a search.
type state struct {
	numbers []float64
	places  []int32
	// dense is by column. The terms from first up to last are still to be added to it.
	dense       []float64
	first, last int
	densesUsed  int
}

func (s *state) copyFrom(other *state) {
	numbers, places := append(s.numbers[:0], other.numbers...), append(s.places[:0], other.places...)
	*s = *other
	s.numbers, s.places = numbers, places
}

// newTableau returns the basis of the rows' sums, with every item spared.
func newTableau(p *program) *tableau {
	t := &tableau{program: p, m: len(p.rows), n: p.columns}
	t.numbers, t.places, t.dense = make([]float64, 4*len(p.sides)), make([]int32, 2*len(p.sides)), make([]float64, t.m*t.n)
	t.view()
	stances := make([]stance, len(p.touched))
	for v := range p.sides {
		slot, b := (v+t.m)%len(p.sides), p.bounds(v, stances)
		t.variableAt[slot], t.slotOf[v] = int32(v), int32(slot)
		t.value[slot], t.lower[slot], t.upper[slot] = min(max(0, b.lower), b.upper), b.lower, b.upper
	}
	for i, r := range p.rows {
		t.value[i] = r.Activity(t.value[t.m:])
		for k, j := range r.Index {
			t.dense[j*t.m+i] = r.Value[k]
		}
	}
	t.loadRow(t.price, 0)
	return t
}

func (t *tableau) view() {
	count := len(t.sides)
	t.value, t.lower, t.upper, t.price = t.numbers[:count], t.numbers[count:2*count], t.numbers[2*count:3*count], t.numbers[3*count:][:t.n]
	t.variableAt, t.slotOf = t.places[:count], t.places[count:]
	t.column, t.row, t.guide, t.byVariable = make([]float64, t.m), make([]float64, t.n), make([]float64, t.n), make([]float64, count)
}

// fork returns a tableau for one of several threads. The original must have no pending terms, and must not change any more.
func (t *tableau) fork(threads int) *tableau {
	own := &tableau{program: t.program, m: t.m, n: t.n, maxDenses: maxHeld / threads / max(t.m*t.n, 1)}
	own.copyFrom(&t.state)
	own.view()
	return own
}

// restart goes back to the tableau that this one was forked from, and leaves the saved states intact.
func (t *tableau) restart(origin *tableau) {
	last, densesUsed := t.last, t.densesUsed
	t.copyFrom(&origin.state)
	t.first, t.last, t.densesUsed = last, last, densesUsed
}

// save remembers the state for any number of calls of revert, until forget.
func (t *tableau) save() {
	if t.depth == len(t.saved) {
		t.saved = append(t.saved, state{})
	}
	t.saved[t.depth].copyFrom(&t.state)
	t.depth++
}

func (t *tableau) revert() { t.copyFrom(&t.saved[t.depth-1]) }
func (t *tableau) forget() { t.depth-- }

// loadColumn sets dst to the rates of the basic variables per unit of nonbasic variable q.
func (t *tableau) loadColumn(dst []float64, q int) {
	copy(dst, t.dense[q*t.m:][:t.m])
	t.addTerms(dst, t.left, t.right, q, t.n)
}

// loadRow sets dst to the rates of basic variable p per unit of each nonbasic one.
func (t *tableau) loadRow(dst []float64, p int) {
	dense, m := t.dense, t.m
	for q := range dst {
		dst[q] = dense[q*m+p]
	}
	t.addTerms(dst, t.right, t.left, p, t.m)
}

// addTerms adds each pending term's vector, times one entry of its other factor.
func (t *tableau) addTerms(dst, vectors, factors []float64, entry, stride int) {
	offsets, coefs := t.offsets[:0], t.coefs[:0]
	for k := t.first; k < t.last; k++ {
		if a := factors[k*stride+entry]; math.Abs(a) > roundingNoise/1000 {
			offsets, coefs = append(offsets, k*len(dst)), append(coefs, a)
		}
	}
	simd.Combine(dst, vectors, offsets, coefs)
	t.offsets, t.coefs = offsets, coefs
	t.work++
}

// move changes nonbasic variable q, whose rates are in t.column.
func (t *tableau) move(q int, amount float64) {
	t.value[t.m+q] += amount
	simd.Axpy(t.value[:t.m], t.column, amount)
}

// pivot exchanges basic variable p, whose rates are in t.row, and nonbasic variable q, whose rates are in t.column.
// With a the pivot, the tableau changes by -(column + e_p)(row - e_q)/a.
func (t *tableau) pivot(p, q int) {
	t.left, t.right = append(t.left[:t.last*t.m], t.column...), slices.Grow(t.right[:t.last*t.n], t.n)[:(t.last+1)*t.n]
	left, right, reciprocal := t.left[t.last*t.m:], t.right[t.last*t.n:], 1/t.column[p]
	clear(right)
	simd.Axpy(right, t.row, -reciprocal)
	left[p]++
	right[q] = reciprocal - 1
	t.last++
	simd.Axpy(t.price, right, t.price[q])
	simd.Axpy(t.guide, right, t.guide[q])
	t.swap(p, t.m+q)
}

func (t *tableau) swap(a, b int) {
	t.value[a], t.value[b] = t.value[b], t.value[a]
	t.lower[a], t.lower[b] = t.lower[b], t.lower[a]
	t.upper[a], t.upper[b] = t.upper[b], t.upper[a]
	t.variableAt[a], t.variableAt[b] = t.variableAt[b], t.variableAt[a]
	t.slotOf[t.variableAt[a]], t.slotOf[t.variableAt[b]] = int32(a), int32(b)
}

// shorten adds the pending terms up into a new dense matrix, if there are many and memory allows.
func (t *tableau) shorten() {
	if t.last-t.first < longChain || t.densesUsed == t.maxDenses {
		return
	}
	if t.densesUsed == len(t.denses) {
		t.denses = append(t.denses, make([]float64, t.m*t.n))
	}
	t.addUp(t.denses[t.densesUsed])
	t.densesUsed++
}

func (t *tableau) addUp(dst []float64) {
	for q := range t.n {
		t.loadColumn(dst[q*t.m:][:t.m], q)
	}
	t.dense, t.first = dst, t.last
}

// addUpInPlace needs a tableau that has no saved states and no forks.
func (t *tableau) addUpInPlace() {
	t.addUp(t.dense)
	t.first, t.last = 0, 0
}

// retire drops the columns of the nonbasic variables that no decision lets move. It needs what addUpInPlace does.
func (t *tableau) retire() {
	t.addUpInPlace()
	for q := t.n - 1; q >= 0; q-- {
		slot := t.m + q
		touched := slices.ContainsFunc(t.sides[t.variableAt[slot]], func(s side) bool { return len(s.shifts) > 0 })
		if touched || t.lower[slot] != t.upper[slot] {
			continue
		}
		t.n--
		t.swap(slot, t.m+t.n)
		t.price[q] = t.price[t.n]
		copy(t.dense[q*t.m:][:t.m], t.dense[t.n*t.m:])
	}
	t.view()
}

// residual is the largest error in the program's own rows, for values by slot. It is infinite for NaN.
func (t *tableau) residual(values []float64) float64 {
	byVariable := t.byVariable
	for slot, v := range t.variableAt {
		byVariable[v] = values[slot]
	}
	worst, sums := 0.0, byVariable[t.columns:]
	for i := range t.rows {
		excess := math.Abs(t.rows[i].Activity(byVariable) - sums[i])
		if excess > worst {
			worst = excess
		} else if math.IsNaN(excess) {
			return math.Inf(1)
		}
	}
	t.work += 2
	return worst
}

// accurate reports whether the reply satisfies the program's own rows. It owes nothing to the rates.
func (t *tableau) accurate() bool { return t.residual(t.value) <= rowTolerance }
