package simd

func dotPortable(x, y []float64) float64 {
	sum := 0.0
	for i, v := range y[:len(x)] {
		sum += x[i] * v
	}
	return sum
}

func axpyPortable(dst, x []float64, a float64) {
	for i, v := range x[:len(dst)] {
		dst[i] += a * v
	}
}

func combinePortable(dst, arena []float64, offsets []int, coefs []float64) {
	for t, offset := range offsets {
		axpyPortable(dst, arena[offset:], coefs[t])
	}
}

func rankOnePortable(matrix []float64, stride int, u, v []float64) {
	for p, a := range u {
		if a != 0 {
			axpyPortable(matrix[p*stride:][:len(v)], v, a)
		}
	}
}

func matVecPortable(dst, matrix []float64, stride int, v []float64) {
	for p := range dst {
		dst[p] = dotPortable(v, matrix[p*stride:])
	}
}

func productRangePortable(x, a, b []float64) (least, greatest float64) {
	for i, v := range x {
		least, greatest = min(least, v*a[i], v*b[i]), max(greatest, v*a[i], v*b[i])
	}
	return least, greatest
}

func firstOutsidePortable(x, lower, upper []float64, tolerance float64) int {
	for i, v := range x {
		if lower[i]-v > tolerance || v-upper[i] > tolerance {
			return i
		}
	}
	return len(x)
}

func inverseGapsPortable(dst, bound, x []float64, margin float64) {
	for i := range dst {
		dst[i] = 1 / (bound[i] - x[i] + margin)
	}
}
