package simd

import (
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/seeded"
)

// Small integers make every order of summation exact, so the results must be equal.
// Comparing whole buffers also shows a write past the end.
func TestKernelsMatchPortableLoops(t *testing.T) {
	random := seeded.New(1)
	for n := range 70 {
		rows, stride := random.Int(0, 6), n+random.Int(0, 3)
		matrix, u, v := random.Wholes(6*stride+8, -9, 9), random.Wholes(rows, -2, 2), random.Wholes(n, -9, 9)
		offsets := make([]int, rows)
		for p := range offsets {
			offsets[p] = random.Int(0, 5) * stride
		}
		compare := func(name string, fast, portable func(dst []float64)) {
			got, want := slices.Clone(matrix), slices.Clone(matrix)
			fast(got)
			portable(want)
			if !slices.Equal(got, want) {
				t.Errorf("%s, length %d: got %v, want %v", name, n, got, want)
			}
		}
		compare("Dot", func(d []float64) { d[0] = Dot(v, matrix) }, func(d []float64) { d[0] = dotPortable(v, matrix) })
		compare("Axpy", func(d []float64) { Axpy(d[:n], v, 3) }, func(d []float64) { axpyPortable(d[:n], v, 3) })
		compare("Combine", func(d []float64) { Combine(d[:n], matrix, offsets, u) }, func(d []float64) { combinePortable(d[:n], matrix, offsets, u) })
		compare("RankOne", func(d []float64) { RankOne(d, stride, u, v) }, func(d []float64) { rankOnePortable(d, stride, u, v) })
		compare("MatVec", func(d []float64) { MatVec(d[:rows], matrix, stride, v) }, func(d []float64) { matVecPortable(d[:rows], matrix, stride, v) })
		a, b := random.Wholes(n+4, -99, 0), random.Wholes(n+4, 0, 99)
		compare("ProductRange", func(d []float64) { d[0], d[1] = ProductRange(v, a, b) }, func(d []float64) { d[0], d[1] = productRangePortable(v, a, b) })
		compare("InverseGaps", func(d []float64) { InverseGaps(d[:n], b, v, 0.5) }, func(d []float64) { inverseGapsPortable(d[:n], b, v, 0.5) })
		compare("FirstOutside", func(d []float64) { d[0] = float64(FirstOutside(v, a, b, 1)) }, func(d []float64) { d[0] = float64(firstOutsidePortable(v, a, b, 1)) })
	}
}
