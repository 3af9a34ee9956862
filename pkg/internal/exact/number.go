package exact

import (
	"math"
	"math/big"
	"strconv"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// A Reading turns a finite float into the number that it stands for, and says whether it is sure of that.
type Reading func(v float64) (r *big.Rat, sure bool)

// Decimal reads the shortest decimal that gives the float, which is what a file held.
func Decimal(v float64) (r *big.Rat, sure bool) {
	if math.Abs(v) < 1<<53 && v == math.Trunc(v) {
		return new(big.Rat).SetInt64(int64(v)), true
	}
	r, _ = new(big.Rat).SetString(strconv.FormatFloat(v, 'g', -1, 64))
	return r, true
}

// Intended reads an integer, a short decimal or a simple fraction, even through a last bit of noise.
// Any other float is the outcome of a computation, and is taken as it is.
func Intended(v float64) (r *big.Rat, sure bool) {
	if numerator, denominator, ok := numeric.Fraction(v); ok {
		return big.NewRat(int64(numerator), int64(denominator)), true
	}
	return new(big.Rat).SetFloat64(v), false
}

// bound reads a bound, which is nil if it is missing.
func (read Reading) bound(v float64) (r *big.Rat, sure bool) {
	if math.IsInf(v, 0) {
		return nil, true
	}
	return read(v)
}

// Floats rounds each number to the nearest float. Nil stands for zero.
func Floats(values []*big.Rat) []float64 {
	floats := make([]float64, len(values))
	for k, v := range values {
		floats[k] = Float(v)
	}
	return floats
}

// Float is the nearest float. Nil stands for zero.
func Float(v *big.Rat) float64 {
	if v == nil {
		return 0
	}
	f, _ := v.Float64()
	return f
}

// The numbers of this package are never changed once they are made, so they can be shared.
var (
	zero = new(big.Rat)
	one  = big.NewRat(1, 1)
)

func add(a, b *big.Rat) *big.Rat { return new(big.Rat).Add(a, b) }
func sub(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, b) }
func mul(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }
func quo(a, b *big.Rat) *big.Rat { return new(big.Rat).Quo(a, b) }
func neg(a *big.Rat) *big.Rat    { return new(big.Rat).Neg(a) }

func floor(a *big.Rat) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Div(a.Num(), a.Denom())) }

// addProduct is sum + a*b, where a nil sum is zero.
func addProduct(sum, a, b *big.Rat) *big.Rat {
	product := mul(a, b)
	if sum != nil && sum.Sign() != 0 {
		product.Add(product, sum)
	}
	return product
}
