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
