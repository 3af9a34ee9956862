package model_test

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/model"
)

// The leader bans items within a budget, and the follower packs the most profitable of the rest.
func ExampleBuilder() {
	profit, weight, cost := []int{4, 3, 3}, []int{4, 3, 2}, []int{2, 1, 1}

	b := model.New("knapsack interdiction")
	ban := b.Leader.Vector("ban", len(profit), model.Binaries())
	pack := b.Follower.Vector("pack", len(profit), model.Binaries())
	b.Leader.Minimize(model.Dot(profit, pack))
	b.Leader.Add("budget", model.Dot(cost, ban).AtMost(2))
	b.Follower.Maximize(model.Dot(profit, pack))
	b.Follower.Add("capacity", model.Dot(weight, pack).AtMost(4))
	for i := range pack {
		b.Follower.Add(fmt.Sprintf("banned[%d]", i), pack[i].Plus(ban[i]).AtMost(1))
	}
	problem, err := b.Build()
	if err != nil {
		panic(err)
	}
	fmt.Println(problem.Vars[pack[2]].Name)
	fmt.Println(problem.Structure().Class())
	// Output:
	// pack[2]
	// binary linking variables, binary follower variables
}
