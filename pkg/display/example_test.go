package display_test

import (
	"math"

	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/display"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func example() *model.Problem {
	b := model.New("toll")
	x := b.Leader.Integer("x", 0, 8)
	y := b.Follower.Continuous("y", 0, model.Inf)
	b.Leader.Maximize(model.Sum(x, y.Times(10), model.Const(-2)))
	b.Follower.Minimize(y)
	b.Follower.Add("demand", y.Times(2.5).Minus(x).AtLeast(1))
	p, err := b.Build()
	if err != nil {
		panic(err)
	}
	return p
}

func ExampleProblem() {
	display.Problem(example())
	// Output:
	// toll: the leader has 1 variable and no rows; the follower has 1 variable and 1 row.
	// leader: max x + 10 y - 2
	//   0 ≤ x ≤ 8, integer
	// follower: min y
	//   -x + 2.5 y ≥ 1  (demand)
	//   y ≥ 0
}

func ExampleResult() {
	display.Result(&solve.Result{Problem: example(), Algorithm: "enumerate", Status: solve.NodeLimit,
		Point: []float64{4, 2}, Objective: 22, FollowerObjective: 2, Bound: 44, Gap: 0.5, Nodes: 5})
	// Output:
	// problem  algorithm  status      leader's objective  follower's objective  bound     gap  nodes
	// toll     enumerate  node-limit                  22                     2     44  50.00%      5
	//
	// variable  chosen by  value
	// x         leader         4
	// y         follower       2
}

func ExampleTrace() {
	nan := math.NaN()
	display.Trace(&solve.Result{Problem: example(), Trace: []solve.Event{
		{Kind: solve.NodeEvent, Node: 1, Fate: solve.NodeBranched, Value: 44, Point: []float64{6, 4}, Incumbent: nan, Bound: model.Inf},
		{Kind: solve.BoundEvent, Value: 44, Incumbent: nan, Bound: 44},
		{Kind: solve.IncumbentEvent, Value: 22, Point: []float64{4, 2}, Incumbent: 22, Bound: 44},
	}})
	// Output:
	// event      node  value  (x, y)  fate      incumbent  bound
	// node          1     44  (6, 4)  branched
	// incumbent           22  (4, 2)                   22     44
}

func ExampleTable() {
	display.NewTable("Two plans", "plan", "profit", "robust").Add("naive", 100.0/3, false).Add("bilevel", 42, true).Show()
	// Output:
	// Two plans
	// plan       profit  robust
	// naive    33.33333  no
	// bilevel        42  yes
}

func ExampleProgress() {
	bar := display.NewProgress("instances")
	for done := range 3 {
		bar.Count(done+1, 3)
	}
	bar.Done("")
	// Output: instances: 3 of 3
}

func ExampleSweep() {
	r := &solve.Result{Status: solve.Optimal, Point: []float64{4, 2}, Objective: 22, FollowerObjective: 2}
	display.Sweep(&analysis.Curve{Problem: example(), Parameter: analysis.Parameter{Variable: "x"},
		Steps: []analysis.Step{{Value: 4, Result: r, Best: 22, Worst: 22}}})
	// Output:
	// x  status   leader's objective  follower's objective  (x, y)
	// 4  optimal                  22                     2  (4, 2)
}

func ExampleMarkdown() {
	display.Markdown("The optimum is **22**.")
	// Output: The optimum is **22**.
}
