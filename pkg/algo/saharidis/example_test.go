package saharidis_test

import (
	"context"
	"fmt"
	"log"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/saharidis"
	"stackelberg.example/bilevel/pkg/solve"
)

// The published cuts stop too early on this problem, and the result does not claim otherwise.
func ExampleAlgorithm() {
	problem, err := datasets.Load("saharidis-counterexample")
	if err != nil {
		log.Fatal(err)
	}
	for _, method := range []saharidis.Algorithm{{}, {AsPublished: true}} {
		result, err := solve.With(context.Background(), method, problem, solve.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %.2f\n", result.Status, result.Objective)
	}
	// Output:
	// optimal 15.00
	// feasible 24.75
}
