package regions

import (
	"math"
	"math/big"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// affine is a function of the linking values: a slope for each, and then a constant. As a half-space it is where the function is at most 0.
type affine []float64

func (a affine) at(x []float64) float64 { return numeric.Dot(a[:len(x)], x) + a[len(x)] }

func (a affine) minus(b affine) affine {
	difference := slices.Clone(a)
	for k := range b {
		difference[k] -= b[k]
	}
	return difference
}

// vertex is a corner of a polytope. Polytopes share vertices, which do not change once their pieces are filled in.
type vertex struct {
	// exact is the point times a positive factor, and then that factor. A vertex lost to rounding
	// would make a cap invalid, so the polytope is kept in integers, and only x is rounded.
	exact []big.Int
	x     []float64
	// facets lists, ascending, the half-spaces on whose boundary it lies.
	facets []int
	// pieces has, per block, one that is optimal here. It is nil until the blocks have been solved.
	pieces []affine
	// ends are those of the edge that it was found on, until then.
	ends [2]*vertex
}

// polytope is a box cut by half-spaces. The box's own are numbered first.
type polytope struct {
	vertices []*vertex
	cuts     []affine
}

func newBox(lower, upper []float64) polytope {
	var p polytope
	for corner := range 1 << len(lower) {
		v, repeated := &vertex{}, false
		for k := range lower {
			bit := corner >> k & 1
			v.x = append(v.x, [2]float64{lower[k], upper[k]}[bit])
			if lower[k] == upper[k] {
				v.facets, repeated = append(v.facets, 2*k, 2*k+1), repeated || bit == 1
			} else {
				v.facets = append(v.facets, 2*k+bit)
			}
		}
		if !repeated {
			v.exact = integers(append(slices.Clone(v.x), 1))
			p.vertices = append(p.vertices, v)
		}
	}
	return p
}

// integers multiplies numbers by a power of two that makes them whole.
func integers(values []float64) []big.Int {
	const mantissaBits = 53
	least := math.MaxInt
	for _, v := range values {
		if _, exponent := math.Frexp(v); v != 0 {
			least = min(least, exponent)
		}
	}
	whole := make([]big.Int, len(values))
	for k, v := range values {
		if fraction, exponent := math.Frexp(v); v != 0 {
			whole[k].Lsh(big.NewInt(int64(math.Ldexp(fraction, mantissaBits))), uint(exponent-least))
		}
	}
	return whole
}

// cut returns the part within a half-space, by one step of the double description method.
func (p polytope) cut(half affine) polytope {
	facet, normal := 2*(len(half)-1)+len(p.cuts), integers(half)
	part := polytope{cuts: append(slices.Clip(p.cuts), half)}
	heights := make([]big.Int, len(p.vertices))
	var inside, outside []int
	var term big.Int
	for k, v := range p.vertices {
		for n := range normal {
			heights[k].Add(&heights[k], term.Mul(&normal[n], &v.exact[n]))
		}
		switch heights[k].Sign() {
		case -1:
			inside, part.vertices = append(inside, k), append(part.vertices, v)
		case 0:
			touched := *v
			touched.facets = append(slices.Clip(v.facets), facet)
			part.vertices = append(part.vertices, &touched)
		default:
			outside = append(outside, k)
		}
	}
	var shared []int
	for _, in := range inside {
		for _, out := range outside {
			a, b := p.vertices[in], p.vertices[out]
			shared = intersection(shared[:0], a.facets, b.facets)
			if len(shared) >= len(a.x)-1 && p.isEdge(a, b, shared) {
				v := between(a, b, &heights[in], &heights[out])
				v.facets = append(slices.Clone(shared), facet)
				part.vertices = append(part.vertices, v)
			}
		}
	}
	return part
}

// isEdge reports whether no third vertex lies on all the facets that two share.
func (p polytope) isEdge(a, b *vertex, shared []int) bool {
	if len(a.facets) == len(a.x) || len(b.facets) == len(b.x) {
		return true // the facets of a simple vertex are independent
	}
	common := make([]int, 0, len(shared))
	return !slices.ContainsFunc(p.vertices, func(v *vertex) bool {
		return v != a && v != b && len(intersection(common, shared, v.facets)) == len(shared)
	})
}

// intersection appends what two ascending lists share.
func intersection(dst, a, b []int) []int {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			a = a[1:]
		case a[0] > b[0]:
			b = b[1:]
		default:
			dst, a, b = append(dst, a[0]), a[1:], b[1:]
		}
	}
	return dst
}

// between is the point of height 0 on the edge from a vertex of negative height to one of positive height.
func between(in, out *vertex, below, above *big.Int) *vertex {
	dimension := len(in.x)
	v := &vertex{exact: make([]big.Int, dimension+1), x: make([]float64, dimension), ends: [2]*vertex{in, out}}
	var term, divisor big.Int
	for k := range v.exact {
		e := &v.exact[k]
		e.Sub(e.Mul(above, &in.exact[k]), term.Mul(below, &out.exact[k]))
		divisor.GCD(nil, nil, &divisor, e)
	}
	for k := range v.exact {
		v.exact[k].Quo(&v.exact[k], &divisor)
	}
	var numerator, denominator, quotient big.Float
	denominator.SetInt(&v.exact[dimension])
	for k := range v.x {
		v.x[k], _ = quotient.SetPrec(64).Quo(numerator.SetPrec(64).SetInt(&v.exact[k]), &denominator).Float64()
	}
	return v
}

// span is the least and the greatest value of a function over the polytope.
func (p polytope) span(a affine) (least, greatest float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	for _, v := range p.vertices {
		value := a.at(v.x)
		least, greatest = min(least, value), max(greatest, value)
	}
	return least, greatest
}
