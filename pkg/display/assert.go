package display

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// Assert panics, and so fails the cell, unless a claim holds. The claim is formatted like fmt.Sprintf.
func Assert(holds bool, claim string, args ...any) {
	if !holds {
		panic("assertion failed: " + fmt.Sprintf(claim, args...))
	}
}

// AssertNear panics unless got is within a millionth of want, or of 1 if want is smaller than that.
func AssertNear(got, want float64, what string) {
	near := got == want || numeric.Finite(want) && math.Abs(got-want) <= numeric.Optimality*max(1, math.Abs(want))
	Assert(near, "%s is %.10g, not %.10g", what, got, want)
}
