package linking

import (
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Row is a follower's row that holds a linking variable, in two parts.
type Row struct {
	// Index is the row's position in the problem.
	Index int
	// Part is Scale times the terms of the linking variables. Its bounds are
	// the least and the greatest value that their own bounds allow.
	Part  milp.Row
	Scale float64
	// Integral says that Part takes only integer values.
	Integral bool
	// Rest has the other terms, and the row's bounds.
	Rest milp.Row
}

// Rows splits the follower's rows, leaving out those that the leader cannot affect.
// A part in integer variables is scaled to coprime integers where that is possible.
func Rows(f *solve.Form) []Row {
	var rows []Row
	for _, i := range f.FollowerRows {
		whole := f.Rows[i]
		r := Row{Index: i, Scale: 1, Integral: true, Rest: milp.Row{Lower: whole.Lower, Upper: whole.Upper}}
		for k, j := range whole.Index {
			if _, links := slices.BinarySearch(f.Linking, j); links {
				r.Part.Append(j, whole.Value[k])
				r.Integral = r.Integral && f.Integer[j]
			} else {
				r.Rest.Append(j, whole.Value[k])
			}
		}
		if len(r.Part.Index) == 0 {
			continue
		}
		if r.Integral {
			_, r.Integral = numeric.IntegerScale(r.Part.Value)
			if r.Integral {
				r.Scale, _ = numeric.Normalize(r.Part.Value)
			}
		}
		r.Part.Lower, r.Part.Upper = r.Part.Range(f.Lower, f.Upper)
		rows = append(rows, r)
	}
	return rows
}

// FeasibleRange is the range of Part over which the follower's values in reply satisfy the row.
// The reply must satisfy it as it stands: its own Part is in that range whatever the rounding.
func (r *Row) FeasibleRange(reply []float64) (lower, upper float64) {
	used := r.Rest.Activity(reply)
	lower, upper = r.Scale*(r.Rest.Lower-used), r.Scale*(r.Rest.Upper-used)
	if r.Integral {
		_, magnitude := r.Rest.Violation(reply)
		lower, upper = numeric.IntegerRange(lower, upper, r.Scale*magnitude)
	}
	own := r.Part.Activity(reply)
	return min(lower, own) + 0, max(upper, own) + 0 // adding zero turns -0 into 0
}

// Between returns the constraint lower <= Part <= upper.
func (r *Row) Between(lower, upper float64) milp.Row {
	return milp.Row{Index: r.Part.Index, Value: r.Part.Value, Lower: lower, Upper: upper}
}
