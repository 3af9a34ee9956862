package numeric

import "math"

const (
	// maxScaled limits the integers that scaling may make of fractions.
	maxScaled = 1e7
	// ratioNoise is the relative error that decimal input and a few products leave.
	ratioNoise = 4e-15
)

// IntegerScale finds the least positive factor that makes all values integers,
// up to rounding noise. It fails when that takes integers above 1e7, unless
// the values are integers already.
func IntegerScale(values []float64) (factor float64, ok bool) {
	smallest, largest := Extremes(values)
	if largest == 0 {
		return 1, true
	}
	if divisor := commonDivisor(values); divisor > 0 {
		return 1 / divisor, true
	}
	multiple := 1.0
	for _, v := range values {
		multiple *= leastDenominator(math.Abs(v) / smallest * multiple)
		if multiple*largest/smallest > maxScaled {
			return 0, false
		}
	}
	return multiple / smallest, true
}

// normalizer returns the positive factor that brings coefficients to a standard size:
// coprime integers where that is possible, and otherwise magnitudes around 1.
func normalizer(values []float64) (factor float64, integral bool) {
	if factor, ok := IntegerScale(values); ok {
		return factor, true
	}
	return CentringScale(values), false
}

// CentringScale is the power of two that brings magnitudes to around 1.
func CentringScale(values []float64) float64 {
	smallest, largest := Extremes(values)
	middle := max(math.Sqrt(smallest)*math.Sqrt(largest), largest/maxScaled)
	return math.Exp2(-math.Round(math.Log2(middle)))
}

// Normalize scales values in place by their normalizer and returns it.
func Normalize(values []float64) (factor float64, integral bool) {
	factor, integral = normalizer(values)
	if factor == 1 && commonDivisor(values) == 1 {
		return factor, integral
	}
	for k := range values {
		values[k] *= factor
		if integral {
			values[k] = math.Round(values[k])
		}
	}
	return factor, integral
}

// Snap removes the noise that scaling leaves on what should be an integer.
func Snap(v float64) float64 {
	if r := math.Round(v); math.Abs(v-r) <= ratioNoise*math.Abs(v) {
		return r
	}
	return v
}

// Extremes returns the smallest and the largest nonzero magnitude.
func Extremes(values []float64) (smallest, largest float64) {
	smallest = math.Inf(1)
	for _, v := range values {
		if a := math.Abs(v); a != 0 {
			if a < smallest {
				smallest = a
			}
			if a > largest {
				largest = a
			}
		}
	}
	return smallest, largest
}

// commonDivisor is the greatest common divisor of exact integers, and 0 for other values.
func commonDivisor(values []float64) float64 {
	var divisor int64
	for _, v := range values {
		a := int64(v)
		if math.Abs(v) > 1<<53 || float64(a) != v {
			return 0
		}
		divisor = gcd(divisor, max(a, -a))
	}
	return float64(divisor)
}

// leastDenominator is the least q that makes q*v an integer, by continued fractions, or +Inf.
func leastDenominator(v float64) float64 {
	previous, q := 0.0, 1.0
	for rest := v; q <= maxScaled; {
		if math.Abs(q*v-math.Round(q*v)) <= ratioNoise*q*v {
			return q
		}
		rest = 1 / (rest - math.Floor(rest))
		previous, q = q, math.Floor(rest)*q+previous
	}
	return math.Inf(1)
}

// Step is the spacing of the values that a linear form takes when its integer
// columns are integers, or 0 if there is no such spacing.
func Step(coefs []float64, integer []bool) float64 {
	for j, c := range coefs {
		if c != 0 && !integer[j] {
			return 0
		}
	}
	return commonDivisor(coefs)
}

// Dot is the scalar product of coefs with the start of x.
func Dot(coefs, x []float64) float64 {
	sum := 0.0
	for j, c := range coefs {
		sum += c * x[j]
	}
	return sum
}
