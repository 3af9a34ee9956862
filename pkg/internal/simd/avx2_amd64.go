//go:build !purego

package simd

import "golang.org/x/sys/cpu"

var accelerated = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func combine(dst *float64, n int, arena *float64, offsets *int, coefs *float64, terms int)

//go:noescape
func rankOne(matrix *float64, stride int, u *float64, rows int, v *float64, n int)

//go:noescape
func matVec(dst *float64, rows int, matrix *float64, stride int, v *float64, n int)

//go:noescape
func productRange(x, a, b *float64, n int) (least, greatest float64)

// leadingInside counts the entries before the first group of four that is incomplete or has one outside.
//
//go:noescape
func leadingInside(x, lower, upper *float64, n int, tolerance float64) int

// inverseGaps needs n to be a multiple of four.
//
//go:noescape
func inverseGaps(dst, bound, x *float64, n int, margin float64)
