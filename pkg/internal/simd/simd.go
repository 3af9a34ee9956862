package simd

// Dot is the scalar product of x with the start of y.
func Dot(x, y []float64) float64 {
	if !accelerated || len(x) == 0 {
		return dotPortable(x, y)
	}
	_ = y[len(x)-1]
	var sum float64
	matVec(&sum, 1, &y[0], 0, &x[0], len(x))
	return sum
}

// Axpy adds a times the start of x to dst.
func Axpy(dst, x []float64, a float64) {
	if !accelerated || len(dst) == 0 {
		axpyPortable(dst, x, a)
		return
	}
	_ = x[len(dst)-1]
	rankOne(&dst[0], 0, &a, 1, &x[0], len(dst))
}

// Combine adds to dst, for each t, coefs[t] times the vector that starts at arena[offsets[t]].
func Combine(dst, arena []float64, offsets []int, coefs []float64) {
	if !accelerated || len(dst) == 0 || len(offsets) == 0 {
		combinePortable(dst, arena, offsets, coefs)
		return
	}
	_ = coefs[len(offsets)-1]
	for _, offset := range offsets {
		_, _ = arena[offset], arena[offset+len(dst)-1]
	}
	combine(&dst[0], len(dst), &arena[0], &offsets[0], &coefs[0], len(offsets))
}

// RankOne adds u[p] times v to each row p of a matrix whose rows lie stride apart.
func RankOne(matrix []float64, stride int, u, v []float64) {
	if !accelerated || len(u) == 0 || len(v) == 0 {
		rankOnePortable(matrix, stride, u, v)
		return
	}
	_ = matrix[(len(u)-1)*stride+len(v)-1]
	rankOne(&matrix[0], stride, &u[0], len(u), &v[0], len(v))
}

// MatVec sets dst[p] to the scalar product of v with row p of a matrix whose rows lie stride apart.
func MatVec(dst, matrix []float64, stride int, v []float64) {
	if !accelerated || len(dst) == 0 || len(v) == 0 {
		matVecPortable(dst, matrix, stride, v)
		return
	}
	_ = matrix[(len(dst)-1)*stride+len(v)-1]
	matVec(&dst[0], len(dst), &matrix[0], stride, &v[0], len(v))
}

// ProductRange is the least and the greatest of zero and the products x[i]*a[i] and x[i]*b[i]. It is undefined if one is NaN.
func ProductRange(x, a, b []float64) (least, greatest float64) {
	if !accelerated || len(x) == 0 {
		return productRangePortable(x, a, b)
	}
	_, _ = a[len(x)-1], b[len(x)-1]
	return productRange(&x[0], &a[0], &b[0], len(x))
}

// FirstOutside is the first i at which x[i] is below lower[i] or above upper[i] by more than a tolerance, or else len(x).
func FirstOutside(x, lower, upper []float64, tolerance float64) int {
	passed := 0
	if accelerated && len(x) > 0 {
		_, _ = lower[len(x)-1], upper[len(x)-1]
		passed = leadingInside(&x[0], &lower[0], &upper[0], len(x), tolerance)
	}
	return passed + firstOutsidePortable(x[passed:], lower[passed:], upper[passed:], tolerance)
}

// InverseGaps sets dst[i] to 1 / (bound[i] - x[i] + margin).
func InverseGaps(dst, bound, x []float64, margin float64) {
	done := 0
	if accelerated && len(dst) > 0 {
		_, _, done = bound[len(dst)-1], x[len(dst)-1], len(dst)&^3
		inverseGaps(&dst[0], &bound[0], &x[0], done, margin)
	}
	inverseGapsPortable(dst[done:], bound[done:], x[done:], margin)
}
