package toll_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/builders"
	"stackelberg.example/bilevel/pkg/builders/internal/buildertest"
	"stackelberg.example/bilevel/pkg/builders/toll"
)

// The bridge saves one trip 8 and the other 3. A toll of 3 keeps both, and earns more than 8 from the first alone.
func Example() {
	m := bilevel.Must(toll.Build(toll.Data{
		Nodes: make([]toll.Node, 3),
		Roads: []toll.Road{
			{From: 1, To: 2, Cost: 2, Tolled: true},
			{From: 1, To: 2, Cost: 10},
			{From: 0, To: 1, Cost: 4},
			{From: 0, To: 2, Cost: 9},
		},
		Trips: []toll.Trip{{Origin: 1, Destination: 2, Demand: 10}, {Origin: 0, Destination: 2, Demand: 20}},
	}))
	s := bilevel.Must(m.Read(bilevel.Must(bilevel.Solve(context.Background(), m.Problem, bilevel.Options{}))))
	fmt.Println(s.Tolls, s.Traffic, s.Routes[1].Roads, s.Revenue)
	// Output: [3 0 0 0] [30 0 20 0] [2 0] 90
}

// cheapest relaxes every road until nothing changes. Of equally cheap routes, it takes the one that pays most.
func cheapest(d toll.Data, tolls []float64, trip toll.Trip) (total, paid float64) {
	totals, paids := slices.Repeat([]float64{math.Inf(1)}, len(d.Nodes)), make([]float64, len(d.Nodes))
	totals[trip.Origin] = 0
	for range d.Nodes {
		for r, road := range d.Roads {
			total, paid := totals[road.From]+road.Cost+tolls[r], paids[road.From]+tolls[r]
			if total < totals[road.To] || total == totals[road.To] && paid > paids[road.To] {
				totals[road.To], paids[road.To] = total, paid
			}
		}
	}
	return totals[trip.Destination], paids[trip.Destination]
}

// With two tolls and whole costs, some best pair of tolls is in halves.
func TestAgreesWithBruteForce(t *testing.T) {
	earning := 0
	for seed := range buildertest.Seeds(12) {
		limit := float64(4 + 2*seed)
		d := bilevel.Must(toll.Generate(2, 3, 6, seed)).WithCap(limit)
		var tolled []int
		for r, road := range d.Roads {
			if road.Tolled && len(tolled) < 2 {
				tolled = append(tolled, r)
			} else {
				d.Roads[r].Tolled, d.Roads[r].Cap = false, nil
			}
		}
		d.Roads[tolled[0]].Minimum = float64(seed % 4)
		most, tolls := 0.0, make([]float64, len(d.Roads))
		for first := d.Roads[tolled[0]].Minimum; first <= limit; first += 0.5 {
			for second := 0.0; second <= limit; second += 0.5 {
				tolls[tolled[0]], tolls[tolled[1]] = first, second
				revenue := 0.0
				for _, trip := range d.Trips {
					_, paid := cheapest(d, tolls, trip)
					revenue += trip.Demand * paid
				}
				most = max(most, revenue)
			}
		}
		m := bilevel.Must(toll.Build(d))
		result := buildertest.Solve(t, m.Problem)
		s := bilevel.Must(m.Read(result))
		buildertest.Equal(t, fmt.Sprint("optimum of seed ", seed), result.Objective, most)
		buildertest.Equal(t, "revenue", s.Revenue, most)
		for k, route := range s.Routes {
			total, _ := cheapest(d, s.Tolls, d.Trips[k])
			buildertest.Equal(t, "cost of a route", route.Cost+route.Paid, total)
			if d.Roads[route.Roads[0]].From != d.Trips[k].Origin || d.Roads[route.Roads[len(route.Roads)-1]].To != d.Trips[k].Destination {
				t.Errorf("seed %d: trip %v takes the roads %v", seed, d.Trips[k], route.Roads)
			}
		}
		if most > 0 {
			earning++
		}
	}
	if earning < 2 {
		t.Errorf("only %d instances earn anything", earning)
	}
}

func TestGeneratedTripsCanAvoidAllTolls(t *testing.T) {
	for seed := range uint64(40) {
		rows, columns := 2+int(seed%3), 2+int(seed%5)
		d := bilevel.Must(toll.Generate(rows, columns, 10, seed))
		tolls := make([]float64, len(d.Roads))
		for r, road := range d.Roads {
			if road.Tolled {
				tolls[r] = math.Inf(1)
			}
		}
		for _, trip := range d.Trips {
			if total, _ := cheapest(d, tolls, trip); math.IsInf(total, 1) || total == 0 {
				t.Errorf("seed %d: trip %v costs %v without tolled roads", seed, trip, total)
			}
		}
		fewer := bilevel.Must(toll.Generate(rows, columns, 4, seed))
		if d.Trips = d.Trips[:4]; !reflect.DeepEqual(d, fewer) {
			t.Errorf("seed %d: fewer trips are not the start of more", seed)
		}
	}
}

func TestWithCapLeavesItsDataAlone(t *testing.T) {
	d := bilevel.Must(toll.Generate(3, 3, 5, 1))
	m := bilevel.Must(toll.Build(d.WithCap(0)))
	buildertest.Equal(t, "revenue under a cap of 0", bilevel.Must(m.Read(buildertest.Solve(t, m.Problem))).Revenue, 0)
	if !reflect.DeepEqual(d, bilevel.Must(toll.Generate(3, 3, 5, 1))) {
		t.Error("the data changed")
	}
}

func TestBadDataAreRefused(t *testing.T) {
	for text, spoil := range map[string]func(*toll.Data){
		"number of Nodes":                func(d *toll.Data) { d.Nodes = nil },
		"number of Trips":                func(d *toll.Data) { d.Trips = nil },
		"number of tolled Roads":         func(d *toll.Data) { d.Roads = []toll.Road{{To: 1}} },
		"Roads[5].To is 99":              func(d *toll.Data) { d.Roads[5].To = 99 },
		"Roads[5].Cost is -1":            func(d *toll.Data) { d.Roads[5].Cost = -1 },
		"Roads[0].Minimum is -1":         func(d *toll.Data) { d.Roads[0].Minimum = -1 },
		"Roads[0].Cap is NaN":            func(d *toll.Data) { d.Roads[0] = toll.Road{To: 1, Tolled: true, Cap: new(math.NaN())} },
		"at least Minimum, which is 2":   func(d *toll.Data) { d.Roads[0] = toll.Road{To: 1, Tolled: true, Minimum: 2, Cap: new(1.0)} },
		"nil on a road that is not":      func(d *toll.Data) { d.Roads[0] = toll.Road{To: 1, Cap: new(1.0)} },
		"be 0 on a road that is not":     func(d *toll.Data) { d.Roads[0] = toll.Road{To: 1, Minimum: 1} },
		"another node than Origin":       func(d *toll.Data) { d.Trips[1].Destination = d.Trips[1].Origin },
		"Trips[1].Demand is +Inf":        func(d *toll.Data) { d.Trips[1].Demand = math.Inf(1) },
		"the origin of Trips[1], node 6": func(d *toll.Data) { d.Nodes, d.Trips[1].Origin = append(d.Nodes, toll.Node{}), 6 },
	} {
		d := bilevel.Must(toll.Generate(2, 3, 2, 1))
		spoil(&d)
		_, err := toll.Build(d)
		buildertest.Refused(t, err, text)
	}
	_, err := toll.Generate(2, 0, 2, 1)
	buildertest.Refused(t, err, "the number of columns is 0")
	_, err = toll.Generate(100, 100, 1000, 1)
	buildertest.Refused(t, err, "the number of trips is 1000")
}

func TestReadNeedsRoutes(t *testing.T) {
	m := bilevel.Must(toll.Build(bilevel.Must(toll.Generate(2, 2, 1, 1))))
	_, err := m.Read(nil)
	buildertest.Refused(t, err, "no point")
	zeros := builders.Values{}
	for _, v := range m.Problem.Vars {
		zeros[v.Name] = 0
	}
	_, err = m.Read(zeros)
	buildertest.Refused(t, err, "the destination of Trips[0]")
}
