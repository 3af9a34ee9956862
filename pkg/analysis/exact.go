package analysis

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/exact"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// rational reads a finite number as the shortest decimal that gives it, which is what a file held.
func rational(v float64) *big.Rat {
	r, _ := exact.Decimal(v)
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

// exactBudget is the rational arithmetic that an exact check may spend on one follower: several seconds.
const exactBudget = 10_000_000

// exactReply solves a follower's problem at a point in rational arithmetic.
// The reply is nil if the problem is too large for that.
func exactReply(ctx context.Context, p *model.Problem, level model.Level, point []float64) (*exact.Ties, error) {
	budget := exact.Budget(exactBudget)
	ties, err := exact.AsWritten(p).Ties(ctx, &budget, point, level)
	if errors.Is(err, exact.ErrBudget) {
		return nil, nil
	}
	return ties, err
}

// exactlyBetter reports whether a reply is exactly feasible for a follower, and better for it by any amount.
func exactlyBetter(p *model.Problem, level model.Level, reply, point []float64) bool {
	o := p.Objective(level)
	return o.Sense.Sign()*float64(exactSum(o.Terms, reply).Cmp(exactSum(o.Terms, point))) < 0 &&
		!slices.ContainsFunc(exactViolations(p, reply), func(v solve.Violation) bool { return v.Level == level })
}
