package market

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/builders/grid"
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/internal/seeded"
)

const leastBuses, maxBuses, maxHours = 3, 2000, 168

// Unit sells any power from zero to its capacity. A plant whose cost rises in steps is one unit per step.
type Unit struct {
	Bus int
	// Cost is per unit of power and hour.
	Capacity, Cost float64
	// Own says that it is the leader's.
	Own bool
}

// Load buys up to its demand at any price below its value.
type Load struct {
	Bus   int
	Value float64
	// Demand is by hour. All loads have the same number of hours.
	Demand []float64
}

// Data is an instance. Capacities, demands, limits and susceptances are in one unit of power.
type Data struct {
	// Buses is their number. They are counted from 0.
	Buses int
	// Lines need only From, To, Susceptance and Limit.
	Lines []grid.Line
	Units []Unit
	Loads []Load
	// PriceCap is the most that the leader may ask.
	PriceCap float64
}

// Hours is the number of times that the market clears.
func (d Data) Hours() int {
	if len(d.Loads) == 0 {
		return 0
	}
	return len(d.Loads[0].Demand)
}

// Generate draws a market on the grid of [grid.Generate], with a price cap of 100. Each generator is two units of equal size: one costs
// from 10 to 40, and the other from 5 to 15 more. The leader owns every third generator, from the first. A load's value is from 45 to 95.
// Its demand follows a daily curve, between about 60% and 110% of the grid's load.
func Generate(buses, hours int, seed uint64) (Data, error) {
	check := input.Checker{Application: "market"}
	check.Within("the number of buses", buses, leastBuses, maxBuses)
	check.Within("the number of hours", hours, 1, maxHours)
	if check.Err() != nil {
		return Data{}, check.Err()
	}
	network, err := grid.Generate(buses, 0, seed)
	if err != nil {
		return Data{}, err
	}
	draw, d := seeded.New(^seed), Data{Buses: buses, Lines: network.Lines, PriceCap: 100}
	for g, generator := range network.Generators {
		unit := Unit{Bus: generator.Bus, Capacity: generator.Capacity / 2, Cost: draw.Whole(10, 40), Own: g%3 == 0}
		dearer := unit
		dearer.Cost += draw.Whole(5, 15)
		d.Units = append(d.Units, unit, dearer)
	}
	for b, bus := range network.Buses {
		if bus.Load == 0 {
			continue
		}
		load := Load{Bus: b, Value: draw.Whole(45, 95)}
		for hour := range hours {
			fromPeak := math.Abs(float64(hour*24/hours - 12))
			load.Demand = append(load.Demand, math.Round(bus.Load*(draw.Whole(96, 110)-3*fromPeak)/10)/10)
		}
		d.Loads = append(d.Loads, load)
	}
	return d, nil
}

func (d Data) validate() error {
	check := input.Checker{Application: "market"}
	last := d.Buses - 1
	check.Positive("Buses", float64(d.Buses))
	check.NotEmpty("Units", len(d.Units))
	check.NotEmpty("Loads", len(d.Loads))
	check.NonNegative("PriceCap", d.PriceCap)
	for l, line := range d.Lines {
		check.At("Lines", l)
		check.Ends("bus", line.From, line.To, last)
		check.Positive("Susceptance", line.Susceptance)
		check.Positive("Limit", line.Limit)
	}
	for u, unit := range d.Units {
		check.At("Units", u)
		check.Within("Bus", unit.Bus, 0, last)
		check.NonNegative("Capacity", unit.Capacity)
		check.NonNegative("Cost", unit.Cost)
		check.Require(!unit.Own || unit.Cost <= d.PriceCap, "Cost", unit.Cost, "at most PriceCap, for a unit of the leader")
	}
	for k, load := range d.Loads {
		check.At("Loads", k)
		check.Within("Bus", load.Bus, 0, last)
		check.NonNegative("Value", load.Value)
		check.NotEmpty("Demand", len(load.Demand))
		check.Require(len(load.Demand) == d.Hours(), "Demand", load.Demand, fmt.Sprintf("%d numbers, like the first load's", d.Hours()))
		for hour, demand := range load.Demand {
			check.NonNegative(fmt.Sprintf("Demand[%d]", hour), demand)
		}
	}
	return check.Err()
}
