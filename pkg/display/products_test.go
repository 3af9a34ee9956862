package display

import (
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func TestProductsAndDualsAreShown(t *testing.T) {
	b := model.New("offer")
	x, y := b.Leader.Continuous("x", 0, 4), b.Follower.Continuous("y", 0, 5)
	b.Follower.Add("need", model.Mul(x, y).AtLeast(1))
	b.Follower.Minimize(model.Mul(x, y).Times(2))
	b.Leader.Maximize(model.Mul(b.Follower.Dual("need"), y).Minus(model.Square(x)))
	p, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	shown := problemMarkdown(p) + valuesTable(&solve.Result{Problem: p, Point: []float64{1, 1, 2}}).html()
	for _, want := range []string{`\max_{x} & -{x}^2 + y\,\mathit{dual(need)}`, `2\,x\,y`, `x\,y \ge 1`, "duality"} {
		if !strings.Contains(shown, want) {
			t.Errorf("%s is missing from %s", want, shown)
		}
	}
}
