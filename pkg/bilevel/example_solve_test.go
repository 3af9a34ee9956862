package bilevel_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/bilevel"
)

func ExampleSolve() {
	b := bilevel.New("example")
	x := b.Leader.Integer("x", 0, 10)
	y := b.Follower.Integer("y", 0, 5)
	b.Leader.Maximize(x.Plus(y.Times(10)))
	b.Follower.Minimize(y)
	b.Follower.Add("a", x.Times(-25).Plus(y.Times(20)).AtMost(30))
	b.Follower.Add("b", x.Plus(y.Times(2)).AtMost(10))
	b.Follower.Add("c", x.Times(2).Minus(y).AtMost(15))
	b.Follower.Add("d", x.Times(2).Plus(y.Times(10)).AtLeast(15))
	p := bilevel.Must(b.Build())

	result, err := bilevel.Solve(context.Background(), p, bilevel.Options{TimeLimit: time.Minute})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Objective, result.Point[x], result.Value("y"))
	// Output: optimal 22 2 2
}

// The paper's own cuts miss the optimum here, and the result does not claim it.
func ExampleSolve_asPublished() {
	p := bilevel.Must(datasets.Load("saharidis-counterexample"))
	for _, asPublished := range []bool{false, true} {
		result := bilevel.Must(bilevel.Solve(context.Background(), p, bilevel.Options{Algorithm: "saharidis", AsPublished: asPublished}))
		fmt.Printf("%s %.2f\n", result.Status, result.Objective)
	}
	// Output:
	// optimal 15.00
	// feasible 24.75
}

func ExampleFits() {
	for _, fit := range bilevel.Must(bilevel.Fits(bilevel.Must(datasets.Load("moore-bard-1990-ex1")))) {
		if fit.Refusal != nil {
			fmt.Println(fit.Algorithm, "needs", fit.Refusal.Assumption)
		}
	}
	// Output:
	// saharidis needs a continuous follower
	// rahmani needs a binary leader
}

// The best point that ignores the follower's wishes is not bilevel feasible.
func ExampleCheck() {
	p := bilevel.Must(datasets.Load("moore-bard-1990-ex1"))
	report := bilevel.Must(bilevel.Check(context.Background(), p, map[string]float64{"x": 2, "y": 4}, bilevel.CheckOptions{}))
	fmt.Println(report.Feasible, report.Objective, report.TrueObjective)
	// Output: false 42 22
}

func ExampleSweep() {
	p := bilevel.Must(datasets.Load("moore-bard-1990-ex1"))
	curve := bilevel.Must(bilevel.Sweep(context.Background(), p, bilevel.Parameter{Variable: "x", Values: []float64{0, 2, 3}}, bilevel.Options{}))
	for _, step := range curve.Steps {
		fmt.Println(step.Value, step.Result.Status, step.Result.Objective)
	}
	// Output:
	// 0 infeasible NaN
	// 2 optimal 22
	// 3 optimal 13
}
