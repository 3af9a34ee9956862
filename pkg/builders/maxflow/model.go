package maxflow

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/builders"
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/model"
)

// Model is the bilevel problem of some [Data].
type Model struct {
	Data    Data
	Problem *model.Problem
	// Closed holds the leader's variables, by the position of each arc that is not protected.
	Closed map[int]model.Var
	// Flow holds the follower's variables, by arc, and Sent what goes from the source to the sink.
	Flow []model.Var
	Sent model.Var
}

// Build checks the data and states the problem.
func Build(d Data) (*Model, error) {
	if err := d.validate(); err != nil {
		return nil, err
	}
	if d.unlimited() {
		return nil, fmt.Errorf("maxflow: arcs without a limit lead from the source, node %d, to the sink, node %d", d.Source, d.Sink)
	}
	b := model.New("maximum-flow-interdiction")
	m := &Model{Data: d, Closed: map[int]model.Var{}}
	var spent []model.Linear
	for a, arc := range d.Arcs {
		if !arc.Protected {
			m.Closed[a] = b.Leader.Binary(fmt.Sprintf("closed[%d]", a))
			spent = append(spent, m.Closed[a].Times(arc.Cost))
		}
	}
	m.Sent = b.Follower.Continuous("sent", 0, math.Inf(1))
	b.Leader.Minimize(m.Sent)
	b.Follower.Maximize(m.Sent)
	if len(spent) > 0 {
		b.Leader.Add("budget", model.Sum(spent...).AtMost(d.Budget))
	}
	outflow := map[int][]model.Linear{d.Source: {m.Sent.Times(-1)}, d.Sink: {m.Sent}}
	for a, arc := range d.Arcs {
		flow := m.addFlow(b.Follower, a)
		outflow[arc.From] = append(outflow[arc.From], flow)
		outflow[arc.To] = append(outflow[arc.To], flow.Times(-1))
	}
	for _, v := range slices.Sorted(maps.Keys(outflow)) {
		b.Follower.Add(fmt.Sprintf("balance[%d]", v), model.Sum(outflow[v]...).Equals(0))
	}
	var err error
	if m.Problem, err = b.Build(); err != nil {
		return nil, err
	}
	return m, nil
}

// addFlow adds the variable of an arc, and the rows by which the leader closes it.
func (m *Model) addFlow(follower *model.Player, a int) model.Var {
	arc, least := m.Data.Arcs[a], 0.0
	if arc.TwoWay {
		least = -arc.Capacity
	}
	flow := follower.Continuous(fmt.Sprintf("flow[%d]", a), least, arc.Capacity)
	if m.Flow = append(m.Flow, flow); arc.Protected {
		return flow
	}
	lost := m.Closed[a].Times(arc.Capacity)
	follower.Add(fmt.Sprintf("open[%d]", a), flow.Plus(lost).AtMost(arc.Capacity))
	if arc.TwoWay {
		follower.Add(fmt.Sprintf("open_back[%d]", a), flow.Times(-1).Plus(lost).AtMost(arc.Capacity))
	}
	return flow
}

// Solution is a point of the model in the terms of its data.
type Solution struct {
	// Closed lists the interdicted arcs as positions in [Data.Arcs], ascending.
	Closed []int
	// Flow is by arc. It is negative where it runs from To to From.
	Flow []float64
	// Sent is what reaches the sink. Cost is that of the closed arcs.
	Sent, Cost float64
}

// Read interprets the result of solving [Model.Problem]. A result without a point is an error.
func (m *Model) Read(answer builders.Answer) (Solution, error) {
	point, err := input.Point(m.Problem, answer)
	if err != nil {
		return Solution{}, fmt.Errorf("maxflow: %w", err)
	}
	s := Solution{Sent: point[m.Sent]}
	for a, arc := range m.Data.Arcs {
		if s.Flow = append(s.Flow, point[m.Flow[a]]); !arc.Protected && point[m.Closed[a]] > 0.5 {
			s.Closed, s.Cost = append(s.Closed, a), s.Cost+arc.Cost
		}
	}
	return s, nil
}
