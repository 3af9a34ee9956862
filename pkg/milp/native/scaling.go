package native

import (
	"math"

	"stackelberg.example/bilevel/pkg/milp"
)

const (
	scalingPasses = 4
	// evenSpread is the ratio within a row up to which columns are left unscaled.
	evenSpread = 1 << 10
)

// spread tracks the smallest and the largest nonzero magnitude.
type spread struct{ smallest, largest float64 }

func (s *spread) include(v float64) {
	v = math.Abs(v)
	if v > s.largest {
		s.largest = v
	}
	if v != 0 && (v < s.smallest || s.smallest == 0) {
		s.smallest = v
	}
}

// centre is the power of two that brings the geometric middle of the spread to 1.
// Powers of two scale without rounding.
func (s spread) centre() float64 { return inversePower(math.Sqrt(s.smallest) * math.Sqrt(s.largest)) }

// inversePower is the power of two that brings v into [1, 2).
func inversePower(v float64) float64 {
	if v == 0 {
		return 1
	}
	_, exponent := math.Frexp(v)
	return math.Ldexp(1, 1-exponent)
}

func rowSpread(r milp.Row, colScale []float64) spread {
	var s spread
	for k, j := range r.Index {
		s.include(r.Value[k] * colScale[j])
	}
	return s
}

// columnScales balances the matrix by alternating geometric means, if it needs that.
func columnScales(p *milp.Problem) []float64 {
	scales := make([]float64, len(p.Cost))
	for j := range scales {
		scales[j] = 1
	}
	rowScales := make([]float64, len(p.Rows))
	for range scalingPasses {
		even := true
		for i, r := range p.Rows {
			s := rowSpread(r, scales)
			rowScales[i], even = s.centre(), even && s.largest <= evenSpread*s.smallest
		}
		if even {
			break
		}
		columns := make([]spread, len(scales))
		for i, r := range p.Rows {
			for k, j := range r.Index {
				columns[j].include(r.Value[k] * rowScales[i])
			}
		}
		for j, s := range columns {
			scales[j] = s.centre()
		}
	}
	return scales
}
