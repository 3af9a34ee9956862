package network

import (
	"errors"
	"fmt"

	"stackelberg.example/bilevel/pkg/builders"
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/model"
)

// usedFlow is the flow from which an arc counts as travelled, well above rounding noise.
const usedFlow = 1e-5

// Model is the bilevel problem of some [Data].
type Model struct {
	Data    Data
	Problem *model.Problem
	// Delay holds the leader's variables, by arc. Fast and Slow hold the follower's
	// flow on each arc without and with its delay.
	Delay, Fast, Slow []model.Var
}

// Build checks the data and states the problem.
func Build(d Data) (*Model, error) {
	if err := d.validate(); err != nil {
		return nil, err
	}
	arcs := len(d.Arcs)
	b := model.New("shortest-path-interdiction")
	delay := b.Leader.Vector("delay", arcs, model.Binaries())
	fast := b.Follower.Vector("fast", arcs, model.Reals(0, 1))
	slow := b.Follower.Vector("slow", arcs, model.Reals(0, 1))
	cost := model.SumOver(arcs, func(a int) model.Linear { return delay[a].Times(d.Arcs[a].Cost) })
	travel := model.SumOver(arcs, func(a int) model.Linear {
		return fast[a].Times(d.Arcs[a].Length).Plus(slow[a].Times(d.Arcs[a].Length + d.Arcs[a].Delay))
	})

	b.Leader.Maximize(travel)
	b.Leader.Add("budget", cost.AtMost(d.Budget))
	b.Follower.Minimize(travel)
	outflow := make([][]model.Linear, len(d.Nodes))
	for a, arc := range d.Arcs {
		flow := fast[a].Plus(slow[a])
		outflow[arc.From] = append(outflow[arc.From], flow)
		outflow[arc.To] = append(outflow[arc.To], flow.Times(-1))
	}
	supply := map[int]float64{d.Source: 1, d.Sink: -1}
	for v, parts := range outflow {
		if len(parts) > 0 {
			b.Follower.Add(fmt.Sprintf("balance[%d]", v), model.Sum(parts...).Equals(supply[v]))
		}
	}
	for a := range arcs {
		b.Follower.Add(fmt.Sprintf("clear[%d]", a), fast[a].Plus(delay[a]).AtMost(1))
	}
	p, err := b.Build()
	if err != nil {
		return nil, err
	}
	return &Model{Data: d, Problem: p, Delay: delay, Fast: fast, Slow: slow}, nil
}

// Solution is a point of the model in the terms of its data.
type Solution struct {
	// Delayed lists the interdicted arcs as positions in [Data.Arcs], ascending.
	Delayed []int
	// Path lists the arcs that the follower takes, from the source to the sink.
	// Where its flow splits over equally short paths, it is one of them.
	Path []int
	// Length is that of the path, delays included. Cost is that of the delayed arcs.
	Length, Cost float64
}

// Read interprets the result of solving [Model.Problem]. A result without a point is an error.
func (m *Model) Read(answer builders.Answer) (Solution, error) {
	point, err := input.Point(m.Problem, answer)
	if err != nil {
		return Solution{}, fmt.Errorf("network: %w", err)
	}
	s := Solution{Delayed: input.Chosen(m.Delay, point)}
	s.Path = m.Data.path(func(a int) bool { return point[m.Fast[a]]+point[m.Slow[a]] > usedFlow })
	if s.Path == nil {
		return Solution{}, errors.New("network: no flow reaches the sink at this point")
	}
	for _, a := range s.Delayed {
		s.Cost += m.Data.Arcs[a].Cost
	}
	for _, a := range s.Path {
		s.Length += m.Data.Arcs[a].Length + m.Data.Arcs[a].Delay*point[m.Delay[a]]
	}
	return s, nil
}
