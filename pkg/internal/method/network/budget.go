package network

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// budget is one side of a leader's row: the weights of the raised binaries sum to at most its limit.
type budget struct {
	weight []float64
	limit  float64
	// exact says that the sum must not be less either.
	exact bool
	// slack allows for the rounding of sums that are not whole.
	slack float64
}

type budgets []budget

// budgetsOf leaves out the sides that no decision can break.
func budgetsOf(leader *milp.Problem) budgets {
	var all budgets
	for _, row := range leader.Rows {
		least, greatest := row.Range(leader.Lower, leader.Upper)
		switch {
		case row.Lower == row.Upper && greatest > -least:
			all = append(all, newBudget(row, 1, row.Upper, len(leader.Cost)))
		case row.Lower == row.Upper:
			all = append(all, newBudget(row, -1, -row.Lower, len(leader.Cost)))
		default:
			if greatest > row.Upper {
				all = append(all, newBudget(row, 1, row.Upper, len(leader.Cost)))
			}
			if least < row.Lower {
				all = append(all, newBudget(row, -1, -row.Lower, len(leader.Cost)))
			}
		}
	}
	return all
}

func newBudget(row milp.Row, sign, limit float64, binaries int) budget {
	b := budget{weight: make([]float64, binaries), limit: limit, exact: row.Lower == row.Upper}
	for k, x := range row.Index {
		b.weight[x] = sign * row.Value[k]
	}
	fractional := func(v float64) bool { return v != math.Trunc(v) }
	if slices.ContainsFunc(row.Value, fractional) || b.exact && fractional(limit) {
		b.slack = numeric.Rounding * (1 + math.Abs(limit))
	} else if !b.exact {
		b.limit = numeric.Floor(limit)
	}
	return b
}

// left is what each budget has to spend while no binary is raised.
func (bs budgets) left() []float64 {
	left := make([]float64, len(bs))
	for i, b := range bs {
		left[i] = b.limit
	}
	return left
}

func (bs budgets) spend(left []float64, x int) {
	for i := range bs {
		left[i] -= bs[i].weight[x]
	}
}

// affords reports whether raising a binary overdraws no budget that it draws on.
func (bs budgets) affords(left []float64, x int) bool {
	for i := range bs {
		if w := bs[i].weight[x]; w > 0 && w > left[i]+bs[i].slack {
			return false
		}
	}
	return true
}

// mends reports whether raising a binary brings a broken row nearer to holding.
func (bs budgets) mends(left []float64, x int) bool {
	for i := range bs {
		if b := &bs[i]; b.weight[x] < 0 && left[i] < -b.slack || b.exact && b.weight[x] > 0 && left[i] > b.slack {
			return true
		}
	}
	return false
}

func (bs budgets) hold(left []float64) bool {
	for i := range bs {
		if b := &bs[i]; left[i] < -b.slack || b.exact && left[i] > b.slack {
			return false
		}
	}
	return true
}

// mayNeed reports whether any row can stop the leader from lowering a binary.
func (bs budgets) mayNeed(x int) bool {
	return slices.ContainsFunc(bs, func(b budget) bool { return b.weight[x] < 0 || b.exact && b.weight[x] != 0 })
}

// onlyShrink reports whether raising a binary never refills a budget.
func (bs budgets) onlyShrink() bool {
	return !slices.ContainsFunc(bs, func(b budget) bool { return slices.ContainsFunc(b.weight, func(w float64) bool { return w < 0 }) })
}
