package presolve

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// tightenCoefficients shrinks a big-M to what the bounds need. If a one-sided row cannot be broken while a binary
// has one of its values, the binary's coefficient is cut until the row is only just redundant there, and
// stays the same at the other value. So y + 1000 x <= 1000 becomes y + x <= 1 if y is at most 1.
//
// The row has the same integer points as before, and so both players have the same choices.
func tightenCoefficients(d *draft) {
	for i := range d.rows {
		r := d.rows[i].Row
		sides := d.rows[i].sides()
		if len(sides) != 1 {
			continue
		}
		s := sides[0]
		least, greatest := r.Range(d.lower, d.upper)
		if s.sign < 0 {
			greatest = -least
		}
		// No term need do more than make up for this excess.
		excess, changed := difference(greatest, s.limit), false
		if !numeric.Finite(excess) || excess < numeric.Slack(math.Abs(s.limit)) || !d.allows(excess) || math.Abs(greatest) > largestExact {
			continue
		}
		for k, j := range r.Index {
			coef := s.sign * r.Value[k]
			if math.Abs(coef) <= excess*(1+rowNoise) || !d.isBinary(j) {
				continue
			}
			if !changed {
				r.Value, changed = slices.Clone(r.Value), true
			}
			r.Value[k] = math.Copysign(excess, r.Value[k])
			if coef > 0 {
				s.limit = difference(s.limit, coef) + excess
			}
		}
		if !changed {
			continue
		}
		r.Lower, r.Upper = -inf, s.limit
		if s.sign < 0 {
			r.Lower, r.Upper = -s.limit, inf
		}
		d.rewrite(i, r)
	}
}
