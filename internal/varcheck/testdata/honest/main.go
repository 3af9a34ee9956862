package main

import (
	"fmt"
	"maps"
	"slices"

	"stackelberg.example/bilevel/internal/varcheck/testdata/library"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
)

var (
	b    = bilevel.New("honest")
	x, y = b.Leader.Binary("x"), b.Follower.Binary("y")
	xs   = b.Leader.Vector("xs", 3, bilevel.Binaries())
)

func main() {}

func Next(v bilevel.Var) bilevel.Var { return v + 1 }

func indexing(point []float64, p *bilevel.Problem) {
	x.Times(2*point[x] + point[y+1] - point[Next(x)]).AtMost(p.Vars[y-1].Upper)
	bilevel.Sum(xs[y-x], xs[int(y)%3])
	bilevel.SumOver(int(y-x), func(i int) bilevel.Linear { return xs[i].Times(float64(i + 1)) })
	if y == x+1 || x < y {
		b.Leader.Add(fmt.Sprintf("r%d", x+1), bilevel.Sum(max(x, y), slices.Max(xs)).AtMost(1))
	}
	fmt.Println(x+y, float64(x)/2)
}

func loops(n int, stride bilevel.Var) {
	for v := bilevel.Var(0); int(v) < n; v++ {
		bilevel.Sum(v)
	}
	for v := y + stride - 1; v >= x; v -= stride {
		bilevel.Sum(v)
	}
	for v := range bilevel.Var(n) + 1 {
		bilevel.Sum(v)
	}
	v := x
	for v <= y {
		bilevel.Sum(v)
		v++
		v = v + 1
	}
}

func positions(p *bilevel.Problem, n int) {
	for j := range p.Vars {
		bilevel.Sum(model.Var(j), model.Var(n+2*j))
	}
	bilevel.Sum(model.Var(len(p.Vars)) - 1)
	for k, t := range p.Leader.Terms {
		p.Leader.Terms[k] = model.Term{Var: t.Var + model.Var(n), Coef: 2 * t.Coef}
		p.Leader.Terms[k].Var--
	}
	bilevel.Sum(x + 1) //bilevel:position of the twin
}

func first[T any](list []T) T { return list[0] }

type box[T any] struct{ held T }

func show(vars []bilevel.Var) { fmt.Println(vars) }

func numbersBesideVariables(coefs map[bilevel.Var]float64, costs []float64) {
	coefs[x] += 2
	for v, c := range coefs {
		v.Times(-c)
	}
	for c := range maps.Values(coefs) {
		x.Times(2 * c)
	}
	first(xs).Times(2 * first(costs))
	box[bilevel.Var]{x}.held.Times(-box[float64]{1}.held)
	bilevel.Must(x, nil).Times(2 * bilevel.Must(1.5, nil) * library.Sum(costs...))

	show([]bilevel.Var{x + 1})
	show(xs)
	bilevel.Total(xs)
}
