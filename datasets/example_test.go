package datasets_test

import (
	"fmt"

	"stackelberg.example/bilevel/datasets"
)

func ExampleLoad() {
	problem, err := datasets.Load("moore-bard-1990-ex1")
	if err != nil {
		panic(err)
	}
	fmt.Println(problem.Structure().Class())
	// Output: integer linking variables, integer follower variables
}

func ExampleFind() {
	entry, err := datasets.Find("bard-1983")
	if err != nil {
		panic(err)
	}
	fmt.Println(entry.Status, entry.Objective, entry.Point["x5"])
	_, err = datasets.Find("bard-1893")
	fmt.Println(err)
	// Output:
	// optimal 41.2 9.2
	// there is no dataset "bard-1893"; did you mean "bard-1983"?
}
