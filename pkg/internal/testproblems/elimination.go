package testproblems

import (
	"math/big"
	"math/bits"
	"slices"
)

// inequality is terms·z <= limit, over a few unknowns.
type inequality struct {
	terms []*big.Rat
	limit *big.Rat
	// origins has a bit for each given inequality that this one is a sum of.
	origins uint64
}

// infimum is the least value of a linear form. It is not feasible over an empty set, and has a nil value if it is -Inf.
type infimum struct {
	feasible bool
	value    *big.Rat
}

func (a infimum) below(b infimum) bool {
	return a.feasible && (!b.feasible || b.value != nil && (a.value == nil || a.value.Cmp(b.value) < 0))
}

func (a infimum) plus(constant *big.Rat) infimum {
	if a.value != nil {
		a.value = new(big.Rat).Add(a.value, constant)
	}
	return a
}

// minimize solves an LP by Fourier-Motzkin elimination, which shares nothing with the simplex method.
// The cost becomes one more unknown, and is the only one left at the end.
func minimize(cost []*big.Rat, system []inequality) infimum {
	rows := []inequality{{append(slices.Clone(cost), big.NewRat(-1, 1)), new(big.Rat), 1}}
	for _, r := range system {
		rows = append(rows, inequality{append(slices.Clone(r.terms), new(big.Rat)), r.limit, 1 << len(rows)})
	}
	for j := range cost {
		rows = eliminate(rows, j)
	}
	least := infimum{feasible: true}
	for _, r := range rows {
		if coef := r.terms[len(cost)]; coef.Sign() != 0 {
			if floor := (infimum{true, new(big.Rat).Quo(r.limit, coef)}); least.below(floor) {
				least = floor
			}
		} else if r.limit.Sign() < 0 {
			return infimum{}
		}
	}
	return least
}

// eliminate removes unknown j, after all earlier ones. By Chernikov's rule, a sum of more than j+2 inequalities is redundant.
func eliminate(rows []inequality, j int) (rest []inequality) {
	for _, above := range rows {
		if above.terms[j].Sign() == 0 {
			rest = append(rest, above)
		}
		for _, below := range rows {
			origins := above.origins | below.origins
			if above.terms[j].Sign() <= 0 || below.terms[j].Sign() >= 0 || bits.OnesCount64(origins) > j+2 {
				continue
			}
			ratio := new(big.Rat).Quo(above.terms[j], below.terms[j])
			combine := func(a, b *big.Rat) *big.Rat {
				if b.Sign() == 0 {
					return a
				}
				product := new(big.Rat).Mul(ratio, b)
				return product.Sub(a, product)
			}
			sum := inequality{limit: combine(above.limit, below.limit), origins: origins}
			for k := range above.terms {
				sum.terms = append(sum.terms, combine(above.terms[k], below.terms[k]))
			}
			rest = append(rest, sum)
		}
	}
	return rest
}
