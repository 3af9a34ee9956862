package knapsack_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/builders"
	"stackelberg.example/bilevel/pkg/builders/internal/buildertest"
	"stackelberg.example/bilevel/pkg/builders/knapsack"
	"stackelberg.example/bilevel/pkg/experiment"
)

func Example() {
	m := bilevel.Must(knapsack.Build(knapsack.Data{
		Items:    []knapsack.Item{{Profit: 4, Weight: 4, Cost: 2}, {Profit: 3, Weight: 3, Cost: 1}, {Profit: 2, Weight: 1, Cost: 1}},
		Capacity: 4, Budget: 2,
	}))
	result := bilevel.Must(bilevel.Solve(context.Background(), m.Problem, bilevel.Options{}))
	fmt.Println(result.Status, bilevel.Must(m.Read(result)).Profit)
	// Output: optimal 4
}

func bruteForce(d knapsack.Data) float64 {
	least := math.Inf(1)
	for removed := range buildertest.Subsets(len(d.Items)) {
		if buildertest.Sum(removed, func(i int) float64 { return d.Items[i].Cost }) > d.Budget {
			continue
		}
		best := make([]float64, int(d.Capacity)+1)
		for i, item := range d.Items {
			for room := len(best) - 1; room >= int(item.Weight) && !slices.Contains(removed, i); room-- {
				best[room] = max(best[room], best[room-int(item.Weight)]+item.Profit)
			}
		}
		least = min(least, best[len(best)-1])
	}
	return least
}

func TestAgreesWithBruteForce(t *testing.T) {
	for seed := range buildertest.Seeds(40) {
		d := bilevel.Must(knapsack.Generate(1+int(seed%10), seed))
		m := bilevel.Must(knapsack.Build(d))
		result := buildertest.Solve(t, m.Problem)
		s := bilevel.Must(m.Read(result))
		buildertest.Equal(t, fmt.Sprint("optimum of seed ", seed), result.Objective, bruteForce(d))
		buildertest.Equal(t, "profit", s.Profit, result.Objective)
		if s.Weight > d.Capacity || s.Cost > d.Budget || slices.ContainsFunc(s.Packed, func(i int) bool { return slices.Contains(s.Removed, i) }) {
			t.Errorf("seed %d: %+v breaks %+v", seed, s, d)
		}
	}
}

func TestSeedFixesInstance(t *testing.T) {
	m := bilevel.Must(knapsack.Build(bilevel.Must(knapsack.Generate(10, 1))))
	if got := experiment.Hash(m.Problem); got != "6f7d0fe2e6b38e37" {
		t.Errorf("hash is %s", got)
	}
}

func TestBadInput(t *testing.T) {
	_, err := knapsack.Generate(0, 1)
	buildertest.Refused(t, err, "the number of items is 0")
	_, err = knapsack.Build(knapsack.Data{})
	buildertest.Refused(t, err, "the number of Items is 0")
	_, err = knapsack.Build(knapsack.Data{Items: []knapsack.Item{{}, {Weight: math.NaN()}}})
	buildertest.Refused(t, err, "Items[1].Weight is NaN")
	_, err = knapsack.Build(knapsack.Data{Items: []knapsack.Item{{}}, Budget: -1})
	buildertest.Refused(t, err, "Budget is -1")

	m := bilevel.Must(knapsack.Build(knapsack.Data{Items: []knapsack.Item{{}}}))
	_, err = m.Read(&bilevel.Result{Status: bilevel.Infeasible})
	buildertest.Refused(t, err, "no point")
	_, err = m.Read(builders.Values{"remove[0]": 1})
	buildertest.Refused(t, err, `no value for "pack[0]"`)
	_, err = m.Read(builders.Values{"remove[0]": 1, "pack[0]": 0, "remove[1]": 0, "pack[1]": 1})
	buildertest.Refused(t, err, "another model")
}
