package tree

import "math"

// roundFreely rounds each fractional column of the LP's solution in a direction that no row forbids, and then
// moves integer columns the way they gain while the rows allow. It returns nil if some column is locked both ways.
func (w *Worker) roundFreely() []float64 {
	w.point = append(w.point[:0], w.X...)
	for _, j := range w.integers {
		switch x, nearest := w.X[j], math.RoundToEven(w.X[j]); {
		case x == nearest, math.Abs(x-nearest) <= integerNoise && (!w.search.delicate || len(w.integers) == w.n):
			w.point[j] = nearest + 0
		case len(w.onUpper[j]) == 0 && x > w.Lower[j]:
			w.point[j] = math.Floor(x)
		case len(w.onLower[j]) == 0 && x < w.Upper[j]:
			w.point[j] = math.Ceil(x) + 0
		default:
			return nil
		}
	}
	room := zeroed(w.scratch.room, len(w.sides))
	w.scratch.room = room
	for c := range w.sides {
		s := &w.sides[c]
		room[c] = w.Upper[w.n+s.row]
		if s.sign < 0 {
			room[c] = -w.Lower[w.n+s.row]
		}
	}
	for j, x := range w.point {
		spendRoom(room, w.onLower[j], x)
		spendRoom(room, w.onUpper[j], x)
	}
	for _, j := range w.integers {
		cost := w.problem.Cost[j]
		if cost == 0 || w.Lower[j] == w.Upper[j] {
			continue
		}
		sign, blocking, steps := 1.0, w.onLower[j], w.Upper[j]-w.point[j]
		if cost > 0 {
			sign, blocking, steps = -1, w.onUpper[j], w.point[j]-w.Lower[j]
		}
		for k := 0; k < len(blocking) && steps >= 1; k++ {
			if t := blocking[k]; steps*math.Abs(t.coef) > room[t.index] {
				steps = math.Floor(room[t.index] / math.Abs(t.coef))
			}
		}
		if steps >= 1 && !math.IsInf(steps, 1) {
			w.point[j] += sign * steps
			spendRoom(room, w.onLower[j], sign*steps)
			spendRoom(room, w.onUpper[j], sign*steps)
		}
	}
	return w.point
}

func spendRoom(room []float64, terms []term, amount float64) {
	if amount != 0 {
		for _, t := range terms {
			room[t.index] -= t.coef * amount
		}
	}
}
