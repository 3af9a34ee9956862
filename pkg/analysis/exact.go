package analysis

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// rational reads a finite number as the shortest decimal that gives it, which is what a file held.
func rational(v float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'g', -1, 64))
	return r
}

func exactSum(terms []model.Term, point []float64) *big.Rat {
	sum := new(big.Rat)
	for _, t := range terms {
		if point[t.Var] != 0 {
			coef := rational(t.Coef)
			sum.Add(sum, coef.Mul(coef, rational(point[t.Var])))
		}
	}
	return sum
}

func exactViolations(p *model.Problem, point []float64) []solve.Violation {
	var found []solve.Violation
	within := func(kind solve.ViolationKind, name string, level model.Level, value *big.Rat, lower, upper float64) {
		for side, limit := range [...]float64{lower, upper} {
			if math.IsInf(limit, 0) || value.Cmp(rational(limit)) != 2*side-1 {
				continue
			}
			nearest, _ := value.Float64()
			excess, _ := new(big.Rat).Sub(value, rational(limit)).Float64()
			found = append(found, solve.Violation{Kind: kind, Name: name, Level: level, Value: nearest, Limit: limit, Excess: math.Abs(excess)})
		}
	}
	for j, v := range p.Vars {
		if nearest := math.Round(point[j]); v.Integer {
			within(solve.IntegralityViolation, v.Name, v.Level, rational(point[j]), nearest, nearest)
		}
		within(solve.BoundViolation, v.Name, v.Level, rational(point[j]), v.Lower, v.Upper)
	}
	for _, r := range p.Rows {
		within(solve.RowViolation, r.Name, r.Level, exactSum(r.Terms, point), r.Lower, r.Upper)
	}
	return found
}

// exactlyBetter reports whether a reply is exactly feasible for a follower, and better for it by any amount.
func exactlyBetter(p *model.Problem, level model.Level, reply, point []float64) bool {
	o := p.Objective(level)
	return o.Sense.Sign()*float64(exactSum(o.Terms, reply).Cmp(exactSum(o.Terms, point))) < 0 &&
		!slices.ContainsFunc(exactViolations(p, reply), func(v solve.Violation) bool { return v.Level == level })
}
