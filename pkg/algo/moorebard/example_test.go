package moorebard_test

import (
	"context"
	"fmt"
	"log"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/moorebard"
	"stackelberg.example/bilevel/pkg/solve"
)

func ExampleAlgorithm() {
	problem, err := datasets.Load("moore-bard-1990-ex1")
	if err != nil {
		log.Fatal(err)
	}
	for _, variant := range []int{1, 8} {
		result, err := solve.With(context.Background(), moorebard.Algorithm{Variant: variant}, problem, solve.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(variant, result.Status, result.Objective, result.Point)
	}
	// Output:
	// 1 optimal 22 [2 2]
	// 8 feasible 18 [8 1]
}
