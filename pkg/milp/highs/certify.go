package highs

import (
	"math"

	"stackelberg.example/bilevel/internal/numeric"
)

// dualNoise is the share of its terms below which a reduced cost counts as zero.
const dualNoise = 1e-9

// plainlyInfeasible finds crossed bounds and violated empty rows, which need no solver.
func (m *model) plainlyInfeasible() bool {
	empty := func(lower, upper float64) bool { return lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1) }
	for j, lower := range m.p.Lower {
		if empty(lower, m.p.Upper[j]) {
			return true
		}
	}
	for _, r := range m.p.Rows {
		if empty(r.Lower, r.Upper) || len(r.Index) == 0 && max(r.Lower, -r.Upper) > numeric.Feasibility/10 {
			return true
		}
	}
	return false
}

// satisfies tests a point against the bounds and rows, with half the slack that verification allows.
func (m *model) satisfies(x []float64, integral bool) bool {
	for j, v := range x {
		if !(max(m.p.Lower[j]-v, v-m.p.Upper[j]) <= numeric.Slack(math.Abs(v))/2) {
			return false
		}
	}
	for i, r := range m.p.Rows {
		sum, slack := 0.0, numeric.Feasibility/m.rowScale[i]
		for k, j := range r.Index {
			term := r.Value[k] * x[j]
			sum, slack = sum+term, slack+numeric.Noise(term, integral && m.p.Integer[j])
		}
		if !(max(r.Lower-sum, sum-r.Upper) <= slack/2) {
			return false
		}
	}
	return true
}

// objective returns the cost of x, and how far from it a bound may be and still prove it optimal.
func (m *model) objective(x []float64) (cost, slack float64) {
	magnitude := 0.0
	for j, c := range m.p.Cost {
		cost += c * x[j]
		magnitude += math.Abs(c * x[j])
	}
	return cost, numeric.Slack(magnitude*m.costScale) / m.costScale
}

// dualBound is the lower bound on cost·x that any row multipliers prove, with the size of its terms.
// It first zeroes the multipliers whose side of the row is open. Reduced costs
// that are only noise count as zero, if need be with the column at its value in x.
func (m *model) dualBound(cost, rowDual, x []float64) (bound, size float64, reduced []float64) {
	reduced, terms := make([]float64, len(m.p.Cost)), make([]float64, len(m.p.Cost))
	copy(reduced, cost)
	add := func(term float64) { bound, size = bound+term, size+math.Abs(term) }
	largest := 0.0
	for i, r := range m.p.Rows {
		side := r.Lower
		if rowDual[i] < 0 {
			side = r.Upper
		}
		if rowDual[i] == 0 || math.IsInf(side, 0) {
			rowDual[i] = 0
			continue
		}
		add(rowDual[i] * side)
		for k, j := range r.Index {
			reduced[j] -= rowDual[i] * r.Value[k]
			terms[j] += math.Abs(rowDual[i] * r.Value[k])
			largest = max(largest, terms[j])
		}
	}
	for j, d := range reduced {
		switch {
		case math.Abs(d) <= dualNoise*terms[j]+1e-13*largest:
			if x != nil {
				add(d * x[j])
			}
			reduced[j] = 0
		case d > 0:
			add(d * m.p.Lower[j])
		default:
			add(d * m.p.Upper[j])
		}
	}
	return bound, size, reduced
}

// farkasHolds reports whether HiGHS's dual ray proves the relaxation infeasible.
func (m *model) farkasHolds() bool {
	var found int32
	ray := make([]float64, len(m.p.Rows))
	if len(ray) == 0 || m.c.getDualRay(m.lp.h, &found, ray) == callFailed || found == 0 {
		return false
	}
	for i := range ray {
		ray[i] *= m.rowScale[i]
	}
	bound, size, _ := m.dualBound(nil, ray, nil)
	return bound > 1e-13*size
}
