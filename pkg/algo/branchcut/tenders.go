package branchcut

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// tenderNoise is how far from an integer the value of an integral tender may lie and still count as one.
const tenderNoise = 1e-4

// neighbours returns, for each tender, the range from the integer below its value to the one above.
func (n *Node) neighbours() []interval {
	if !n.hasTenders {
		n.measureTenders(n.worker.X)
	}
	return n.around
}

func (n *Node) evaluateTenders(dst, point []float64) {
	clear(dst)
	for _, j := range n.run.Form.Linking {
		if x := point[j]; x != 0 {
			for _, e := range n.plan.inTenders[j] {
				dst[e.row] += e.coef * x
			}
		}
	}
}

func (n *Node) measureTenders(point []float64) {
	n.evaluateTenders(n.tenderValues, point)
	for i, value := range n.tenderValues {
		n.around[i] = interval{value, value}
		if n.plan.tenders[i].Integral {
			n.around[i] = interval{math.Floor(value + tenderNoise), math.Ceil(value - tenderNoise)}
		}
	}
	n.hasTenders = true
}

// tenderRanges returns the values that each tender can take within the node.
func (n *Node) tenderRanges() []interval {
	if n.hasRanges {
		return n.ranges
	}
	w := n.worker
	n.evaluateTenders(n.atLower, w.Lower)
	for i := range n.plan.tenders {
		t := &n.plan.tenders[i]
		r := n.span(t, n.atLower[i])
		if t.index >= len(w.X) {
			r = interval{max(r.lower, w.Lower[t.index]), min(r.upper, w.Upper[t.index])}
		}
		n.ranges[i] = r
	}
	n.hasRanges = true
	return n.ranges
}

// span is a tender's range over the node's bounds, cut down to what its row has room for.
func (n *Node) span(t *tender, atLower float64) interval {
	w := n.worker
	room := func(sign float64) float64 { return numeric.Floor(t.Scale * w.Headroom(t.Index, sign)) }
	if !t.Integral || t.commonSign == 0 || !numeric.Finite(atLower) {
		least, most := t.Part.Range(w.Lower, w.Upper)
		if !t.Integral || !numeric.Finite(most-least) {
			return interval{least, most}
		}
		return interval{max(least, most-room(-1)), min(most, least+room(1))}
	}
	// With coefficients of one sign, the sum of the widths can stop once the room is used up.
	width, limit := 0.0, room(t.commonSign)
	for k := 0; k < len(t.Part.Index) && width < limit; k++ {
		j := t.Part.Index[k]
		width += math.Abs(t.Part.Value[k]) * (w.Upper[j] - w.Lower[j])
	}
	near, far := 0.0, min(width, limit)
	if width < limit && numeric.Finite(width) {
		near = max(width-room(-t.commonSign), 0)
	}
	if t.commonSign > 0 {
		return interval{atLower + near, atLower + far}
	}
	return interval{atLower - far, atLower - near}
}

// facet is one way for the leader to shut a reply out: to raise sign times a tender above limit.
type facet struct {
	tender      int
	sign, limit float64
}

// escapes lists the facets of a reply that the leader can still reach within the node.
func (n *Node) escapes(r *reply) []facet {
	n.facets = n.facets[:0]
	for i, possible := range n.tenderRanges() {
		if possible.upper > r.feasible[i].upper {
			n.facets = append(n.facets, facet{i, 1, r.feasible[i].upper})
		}
		if possible.lower < r.feasible[i].lower {
			n.facets = append(n.facets, facet{i, -1, -r.feasible[i].lower})
		}
	}
	return n.facets
}

// tendersIntegral reports whether each tender has a single value at the LP's solution.
func (n *Node) tendersIntegral() bool {
	for _, r := range n.neighbours() {
		if r.lower != r.upper {
			return false
		}
	}
	return true
}

// tendersSurviveRounding reports whether the tenders keep their values when the LP's linking values are
// rounded. With a coefficient of 1e8, a column that is integral within tolerance can be worth whole units.
func (n *Node) tendersSurviveRounding() bool {
	rounded := make([]float64, len(n.tenderValues))
	n.evaluateTenders(rounded, n.run.Form.Rounded(n.worker.X))
	for i, value := range rounded {
		if math.Abs(value-n.tenderValues[i]) > numeric.Feasibility/2 {
			return false
		}
	}
	return true
}
