package bilevel_test

import (
	"context"
	"fmt"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
)

// The leader removes one item, and the follower packs the best of the rest.
func ExampleNew() {
	profit, weight := []int{4, 3, 3}, []int{4, 3, 2}
	b := bilevel.New("interdiction")
	removed := b.Leader.Vector("removed", len(profit), bilevel.Binaries())
	packed := b.Follower.Vector("packed", len(profit), bilevel.Integers(0, 1))
	b.Leader.Minimize(bilevel.Dot(profit, packed))
	b.Leader.Add("budget", bilevel.Total(removed).AtMost(1))
	b.Follower.Maximize(bilevel.Dot(profit, packed))
	b.Follower.Add("capacity", bilevel.Dot(weight, packed).AtMost(6))
	for i := range profit {
		b.Follower.Add(fmt.Sprint("gone", i), bilevel.Sum(removed[i], packed[i]).AtMost(1))
	}

	result := bilevel.Must(bilevel.Solve(context.Background(), bilevel.Must(b.Build()), bilevel.Options{}))
	fmt.Println(result.Status, result.Objective, result.Point[removed[2]])
	// Output: optimal 4 1
}

// Each of two followers uses all that the leader gives it, up to a limit of its own.
func ExampleNew_severalFollowers() {
	b := bilevel.New("allowances")
	given := b.Leader.Vector("given", 2, bilevel.Reals(0, 10))
	var used []bilevel.Var
	for k, follower := range []*model.Player{b.Follower, b.AddFollower()} {
		used = append(used, follower.Continuous(fmt.Sprint("used", k), 0, 4))
		follower.Maximize(used[k])
		follower.Add(fmt.Sprint("allowance", k), used[k].Minus(given[k]).AtMost(0))
	}
	b.Leader.Add("stock", bilevel.Total(given).AtMost(5))
	b.Leader.Maximize(bilevel.SumOver(2, func(k int) bilevel.Linear { return used[k].Times(float64(k + 1)) }))

	result := bilevel.Must(bilevel.Solve(context.Background(), bilevel.Must(b.Build()), bilevel.Options{}))
	fmt.Printf("%s %.6g %.6g\n", result.Status, result.Objective, result.FollowerObjectives)
	// Output: optimal 9 [1 4]
}
