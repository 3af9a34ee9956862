// Package simd has the dense loops of the simplex method, in AVX2 where the
// processor has it and in plain Go elsewhere. The build tag purego forces plain Go.
package simd
