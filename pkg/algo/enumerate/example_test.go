package enumerate_test

import (
	"context"
	"fmt"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/solve"
)

func Example() {
	p, _ := datasets.Load("moore-bard-1990-ex1")
	result, _ := solve.With(context.Background(), enumerate.Algorithm{}, p, solve.Options{})
	fmt.Println(result.Status, result.Objective)
	// Output: optimal 22
}
