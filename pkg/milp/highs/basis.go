package highs

import (
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

var basisCodes = [...]int32{milp.Basic: basisBasic, milp.AtLower: basisLower, milp.AtUpper: basisUpper, milp.AtZero: basisZero}

func (m *model) Basis(dst []milp.BasisStatus) []milp.BasisStatus {
	if m.basis != nil {
		return append(dst, m.basis...)
	}
	for j := range m.p.Cost {
		dst = append(dst, m.resting(j, milp.AtLower))
	}
	for range m.p.Rows {
		dst = append(dst, milp.Basic)
	}
	return dst
}

func (m *model) SetBasis(basis []milp.BasisStatus) {
	if m.usable(basis) {
		m.basis, m.stale.basis = append(m.basis[:0], basis...), true
	}
}

func (m *model) usable(basis []milp.BasisStatus) bool {
	basic := 0
	for _, status := range basis {
		if status == milp.Basic {
			basic++
		}
	}
	return len(basis) == len(m.p.Cost)+len(m.p.Rows) && basic == len(m.p.Rows)
}

// resting moves a nonbasic status of column or row k to a bound that exists.
func (m *model) resting(k int, status milp.BasisStatus) milp.BasisStatus {
	var lower, upper float64
	if n := len(m.p.Cost); k < n {
		lower, upper = m.p.Lower[k], m.p.Upper[k]
	} else {
		lower, upper = m.p.Rows[k-n].Lower, m.p.Rows[k-n].Upper
	}
	switch {
	case status == milp.Basic:
		return status
	case !math.IsInf(upper, 0) && (status == milp.AtUpper || math.IsInf(lower, 0)):
		return milp.AtUpper
	case !math.IsInf(lower, 0):
		return milp.AtLower
	}
	return milp.AtZero
}

func (m *model) sendBasis() {
	codes := make([]int32, len(m.basis))
	for k, status := range m.basis {
		codes[k] = basisCodes[m.resting(k, status)]
	}
	m.c.setBasis(m.lp.h, codes, codes[len(m.p.Cost):]) // only a suggestion, so a refusal does no harm
}

func (m *model) fetchBasis() {
	if m.lp.count("basis_validity") == 0 {
		m.basis = nil
		return
	}
	codes := make([]int32, len(m.p.Cost)+len(m.p.Rows))
	m.c.getBasis(m.lp.h, codes, codes[len(m.p.Cost):])
	m.basis = m.basis[:0]
	for k, code := range codes {
		status := milp.AtZero
		if known := slices.Index(basisCodes[:], code); known >= 0 {
			status = milp.BasisStatus(known)
		}
		m.basis = append(m.basis, m.resting(k, status))
	}
}

func (m *model) TableauRow(form milp.Row, dst []float64) error {
	n := len(m.p.Cost)
	clear(dst)
	for k, j := range form.Index {
		dst[j] = form.Value[k]
	}
	if n == 0 {
		return nil
	}
	if m.basis == nil || m.stale.basis || m.lp == nil || m.judge.Overruled {
		return fmt.Errorf("%w: there is no optimal basis", milp.ErrDoubtful)
	}
	if !slices.ContainsFunc(form.Index, func(j int) bool { return m.basis[j] == milp.Basic }) {
		return nil
	}
	weights, err := m.rowWeights(dst[:n])
	if err != nil {
		return err
	}
	size := 0.0
	for i, weight := range weights {
		if weight == 0 || m.basis[n+i] == milp.Basic {
			continue
		}
		dst[n+i] = weight * m.rowScale[i]
		for k, j := range m.p.Rows[i].Index {
			term := dst[n+i] * m.p.Rows[i].Value[k]
			dst[j] -= term
			size = max(size, math.Abs(term))
		}
	}
	for j := range n {
		if m.basis[j] == milp.Basic {
			if !(math.Abs(dst[j]) <= numeric.Rounding*size) {
				return fmt.Errorf("%w: a tableau row misses its basis by %g", milp.ErrDoubtful, dst[j])
			}
			dst[j] = 0
		}
	}
	return nil
}

// rowWeights returns the multiples of the scaled rows whose sum agrees with form on the basic columns.
func (m *model) rowWeights(form []float64) ([]float64, error) {
	basic, rhs, weights := make([]int32, m.sent), make([]float64, m.sent), make([]float64, m.sent)
	if m.c.getBasicVariables(m.lp.h, basic) != callFailed {
		for position, j := range basic {
			if j >= 0 {
				rhs[position] = form[j]
			}
		}
		scale := scaleUp(rhs) // HiGHS flushes tiny values to zero
		for position := range rhs {
			rhs[position] *= scale
		}
		if m.c.transposeSolve(m.lp.h, rhs, weights, nil, nil) != callFailed {
			for i := range weights {
				weights[i] /= scale
			}
			return weights, nil
		}
	}
	return nil, fmt.Errorf("%w: HiGHS has no factors of the basis", milp.ErrDoubtful)
}
