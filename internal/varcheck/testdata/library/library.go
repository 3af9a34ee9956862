// Package library has helpers whose callers the check cannot see.
package library

import "stackelberg.example/bilevel/pkg/model"

type Model struct{ Goal model.Var }

var Last model.Var

func Add(a, b model.Var) model.Var { return a + b } // want `write a\.Plus\(b\)$`

func Double(vars []model.Var) { vars[0] *= 2 } // want `declare vars\[0\] as model\.Expr`

func New(x model.Var) Model {
	Last = -x                 // want `^-x`
	return Model{Goal: 2 * x} // want `^2 \* x`
}

func Use(model.Var) {}

func Sum[N ~int | ~float64](parts ...N) (sum N) {
	for _, part := range parts {
		sum += part
	}
	return sum
}

func Next(point []float64, v model.Var) float64 { return point[v+1] }
