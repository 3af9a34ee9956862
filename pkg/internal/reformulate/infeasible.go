package reformulate

import (
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// PlainlyInfeasible looks for the two kinds of infeasibility that no method has to cope with. Rounding to integers may have
// crossed the sides of a row or a column. And a follower that can gain for ever does so wherever it is feasible, so no decision is allowed.
func (r *Run) PlainlyInfeasible() (bool, error) {
	f := r.Form
	for j, lower := range f.Lower {
		if lower > f.Upper[j] {
			return true, nil
		}
	}
	if slices.ContainsFunc(f.Rows, func(row milp.Row) bool { return row.Lower > row.Upper }) {
		return true, nil
	}
	ray, err := f.FollowerRay(r.Context(), r.Engine)
	return ray != nil, err
}
