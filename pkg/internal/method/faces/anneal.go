package faces

import "math"

const (
	// heatShare of the gap is the mean loss that the first step of an annealing accepts.
	heatShare = 0.2
	// stepBlur is the logarithm of the largest factor by which chance changes a slack, so that the nearest face is not always the same.
	stepBlur = 0.4
)

// anneal makes random steps that may lose, less and less of the gap, and so leaves a face with no better neighbour.
// It returns the best face that it has met.
func (w *Walk) anneal(from *face, gap float64, steps int) (best *face, err error) {
	best = from
	for step := 0; step < steps && len(from.binding) > 0; step++ {
		// The square favours the dearest sides.
		place := w.uniform()
		support, err := w.without(from, from.binding[int(place*place*float64(len(from.binding)))], stepBlur)
		if err != nil {
			return nil, err
		}
		loss := -math.Log(w.uniform()) * heatShare * gap * float64(steps-step) / float64(steps)
		next, err := w.solve(support, from.cost+loss)
		if err != nil {
			return nil, err
		}
		if next != nil {
			from = next
		}
		if from.cost < best.cost {
			best = from
		}
	}
	return best, nil
}

// uniform is a random number strictly between 0 and 1.
func (w *Walk) uniform() float64 {
	const values = 1 << 30
	return w.random.Whole(1, values-1) / values
}
