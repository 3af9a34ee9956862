package market_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/builders/grid"
	"stackelberg.example/bilevel/pkg/builders/internal/buildertest"
	"stackelberg.example/bilevel/pkg/builders/market"
)

// pocket has the leader beside the load, and a cheaper rival behind a line.
func pocket(limit float64) market.Data {
	return market.Data{
		Buses:    2,
		Lines:    []grid.Line{{From: 0, To: 1, Susceptance: 500, Limit: limit}},
		Units:    []market.Unit{{Bus: 0, Capacity: 200, Cost: 20}, {Bus: 1, Capacity: 80, Cost: 15, Own: true}},
		Loads:    []market.Load{{Bus: 1, Value: 90, Demand: []float64{100}}},
		PriceCap: 70,
	}
}

// Once the line is full, the leader sets the price of its own bus.
func Example() {
	m := bilevel.Must(market.Build(pocket(60)))
	s := bilevel.Must(m.Read(bilevel.Must(bilevel.Solve(context.Background(), m.Problem, bilevel.Options{}))))
	fmt.Printf("ask %.0f, prices %.0f, profit %.0f\n", s.Ask[1], s.Hours[0].Price, s.Profit)
	// Output: ask 70, prices [20 70], profit 2200
}

func TestAStrongLineLeavesOnePrice(t *testing.T) {
	d := pocket(150)
	d.Buses++ // one that nothing reaches
	m := bilevel.Must(market.Build(d))
	s := bilevel.Must(m.Read(buildertest.Solve(t, m.Problem)))
	buildertest.Equal(t, "profit", s.Profit, 5*80)
	buildertest.Equal(t, "payment", s.Hours[0].Payment, 20*100)
	buildertest.Equal(t, "flow", s.Hours[0].Flow[0], 20)
}

func TestGeneratedMarketsClearAtTheirPrices(t *testing.T) {
	for seed := range buildertest.Seeds(6) {
		d := bilevel.Must(market.Generate(6+int(seed), 2, seed))
		m := bilevel.Must(market.Build(d))
		result := buildertest.Solve(t, m.Problem)
		s := bilevel.Must(m.Read(result))
		buildertest.Equal(t, "profit", s.Profit, result.Objective)
		for _, h := range s.Hours {
			for u, unit := range d.Units {
				margin := h.Price[unit.Bus] - s.Ask[u]
				buildertest.Equal(t, "a unit's surplus", margin*h.Output[u], max(margin, 0)*unit.Capacity)
			}
		}
	}
}

func TestBadDataIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*market.Data){
		"Units[1].Cost":      func(d *market.Data) { d.PriceCap = 10 },
		"Units[0].Bus":       func(d *market.Data) { d.Units[0].Bus = 2 },
		"Lines[0].Limit":     func(d *market.Data) { d.Lines[0].Limit = 0 },
		"Loads[0].Demand[0]": func(d *market.Data) { d.Loads[0].Demand[0] = math.NaN() },
		"Loads[1].Demand":    func(d *market.Data) { d.Loads = append(d.Loads, market.Load{Demand: []float64{1, 2}}) },
		"Loads":              func(d *market.Data) { d.Loads = nil },
	} {
		d := pocket(60)
		spoil(&d)
		_, err := market.Build(d)
		buildertest.Refused(t, err, want)
	}
	_, err := market.Generate(9, 0, 1)
	buildertest.Refused(t, err, "hours")
}
