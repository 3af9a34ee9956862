package experiment_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
)

func ExamplePlan_Run() {
	plan := experiment.Plan{
		Instances: []experiment.Instance{{Problem: toy("small", 3)}, {Problem: toy("large", 8)}},
		Solvers:   []experiment.Solver{{Algorithm: enumerate.Algorithm{}}, {Algorithm: xuwang.Algorithm{}}},
		TimeLimit: time.Minute,
	}
	rows, err := plan.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(rows.Pivot(experiment.ByInstance, experiment.BySolver, experiment.MeanColumn("optimum", experiment.Objective)))
	fmt.Println(len(rows.Disagreements()), "disagreements")
	// Output:
	// optimum
	// instance  enumerate  xu-wang
	// small             6        6
	// large            16       16
	// 0 disagreements
}

func ExampleResults_Summary() {
	rows := experiment.Results{
		{Instance: "a", Solver: "mine", Status: solve.Optimal, Seconds: 0.3, Nodes: 10, TimeLimit: 9.9},
		{Instance: "b", Solver: "mine", Status: solve.TimeLimit, Seconds: 9.9, Nodes: 500, TimeLimit: 9.9},
	}
	fmt.Print(rows.Summary().Markdown())
	// Output:
	// | solver | solved | shifted mean s | mean s | mean nodes |
	// |:-------|-------:|---------------:|-------:|-----------:|
	// | mine   |    1/2 |           1.90 |   5.10 |        255 |
}
