package budget

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/simd"
)

// detour is the rank-one repair of a reply for one outage: the widened variable moves until the narrowed one is within its new range.
type detour struct {
	item int
	// slot is that of the narrowed variable, or none if there is no such repair. Need is how far it must move.
	slot int
	need float64
	// rates are those of the basic variables, per unit of the widened variable, or nil if that cannot move the
	// narrowed one. The narrowed one's rate is taken out of them, and is own.
	rates []float64
	own   float64
	// A step uses, per unit, the share forward or backward of the room that the reply has.
	forward, backward float64
	// strain is the share that its own step uses. The repaired reply is feasible, and within the allowed damage, if that is at most 1.
	strain float64
}

// share is the part of the reply's room that a step uses.
func (d *detour) share(step float64) float64 {
	return math.Abs(step) * [2]float64{d.forward, d.backward}[math.Float64bits(step)>>63]
}

// surveyor works out the detours of one reply.
type surveyor struct {
	*tableau
	detours []detour
	order   []*detour
	// above and below are the reciprocals of each basic variable's signed distance to its bounds.
	above, below []float64
	rates, blend []float64
	// drift is the rates' error in the program's own rows, as a share of the tolerance. It limits the length of a step.
	drift float64
}

// survey returns a detour for each item, given a reply that is feasible and within the allowed damage. They last until the next call.
func (s *surveyor) survey(items []int, allowed float64) []detour {
	m := s.m
	if len(s.rates) < len(items)*m || s.blend == nil {
		s.rates, s.blend = make([]float64, 2*len(items)*m), make([]float64, len(s.value))
		s.above, s.below = make([]float64, m), make([]float64, m)
	}
	simd.InverseGaps(s.above, s.upper, s.value, 2*boundTolerance)
	simd.InverseGaps(s.below, s.lower, s.value, -2*boundTolerance)
	s.above[0] = 1 / (allowed - s.value[0] + roundingNoise)
	clear(s.blend)
	s.detours = s.detours[:0]
	for k, item := range items {
		s.detours = append(s.detours, detour{item: item, slot: none, strain: math.Inf(1)})
		s.measure(&s.detours[k], s.rates[k*m:][:m])
	}
	s.drift = s.residual(s.blend) / rowTolerance
	for k := range s.detours {
		d := &s.detours[k]
		d.forward, d.backward = max(d.forward, s.drift), max(d.backward, s.drift)
		if d.rates != nil && d.need != 0 {
			d.strain = d.share(d.need / d.own)
		}
	}
	return s.detours
}

func (s *surveyor) measure(d *detour, rates []float64) {
	o := &s.outages[d.item]
	if o.narrowed == none {
		return
	}
	d.slot = int(s.slotOf[o.narrowed])
	d.need = s.need(d.item)
	if d.need == 0 {
		d.strain = 0
	}
	if o.widened == none || d.slot >= s.m || int(s.slotOf[o.widened]) < s.m {
		return
	}
	widened := int(s.slotOf[o.widened])
	s.loadColumn(rates, widened-s.m)
	if !(math.Abs(rates[d.slot]) >= leastPivot) {
		return
	}
	// Unequal weights keep the errors of different rates from cancelling.
	weight := 1 + float64(d.item*40503%65536)/65536
	simd.Axpy(s.blend[:s.m], rates, weight)
	s.blend[widened] = weight
	d.rates, d.own, rates[d.slot] = rates, rates[d.slot], 0
	least, greatest := simd.ProductRange(rates, s.above, s.below)
	d.forward = max(greatest, 1/(o.wide.upper-s.value[widened]+2*boundTolerance))
	d.backward = max(-least, 1/(s.value[widened]-o.wide.lower+2*boundTolerance))
}

// need is how far an outage makes its narrowed variable move. It is zero for other items.
func (t *tableau) need(item int) float64 {
	o := &t.outages[item]
	if o.narrowed == none {
		return 0
	}
	value := t.value[t.slotOf[o.narrowed]]
	if o.narrow.holds(value) {
		return 0
	}
	return min(max(value, o.narrow.lower), o.narrow.upper) - value
}

// push is the rate at which a detour moves the variable that another one narrows.
func (d *detour) push(other *detour) float64 {
	if other.slot >= len(d.rates) {
		return 0
	}
	return d.rates[other.slot]
}

// survives reports whether the surveyed reply can be repaired for two outages at once. The two steps solve two equations. If their
// shares add up to at most 1, the result is a convex combination of two points within the bounds.
func (s *surveyor) survives(a, b *detour) bool {
	if a.slot == none || b.slot == none {
		return false
	}
	if a.rates == nil {
		a, b = b, a
	}
	if b.rates == nil {
		return s.serves(a, b)
	}
	onA, onB := b.rates[a.slot], a.rates[b.slot]
	determinant := a.own*b.own - onA*onB
	if !(math.Abs(determinant) >= goodPivot*math.Abs(a.own*b.own)) {
		return s.serves(a, b)
	}
	reciprocal := 1 / determinant
	stepA, stepB := (a.need*b.own-onA*b.need)*reciprocal, (a.own*b.need-onB*a.need)*reciprocal
	shareA, shareB := a.share(stepA), b.share(stepB)
	if shareA+shareB <= 1 {
		return true
	}
	return s.survivesInFull(a, b, stepA, stepB)
}

// serves reports whether the repair for one outage alone does for another too. The two touch different variables, so only
// the one that the second narrows needs a further test.
func (s *surveyor) serves(a, b *detour) bool {
	if a.need == 0 {
		return b.need == 0
	}
	return a.strain <= 1 && s.outages[b.item].narrow.holds(s.value[b.slot]+a.push(b)*a.need/a.own)
}

// survivesInFull tests every basic variable after the two steps.
func (s *surveyor) survivesInFull(a, b *detour, stepA, stepB float64) bool {
	if !s.mayStep(a, stepA) || !s.mayStep(b, stepB) {
		return false
	}
	change := s.column
	clear(change)
	simd.Axpy(change, a.rates, stepA)
	simd.Axpy(change, b.rates, stepB)
	change[a.slot], change[b.slot] = 0, 0
	s.work++
	_, greatest := simd.ProductRange(change, s.above, s.below)
	return greatest <= 1
}

func (s *surveyor) mayStep(d *detour, step float64) bool {
	o := &s.outages[d.item]
	return math.Abs(step)*s.drift <= 1 && o.wide.holds(s.value[s.slotOf[o.widened]]+step)
}

// byStrain orders the last survey, from the greatest strain.
func (s *surveyor) byStrain() []*detour {
	s.order = s.order[:0]
	for k := range s.detours {
		s.order = append(s.order, &s.detours[k])
	}
	slices.SortStableFunc(s.order, func(a, b *detour) int { return cmp.Compare(b.strain, a.strain) })
	return s.order
}
