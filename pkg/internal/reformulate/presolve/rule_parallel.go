package presolve

import (
	"math"
	"slices"
)

// mergeParallelRows keeps one of two rows that are multiples of each other, with the tighter sides of the two.
// Both must be the same player's. A leader's row only loses what a follower's row says already, since every reply obeys that.
func mergeParallelRows(d *draft) {
	earlier, scattered := map[uint64][]int{}, make([]float64, len(d.cost))
	for i := range d.rows {
		if len(d.rows[i].Index) < 2 {
			continue
		}
		key := fingerprint(&d.rows[i])
		for _, other := range earlier[key] {
			if ratio, parallel := multiple(&d.rows[i], &d.rows[other], scattered); parallel {
				d.merge(i, other, ratio)
			}
		}
		if !d.rows[i].removed {
			earlier[key] = append(earlier[key], i)
		}
	}
}

// fingerprint is the same for parallel rows, in whatever order their terms stand.
func fingerprint(r *row) (key uint64) {
	unit := r.Value[slices.Index(r.Index, slices.Min(r.Index))]
	for k, j := range r.Index {
		key += scramble(uint64(j)<<32 | uint64(math.Float32bits(float32(r.Value[k]/unit))))
	}
	return key
}

func scramble(bits uint64) uint64 {
	const mixer = 0x9e3779b97f4a7c15
	bits *= mixer
	return (bits ^ bits>>29) * mixer
}

// multiple finds the factor by which a is a multiple of b. It needs a vector of zeros, and leaves it so.
func multiple(a, b *row, scattered []float64) (ratio float64, parallel bool) {
	if len(a.Index) != len(b.Index) || a.removed {
		return 0, false
	}
	for k, j := range b.Index {
		scattered[j] = b.Value[k]
	}
	first := scattered[a.Index[0]]
	parallel = first != 0
	for k, j := range a.Index {
		parallel = parallel && a.Value[k]*first == scattered[j]*a.Value[0]
	}
	for _, j := range b.Index {
		scattered[j] = 0
	}
	return a.Value[0] / first, parallel
}

// merge takes row i, which is ratio times the other.
func (d *draft) merge(i, other int, ratio float64) {
	if d.rows[i].follower && !d.rows[other].follower {
		i, other, ratio = other, i, 1/ratio
	}
	r, kept := &d.rows[i], &d.rows[other]
	lower, upper := divided(r.Lower, r.Upper, ratio)
	if lower <= kept.Lower && upper >= kept.Upper {
		d.removeRow(i)
	} else if r.follower == kept.follower && d.allows(lower, upper) {
		kept.Lower, kept.Upper = max(kept.Lower, lower), min(kept.Upper, upper)
		d.infeasible = d.infeasible || kept.Lower > kept.Upper
		d.removeRow(i)
	}
}
