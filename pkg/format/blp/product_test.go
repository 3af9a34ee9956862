package blp_test

import (
	"reflect"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/format/internal/formattest"
	"stackelberg.example/bilevel/pkg/model"
)

func TestProductsAreMultipliedOut(t *testing.T) {
	const want = "max +1 x +10 y +0; min +1 y +0; cap': +1 x +2 y [-Inf,10]; r2': +1 y [1,+Inf]; x {0,10}; y' [0,+Inf]"
	const row, objective = "x + 2 y <= 10", "x + 10 y"
	formattest.Reads(t, sample, want, blp.Parse, []formattest.Reading{
		{Old: objective, New: "(2 + x) * y", Want: "max +2 y +1 x*y +0;"},
		{Old: objective, New: "-3 (x - 1)^2 / 2", Want: "max +3 x -1.5 x*x -1.5;"},
		{Old: objective, New: "(x + 2 y + 1)**2", Want: "max +2 x +4 y +1 x*x +4 x*y +4 y*y +1;"},
		{Old: objective, New: "2 y * 3 * (x - 4) - x^2", Want: "max -24 y -1 x*x +6 x*y +0;"},
		{Old: objective, New: "x^1 + 10^-1 * 10^2 y + x*y - y*x"},
		{Old: objective, New: "(dual(cap) - 1) * y + 2 dual (r2)", Want: "max -1 y +2 dual(r2) +1 y*dual(cap) +0;"},
		{Old: objective, New: `dual("cap") + dual(cap)`, Want: "y' [0,+Inf]; dual(cap) [-Inf,+Inf]"},
		{Old: "x + 10 y\n", New: "dual * dual(cap); continuous dual\n", Want: "max +1 dual*dual(cap) +0;"},
		{Old: row, New: "y <= 3 - x * (y + 1)", Want: "cap': +1 x +1 y +1 x*y [-Inf,3]"},
		{Old: row, New: "5 <= x * y", Want: "cap': +1 x*y [5,+Inf]"},
		{Old: row, New: "1 <= x * y + 1 <= 4", Want: "cap': +1 x*y [0,3]"},
	})
}

func TestWhatStaysOutsideIsExplained(t *testing.T) {
	const row, objective = "x + 2 y <= 10", "x + 10 y"
	parse := func(text string) error { _, err := blp.Parse(text); return err }
	long := "(" + strings.Repeat("x + ", 4000) + "1)"
	formattest.Rejects(t, sample, parse, []formattest.Fault{
		{Old: row, New: "y^2 <= 10", Line: 8, Cause: "linear in its own variables"},
		{Old: "minimize y", New: "minimize (x + y) * y", Line: 6, Cause: "linear in its own variables"},
		{Old: objective, New: "x * y * x", Line: 3, Cause: "degree is above two"},
		{Old: objective, New: "x * y^2", Line: 3, Cause: "degree is above two"},
		{Old: objective, New: "(x * y)^2", Line: 3, Cause: "degree is above two"},
		{Old: objective, New: "x^3", Line: 3, Cause: "degree is above two"},
		{Old: objective, New: "x^0.5", Line: 3, Cause: "only power"},
		{Old: objective, New: "2^x", Line: 3, Cause: "a number after '^'"},
		{Old: objective, New: "2^3^2", Line: 3, Cause: "parentheses"},
		{Old: objective, New: "1e14 x * 1e14 * y", Line: 3, Cause: "below 1e+15"},
		{Old: objective, New: long + "^2", Line: 3, Cause: "multiplies out"},
		{Old: objective, New: "abs(x - y)", Line: 3, Cause: "abs is not supported"},
		{Old: objective, New: "|x - y|", Line: 3, Cause: "abs is not supported"},
		{Old: objective, New: "max(x, y)", Line: 3, Cause: "max of expressions"},
		{Old: objective, New: "2 min(x, y)", Line: 3, Cause: "min of expressions"},
		{Old: "y >= 1", New: "max(x, y) <= 3", Line: 9, Cause: "max of expressions"},
		{Old: objective, New: "sqrt(x)", Line: 3, Cause: "only function is dual"},
		{Old: row, New: "x = 1 -> y <= 1", Line: 8, Cause: "implication"},
		{Old: row, New: "x = 1 => y <= 1", Line: 8, Cause: "implication"},
		{Old: row, New: "x = 1 ==> y <= 1", Line: 8, Cause: "implication"},
		{Old: row, New: "x = 1 implies y <= 1", Line: 8, Cause: "implication"},
		{Old: row, New: "if x = 1 then y <= 1", Line: 8, Cause: "implication"},
		{Old: objective, New: "dual(cab)", Line: 3, Cause: `"cap"`},
		{Old: objective, New: "dual(cap", Line: 3, Cause: "')'"},
		{Old: objective, New: "dual(own); s.t. own: x <= 1", Line: 3, Cause: "only a follower's row"},
		{Old: objective, New: `dual(cap); continuous "dual(cap)"`, Line: 3, Cause: "is taken"},
		{Old: "y >= 1", New: "y >= dual(cap)", Line: 9, Cause: "only in the leader's"},
		{Old: objective, New: "dual(cap); follower; binary k; leader", Line: 3, Cause: `integer variable "k"`},
	})
}

func TestBuiltProductsAndDualsSurviveWriting(t *testing.T) {
	b := model.New("market")
	ask, own := b.Leader.Continuous("ask", 1, 9), b.Follower.Continuous("own", 0, 6)
	price := b.Follower.Dual("the balance")
	b.Follower.Dual("idle")
	b.Leader.Maximize(model.Mul(price.Minus(model.Const(1)), own).Minus(model.Square(ask.Plus(model.Const(2)))))
	b.Follower.Minimize(model.Mul(ask, own))
	b.Follower.Add("the balance", model.Mul(own, ask).Times(-2).Plus(own).Between(-3, 4))
	b.Follower.Add("idle", own.Times(1).AtMost(5))
	p, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	if got := p.Value(model.Leader, []float64{2, 3, 7, 0}); got != (7-1)*3-(2+2)*(2+2) {
		t.Errorf("the leader's objective is %v", got)
	}
	text, err := blp.Format(p)
	if err != nil {
		t.Fatal(err)
	}
	if back, err := blp.Parse(text); err != nil || !reflect.DeepEqual(p, back) {
		t.Errorf("%s\nreads back as %+v, %v", text, back, err)
	}
}
