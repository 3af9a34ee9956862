package format_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format/internal/formattest"
	"stackelberg.example/bilevel/pkg/format/lp"
	"stackelberg.example/bilevel/pkg/model"
)

const (
	quadraticMPS = `NAME
ROWS
 N obj
 L ball
COLUMNS
 x obj 1 ball 1
 y obj 0
RHS
 RHS ball 9
QUADOBJ
 x x 6
 x y 5
QCMATRIX ball
 x y 2
 y x 2
 y y 7
ENDATA
`
	quadraticLP = `Minimize
 obj: x + [ 6 x ^ 2 + 10 x * y ] / 2
Subject To
 ball: x + [ 4 x * y + 7 y ^ 2 ] <= 9
End
`
	quadraticProblem = "min +1 x +3 x*x +5 x*y +0; ball: +1 x +4 x*y +7 y*y [-Inf,9]; x [0,+Inf]; y [0,+Inf]"
)

func TestQuadraticSectionsOfMPS(t *testing.T) {
	read := func(text string) (*model.Problem, error) { return readMPS(strings.NewReader(text)) }
	formattest.Reads(t, quadraticMPS, quadraticProblem, read, []formattest.Reading{
		{Old: " x y 5", New: " y x 5"},
		{Old: "QUADOBJ\n", New: "QMATRIX\n y x 5\n"},
	})
	for _, c := range [][3]string{
		{"QUADOBJ", "QMATRIX", "symmetric"},
		{" x y 5\n", " x y 5\n y x 5\n", "twice"},
		{" y x 2\n", "", "symmetric"},
		{"QCMATRIX ball", "QCMATRIX obj", "must name a row"},
		{"QCMATRIX ball", "QMATRIX", "second matrix"},
		{" y y 7", " y z 7", `"z"`},
		{" y y 7", " y y", "two columns and a number"},
	} {
		if _, err := read(formattest.Edit(t, quadraticMPS, c[0], c[1])); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q for %q: got %v, want an error with %q", c[1], c[0], err, c[2])
		}
	}
}

func TestBracketsOfLP(t *testing.T) {
	read := func(text string) (*model.Problem, error) { return lp.Read(strings.NewReader(text)) }
	formattest.Reads(t, quadraticLP, quadraticProblem, read, []formattest.Reading{
		{Old: "[ 6 x ^ 2 + 10 x * y ] / 2", New: "[6 x^2 + 10 x*y]/2"},
		{Old: "+ [ 6 x ^ 2 + 10 x * y ]", New: "- [ -6 x * x\n -5 x * y -5 y * x ]"},
		{Old: "x + [ 4 x * y + 7 y ^ 2 ]", New: "[ 4 x * y + 7 y ^2 ] + x"},
	})
	for _, c := range [][3]string{
		{"] / 2", "]", "/ 2 in the objective"},
		{"] <=", "] / 2 <=", "/ 2 in the objective"},
		{"] / 2", "] / 3", "expected 2"},
		{"y ^ 2", "y ^ 3", "only power"},
		{"4 x * y", "4 x * y * x", "degree"},
		{"4 x * y", "4 x", "* or ^"},
		{"2 ] <=", "2 <=", "]"},
	} {
		if _, err := read(formattest.Edit(t, quadraticLP, c[0], c[1])); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q for %q: got %v, want an error with %q", c[1], c[0], err, c[2])
		}
	}
}

func TestProductsAreWrittenWholeOrRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for count := range 200 {
		awkward := count%2 == 1
		p := randomProblem(rng, 1, awkward)
		draw := func(level model.Level) (products []model.Product) {
			for range rng.IntN(4) {
				a, b := rng.IntN(len(p.Vars)), rng.IntN(len(p.Vars))
				if level == model.Leader || p.Vars[a].Level == model.Leader {
					products = append(products, model.Product{A: model.Var(a), B: model.Var(b), Coef: rng.NormFloat64()})
				}
			}
			return model.CombineProducts(products)
		}
		p.SetObjectiveProducts(model.Leader, draw(model.Leader))
		for _, r := range p.Rows {
			p.SetRowProducts(r.Name, draw(r.Level))
		}
		if checkRoundTrips(t, p) > 0 && !awkward {
			t.Fatalf("a plain problem was refused: %s", formattest.Show(p))
		}
		if prices := draw(model.Follower); prices != nil {
			p.SetObjectiveProducts(model.Follower, prices)
			if checkRoundTrips(t, p) != 10 {
				t.Fatalf("an aux file took products in the follower's objective: %s", formattest.Show(p))
			}
		}
	}
}
