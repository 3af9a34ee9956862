package model_test

import (
	"reflect"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/model"
)

func pair() (b *model.Builder, x, y model.Var) {
	b = model.New("")
	x, y = b.Leader.Integer("max", 0, 9), b.Follower.Matrix("y", 1, 2, model.Reals(0, 9))[0][1]
	b.Follower.Objective("min y[0, 1]")
	return b, x, y
}

func TestTextAndComparisonsStateTheSameRows(t *testing.T) {
	_, x, y := pair()
	for text, rows := range map[string][]model.Constraint{
		"c: -25 max + 20 y[0,1] <= 30":    {x.Times(-25).Plus(y.Times(20)).AtMost(30)},
		"c: y[0,1] <= 10 (1 - max)":       {y.Plus(x.Times(10)).AtMost(10), y.Le(model.Sum(model.Const(1)).Minus(x).Times(10))},
		`c: "y[0,1]" + 1 >= max / 4`:      {y.Minus(x.Times(0.25)).AtLeast(-1), y.Plus(model.Const(1)).Ge(x.Times(0.25))},
		"c: 3 = max":                      {model.Sum(x).Equals(3), model.Sum(model.Const(3)).Eq(x), x.Eq(model.Const(3))},
		"c: 3 <= max":                     {model.Sum(x).AtLeast(3), model.Sum(model.Const(3)).Le(x)},
		"c: max <= inf":                   {model.Sum(x).AtMost(model.Inf)},
		"c: 4 >= max + 1 >= -2^2":         {model.Sum(x).Between(-5, 3)},
		"c: (max - 1) * y[0,1] +\n 2 = 0": {model.Mul(x, y).Minus(y).Equals(-2)},
	} {
		for _, row := range rows {
			written, _, _ := pair()
			written.Leader.Objective("maximize (max - 1)^2 + dual(c)")
			written.Follower.SubjectTo(text)
			typed, _, _ := pair()
			typed.Leader.Maximize(model.Square(x.Minus(model.Const(1))).Plus(typed.Follower.Dual("c")))
			typed.Follower.Add("c", row)
			got, err := written.Build()
			if want, _ := typed.Build(); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %+v, %v; want %+v", text, got, err, want)
			}
		}
	}
}

func TestFaultsInText(t *testing.T) {
	for text, cause := range map[string]string{
		"mac <= 1": `did you mean "max"`, "max + 1": "<=, >= or =", "max < 1": "strict", "max <= 1; max >= 0": "end of the text", "": "the text ends",
		"max <= 2,5": "decimal comma", "1 / max <= 1": "division by a variable", "max^3 <= 1": "square", "max <= y[0,0] <= 3": "ranged",
		"c{i in 1..2}: max <= i": "format 2", "y[0,0+1] <= 1": "not computed",
	} {
		b, _, _ := pair()
		b.Leader.Objective("max max")
		b.Leader.SubjectTo(text)
		if _, err := b.Build(); err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), text) {
			t.Errorf("%s: got %v, want %q", text, err, cause)
		}
	}
	b, _, _ := pair()
	b.Leader.Objective("y[0,0]")
	if _, err := b.Build(); err == nil || !strings.Contains(err.Error(), "minimize or maximize") {
		t.Errorf("got %v", err)
	}
}
