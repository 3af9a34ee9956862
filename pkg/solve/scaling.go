package solve

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// finestInteger and finestContinuous are the largest denominators that scaling clears, in a row over integers and in any other.
	finestInteger, finestContinuous = 1e9, 1e4
	// hugeInteger and hugeContinuous are the largest coefficients that scaling makes, on each kind of column.
	hugeInteger, hugeContinuous = 1e13, 1e9
	// ordinary is the size to which the small coefficients of a big-M row are lifted.
	ordinary = 0.125
	// nearMiss is the distance at which a side shuts out an integer so narrowly that a tolerance might let it in.
	nearMiss = 0.01
)

// scaleRow multiplies a row, in place, by the factor that it returns. It makes integers of the coefficients where it can, since
// sums of those are exact and their smallest step is far above the tolerances. An objective is a row with sides of zero.
func (f *Form) scaleRow(row *milp.Row) float64 {
	overIntegers := !slices.ContainsFunc(row.Index, func(j int) bool { return !f.Integer[j] })
	scale, whole := wholeScale(*row, overIntegers)
	if !whole {
		scale = f.liftedScale(*row)
	}
	for k := range row.Value {
		row.Value[k] *= scale
		if whole {
			row.Value[k] = math.Round(row.Value[k])
		}
	}
	row.Lower, row.Upper = numeric.Snap(scale*row.Lower), numeric.Snap(scale*row.Upper)
	if whole && overIntegers {
		row.Lower, row.Upper = -roundNearMiss(-row.Lower), roundNearMiss(row.Upper)
	}
	return scale
}

// wholeScale is the factor that makes integers of a row's coefficients. Beside a continuous column a side cannot be
// rounded, so in a delicate row it is made an integer too: 1e7 + 0.7 would lose digits that the coefficients magnify.
func wholeScale(row milp.Row, overIntegers bool) (scale float64, ok bool) {
	if overIntegers {
		scale, ok = numeric.IntegerScale(row.Value)
		if ok {
			return scale, true
		}
		return numeric.WholeScale(row.Value, finestInteger, hugeInteger)
	}
	if certify.DelicateTerms(row.Value) {
		numbers := slices.DeleteFunc(append([]float64{row.Lower, row.Upper}, row.Value...), func(v float64) bool { return math.IsInf(v, 0) })
		scale, ok = numeric.WholeScale(numbers, finestContinuous, hugeContinuous)
		if ok {
			return scale, true
		}
	}
	return numeric.IntegerScale(row.Value)
}

// roundNearMiss rounds an upper side down if it is just below an integer. Other sides stay, as the published algorithms expect.
func roundNearMiss(upper float64) float64 {
	if math.Ceil(upper)-upper < nearMiss {
		return math.Floor(upper)
	}
	return upper
}

// liftedScale is a power of two that centres the coefficients on 1. That would sink the ordinary terms of
// a big-M row towards the tolerance, so they are lifted again as far as the large ones allow.
func (f *Form) liftedScale(row milp.Row) float64 {
	scale := numeric.CentringScale(row.Value)
	wanted, allowed := 1.0, math.Inf(1)
	for k, j := range row.Index {
		size, huge := scale*math.Abs(row.Value[k]), hugeContinuous
		if f.Integer[j] {
			huge = hugeInteger
		}
		wanted, allowed = max(wanted, ordinary/size), min(allowed, huge/size)
	}
	return scale * math.Exp2(math.Floor(math.Log2(max(min(wanted, allowed), 1))))
}
