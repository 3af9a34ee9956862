package highs

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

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
