package grid

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/internal/seeded"
)

const (
	leastBuses, maxBuses = 3, 2000
	// mapSide is the side of the square on which buses are drawn.
	mapSide = 100
)

// Bus is a node of the grid.
type Bus struct {
	// Load is the power that it asks for.
	Load float64
}

// Line joins two buses. Parallel lines are allowed.
type Line struct {
	// From and To are positions in [Data.Buses]. A positive flow goes that way.
	From, To int
	// Susceptance is the flow per radian between its ends: the base power over the reactance per unit.
	Susceptance float64
	// Limit is the largest flow in either direction.
	Limit float64
	// Cost is what cutting it takes from the leader's budget. Zero means 1.
	Cost float64
	// Protected says that the leader cannot cut it, and Switchable that the operator may open it.
	Protected, Switchable bool
}

func (l Line) cost() float64 { return cmp.Or(l.Cost, 1) }

// Generator gives any power from zero to its capacity.
type Generator struct {
	// Bus is a position in [Data.Buses].
	Bus      int
	Capacity float64
}

// Data is an instance. Loads, capacities, limits and susceptances are in one unit of power, and none may be negative.
type Data struct {
	Buses      []Bus
	Lines      []Line
	Generators []Generator
	Budget     float64
	// MaxAngle bounds each bus's angle on both sides, in radians. Zero means 1.57, about a right angle.
	MaxAngle float64
	// MaxOpened is the most lines that the operator may open, beside those that are cut. Zero means all that are Switchable.
	MaxOpened int
}

func (d Data) maxAngle() float64 { return cmp.Or(d.MaxAngle, 1.57) }

// Generate draws a grid in megawatts, with a budget of so many cuts. The buses lie at random in a square. Each is joined to the nearest
// earlier one, and each that is then a dead end to the nearest other one, so there are about one and a half lines per bus; one line in
// ten is doubled. Susceptances fall with length, from 2,000, and limits are from 100 to 250. Seven buses in ten have a load from 20 to 100.
// One in four has a generator, and together those have about 1.3 times the load. No line is switchable.
func Generate(buses, cuts int, seed uint64) (Data, error) {
	check := input.Checker{Application: "grid"}
	check.Within("the number of buses", buses, leastBuses, maxBuses)
	check.Within("the number of cuts", cuts, 0, maxBuses)
	if check.Err() != nil {
		return Data{}, check.Err()
	}
	draw, d := seeded.New(seed), Data{Buses: make([]Bus, buses), Budget: float64(cuts)}
	d.drawLines(draw)
	load := 0.0
	for b := range d.Buses {
		if b == buses-1 || draw.Chance(0.7) {
			d.Buses[b].Load = draw.Whole(20, 100)
			load += d.Buses[b].Load
		}
	}
	count := (buses + 3) / 4
	for g := range count {
		d.Generators = append(d.Generators, Generator{Bus: 4 * g, Capacity: math.Ceil(load * draw.Whole(80, 180) / float64(100*count))})
	}
	return d, nil
}

func (d *Data) drawLines(draw *seeded.Source) {
	buses := len(d.Buses)
	x, y, neighbours := draw.Wholes(buses, 0, mapSide), draw.Wholes(buses, 0, mapSide), make([][]int, buses)
	distance := func(a, b int) float64 { return math.Abs(x[a]-x[b]) + math.Abs(y[a]-y[b]) }
	joinNearest := func(from, among int) {
		to := -1
		for b := range among {
			if b != from && !slices.Contains(neighbours[from], b) && (to < 0 || distance(from, b) < distance(from, to)) {
				to = b
			}
		}
		neighbours[from], neighbours[to] = append(neighbours[from], to), append(neighbours[to], from)
		line := Line{From: from, To: to, Susceptance: math.Round(20000 / (10 + distance(from, to))), Limit: 50 * draw.Whole(2, 5)}
		d.Lines = append(d.Lines, line)
		if draw.Chance(0.1) {
			d.Lines = append(d.Lines, line)
		}
	}
	for b := 1; b < buses; b++ {
		joinNearest(b, b)
	}
	for b := range buses {
		if len(neighbours[b]) == 1 {
			joinNearest(b, buses)
		}
	}
}

func (d Data) validate() error {
	check := input.Checker{Application: "grid"}
	last := len(d.Buses) - 1
	check.NotEmpty("Buses", len(d.Buses))
	check.NonNegative("Budget", d.Budget)
	check.NonNegative("MaxAngle", d.MaxAngle)
	check.NonNegative("MaxOpened", float64(d.MaxOpened))
	for b, bus := range d.Buses {
		check.At("Buses", b)
		check.NonNegative("Load", bus.Load)
	}
	for l, line := range d.Lines {
		check.At("Lines", l)
		check.Ends("bus", line.From, line.To, last)
		check.Positive("Susceptance", line.Susceptance)
		check.Positive("Limit", line.Limit)
		check.NonNegative("Cost", line.Cost)
	}
	for g, generator := range d.Generators {
		check.At("Generators", g)
		check.Within("Bus", generator.Bus, 0, last)
		check.NonNegative("Capacity", generator.Capacity)
	}
	return check.Err()
}
