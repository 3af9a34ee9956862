package knapsack

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/builders"
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
)

const maxItems = 1_000_000

// Item is something that the follower may pack and the leader may remove.
type Item struct {
	// Profit and Weight count when the follower packs it.
	Profit, Weight float64
	// Cost is what its removal takes from the leader's budget.
	Cost float64
}

// Data is an instance. No figure may be negative.
type Data struct {
	Items []Item
	// Capacity limits the follower's weight, and Budget the leader's cost.
	Capacity, Budget float64
}

// Generate draws profits, weights and costs from 1 to 100. The knapsack holds
// half of the total weight, and the budget is a quarter of the total cost.
func Generate(items int, seed uint64) (Data, error) {
	check := input.Checker{Application: "knapsack"}
	if check.Within("the number of items", items, 1, maxItems); check.Err() != nil {
		return Data{}, check.Err()
	}
	draw := seeded.New(seed)
	var d Data
	for range items {
		item := Item{Profit: draw.Whole(1, 100), Weight: draw.Whole(1, 100), Cost: draw.Whole(1, 100)}
		d.Items = append(d.Items, item)
		d.Capacity += item.Weight
		d.Budget += item.Cost
	}
	d.Capacity, d.Budget = math.Ceil(d.Capacity/2), math.Ceil(d.Budget/4)
	return d, nil
}

func (d Data) validate() error {
	check := input.Checker{Application: "knapsack"}
	check.NotEmpty("Items", len(d.Items))
	check.NonNegative("Capacity", d.Capacity)
	check.NonNegative("Budget", d.Budget)
	for i, item := range d.Items {
		check.At("Items", i)
		check.NonNegative("Profit", item.Profit)
		check.NonNegative("Weight", item.Weight)
		check.NonNegative("Cost", item.Cost)
	}
	return check.Err()
}

// Model is the bilevel problem of some [Data].
type Model struct {
	Data    Data
	Problem *model.Problem
	// Remove holds the leader's variables and Pack the follower's, by item.
	Remove, Pack []model.Var
}

// Build checks the data and states the problem.
func Build(d Data) (*Model, error) {
	if err := d.validate(); err != nil {
		return nil, err
	}
	n := len(d.Items)
	b := model.New("knapsack-interdiction")
	remove := b.Leader.Vector("remove", n, model.Binaries())
	pack := b.Follower.Vector("pack", n, model.Binaries())
	profit := model.SumOver(n, func(i int) model.Linear { return pack[i].Times(d.Items[i].Profit) })
	weight := model.SumOver(n, func(i int) model.Linear { return pack[i].Times(d.Items[i].Weight) })
	cost := model.SumOver(n, func(i int) model.Linear { return remove[i].Times(d.Items[i].Cost) })

	b.Leader.Minimize(profit)
	b.Leader.Add("budget", cost.AtMost(d.Budget))
	b.Follower.Maximize(profit)
	b.Follower.Add("capacity", weight.AtMost(d.Capacity))
	for i := range n {
		b.Follower.Add(fmt.Sprintf("available[%d]", i), pack[i].Plus(remove[i]).AtMost(1))
	}
	p, err := b.Build()
	if err != nil {
		return nil, err
	}
	return &Model{Data: d, Problem: p, Remove: remove, Pack: pack}, nil
}

// Solution is a point of the model in the terms of its data.
type Solution struct {
	// Removed and Packed are positions in [Data.Items], ascending.
	Removed, Packed []int
	// Profit and Weight are those of the packed items, and Cost that of the removed ones.
	Profit, Weight, Cost float64
}

// Read interprets the result of solving [Model.Problem]. A result without a point is an error.
func (m *Model) Read(answer builders.Answer) (Solution, error) {
	point, err := input.Point(m.Problem, answer)
	if err != nil {
		return Solution{}, fmt.Errorf("knapsack: %w", err)
	}
	s := Solution{Removed: input.Chosen(m.Remove, point), Packed: input.Chosen(m.Pack, point)}
	for _, i := range s.Removed {
		s.Cost += m.Data.Items[i].Cost
	}
	for _, i := range s.Packed {
		s.Profit += m.Data.Items[i].Profit
		s.Weight += m.Data.Items[i].Weight
	}
	return s, nil
}
