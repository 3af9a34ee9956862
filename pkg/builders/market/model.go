package market

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/builders"
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/internal/blocks"
	"stackelberg.example/bilevel/pkg/model"
)

// Model is the bilevel problem of some [Data].
type Model struct {
	Data    Data
	Problem *model.Problem
	// Ask holds the leader's variables, by the position of an own unit in [Data.Units].
	Ask map[int]model.Var
	// The operator's variables and duals, by hour and then by unit, load, line and bus.
	Output, Served, Flow, Price [][]model.Var
}

// Build checks the data and states the problem.
func Build(d Data) (*Model, error) {
	if err := d.validate(); err != nil {
		return nil, err
	}
	b := model.New("market")
	m := &Model{Data: d, Ask: map[int]model.Var{}}
	for u, unit := range d.Units {
		if unit.Own {
			m.Ask[u] = b.Leader.Continuous(fmt.Sprintf("ask[%d]", u), unit.Cost, d.PriceCap)
		}
	}
	var profit, spent []model.Linear
	for hour := range d.Hours() {
		m.addHour(b, hour)
		for u, unit := range d.Units {
			output := m.Output[hour][u]
			if !unit.Own {
				spent = append(spent, output.Times(unit.Cost))
				continue
			}
			spent = append(spent, model.Mul(m.Ask[u], output))
			profit = append(profit, model.Mul(m.Price[hour][unit.Bus], output), output.Times(-unit.Cost))
		}
		for k, load := range d.Loads {
			spent = append(spent, m.Served[hour][k].Times(-load.Value))
		}
	}
	b.Leader.Maximize(model.Sum(profit...))
	b.Follower.Minimize(model.Sum(spent...))
	p, err := b.Build()
	if err != nil {
		return nil, err
	}
	m.Problem = p
	return m, nil
}

func (m *Model) addHour(b *model.Builder, hour int) {
	d := m.Data
	name := func(prefix string, k int) string { return fmt.Sprintf("%s[%d,%d]", prefix, hour, k) }
	var output, served, flow, price []model.Var
	supply := make([][]model.Linear, d.Buses)
	for u, unit := range d.Units {
		output = append(output, b.Follower.Continuous(name("output", u), 0, unit.Capacity))
		supply[unit.Bus] = append(supply[unit.Bus], output[u])
	}
	for k, load := range d.Loads {
		served = append(served, b.Follower.Continuous(name("served", k), 0, load.Demand[hour]))
		supply[load.Bus] = append(supply[load.Bus], served[k].Times(-1))
	}
	islands, angle := blocks.New(d.Buses), make([]model.Var, d.Buses)
	for _, line := range d.Lines {
		islands.Join(line.From, line.To)
	}
	for bus := range angle {
		most := model.Inf
		if islands.Find(bus) == bus { // only differences matter
			most = 0
		}
		angle[bus] = b.Follower.Continuous(name("angle", bus), -most, most)
	}
	for l, line := range d.Lines {
		flow = append(flow, b.Follower.Continuous(name("flow", l), -line.Limit, line.Limit))
		b.Follower.Add(name("law", l), flow[l].Plus(angle[line.From].Times(-line.Susceptance)).Plus(angle[line.To].Times(line.Susceptance)).Equals(0))
		supply[line.From] = append(supply[line.From], flow[l].Times(-1))
		supply[line.To] = append(supply[line.To], flow[l])
	}
	for bus, parts := range supply {
		b.Follower.Add(name("balance", bus), model.Sum(parts...).Equals(0))
		price = append(price, b.Follower.Dual(name("balance", bus)))
	}
	m.Output, m.Served, m.Flow, m.Price = append(m.Output, output), append(m.Served, served), append(m.Flow, flow), append(m.Price, price)
}

// Solution is a point of the model in the terms of its data.
type Solution struct {
	// Ask is by unit. For another firm's unit, it is the cost.
	Ask   []float64
	Hours []Hour
	// Profit is the leader's, over all hours.
	Profit float64
}

// Hour is one clearing of the market.
type Hour struct {
	// Output is by unit, Served by load, Flow by line and Price by bus.
	Output, Served, Flow, Price []float64
	// Profit is the leader's, and Payment is what the loads pay.
	Profit, Payment float64
}

// Read interprets the result of solving [Model.Problem]. A result without a point is an error.
func (m *Model) Read(answer builders.Answer) (Solution, error) {
	point, err := input.Point(m.Problem, answer)
	if err != nil {
		return Solution{}, fmt.Errorf("market: %w", err)
	}
	var s Solution
	for u, unit := range m.Data.Units {
		s.Ask = append(s.Ask, unit.Cost)
		if unit.Own {
			s.Ask[u] = point[m.Ask[u]]
		}
	}
	for t := range m.Output {
		h := Hour{Output: input.At(m.Output[t], point), Served: input.At(m.Served[t], point), Flow: input.At(m.Flow[t], point), Price: input.At(m.Price[t], point)}
		for u, unit := range m.Data.Units {
			if unit.Own {
				h.Profit += (h.Price[unit.Bus] - unit.Cost) * h.Output[u]
			}
		}
		for k, load := range m.Data.Loads {
			h.Payment += h.Price[load.Bus] * h.Served[k]
		}
		s.Hours, s.Profit = append(s.Hours, h), s.Profit+h.Profit
	}
	return s, nil
}
