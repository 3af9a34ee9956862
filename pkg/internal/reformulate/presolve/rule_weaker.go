package presolve

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// fewAlike is the number of rows over the same columns up to which each pair is compared.
const fewAlike = 8

// dropWeakerRows removes a side that follows from the bounds and one other row over the same columns: the row is a
// multiple of the other, plus terms that the bounds keep small enough. As with parallel rows, a follower's row may lean only on the follower's.
func dropWeakerRows(d *draft) {
	alike, scattered := map[uint64][]int{}, make([]float64, len(d.cost))
	for i := range d.rows {
		if len(d.rows[i].Index) < 3 {
			continue
		}
		key := supportKey(&d.rows[i])
		if len(alike[key]) == fewAlike {
			continue
		}
		for _, other := range alike[key] {
			d.weaken(i, other, scattered)
			d.weaken(other, i, scattered)
		}
		alike[key] = append(alike[key], i)
	}
}

// supportKey is the same for rows over the same columns.
func supportKey(r *row) (key uint64) {
	for _, j := range r.Index {
		key += scramble(uint64(j+1) << 32)
	}
	return key
}

// weaken drops the sides of row i that the other row keeps. It needs a vector of zeros, and leaves it so.
func (d *draft) weaken(i, other int, scattered []float64) {
	r, strong := &d.rows[i], &d.rows[other]
	if r.removed || len(r.Index) != len(strong.Index) || r.Lower == r.Upper || r.follower && !strong.follower {
		return
	}
	ratio, rest, found := beyond(r, strong, scattered)
	if !found || !d.allows(ratio) || !d.allows(r.Value...) || !d.allows(strong.Value...) {
		return
	}
	least, greatest := rest.Range(d.lower, d.upper)
	lower, upper := min(ratio*strong.Lower, ratio*strong.Upper), max(ratio*strong.Lower, ratio*strong.Upper)
	if r.Lower > -inf && difference(r.Lower, lower) <= least+d.noise(r, r.Lower) {
		r.Lower = -inf
		d.changes++
	}
	if r.Upper < inf && difference(r.Upper, upper) >= greatest-d.noise(r, r.Upper) {
		r.Upper = inf
		d.changes++
	}
	if r.Lower == -inf && r.Upper == inf {
		d.removeRow(i)
	}
}

// beyond writes a row as the median ratio times another, plus a rest. It reports whether their columns are the same.
func beyond(r, other *row, scattered []float64) (ratio float64, rest milp.Row, found bool) {
	for k, j := range other.Index {
		scattered[j] = other.Value[k]
	}
	ratios := make([]float64, len(r.Index))
	for k, j := range r.Index {
		ratios[k] = r.Value[k] / scattered[j]
	}
	slices.Sort(ratios)
	ratio = ratios[len(ratios)/2]
	for k, j := range r.Index {
		if left := difference(r.Value[k], ratio*scattered[j]); left != 0 {
			rest.Append(j, left)
		}
	}
	for _, j := range other.Index {
		scattered[j] = 0
	}
	return ratio, rest, !math.IsInf(ratios[0], 0) && !math.IsInf(ratios[len(ratios)-1], 0)
}
