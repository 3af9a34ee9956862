package analysis_test

import (
	"context"
	"fmt"
	"strings"

	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/format/blp"
)

func ExampleCheck() {
	p, _ := blp.Parse(mooreBard)
	report, _ := analysis.Check(context.Background(), p, map[string]float64{"x": 2, "y": 4}, analysis.Options{})
	fmt.Println(report)
	// Output:
	// The point is not bilevel feasible.
	// The follower gets 4, but would get 2 with y = 2.
	// The leader's value at the point is 42, but its true value is 22.
}

func ExampleReact() {
	p, _ := blp.Parse(tied)
	reaction, _ := analysis.React(context.Background(), p, map[string]float64{"x": 3}, analysis.Options{})
	fmt.Println(reaction)
	// Output:
	// The optimum of the follower is 0.
	// Best optimal reply for the leader: objective 5 with y = 2.
	// Worst optimal reply for the leader: objective 3 with every value zero.
	// An optimal reply can break the leader's row "cap".
}

func ExampleExplain() {
	p, _ := blp.Parse(strings.Replace(mooreBard, "follower", "subject to; tall: y >= 3; follower", 1))
	result, _ := optimist(context.Background(), p)
	explanation, _ := analysis.Explain(context.Background(), result, optimist, analysis.Options{})
	fmt.Println(explanation)
	// Output: whatever the leader does, every optimal reply of the follower is rejected by the leader's row "tall"
}
