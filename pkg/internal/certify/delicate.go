package certify

import (
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// delicateSize is the factor from which an error within an engine's tolerance can grow into one that users see.
const delicateSize = 1e4

// DelicateTerms reports whether coefficients are far apart, or are so large that their last digits are far from their first.
func DelicateTerms(values []float64) bool {
	smallest, largest := numeric.Extremes(values)
	return largest >= delicateSize*min(smallest, 1)
}

// DelicateRows reports whether any row has [DelicateTerms].
func DelicateRows(rows []milp.Row) bool {
	return slices.ContainsFunc(rows, func(r milp.Row) bool { return DelicateTerms(r.Value) })
}

// Delicate reports whether the cost or any row has [DelicateTerms].
func Delicate(p *milp.Problem) bool { return DelicateTerms(p.Cost) || DelicateRows(p.Rows) }
