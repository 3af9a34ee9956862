package testproblems

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
)

// Negated returns the same problem with every "min f" written as "max -f" and the reverse. Its optimum has the other sign.
func Negated(p *model.Problem) *model.Problem {
	q := p.Clone()
	q.Leader = negated(q.Leader)
	for k, o := range q.Followers {
		q.Followers[k] = negated(o)
	}
	return q
}

// Rescaled returns the same problem with each row and objective multiplied by its own
// power of ten from 1e-4 to 1e5, and the factor by which that multiplies the optimum.
func Rescaled(p *model.Problem, seed uint64) (q *model.Problem, factor float64) {
	q, r := p.Clone(), seeded.New(seed)
	draw := func() float64 { return math.Pow10(r.Int(-4, 5)) }
	for i, row := range q.Rows {
		by := draw()
		q.Rows[i].Terms, q.Rows[i].Lower, q.Rows[i].Upper = times(row.Terms, by), by*row.Lower, by*row.Upper
	}
	for k, o := range q.Followers {
		q.Followers[k] = scaled(o, draw())
	}
	factor = draw()
	q.Leader = scaled(q.Leader, factor)
	return q, factor
}

func negated(o model.Objective) model.Objective {
	o.Sense = model.Minimize + model.Maximize - o.Sense
	return scaled(o, -1)
}

func scaled(o model.Objective, factor float64) model.Objective {
	return model.Objective{Sense: o.Sense, Terms: times(o.Terms, factor), Constant: factor*o.Constant + 0}
}

func times(terms []model.Term, factor float64) []model.Term {
	var product []model.Term
	for _, t := range terms {
		product = append(product, model.Term{Var: t.Var, Coef: factor * t.Coef})
	}
	return product
}
