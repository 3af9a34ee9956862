package native

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/simd"
	"stackelberg.example/bilevel/pkg/milp"
)

// inverseRow writes the rates of a basic variable with respect to the tight rows.
func (s *simplex) inverseRow(buffer *[]float64, v int) []float64 {
	if v < s.n {
		copy(sized(buffer, len(s.tight)), s.row(s.position[v]))
		return *buffer
	}
	s.inKernel(v-s.n, &s.terms)
	return s.leftSolve(buffer, &s.terms)
}

// expandRow completes s.rho, the inverse row of basic variable v, to its tableau row in
// s.alpha. Of the rows' entries only the tight ones are set. It returns the row's
// scale, and whether the entries of the basic columns vanish as they should.
func (s *simplex) expandRow(v int) (scale float64, accurate bool) {
	alpha := sized(&s.alpha, len(s.x))
	clear(alpha[:s.n])
	if v < s.n {
		alpha[v] = 1
	} else if l := &s.rows[v-s.n]; l.offset == notDense {
		l.addTo(alpha, 1)
	} else {
		copy(alpha[:s.n], s.arena[l.offset:])
	}
	return s.eliminateBasics()
}

// eliminateBasics rewrites the form in s.alpha by the tight rows, weighted by s.rho.
func (s *simplex) eliminateBasics() (scale float64, accurate bool) {
	scale = 1
	for t, i := range s.tight {
		if size := math.Abs(s.rho[t]); size < negligible {
			s.rho[t] = 0
		} else if size > scale {
			scale = size
		}
		s.alpha[s.n+i] = s.rho[t]
	}
	s.addRowsTo(s.alpha[:s.n], s.tight, s.rho, -1)
	for _, j := range s.basic {
		if !(math.Abs(s.alpha[j]) <= residualTolerance*scale) {
			return scale, false
		}
	}
	return scale, true
}

// pushOnTightRows adds to s.w what the basic columns must do to the tight rows
// when nonbasic variable v moves by amount.
func (s *simplex) pushOnTightRows(v int, amount float64) {
	switch {
	case v >= s.n:
		s.w[s.position[v]] += amount
	case s.columns == nil:
		column := s.denseBase[v*s.base:][:s.base]
		for t, i := range s.tight {
			if i < len(column) {
				s.w[t] -= amount * column[i]
			} else {
				s.w[t] -= amount * s.entry(i, v)
			}
		}
	default:
		column := &s.columns[v]
		for k, i := range column.index {
			if s.status[s.n+i] != milp.Basic {
				s.w[s.position[s.n+i]] -= amount * column.value[k]
			}
		}
		for i := s.base; i < len(s.rows); i++ {
			if s.status[s.n+i] != milp.Basic {
				s.w[s.position[s.n+i]] -= amount * s.entry(i, v)
			}
		}
	}
}

// enteringColumn sets s.u to the change of the basic columns per unit of nonbasic variable v.
func (s *simplex) enteringColumn(v int) {
	if v >= s.n {
		s.column(sized(&s.u, len(s.basic)), s.position[v])
		dropNoise(s.u)
		return
	}
	clear(sized(&s.w, len(s.tight)))
	s.pushOnTightRows(v, 1)
	s.rightSolve(s.w)
}

// pivot swaps two variables in the basis, after the values have moved. It needs
// s.alpha and s.rho for the leaving one and s.u for the entering one.
func (s *simplex) pivot(leaving, entering int, rest milp.BasisStatus) {
	pivot := s.alpha[entering]
	if theta := s.d[entering] / pivot; theta != 0 {
		simd.Axpy(s.d[:s.n], s.alpha, -theta)
		for t, i := range s.tight {
			s.d[s.n+i] -= theta * s.rho[t]
		}
		s.d[leaving] += theta
	}
	s.d[entering] = 0
	s.exchange(leaving, entering, pivot)
	s.status[entering], s.direction[entering] = milp.Basic, 0
	s.restAt(leaving, rest)
	s.iterations++
}

// restAt makes a variable nonbasic at a bound. A row keeps its computed activity, whose error is the residual.
func (s *simplex) restAt(v int, rest milp.BasisStatus) {
	s.status[v] = rest
	if v < s.n {
		s.x[v] = s.restingValue(v)
	}
	switch {
	case s.lower[v] >= s.upper[v]:
		s.direction[v] = 0
	case rest == milp.AtLower:
		s.direction[v] = 1
	default:
		s.direction[v] = -1
	}
}

// opposite is the bound that a nonbasic variable reaches by moving in its direction.
func opposite(direction float64) milp.BasisStatus {
	if direction > 0 {
		return milp.AtUpper
	}
	return milp.AtLower
}
