package engines_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/engines"
)

// A knapsack is solved, and solved again from the same live model without its best item.
func ExampleOpen() {
	p := &milp.Problem{Rows: []milp.Row{milp.SparseRow([]float64{4, 3, 2}, math.Inf(-1), 6)}}
	for _, profit := range []float64{5, 3, 3} {
		p.AddColumn(-profit, 0, 1, true)
	}
	engine, err := engines.Open("auto")
	if err != nil {
		log.Fatal(err)
	}
	m, err := engine.Load(p)
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	for _, most := range []float64{1, 0} {
		m.SetBounds(0, 0, most)
		s, err := m.Solve(context.Background(), milp.Limits{})
		fmt.Println(s.Status, -s.Objective, err)
	}
	// Output:
	// optimal 8 <nil>
	// optimal 6 <nil>
}
