package toll

import (
	"fmt"
	"slices"

	"stackelberg.example/bilevel/pkg/builders/internal/input"
)

// Node is a junction. The coordinates serve only to draw it.
type Node struct{ X, Y float64 }

// Road is a one-way link.
type Road struct {
	// From and To are positions in [Data.Nodes].
	From, To int
	// Cost is that of driving it, in the unit of the tolls.
	Cost float64
	// Tolled says that the leader sets a toll on it, from Minimum up to Cap. A nil Cap is no limit.
	Tolled  bool
	Minimum float64
	Cap     *float64
}

// Trip is the traffic between two nodes.
type Trip struct {
	// Origin and Destination are positions in [Data.Nodes].
	Origin, Destination int
	// Demand is how many make the trip, each of whom pays the tolls on the route.
	Demand float64
}

// Data is an instance. No cost or toll may be negative, and each trip needs a route.
type Data struct {
	Nodes []Node
	Roads []Road
	Trips []Trip
}

// WithCap returns a copy in which every tolled road has the given cap.
func (d Data) WithCap(limit float64) Data {
	d.Nodes, d.Roads, d.Trips = slices.Clone(d.Nodes), slices.Clone(d.Roads), slices.Clone(d.Trips)
	for r, road := range d.Roads {
		if road.Tolled {
			d.Roads[r].Cap = new(limit)
		}
	}
	return d
}

func (d Data) validate() error {
	check := input.Checker{Application: "toll"}
	last := len(d.Nodes) - 1
	check.NotEmpty("Nodes", len(d.Nodes))
	check.NotEmpty("Trips", len(d.Trips))
	check.NotEmpty("tolled Roads", len(d.tolled()))
	for v, node := range d.Nodes {
		check.At("Nodes", v)
		check.Finite("X", node.X)
		check.Finite("Y", node.Y)
	}
	for r, road := range d.Roads {
		check.At("Roads", r)
		check.Ends("node", road.From, road.To, last)
		check.NonNegative("Cost", road.Cost)
		check.NonNegative("Minimum", road.Minimum)
		check.Require(road.Tolled || road.Minimum == 0, "Minimum", road.Minimum, "0 on a road that is not Tolled")
		if road.Cap != nil {
			check.Require(road.Tolled, "Cap", *road.Cap, "nil on a road that is not Tolled")
			check.Require(*road.Cap >= road.Minimum, "Cap", *road.Cap, fmt.Sprintf("at least Minimum, which is %v", road.Minimum))
		}
	}
	for k, trip := range d.Trips {
		check.At("Trips", k)
		check.Within("Origin", trip.Origin, 0, last)
		check.Within("Destination", trip.Destination, 0, last)
		check.Require(trip.Destination != trip.Origin, "Destination", trip.Destination, "another node than Origin")
		check.NonNegative("Demand", trip.Demand)
	}
	if check.Err() != nil {
		return check.Err()
	}
	roads := d.roadMap()
	for k, trip := range d.Trips {
		if roads.route(trip.Origin, trip.Destination, func(int) bool { return true }) == nil {
			return fmt.Errorf("toll: no route leads from the origin of Trips[%d], node %d, to its destination, node %d", k, trip.Origin, trip.Destination)
		}
	}
	return nil
}

func (d Data) tolled() (roads []int) {
	for r, road := range d.Roads {
		if road.Tolled {
			roads = append(roads, r)
		}
	}
	return roads
}

// roadMap lists the roads that leave each node.
type roadMap struct {
	roads   []Road
	leaving [][]int
}

func (d Data) roadMap() roadMap {
	m := roadMap{d.Roads, make([][]int, len(d.Nodes))}
	for r, road := range d.Roads {
		m.leaving[road.From] = append(m.leaving[road.From], r)
	}
	return m
}

// route returns the roads of a route between two different nodes over usable roads, or nil.
func (m roadMap) route(origin, destination int, usable func(road int) bool) []int {
	reachedBy := map[int]int{origin: -1}
	for queue := []int{origin}; len(queue) > 0 && queue[0] != destination; queue = queue[1:] {
		for _, r := range m.leaving[queue[0]] {
			to := m.roads[r].To
			if _, reached := reachedBy[to]; !reached && usable(r) {
				reachedBy[to], queue = r, append(queue, to)
			}
		}
	}
	var route []int
	for r, reached := reachedBy[destination]; reached && r >= 0; r = reachedBy[m.roads[r].From] {
		route = append(route, r)
	}
	slices.Reverse(route)
	return route
}
