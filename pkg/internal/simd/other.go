//go:build !amd64 || purego

package simd

// With accelerated false, the compiler drops every call of the functions below.
const accelerated = false

func combine(*float64, int, *float64, *int, *float64, int) {}
func rankOne(*float64, int, *float64, int, *float64, int)  {}
func matVec(*float64, int, *float64, int, *float64, int)   {}

func productRange(_, _, _ *float64, _ int) (least, greatest float64) { return 0, 0 }
func leadingInside(_, _, _ *float64, _ int, _ float64) int           { return 0 }
func inverseGaps(_, _, _ *float64, _ int, _ float64)                 {}
