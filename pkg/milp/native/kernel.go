package native

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/simd"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// maxOrder keeps the dense inverse below about 100 MB.
	maxOrder      = 3000
	singularPivot = 1e-11
	// negligible entries are rounding noise. Zeroing them keeps sparse work sparse.
	negligible = 1e-14
)

// kernel is the inverse of the matrix of the basic columns and the tight rows. Entry
// (p, t) is the change of column basic[p] per unit of activity of row tight[t].
type kernel struct {
	basic, tight []int
	inverse      []float64
	stride       int
	updates      int // since the last factorisation
}

func (k *kernel) row(p int) []float64 { return k.inverse[p*k.stride:][:len(k.tight)] }

func (k *kernel) column(dst []float64, t int) {
	for p := range dst {
		dst[p] = k.inverse[p*k.stride+t]
	}
}

func (k *kernel) setColumn(t int, values []float64, factor float64) {
	for p, v := range values {
		k.inverse[p*k.stride+t] = factor * v
	}
}

// reserve makes room for a given order and keeps the first rows.
func (k *kernel) reserve(order, keep int) {
	if order <= k.stride {
		return
	}
	stride := (order+order/4+8)&^7 + 4 // off powers of two, which collide in the cache
	grown := make([]float64, stride*stride)
	for p := range keep {
		copy(grown[p*stride:], k.inverse[p*k.stride:][:keep])
	}
	k.inverse, k.stride = grown, stride
}

func (k *kernel) copyFrom(other *kernel) {
	k.basic, k.tight = append(k.basic[:0], other.basic...), append(k.tight[:0], other.tight...)
	k.updates = other.updates
	k.reserve(len(k.basic), 0)
	for p := range k.basic {
		copy(k.row(p), other.row(p))
	}
}

func (s *simplex) dropKernelRow(p int) {
	last := len(s.basic) - 1
	copy(s.row(p), s.row(last))
	if p != last {
		s.basic[p], s.position[s.basic[last]] = s.basic[last], p
	}
	s.basic = s.basic[:last]
}

func (s *simplex) dropKernelColumn(t int) {
	last := len(s.tight) - 1
	for p := range s.basic {
		s.inverse[p*s.stride+t] = s.inverse[p*s.stride+last]
	}
	if t != last {
		s.tight[t], s.position[s.n+s.tight[last]] = s.tight[last], t
	}
	s.tight = s.tight[:last]
}

func (s *simplex) indexKernel() {
	for p, j := range s.basic {
		s.position[j] = p
	}
	for t, i := range s.tight {
		s.position[s.n+i] = t
	}
}

// factorize inverts the kernel that the statuses describe, by Gauss-Jordan exchanges.
// Columns and rows that find no pivot leave it, which repairs a singular or lopsided basis.
func (s *simplex) factorize(ctx context.Context) error {
	cols, rows := s.factorCols[:0], s.factorRows[:0]
	for v, status := range s.status {
		if v < s.n && status == milp.Basic {
			s.position[v], cols = len(cols), append(cols, v)
		} else if v >= s.n && status != milp.Basic {
			rows = append(rows, v-s.n)
		}
	}
	s.factorCols, s.factorRows = cols, rows
	if max(len(cols), len(rows)) > maxOrder {
		return errTooLarge
	}
	s.reserve(max(len(cols), len(rows)), 0)
	// An exchange at (p, t) turns matrix row p into the expression for column cols[t].
	s.basic, s.tight = filled(s.basic, len(rows), -1), filled(s.tight, len(cols), -1)
	for p, i := range rows {
		clear(s.row(p))
		s.inKernel(i, &s.terms)
		s.terms.addTo(s.row(p), 1)
	}
	u, pivotRow := sized(&s.u, len(rows)), sized(&s.rho, len(cols))
	for t, j := range cols {
		if t%64 == 63 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		s.column(u, t)
		best, size := -1, singularPivot
		for p, a := range u {
			a = math.Abs(a)
			if a > size && s.basic[p] < 0 {
				best, size = p, a
			}
		}
		if best < 0 {
			s.status[j] = milp.AtLower
			continue
		}
		reciprocal := 1 / u[best]
		for c, a := range s.row(best) {
			pivotRow[c] = -a * reciprocal
		}
		simd.RankOne(s.inverse, s.stride, u, pivotRow)
		s.setColumn(t, u, reciprocal)
		pivotRow[t] = reciprocal
		copy(s.row(best), pivotRow)
		s.basic[best], s.tight[t] = j, rows[best]
	}
	for p := len(rows) - 1; p >= 0; p-- {
		if s.basic[p] < 0 {
			s.status[s.n+rows[p]] = milp.Basic
			s.dropKernelRow(p)
		}
	}
	for t := len(cols) - 1; t >= 0; t-- {
		if s.tight[t] < 0 {
			s.dropKernelColumn(t)
		}
	}
	s.indexKernel()
	s.factored, s.priced, s.updates = true, false, 0
	return nil
}

// inKernel lists a row's coefficients on the basic columns, by their positions.
func (s *simplex) inKernel(i int, dst *sparse) {
	dst.reset()
	l := &s.rows[i]
	if l.offset == notDense {
		for k, j := range l.index {
			if s.status[j] == milp.Basic {
				dst.add(s.position[j], l.value[k])
			}
		}
		return
	}
	cols, dense := s.basic, s.arena[l.offset:][:s.n]
	if !s.factored {
		cols = s.factorCols
	}
	for p, j := range cols {
		if a := dense[j]; a != 0 {
			dst.add(p, a)
		}
	}
}

// exchange updates the inverse for a pivot. s.rho is the leaving variable's
// row of the tableau, and s.u the entering variable's column.
func (s *simplex) exchange(leaving, entering int, pivot float64) {
	order := len(s.basic)
	reciprocal := 1 / pivot
	for t := range s.rho {
		s.rho[t] *= -reciprocal
	}
	simd.RankOne(s.inverse, s.stride, s.u, s.rho)
	s.updates++
	from, to := s.position[leaving], s.position[entering]
	switch {
	case leaving < s.n && entering < s.n:
		copy(s.row(from), s.rho)
		s.basic[from], s.position[entering] = entering, from
	case leaving < s.n:
		s.dropKernelRow(from)
		s.dropKernelColumn(to)
	case entering < s.n:
		s.reserve(order+1, order)
		s.basic, s.tight = append(s.basic, entering), append(s.tight, leaving-s.n)
		s.position[entering], s.position[leaving] = order, order
		s.setColumn(order, s.u, reciprocal)
		copy(s.row(order), s.rho)
		s.row(order)[order] = reciprocal
	default:
		s.setColumn(to, s.u, reciprocal)
		s.tight[to], s.position[leaving] = leaving-s.n, to
	}
}

// sized gives a scratch slice a length and returns it. Its content is undefined.
func sized[T any](buffer *[]T, n int) []T {
	*buffer = slices.Grow((*buffer)[:0], n)[:n]
	return *buffer
}

func filled(buffer []int, n, value int) []int {
	for i := range sized(&buffer, n) {
		buffer[i] = value
	}
	return buffer
}

func dropNoise(values []float64) {
	for i, v := range values {
		if math.Abs(v) < negligible {
			values[i] = 0
		}
	}
}
