package tree

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// leastFraction keeps rounding cuts away from nearly integral values, where they are unsafe.
const leastFraction = 0.02

// GomoryCuts derives mixed-integer Gomory cuts from the most fractional columns.
func (w *Worker) GomoryCuts(most int) []*milp.Row {
	candidates := w.Fractional(w.integers)
	offCentre := func(c Candidate) float64 { return math.Abs(c.Value - math.Floor(c.Value) - 0.5) }
	slices.SortFunc(candidates, func(a, b Candidate) int { return cmp.Compare(offCentre(a), offCentre(b)) })
	cone := w.Cone()
	weights := make([]float64, len(cone.Rays))
	var cuts []*milp.Row
	for _, c := range candidates[:min(most, len(candidates))] {
		if offCentre(c) > 0.5-leastFraction || !cone.Rates(milp.Row{Index: []int{c.Index}, Value: []float64{1}}, weights) {
			continue
		}
		below := c.Value - math.Floor(c.Value)
		for k, ray := range cone.Rays {
			fall := -weights[k]
			if ray.Integer {
				fall -= math.Floor(fall)
				if fall > below {
					fall--
				}
			}
			weights[k] = max(fall/below, -fall/(1-below))
		}
		if cut := cone.Cut(weights); cut != nil {
			cuts = append(cuts, cut)
		}
	}
	return cuts
}
