package numeric

import "math"

const (
	// lastBits is the relative error of a number that was read and then multiplied once or twice.
	lastBits = 4.5e-16
	// simpleDenominator is the largest of a fraction that is taken to be meant, such as a third or four decimals.
	simpleDenominator = 1e4
	// shortDigits bounds the digits of a number with more decimals than that. A computed one has 16.
	shortDigits = 1e9
	// largestWhole is where the noise of a product reaches whole units.
	largestWhole = 1e15
)

// Fraction finds the integer, short decimal or simple fraction that v stands for. It fails for a number
// with all its digits in use, which is the outcome of a computation.
func Fraction(v float64) (numerator, denominator float64, ok bool) {
	if size := math.Abs(v); v == math.Trunc(v) || size >= largestWhole {
		return v, 1, size < largestWhole
	}
	fits := func(q float64) bool { return math.Abs(q*v-math.Round(q*v)) <= lastBits*q*math.Abs(v) }
	for q := 1.0; q <= largestWhole && (q <= simpleDenominator && q*math.Abs(v) < largestWhole/1e3 || q*math.Abs(v) < shortDigits); q *= 10 {
		if fits(q) {
			return math.Round(q * v), q, true
		}
	}
	// Some fraction fits any number once q*q*v*lastBits nears 1, so a large number may only have a small denominator.
	if q := leastDenominator(math.Abs(v)); q <= simpleDenominator && q*q*math.Abs(v) < shortDigits && fits(q) {
		return math.Round(q * v), q, true
	}
	return 0, 0, false
}

// WholeScale finds the least positive factor that makes integers of values that are each a [Fraction].
// It fails if their common denominator or one of the integers would exceed its limit.
func WholeScale(values []float64, finest, largest float64) (factor float64, ok bool) {
	common := int64(1)
	for _, v := range values {
		_, q, ok := Fraction(v)
		if !ok || q > finest {
			return 0, false
		}
		common *= int64(q) / gcd(common, int64(q))
		if float64(common) > finest {
			return 0, false
		}
	}
	divisor, greatest := int64(0), 0.0
	for _, v := range values {
		whole := math.Round(float64(common) * math.Abs(v))
		greatest = max(greatest, whole)
		if greatest >= largestWhole {
			return 0, false
		}
		divisor = gcd(divisor, int64(whole))
	}
	divisor = max(divisor, 1)
	return float64(common) / float64(divisor), greatest/float64(divisor) <= largest
}

func gcd(a, b int64) int64 {
	for b != 0 && a != 1 {
		a, b = b, a%b
	}
	return a
}
