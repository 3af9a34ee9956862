package certify

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// grade is how well a certificate holds.
type grade int

const (
	failed grade = iota
	// tolerable is sound, but for a point that uses the slack which verification allows.
	tolerable
	// sound is as good as a large program gets in floating point.
	sound
	// sharp leaves nothing but the last bits, so that even a factor of 1e7 cannot make a difference of it.
	sharp
)

// standard is what a grade allows.
type standard struct {
	// A row may be violated by rowUnit times its smallest coefficient, plus rowShare times the size of its terms.
	rowUnit, rowShare float64
	// The bound may miss the objective by gapUnit times the smallest cost, plus gapShare times the size of its terms.
	gapUnit, gapShare float64
	// cancelled is the share of its terms below which a sum counts as zero.
	cancelled float64
	// margin is the share of its terms by which a proof of infeasibility must hold.
	margin float64
}

var standards = [...]standard{
	tolerable: {numeric.Feasibility / 2, numeric.Rounding / 2, 1e-7, 1e-10, 1e-11, 1e-15},
	sound:     {1e-9, 4e-15, 1e-7, 1e-10, 1e-11, 1e-14},
	sharp:     {0, 5e-16, 1e-10, 1e-15, 1e-15, 1e-12},
}

// epsilon is the relative error of one operation.
const epsilon = 0x1p-53

// best is the highest grade whose standard passes a test.
func best(passes func(standard) bool) grade {
	g := sharp
	for g > failed && !passes(standards[g]) {
		g--
	}
	return g
}

// certificate is the working memory for the check of one answer.
type certificate struct {
	p *milp.Problem
	// Per column, the reduced cost under the multipliers and the size of its terms.
	reduced, terms []float64
}

// crossed finds crossed bounds, which need no certificate.
func crossed(p *milp.Problem) bool {
	empty := func(lower, upper float64) bool {
		return lower-upper > numeric.Rounding*math.Abs(upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1)
	}
	for j, lower := range p.Lower {
		if !(lower < p.Upper[j]) && empty(lower, p.Upper[j]) {
			return true
		}
	}
	for i := range p.Rows {
		if r := &p.Rows[i]; !(r.Lower < r.Upper) && empty(r.Lower, r.Upper) {
			return true
		}
	}
	return false
}

// side is the end of a range at which a positive or a negative multiple of it is least.
func side(multiplier, lower, upper float64) float64 {
	if multiplier < 0 {
		return upper
	}
	return lower
}

// price works out the reduced costs, after zeroing each multiplier whose side of its row is open.
func (c *certificate) price(cost, multipliers []float64) {
	n := len(c.p.Cost)
	c.reduced, c.terms = append(c.reduced[:0], make([]float64, n)...), append(c.terms[:0], make([]float64, n)...)
	for j, own := range cost {
		c.reduced[j], c.terms[j] = own, math.Abs(own)
	}
	for i, y := range multipliers {
		r := &c.p.Rows[i]
		if y == 0 || math.IsInf(side(y, r.Lower, r.Upper), 0) {
			multipliers[i] = 0
			continue
		}
		for k, j := range r.Index {
			term := y * r.Value[k]
			c.reduced[j] -= term
			c.terms[j] += math.Abs(term)
		}
	}
}

// bound is the least cost that the priced multipliers allow, after Neumaier and Shcherbina (2004): each
// reduced cost counts at the worst end of its column's range. It also returns the size of the bound's terms.
func (c *certificate) bound(multipliers []float64, s standard) (bound, size float64) {
	for i, y := range multipliers {
		if y != 0 {
			term := y * side(y, c.p.Rows[i].Lower, c.p.Rows[i].Upper)
			bound, size = bound+term, size+math.Abs(term)
		}
	}
	for j, d := range c.reduced {
		end := side(d, c.p.Lower[j], c.p.Upper[j])
		if math.Abs(d) <= s.cancelled*c.terms[j] && !(math.Abs(end) < delicateSize) {
			continue
		}
		bound, size = bound+d*end, size+c.terms[j]*math.Abs(end)
	}
	return bound, size
}

// safeBound is [certificate.bound] less its own rounding.
func (c *certificate) safeBound(multipliers []float64, s standard) float64 {
	if bound, size := c.bound(multipliers, s); numeric.Finite(bound) {
		return bound - 4*epsilon*size
	}
	return math.Inf(-1)
}

// infeasibility grades multipliers that are meant to add the rows up to a contradiction.
func (c *certificate) infeasibility(multipliers []float64) grade {
	c.price(nil, multipliers)
	return best(func(s standard) bool {
		bound, size := c.bound(multipliers, s)
		return bound > s.margin*size
	})
}

// residual is a row's sum less a number, free of the cancellation in it, and the size of the sum's terms.
func residual(r *milp.Row, x []float64, less float64) (difference, size float64) {
	sum, lost := -less, 0.0
	for k, j := range r.Index {
		if x[j] == 0 {
			continue
		}
		term := float64(r.Value[k] * x[j])
		next := sum + term
		part := next - sum
		lost += math.FMA(r.Value[k], x[j], -term) + (sum - (next - part)) + (term - part)
		sum, size = next, size+math.Abs(term)
	}
	return sum + lost, size
}

// feasibility moves a point into its bounds, and grades it by the rows.
func feasibility(p *milp.Problem, x []float64) grade {
	g := sharp
	for j, v := range x {
		if v < p.Lower[j] {
			x[j] = p.Lower[j]
		} else if v > p.Upper[j] {
			x[j] = p.Upper[j]
		}
	}
	for i := range p.Rows {
		r := &p.Rows[i]
		sum := r.Activity(x)
		if sum >= r.Lower && sum <= r.Upper {
			continue
		}
		excess, size := r.Violation(x)
		smallest, _ := numeric.Extremes(r.Value)
		if math.IsInf(smallest, 1) {
			smallest = 1
		}
		g = min(g, best(func(s standard) bool { return excess <= s.rowUnit*smallest+s.rowShare*size }))
	}
	return g
}

// optimality grades how nearly multipliers prove a point optimal. The distance between the two is summed from
// the products of multipliers and slacks, which unlike the difference of two bounds has no cancellation.
func (c *certificate) optimality(x, multipliers []float64) grade {
	c.price(c.p.Cost, multipliers)
	rowGap, size := 0.0, 0.0
	for i, y := range multipliers {
		if r := &c.p.Rows[i]; y != 0 {
			slack, _ := residual(r, x, side(y, r.Lower, r.Upper))
			rowGap += math.Abs(y * slack)
		}
	}
	for j, cost := range c.p.Cost {
		size += math.Abs(cost * x[j])
	}
	unit, _ := numeric.Extremes(c.p.Cost)
	return best(func(s standard) bool {
		gap := rowGap
		for j, d := range c.reduced {
			reach := math.Abs(x[j] - side(d, c.p.Lower[j], c.p.Upper[j]))
			if math.Abs(d) <= s.cancelled*c.terms[j] {
				// Its sign is unknown, and only a move of the column's own size is to be feared.
				d, reach = max(math.Abs(d), epsilon*c.terms[j]), min(c.p.Upper[j]-c.p.Lower[j], 1+math.Abs(x[j]))
			}
			if d != 0 {
				gap += math.Abs(d) * reach
			}
		}
		return gap <= s.gapUnit*unit+s.gapShare*size
	})
}

// unboundedness moves a direction into the cone of the bounds, and grades it with relative tolerances only, since it is followed for ever.
// No rate in floating point is surely zero, so a ray is never sharp.
func unboundedness(p *milp.Problem, ray []float64) grade {
	for j, v := range ray {
		if v < 0 && numeric.Finite(p.Lower[j]) || v > 0 && numeric.Finite(p.Upper[j]) {
			ray[j] = 0
		}
	}
	descent := milp.SparseRow(p.Cost, 0, 0)
	if slope, size := residual(&descent, ray, 0); !(slope < -standards[sound].cancelled*size) {
		return failed
	}
	for i := range p.Rows {
		r := &p.Rows[i]
		rate, size := residual(r, ray, 0)
		if (rate < 0 && numeric.Finite(r.Lower) || rate > 0 && numeric.Finite(r.Upper)) && math.Abs(rate) > standards[sound].cancelled*size {
			return failed
		}
	}
	return sound
}
