package numeric

import "math"

// The tolerances apply to rows and objectives after [Normalize] has scaled
// them, so they do not depend on the units a model is written in.
const (
	// Integrality is how far from an integer a value may lie and still count as one.
	Integrality = 1e-6
	// Feasibility is the absolute slack allowed on a row, a bound or the follower's optimality.
	Feasibility = 1e-6
	// Rounding is the further slack allowed per unit of the size of a sum's terms.
	Rounding = 1e-9
	// Optimality is the absolute improvement below which a point is not better.
	Optimality = 1e-6
	// Infinite is the size from which a bound counts as missing, as it does in MPS files and in HiGHS.
	Infinite = 1e20
)

// termNoise is the share of a number that a few operations in floating point can lose.
const termNoise = 1e-15

// Slack is the violation tolerated in a sum whose terms have the given total size.
func Slack(magnitude float64) float64 { return Feasibility + Rounding*magnitude }

// Cutoff is the value that a point or a bound must be below to improve on an incumbent.
// A positive step says that all objective values are multiples of it.
func Cutoff(incumbent, step float64) float64 {
	if math.IsInf(incumbent, 0) {
		return incumbent
	}
	noise := Optimality + Rounding*math.Abs(incumbent)
	if step > 0 {
		return incumbent - step + min(100*noise, step/2)
	}
	return incumbent - noise
}

// Integral reports whether v counts as an integer.
func Integral(v float64) bool { return math.Abs(v-math.Round(v)) <= Integrality }

// Floor rounds down, but not past an integer that v misses only by noise.
func Floor(v float64) float64 { return math.Floor(v + Integrality) }

// Ceil rounds up, but not past an integer that v misses only by noise.
func Ceil(v float64) float64 { return math.Ceil(v-Integrality) + 0 }

// IntegerRange rounds inwards the range that a row leaves to an integer sum, given the size of the row's other terms in units of
// that sum. It allows for their last bits and no more: a range that is too narrow costs work, and one that is too wide the optimum.
func IntegerRange(lower, upper, size float64) (float64, float64) {
	noise := min(termNoise*(size+min(math.Abs(lower), math.Abs(upper))), 0.25)
	return math.Ceil(lower - noise), math.Floor(upper + noise)
}

// Opened removes the huge bounds that modelling tools write for infinity.
func Opened(lower, upper float64) (float64, float64) {
	if lower <= -Infinite {
		lower = math.Inf(-1)
	}
	if upper >= Infinite {
		upper = math.Inf(1)
	}
	return lower, upper
}

// Finite reports whether v is neither infinite nor NaN.
func Finite(v float64) bool { return v-v == 0 }

// Noise is the error to allow for one term of a sum. The terms of integer columns are exact but for floating
// point, and must not earn more: in y + 1e9 x <= 1e9 it would be enough to hide a whole unit of y.
func Noise(term float64, integer bool) float64 {
	if integer {
		return termNoise * math.Abs(term)
	}
	return Rounding * math.Abs(term)
}

// SumWithSlack returns the sum of values[k] * x[index[k]] and the violation tolerated in it.
func SumWithSlack(index []int, values, x []float64, integer []bool) (sum, slack float64) {
	for k, j := range index {
		term := values[k] * x[j]
		sum, slack = sum+term, slack+Noise(term, integer[j])
	}
	return sum, Feasibility + slack
}
