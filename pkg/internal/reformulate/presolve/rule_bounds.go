package presolve

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// tightenBounds gives a column the bound that one row leaves it, when all the row's other terms are at their least.
//
// Any row may bound a leader's column, since a decision that breaks a row, or leaves the follower nothing, is not allowed. Only the
// follower's rows may bound the follower's: they hold at every decision, so its feasible set stays the same.
//
// A further bound is a further inequality of the follower, so it is taken only if it replaces its row, or makes the column
// fixed or binary. The leader's integers also take any bound that they lack.
func tightenBounds(d *draft) {
	for i := range d.rows {
		r := &d.rows[i]
		if len(r.Index) == 1 && !d.couples(r) {
			d.replaceByBounds(i)
			continue
		}
		for _, s := range r.sides() {
			d.spendSlack(r, s)
		}
	}
}

func (d *draft) replaceByBounds(i int) {
	r := &d.rows[i]
	j, coef := r.Index[0], r.Value[0]
	lower, upper := divided(r.Lower, r.Upper, coef)
	if d.isInteger(j) {
		lower, upper = -d.integerBelow(-lower, r), d.integerBelow(upper, r)
	} else if !d.allows(lower, upper) {
		return
	}
	d.narrow(j, lower, upper)
	d.removeRow(i)
}

// integerBelow rounds down a bound that a row implies. A ratio of integers is never just below an integer by rounding.
func (d *draft) integerBelow(bound float64, r *row) float64 {
	if whole(r.Lower, r.Upper) && d.isIntegerValued(r) {
		return math.Floor(bound)
	}
	return math.Floor(bound + numeric.Rounding + rowNoise*math.Abs(bound))
}

func (d *draft) spendSlack(r *row, s atMost) {
	least, size, open, widest := 0.0, math.Abs(s.limit), -1, 0.0
	for k, j := range r.Index {
		coef := s.sign * r.Value[k]
		term := coef * d.end(j, -coef)
		switch {
		case numeric.Finite(term):
			least, size = least+term, size+math.Abs(term)
			widest = max(widest, math.Abs(coef)*(d.upper[j]-d.lower[j]))
		case open >= 0:
			return
		default:
			open = k
		}
	}
	slack := s.limit - least
	if open < 0 && slack >= widest || size > largestExact {
		return
	}
	if open < 0 && slack < -numeric.Slack(size) {
		d.infeasible = true
		return
	}
	for k, j := range r.Index {
		if open >= 0 && k != open || d.isFollower(j) && !r.follower {
			continue
		}
		coef := s.sign * r.Value[k]
		direction, from := math.Copysign(1, coef), 0.0
		if open < 0 {
			from = d.end(j, -coef)
		}
		// The bound and the column's ends are all times direction, so that the bound is an upper one.
		bound, near, far := direction*from+slack/math.Abs(coef), direction*d.end(j, -coef), direction*d.end(j, coef)
		if d.isInteger(j) {
			bound = math.Floor(bound + numeric.Rounding + rowNoise*size/math.Abs(coef))
		}
		wanted := bound == near && (d.isInteger(j) || slack == 0) || d.isInteger(j) && (bound == near+1 || !d.isFollower(j) && far == inf)
		if !wanted || bound >= far {
			continue
		}
		if direction > 0 {
			d.narrow(j, -inf, bound)
		} else {
			d.narrow(j, -bound, inf)
		}
	}
}
