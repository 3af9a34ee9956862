package released

import (
	"bytes"
	"os"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format/solution"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func plant() *model.Problem {
	const (
		x model.Var = iota
		open
		size
		e
		y
		z
		w
	)
	inf := model.Inf
	type terms = []model.Term
	return &model.Problem{
		Name: "plant #1",
		Vars: []model.Variable{
			x:    {Name: "x[1,2]", Integer: true, Lower: -3, Upper: 4},
			open: {Name: "open plant", Integer: true, Upper: 1},
			size: {Name: "größe", Lower: -inf, Upper: inf},
			e:    {Name: "e", Lower: 2, Upper: 2},
			y:    {Name: "y", Level: 1, Integer: true, Upper: inf},
			z:    {Name: "z", Level: 2, Lower: -inf, Upper: 0.25},
			w:    {Name: "w", Level: 2, Upper: inf},
		},
		Rows: []model.Row{
			{Name: "budget", Terms: terms{{Var: x, Coef: 1}, {Var: y, Coef: 3}}, Lower: -inf, Upper: 12},
			{Name: "end", Terms: terms{{Var: size, Coef: 1}, {Var: z, Coef: 1}}, Lower: -1, Upper: 2.5},
			{Name: "link", Terms: terms{{Var: x, Coef: 1}, {Var: open, Coef: -4}}, Lower: -inf, Upper: 0},
			{Name: "tiny", Terms: terms{{Var: open, Coef: 2500000}, {Var: e, Coef: 1e-8}}, Lower: -inf, Upper: 2500001},
			{Name: "r5", Level: 1, Terms: terms{{Var: x, Coef: -1}, {Var: y, Coef: 2}}, Lower: 1, Upper: inf},
			{Name: "share", Level: 2, Terms: terms{{Var: x, Coef: -1}, {Var: z, Coef: 1}, {Var: w, Coef: 1}}, Lower: -3, Upper: -3},
		},
		Leader: model.Objective{Sense: model.Maximize, Constant: 11,
			Terms: terms{{Var: x, Coef: 3}, {Var: open, Coef: -2}, {Var: size, Coef: 0.5}, {Var: y, Coef: 4}, {Var: z, Coef: -1}}},
		Followers: []model.Objective{
			{Sense: model.Minimize, Terms: terms{{Var: x, Coef: 4}, {Var: y, Coef: 1}}, Constant: -2},
			{Sense: model.Maximize, Terms: terms{{Var: z, Coef: 1}}},
		},
	}
}

func TestProblemOpens(t *testing.T) {
	same(t, "the problem", *must(bilevel.Read("testdata/plant.blp"))(t), *plant())
}

func TestSolutionOpens(t *testing.T) {
	file := must(solution.Read(bytes.NewReader(must(os.ReadFile("testdata/plant.json"))(t))))(t)
	same(t, "the claims", file.Claims, solve.Result{Status: solve.Optimal, Verified: true, Objective: 27.25, Bound: 27.25, Gap: 0,
		FollowerObjective: 12, FollowerObjectives: []float64{12, 0}, Algorithm: "branch-and-cut", Engine: "native", Nodes: 15, Seconds: 0.000715993,
		Stats: map[string]float64{"follower solves": 7, "follower-bound": 7, "simplex iterations": 26}})
	same(t, "the values", file.Values, map[string]float64{"x[1,2]": 3, "open plant": 1, "größe": 2.5, "e": 2, "y": 2, "z": 0, "w": 0})
	same(t, "the point", must(file.Point(plant()))(t), []float64{3, 1, 2.5, 2, 2, 0, 0})
}

// The follower's y is the least with 2y > x, so the budget allows x = 3 at most, and that is worth 27.25.
func TestCommandsTakeBoth(t *testing.T) {
	run := buildCommand(t, "testdata")
	run("check plant.blp plant.json", "The point is bilevel feasible.", "The leader gets 27.25.")
	run("solve plant.blp --start plant.json --json", `"status": "optimal"`, `"objective": 27.25,`)
}
