package grid

import (
	"fmt"
	"slices"

	"stackelberg.example/bilevel/pkg/builders"
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/model"
)

// Model is the bilevel problem of some [Data].
type Model struct {
	Data    Data
	Problem *model.Problem
	// Cut holds the leader's variables, by line. Out says whether a line is out of service: it is
	// the operator's own variable for a switchable line, and otherwise the same as Cut.
	Cut, Out []model.Var
	// The operator's other variables, by line, by bus and by generator.
	Flow, Angle, Shed, Output []model.Var
}

// Build checks the data and states the problem.
func Build(d Data) (*Model, error) {
	if err := d.validate(); err != nil {
		return nil, err
	}
	b := model.New("grid-attack")
	m := &Model{Data: d}
	m.addVariables(b)
	shed := model.Total(m.Shed)
	b.Leader.Maximize(shed)
	b.Follower.Minimize(shed)
	if len(d.Lines) > 0 {
		cost := model.SumOver(len(d.Lines), func(l int) model.Linear { return m.Cut[l].Times(d.Lines[l].cost()) })
		b.Leader.Add("budget", cost.AtMost(d.Budget))
	}
	supply := make([][]model.Linear, len(d.Buses))
	for g, generator := range d.Generators {
		supply[generator.Bus] = append(supply[generator.Bus], m.Output[g])
	}
	for l, line := range d.Lines {
		supply[line.From] = append(supply[line.From], m.Flow[l].Times(-1))
		supply[line.To] = append(supply[line.To], m.Flow[l])
		m.addLine(b, l)
	}
	for bus, parts := range supply {
		b.Follower.Add(fmt.Sprintf("balance[%d]", bus), model.Sum(parts...).Plus(m.Shed[bus]).Equals(d.Buses[bus].Load))
	}
	m.limitOpenings(b)
	p, err := b.Build()
	if err != nil {
		return nil, err
	}
	m.Problem = p
	return m, nil
}

func (m *Model) addVariables(b *model.Builder) {
	d := m.Data
	name := func(prefix string, k int) string { return fmt.Sprintf("%s[%d]", prefix, k) }
	for l, line := range d.Lines {
		most := 1.0
		if line.Protected {
			most = 0
		}
		m.Cut = append(m.Cut, b.Leader.Integer(name("cut", l), 0, most))
	}
	m.Out = slices.Clone(m.Cut)
	for l, line := range d.Lines {
		if line.Switchable {
			m.Out[l] = b.Follower.Binary(name("out", l))
		}
		m.Flow = append(m.Flow, b.Follower.Continuous(name("flow", l), -line.Limit, line.Limit))
	}
	m.Angle = b.Follower.Vector("angle", len(d.Buses), model.Reals(-d.maxAngle(), d.maxAngle()))
	for k, bus := range d.Buses {
		m.Shed = append(m.Shed, b.Follower.Continuous(name("shed", k), 0, bus.Load))
	}
	for g, generator := range d.Generators {
		m.Output = append(m.Output, b.Follower.Continuous(name("output", g), 0, generator.Capacity))
	}
}

func (m *Model) addLine(b *model.Builder, l int) {
	line, flow, out := m.Data.Lines[l], m.Flow[l], m.Out[l]
	add := func(name string, row model.Constraint) { b.Follower.Add(fmt.Sprintf("%s[%d]", name, l), row) }
	law := flow.Plus(m.Angle[line.From].Times(-line.Susceptance)).Plus(m.Angle[line.To].Times(line.Susceptance))
	slack := 2 * m.Data.maxAngle() * line.Susceptance
	add("law_up", law.Plus(out.Times(-slack)).AtMost(0))
	add("law_down", law.Plus(out.Times(slack)).AtLeast(0))
	add("limit_up", flow.Plus(out.Times(line.Limit)).AtMost(line.Limit))
	add("limit_down", flow.Plus(out.Times(-line.Limit)).AtLeast(-line.Limit))
	if line.Switchable {
		add("stays_out", out.Minus(m.Cut[l]).AtLeast(0))
	}
}

func (m *Model) limitOpenings(b *model.Builder) {
	var opened []model.Linear
	for l, line := range m.Data.Lines {
		if line.Switchable {
			opened = append(opened, m.Out[l].Minus(m.Cut[l]))
		}
	}
	if most := m.Data.MaxOpened; 0 < most && most < len(opened) {
		b.Follower.Add("openings", model.Sum(opened...).AtMost(float64(most)))
	}
}

// Solution is a point of the model in the terms of its data.
type Solution struct {
	// Cut lists the attacked lines, and Opened the others that the operator takes out, as positions in [Data.Lines], ascending.
	Cut, Opened []int
	// Flow is by line, Shed by bus and Output by generator.
	Flow, Shed, Output []float64
	// TotalShed is the load that is not served, and Cost that of the cuts.
	TotalShed, Cost float64
}

// Read interprets the result of solving [Model.Problem]. A result without a point is an error.
func (m *Model) Read(answer builders.Answer) (Solution, error) {
	point, err := input.Point(m.Problem, answer)
	if err != nil {
		return Solution{}, fmt.Errorf("grid: %w", err)
	}
	s := Solution{Cut: input.Chosen(m.Cut, point), Flow: input.At(m.Flow, point), Shed: input.At(m.Shed, point), Output: input.At(m.Output, point)}
	s.Opened = slices.DeleteFunc(input.Chosen(m.Out, point), func(l int) bool { return slices.Contains(s.Cut, l) })
	for _, shed := range s.Shed {
		s.TotalShed += shed
	}
	for _, l := range s.Cut {
		s.Cost += m.Data.Lines[l].cost()
	}
	return s, nil
}
