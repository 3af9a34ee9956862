//go:build !amd64 || purego

package simd

// With accelerated false, the compiler drops every call of the functions below.
const accelerated = false

func combine(*float64, int, *float64, *int, *float64, int) {}
func rankOne(*float64, int, *float64, int, *float64, int)  {}
func matVec(*float64, int, *float64, int, *float64, int)   {}
