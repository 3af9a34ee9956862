package tree

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// spacingOf is the distance between the values that a row's sum can take, or 0 if there is none.
func spacingOf(r milp.Row, integer []bool) float64 {
	for k, j := range r.Index {
		if !integer[j] && r.Value[k] != 0 {
			return 0
		}
	}
	if factor, ok := numeric.IntegerScale(r.Value); ok {
		return 1 / factor
	}
	return 0
}

// roundInwards narrows a row's bounds to multiples of its spacing.
func roundInwards(lower, upper, spacing float64) (float64, float64) {
	if spacing == 0 {
		return lower, upper
	}
	slack := func(v float64) float64 {
		return min(numeric.Feasibility/2/spacing+valueShare*math.Abs(v/spacing), 0.01)
	}
	return max(lower, spacing*math.Ceil(lower/spacing-slack(lower))), min(upper, spacing*math.Floor(upper/spacing+slack(upper)))
}

// roundRows narrows the bounds of every row whose sum takes evenly spaced values.
func (w *Worker) roundRows() {
	for i, spacing := range w.search.spacing {
		lower, upper := roundInwards(w.Lower[w.n+i], w.Upper[w.n+i], spacing)
		w.tighten(Change{w.n + i, lower, upper})
	}
}
