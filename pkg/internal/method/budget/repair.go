package budget

import (
	"context"
	"math"

	"stackelberg.example/bilevel/pkg/internal/simd"
)

// sparePivots, with the number of rows, is the length of the longest repair. A repair may always give up.
const sparePivots = 30

// entrant is a nonbasic variable that can mend a violation: at some rate, for at most room units, and at some price per unit mended.
type entrant struct {
	q                 int
	rate, room, price float64
}

// prepare brings a new tableau to a good reply, with every fixed variable that can be nonbasic so.
func (t *tableau) prepare(ctx context.Context) error {
	for p := 1; p < t.m && ctx.Err() == nil; p++ {
		if t.lower[p] == t.upper[p] {
			t.exchangeFixed(p)
		}
		if t.last >= longChain {
			t.addUpInPlace()
		}
	}
	t.retire()
	for round := 0; round <= t.m+t.n && ctx.Err() == nil; round++ {
		feasible := t.mend(math.Inf(1), longChain)
		if feasible {
			t.improve(math.Inf(-1), longChain)
		}
		pivots := t.last
		t.addUpInPlace()
		if pivots == 0 && (!feasible || t.steepest() == none) {
			break
		}
	}
	return context.Cause(ctx)
}

// exchangeFixed replaces a fixed basic variable by one that has far to go.
func (t *tableau) exchangeFixed(p int) {
	t.loadRow(t.row, p)
	best, bestScore := none, 0.0
	for q, a := range t.row {
		slot := t.m + q
		score := math.Abs(a) * min(t.upper[slot]-t.lower[slot], 1/goodPivot)
		if math.Abs(a) > goodPivot && score > bestScore {
			best, bestScore = q, score
		}
	}
	if best != none {
		t.exchange(p, best, t.lower[p])
	}
}

// exchange brings basic variable p, whose rates are in t.row, to a value by moving q, and pivots.
func (t *tableau) exchange(p, q int, value float64) {
	t.loadColumn(t.column, q)
	t.move(q, (value-t.value[p])/t.column[p])
	t.value[p] = value
	t.pivot(p, q)
}

// rebound gives an item's variables the ranges of the stances. It reports whether the reply lies within them.
func (t *tableau) rebound(item int, stances []stance) bool {
	within := true
	for _, v := range t.touched[item] {
		slot, b := t.slotOf[v], t.bounds(v, stances)
		t.lower[slot], t.upper[slot] = b.lower, b.upper
		within = within && b.holds(t.value[slot])
	}
	return within
}

// follow takes the obvious steps after rebound: nonbasic variables move into their ranges, and a variable that
// the item has fixed leaves the basis for one that it has freed.
func (t *tableau) follow(item int) {
	for _, v := range t.touched[item] {
		t.moveInside(int(t.slotOf[v]))
	}
	for _, v := range t.touched[item] {
		p := int(t.slotOf[v])
		if p >= t.m || t.lower[p] != t.upper[p] {
			continue
		}
		for _, freed := range t.touched[item] {
			slot := int(t.slotOf[freed])
			if slot < t.m || t.lower[slot] >= t.upper[slot] {
				continue
			}
			t.loadRow(t.row, p)
			if math.Abs(t.row[slot-t.m]) > goodPivot {
				t.exchange(p, slot-t.m, t.lower[p])
				break
			}
		}
	}
}

// moveInside brings a variable into its range, if it is nonbasic.
func (t *tableau) moveInside(slot int) {
	inside := min(max(t.value[slot], t.lower[slot]), t.upper[slot])
	if slot >= t.m && inside != t.value[slot] {
		t.loadColumn(t.column, slot-t.m)
		t.move(slot-t.m, inside-t.value[slot])
	}
}

// mostViolated is the slot in a range whose variable lies furthest outside its bounds, or none.
func (t *tableau) mostViolated(from, to int) int {
	worst, worstExcess := none, 0.0
	for slot := from; ; slot++ {
		slot += simd.FirstOutside(t.value[slot:to], t.lower[slot:], t.upper[slot:], boundTolerance)
		if slot == to {
			return worst
		}
		if excess := max(t.lower[slot]-t.value[slot], t.value[slot]-t.upper[slot]); excess > worstExcess {
			worst, worstExcess = slot, excess
		}
	}
}

// mend runs dual pivots until every basic variable is within its bounds, and reports whether they are.
// It gives up once the damage exceeds a ceiling. Prices of the wrong sign count as zero.
func (t *tableau) mend(ceiling float64, pivots int) bool {
	copy(t.guide, t.price)
	for ; t.value[0] <= ceiling; pivots-- {
		p := t.mostViolated(1, t.m)
		if p == none {
			return true
		}
		if pivots == 0 || !t.mendRow(p) {
			break
		}
	}
	return false
}

// mendRow moves the cheapest entrants to their bounds, until one can do the rest and enters the basis.
func (t *tableau) mendRow(p int) bool {
	target := min(max(t.value[p], t.lower[p]), t.upper[p])
	sign := math.Copysign(1, target-t.value[p])
	t.loadRow(t.row, p)
	entrants := t.listEntrants(sign)
	for len(entrants) > 0 {
		need, k := sign*(target-t.value[p]), 0
		for other := range entrants {
			if entrants[other].beats(&entrants[k], need) {
				k = other
			}
		}
		e := entrants[k]
		if e.rate*e.room >= need-boundTolerance {
			if e.price == 0 {
				t.guide[e.q] = 0
			}
			t.exchange(p, e.q, target)
			return true
		}
		t.loadColumn(t.column, e.q)
		t.move(e.q, math.Copysign(e.room, sign*t.row[e.q]))
		entrants[k] = entrants[len(entrants)-1]
		entrants = entrants[:len(entrants)-1]
	}
	return false
}

// beats prefers the lower price, then the larger share of the need, then the larger pivot.
func (e *entrant) beats(other *entrant, need float64) bool {
	if math.Abs(e.price-other.price) > leastGain {
		return e.price < other.price
	}
	if mends, otherMends := e.rate*e.room, other.rate*other.room; mends < need || otherMends < need {
		return mends > otherMends
	}
	return e.rate > other.rate
}

func (t *tableau) listEntrants(sign float64) []entrant {
	entrants := t.entrants[:0]
	value, lower, upper, guide := t.value[t.m:][:len(t.row)], t.lower[t.m:][:len(t.row)], t.upper[t.m:][:len(t.row)], t.guide[:len(t.row)]
	for q, a := range t.row {
		if lower[q] >= upper[q] || math.Abs(a) < leastPivot {
			continue
		}
		room := upper[q] - value[q]
		if sign*a < 0 {
			room = value[q] - lower[q]
		}
		if room <= boundTolerance {
			continue
		}
		price := guide[q] / (sign * a)
		if price < 0 {
			price = 0
		}
		entrants = append(entrants, entrant{q, math.Abs(a), room, price})
	}
	t.entrants = entrants
	return entrants
}

// improve takes primal steps from a feasible reply, until the damage is at most a goal or cannot fall.
func (t *tableau) improve(goal float64, steps int) {
	for ; steps > 0 && t.value[0] > goal; steps-- {
		q := t.steepest()
		if q == none {
			return
		}
		slot, sign := t.m+q, -math.Copysign(1, t.price[q])
		room := t.upper[slot] - t.value[slot]
		if sign < 0 {
			room = t.value[slot] - t.lower[slot]
		}
		t.loadColumn(t.column, q)
		p, length := t.blocking(sign, room)
		if math.IsInf(length, 1) {
			return
		}
		t.move(q, sign*length)
		if p != none {
			t.loadRow(t.row, p)
			t.pivot(p, q)
		}
	}
}

// steepest is the nonbasic variable that lowers the damage fastest, or none.
func (t *tableau) steepest() int {
	best, bestGain := none, leastGain
	value, lower, upper := t.value[t.m:][:len(t.price)], t.lower[t.m:][:len(t.price)], t.upper[t.m:][:len(t.price)]
	for q, price := range t.price {
		if price > bestGain && value[q] > lower[q]+boundTolerance || -price > bestGain && value[q] < upper[q]-boundTolerance {
			best, bestGain = q, math.Abs(price)
		}
	}
	return best
}

// blocking is the basic variable that first stops a move along t.column of at most some length, or none.
func (t *tableau) blocking(sign, length float64) (int, float64) {
	first, firstRate := none, 0.0
	for p, a := range t.column {
		rate := math.Abs(a)
		if rate < leastPivot {
			continue
		}
		room := t.upper[p] - t.value[p]
		if sign*a < 0 {
			room = t.value[p] - t.lower[p]
		}
		if room < roundingNoise {
			room = 0
		}
		if room < length*rate || room == 0 && rate > firstRate {
			first, firstRate, length = p, rate, room/rate
		}
	}
	return first, length
}

// repair looks for a feasible reply whose damage is at most a goal. It reports whether the reply is within all bounds, whatever its damage.
func (t *tableau) repair(goal, ceiling float64) bool {
	pivots := sparePivots + t.m
	if !t.mend(ceiling, pivots) {
		return false
	}
	t.improve(goal, pivots)
	return t.mostViolated(1, len(t.value)) == none
}
