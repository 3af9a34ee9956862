package study

import (
	"fmt"
	"strconv"
	"time"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/algo/moorebard"
	"stackelberg.example/bilevel/pkg/algo/rahmani"
	"stackelberg.example/bilevel/pkg/algo/saharidis"
	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/algo/yue"
	"stackelberg.example/bilevel/pkg/builders/knapsack"
	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
)

// Comparison runs all seven algorithms, with their exact defaults, on the same instances. The label "family"
// is "LP follower", which they all accept, "binary", "general integer" or "interdiction". The label "size"
// is the number of the leader's variables.
var Comparison = define(Study{
	Name:  "comparison",
	Title: "All algorithms on shared instances",
	Limit: time.Second,
	Plan:  planComparison,
})

func planComparison(size Size) (experiment.Plan, error) {
	plan := experiment.Plan{Solvers: []experiment.Solver{
		{Algorithm: branchcut.Algorithm{}}, {Algorithm: moorebard.Algorithm{}}, {Algorithm: saharidis.Algorithm{}},
		{Algorithm: rahmani.Algorithm{}}, {Algorithm: xuwang.Algorithm{}}, {Algorithm: yue.Algorithm{}}, {Algorithm: enumerate.Algorithm{}},
	}}
	for _, family := range []struct {
		name  string
		sizes []int
		draw  func(n int, seed uint64) (*model.Problem, error)
	}{
		{"LP follower", []int{4, 8, 12, 16, 20}, random.Saharidis},
		{"binary", []int{4, 8, 12, 16}, func(n int, seed uint64) (*model.Problem, error) { return random.Rahmani(n, n, seed) }},
		{"general integer", []int{5, 10, 20, 30}, random.XuWang},
		{"interdiction", []int{6, 10, 16, 24}, knapsackInterdiction},
	} {
		sizes, seeds := family.sizes, uint64(3)
		if size == Quick {
			sizes, seeds = sizes[:2], 2
		}
		for _, n := range sizes {
			for seed := uint64(1); seed <= seeds; seed++ {
				p, err := family.draw(n, seed)
				if err != nil {
					return plan, err
				}
				plan.Instances = append(plan.Instances, experiment.Instance{Name: fmt.Sprintf("%s %d #%d", family.name, n, seed),
					Labels: map[string]string{"family": family.name, "size": strconv.Itoa(n)}, Problem: p})
			}
		}
	}
	return plan, nil
}

func knapsackInterdiction(items int, seed uint64) (*model.Problem, error) {
	data, err := knapsack.Generate(items, seed)
	if err != nil {
		return nil, err
	}
	m, err := knapsack.Build(data)
	if err != nil {
		return nil, err
	}
	return m.Problem, nil
}
