package tree

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// item is a two-valued column of a knapsack row, complemented if that makes its weight positive.
type item struct {
	col           int
	weight, value float64
	complemented  bool
}

// CoverCuts derives a lifted cover inequality from each side of a row that yields a violated one.
func (w *Worker) CoverCuts() []*milp.Row {
	var cuts []*milp.Row
	var items []item
	coefs := make([]float64, w.n)
	for c := range w.sides {
		s := &w.sides[c]
		capacity := w.slack(s, c)
		if w.unbounded[c] > 0 || math.IsInf(capacity, 1) {
			continue
		}
		items = w.knapsack(s, items[:0])
		cover := minimalCover(items, capacity)
		if len(cover) < 2 {
			continue
		}
		clear(coefs)
		rhs := 1 - float64(len(cover))
		for k, it := range items {
			coef := 1.0
			if k >= len(cover) {
				coef = lifted(cover, it.weight)
			}
			if it.complemented {
				coefs[it.col], rhs = coef, rhs+coef*w.Upper[it.col]
			} else {
				coefs[it.col], rhs = -coef, rhs-coef*w.Lower[it.col]
			}
		}
		if cut := w.TidyCut(coefs, rhs); cut != nil {
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// knapsack lists a side's two-valued columns. The others count at their least, which relaxes it.
func (w *Worker) knapsack(s *side, items []item) []item {
	r := &w.problem.Rows[s.row]
	for k, j := range r.Index {
		if !w.problem.Integer[j] || w.Upper[j]-w.Lower[j] != 1 {
			continue
		}
		if a := s.sign * r.Value[k]; a > 0 {
			items = append(items, item{j, a, w.X[j] - w.Lower[j], false})
		} else if a < 0 {
			items = append(items, item{j, -a, w.Upper[j] - w.X[j], true})
		}
	}
	return items
}

// minimalCover moves to the front, heaviest first, items that are nearly chosen and together exceed the capacity.
func minimalCover(items []item, capacity float64) []item {
	used := 0
	for k, it := range items {
		if it.value > leastChosen {
			items[k], items[used] = items[used], it
			used++
		}
	}
	slices.SortFunc(items[:used], func(a, b item) int { return cmp.Compare((1-a.value)/a.weight, (1-b.value)/b.weight) })
	size, total := 0, 0.0
	for ; size < used && total <= capacity; size++ {
		total += items[size].weight
	}
	if total <= capacity {
		return nil
	}
	slices.SortFunc(items[:size], func(a, b item) int { return cmp.Or(cmp.Compare(b.value, a.value), cmp.Compare(b.weight, a.weight)) })
	for k := size - 1; k >= 0; k-- {
		if total-items[k].weight > capacity {
			total -= items[k].weight
			size--
			items[k], items[size] = items[size], items[k]
		}
	}
	slices.SortFunc(items[:size], func(a, b item) int { return cmp.Compare(b.weight, a.weight) })
	return items[:size]
}

// lifted is Balas's coefficient for an item outside the cover: how many of its heaviest items it outweighs.
func lifted(cover []item, weight float64) float64 {
	for k, it := range cover {
		weight -= it.weight
		if weight < 0 {
			return float64(k)
		}
	}
	return float64(len(cover))
}
