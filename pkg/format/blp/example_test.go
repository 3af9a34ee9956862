package blp_test

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/format/blp"
)

func Example() {
	problem, err := blp.Parse(`
		leader
		  max x + 10y
		  integer x <= 10
		follower
		  min y
		  subject to
		    -25x + 20y <= 30
		    cap: x + 2y <= 10
		    y >= 2 (x - 7.5)
		    2x + 10y >= 15
		  integer y
	`)
	if err != nil {
		panic(err)
	}
	text, err := blp.Format(problem)
	if err != nil {
		panic(err)
	}
	fmt.Print(text)
	// Output:
	// format 1
	//
	// leader
	//   maximize x + 10 y
	//   integer 0 <= x <= 10
	//
	// follower
	//   minimize y
	//   subject to
	//     r1: -25 x + 20 y <= 30
	//     cap: x + 2 y <= 10
	//     r3: -2 x + y >= -15
	//     r4: 2 x + 10 y >= 15
	//   integer y >= 0
	// end
}
