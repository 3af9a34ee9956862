package supplychain

import (
	"fmt"
	"strconv"

	"stackelberg.example/bilevel/pkg/builders"
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/model"
)

// Model is the bilevel problem of some [Data].
type Model struct {
	Data    Data
	Problem *model.Problem
	// Open and Capacity hold the leader's variables, by plant.
	Open, Capacity []model.Var
	// Run and Share hold the follower's variables, by line.
	Run, Share []model.Var
}

// Build checks the data and states the problem.
func Build(d Data) (*Model, error) {
	if err := d.validate(); err != nil {
		return nil, err
	}
	b := model.New("hierarchical-supply-chain")
	m := &Model{Data: d, Open: b.Leader.Vector("open", len(d.Plants), model.Binaries())}
	for i, plant := range d.Plants {
		m.Capacity = append(m.Capacity, b.Leader.Continuous(fmt.Sprintf("capacity[%d]", i), 0, plant.MaxCapacity))
	}
	for _, line := range d.Lines {
		m.Run = append(m.Run, b.Follower.Binary("run"+line.index()))
	}
	for _, line := range d.Lines {
		m.Share = append(m.Share, b.Follower.Continuous("share"+line.index(), 0, 1))
	}
	m.stateLeader(b.Leader)
	m.stateFollower(b.Follower)
	var err error
	if m.Problem, err = b.Build(); err != nil {
		return nil, err
	}
	return m, nil
}

func (l Line) index() string { return fmt.Sprintf("[%d,%d]", l.Plant, l.Product) }

// made is a rate times the amount that line k makes.
func (m *Model) made(k int, rate float64) model.Expr {
	return m.Share[k].Times(product(m.Data.Demand[m.Data.Lines[k].Product], rate))
}

// product rounds to 15 digits, so that 45 times 0.7 is 31.5 in the model and in its files.
func product(a, b float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(a*b, 'g', 15, 64), 64)
	return rounded
}

func (m *Model) stateLeader(leader *model.Player) {
	d := m.Data
	plants := model.SumOver(len(d.Plants), func(i int) model.Linear {
		return m.Open[i].Times(d.Plants[i].OpeningCost).Plus(m.Capacity[i].Times(d.Plants[i].IdleCost))
	})
	lines := model.SumOver(len(d.Lines), func(k int) model.Linear {
		line := d.Lines[k]
		return m.Run[k].Times(line.OpeningCost).Minus(m.made(k, d.Plants[line.Plant].IdleCost*line.CapacityUse))
	})
	leader.Minimize(plants.Plus(lines))
	resource := model.SumOver(len(d.Lines), func(k int) model.Linear { return m.made(k, d.Lines[k].ResourceUse) })
	leader.Add("resource", resource.AtMost(d.Resource))
}

func (m *Model) stateFollower(follower *model.Player) {
	d := m.Data
	follower.Minimize(model.SumOver(len(d.Lines), func(k int) model.Linear {
		line := d.Lines[k]
		unitCost := product(d.Plants[line.Plant].UsageCost, line.CapacityUse) + line.TransportCost
		return m.Run[k].Times(line.OperatingCost).Plus(m.made(k, unitCost))
	}))
	ofProduct, inPlant := make([][]model.Var, len(d.Demand)), make([][]model.Var, len(d.Plants))
	load := make([][]model.Linear, len(d.Plants))
	for k, line := range d.Lines {
		ofProduct[line.Product] = append(ofProduct[line.Product], m.Share[k])
		inPlant[line.Plant] = append(inPlant[line.Plant], m.Share[k])
		load[line.Plant] = append(load[line.Plant], m.made(k, line.CapacityUse))
	}
	for j, shares := range ofProduct {
		follower.Add(fmt.Sprintf("demand[%d]", j), model.Total(shares).Equals(1))
	}
	for i, shares := range inPlant {
		follower.Add(fmt.Sprintf("load[%d]", i), model.Sum(load[i]...).Minus(m.Capacity[i]).AtMost(0))
		follower.Add(fmt.Sprintf("opened[%d]", i), model.Total(shares).Minus(m.Open[i].Times(float64(len(d.Demand)))).AtMost(0))
	}
	for k, line := range d.Lines {
		follower.Add("running"+line.index(), m.Share[k].Minus(m.Run[k]).AtMost(0))
	}
}

// Solution is a point of the model in the terms of its data.
type Solution struct {
	// Open lists the opened plants, and Running the lines in use, as positions in the data.
	Open, Running []int
	// Capacity is what the leader installs in each plant, and Load what the follower uses of it.
	Capacity, Load []float64
	// Amount is what each line makes, in units of demand.
	Amount []float64
	// Resource is the amount of it used.
	Resource                 float64
	LeaderCost, FollowerCost float64
}

// Read interprets the result of solving [Model.Problem]. A result without a point is an error.
func (m *Model) Read(answer builders.Answer) (Solution, error) {
	point, err := input.Point(m.Problem, answer)
	if err != nil {
		return Solution{}, fmt.Errorf("supplychain: %w", err)
	}
	s := Solution{Open: input.Chosen(m.Open, point), Running: input.Chosen(m.Run, point), Load: make([]float64, len(m.Capacity)),
		LeaderCost: m.Problem.Leader.Value(point), FollowerCost: m.Problem.Objective(model.Follower).Value(point)}
	for _, v := range m.Capacity {
		s.Capacity = append(s.Capacity, point[v])
	}
	for k, line := range m.Data.Lines {
		amount := m.Data.Demand[line.Product] * point[m.Share[k]]
		s.Amount = append(s.Amount, amount)
		s.Load[line.Plant] += amount * line.CapacityUse
		s.Resource += amount * line.ResourceUse
	}
	return s, nil
}
