package model_test

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/model"
)

func small() (b *model.Builder, x, y model.Var) {
	b = model.New("small")
	x, y = b.Leader.Integer("x", -2, 5), b.Follower.Continuous("y", -model.Inf, 4)
	b.Leader.Maximize(model.Sum(x, y, model.Const(3)))
	b.Follower.Minimize(y.Minus(x))
	return b, x, y
}

func TestBuilderCombinesTermsAndMovesConstants(t *testing.T) {
	b, x, y := small()
	b.Follower.Add("", model.Sum(y, x.Times(2), y.Times(3), model.Const(1)).Between(2, 9))
	b.Leader.Add("cancels", x.Plus(y).Minus(x).Times(-2).AtLeast(4))
	got, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	want := []model.Row{
		{Name: "r1", Level: model.Follower, Terms: []model.Term{{Var: x, Coef: 2}, {Var: y, Coef: 4}}, Lower: 1, Upper: 8},
		{Name: "cancels", Level: model.Leader, Terms: []model.Term{{Var: y, Coef: -2}}, Lower: 4, Upper: model.Inf},
	}
	if !reflect.DeepEqual(got.Rows, want) {
		t.Errorf("rows %v, want %v", got.Rows, want)
	}
	if leader, follower := got.Leader.Value([]float64{1, 2}), got.Objective(model.Follower).Value([]float64{1, 2}); leader != 6 || follower != 1 {
		t.Errorf("objectives %v and %v, want 6 and 1", leader, follower)
	}
	structure := got.Structure()
	if structure.Class() != "integer linking variables, continuous follower variables" || !reflect.DeepEqual(structure.CouplingRows, []int{1}) || structure.Nonzeros != 3 {
		t.Errorf("structure %+v", structure)
	}
}

func TestExpressionsAndProblemsShareNoMemory(t *testing.T) {
	b, x, y := small()
	base := model.Sum(x, x, x)
	first, second := base.Plus(y), base.Minus(y)
	b.Leader.Add("first", first.AtMost(0))
	before, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	before.Rows[0].Terms[0].Coef = 99
	b.Leader.Add("second", second.AtMost(0))
	after, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	if at := []float64{1, 10}; len(before.Rows) != 1 || after.Rows[0].Activity(at) != 13 || after.Rows[1].Activity(at) != -7 {
		t.Errorf("rows %v", after.Rows)
	}
}

func TestMistakesNameTheirPlace(t *testing.T) {
	for want, mistake := range map[string]func(b *model.Builder, x, y model.Var){
		`objective of the leader: it is set twice`:          func(b *model.Builder, x, _ model.Var) { b.Leader.Minimize(x) },
		`objective of the follower 2: it is not set`:        func(b *model.Builder, _, _ model.Var) { b.AddFollower() },
		`variable "x": the name is used twice`:              func(b *model.Builder, _, _ model.Var) { b.Follower.Binary("x") },
		`variable "": the one at position 2 has no name`:    func(b *model.Builder, _, _ model.Var) { b.Follower.Binary("") },
		`variable "z": its lower bound 2 is above`:          func(b *model.Builder, _, _ model.Var) { b.Leader.Continuous("z", 2, 1) },
		`variable "z": a bound is NaN`:                      func(b *model.Builder, _, _ model.Var) { b.Leader.Integer("z", math.NaN(), 1) },
		`variable "z": its size -1 is negative`:             func(b *model.Builder, _, _ model.Var) { b.Leader.Matrix("z", -1, 2, model.Binaries()) },
		`row "c": no number lies within`:                    func(b *model.Builder, x, y model.Var) { b.Leader.Add("c", x.Plus(y).Equals(model.Inf)) },
		`row "c": the coefficient of "y" is +Inf`:           func(b *model.Builder, _, y model.Var) { b.Leader.Add("c", y.Times(model.Inf).AtMost(1)) },
		`row "c": variable number 7 is not in this problem`: func(b *model.Builder, _, _ model.Var) { b.Leader.Add("c", model.Var(7).Times(1).AtMost(1)) },
		`row "c": its Dot has 1 coefficients for 2 variables`: func(b *model.Builder, x, y model.Var) {
			b.Leader.Add("c", model.Dot([]int{1}, []model.Var{x, y}).Plus(x).AtMost(1))
		},
		`followers must not share variables`: func(b *model.Builder, _, y model.Var) { b.AddFollower().Minimize(y) },
	} {
		b, x, y := small()
		mistake(b, x, y)
		_, err := b.Build()
		if place := (*model.Error)(nil); !errors.As(err, &place) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
