package toll

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/builders"
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/model"
)

// usedFlow is the flow from which a road counts as travelled, well above rounding noise.
const usedFlow = 1e-5

// Model is the bilevel problem of some [Data].
type Model struct {
	Data    Data
	Problem *model.Problem
	// Toll holds the leader's variables. Its keys are the positions of the tolled roads in [Data.Roads].
	Toll map[int]model.Var
	// Use holds the follower's: the share of each trip that takes each road.
	Use [][]model.Var
}

// Build checks the data and states the problem.
func Build(d Data) (*Model, error) {
	if err := d.validate(); err != nil {
		return nil, err
	}
	m := &Model{Data: d, Toll: map[int]model.Var{}}
	b := model.New("toll-setting")
	for _, r := range d.tolled() {
		road, limit := d.Roads[r], model.Inf
		if road.Cap != nil {
			limit = *road.Cap
		}
		m.Toll[r] = b.Leader.Continuous(fmt.Sprintf("toll[%d]", r), road.Minimum, limit)
	}
	var revenue, travel []model.Linear
	for k, trip := range d.Trips {
		use, outflow := make([]model.Var, len(d.Roads)), make([][]model.Linear, len(d.Nodes))
		for r, road := range d.Roads {
			use[r] = b.Follower.Continuous(fmt.Sprintf("use[%d,%d]", k, r), 0, model.Inf)
			outflow[road.From], outflow[road.To] = append(outflow[road.From], use[r]), append(outflow[road.To], use[r].Times(-1))
			travel = append(travel, use[r].Times(road.Cost))
			if road.Tolled {
				paid := model.Mul(m.Toll[r], use[r])
				revenue, travel = append(revenue, paid.Times(trip.Demand)), append(travel, paid)
			}
		}
		supply := map[int]float64{trip.Origin: 1, trip.Destination: -1}
		for v, parts := range outflow {
			if len(parts) > 0 {
				b.Follower.Add(fmt.Sprintf("balance[%d,%d]", k, v), model.Sum(parts...).Equals(supply[v]))
			}
		}
		m.Use = append(m.Use, use)
	}
	b.Leader.Maximize(model.Sum(revenue...))
	b.Follower.Minimize(model.Sum(travel...))
	var err error
	if m.Problem, err = b.Build(); err != nil {
		return nil, err
	}
	return m, nil
}

// Route is the way that a trip takes. Where its flow splits over equally cheap routes, it is one of them.
type Route struct {
	// Roads are positions in [Data.Roads], from the origin to the destination.
	Roads []int
	// Cost is that of the roads before tolls, and Paid the tolls, both for one traveller.
	Cost, Paid float64
}

// Solution is a point of the model in the terms of its data.
type Solution struct {
	// Tolls and Traffic are by road: its toll, or 0 if it has none, and the demand that takes it.
	// The toll of a road without traffic is one of many that keep it so.
	Tolls, Traffic []float64
	// Routes are by trip.
	Routes []Route
	// Revenue is the sum of the tolls times the traffic.
	Revenue float64
}

// Read interprets the result of solving [Model.Problem]. A result without a point is an error.
func (m *Model) Read(answer builders.Answer) (Solution, error) {
	point, err := input.Point(m.Problem, answer)
	if err != nil {
		return Solution{}, fmt.Errorf("toll: %w", err)
	}
	d, roads := m.Data, m.Data.roadMap()
	s := Solution{Tolls: make([]float64, len(d.Roads)), Traffic: make([]float64, len(d.Roads))}
	for r, toll := range m.Toll {
		s.Tolls[r] = point[toll]
	}
	for k, trip := range d.Trips {
		route := Route{Roads: roads.route(trip.Origin, trip.Destination, func(r int) bool { return point[m.Use[k][r]] > usedFlow })}
		if route.Roads == nil {
			return Solution{}, fmt.Errorf("toll: no flow reaches the destination of Trips[%d] at this point", k)
		}
		for _, r := range route.Roads {
			route.Cost, route.Paid = route.Cost+d.Roads[r].Cost, route.Paid+s.Tolls[r]
		}
		for r, use := range m.Use[k] {
			s.Traffic[r] += trip.Demand * point[use]
		}
		s.Routes = append(s.Routes, route)
	}
	for r, toll := range s.Tolls {
		s.Revenue += toll * s.Traffic[r]
	}
	return s, nil
}
