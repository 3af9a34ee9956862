package presolve

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// dropRedundantSides removes each side of a row that the bounds keep, and a row that has no side left.
// The follower's bounds hold for every reply and the leader's for every decision, so neither player gains a choice.
//
// A side between two values that an integer sum can take is first rounded inwards.
func dropRedundantSides(d *draft) {
	for i := range d.rows {
		r := &d.rows[i]
		if r.removed {
			continue
		}
		lower, upper := r.Lower, r.Upper
		if !whole(lower, upper) && d.isIntegerValued(r) {
			lower, upper = -d.integerBelow(-lower, r), d.integerBelow(upper, r)
		}
		least, greatest := r.Range(d.lower, d.upper)
		if lower > upper || least > upper+numeric.Slack(math.Abs(upper)) || greatest < lower-numeric.Slack(math.Abs(lower)) {
			d.infeasible = true
			return
		}
		// An equation stays whole until both its sides can go: that is how networks and definitions are recognised.
		keepsLower := lower > -inf && least < lower && least < lower-d.noise(r, lower)
		keepsUpper := upper < inf && greatest > upper && greatest > upper+d.noise(r, upper)
		if !keepsLower && !keepsUpper {
			d.removeRow(i)
			continue
		}
		if lower < upper && !keepsLower {
			lower = -inf
		} else if lower < upper && !keepsUpper {
			upper = inf
		}
		if lower != r.Lower || upper != r.Upper {
			r.Lower, r.Upper = lower, upper
			d.changes++
		}
	}
}
