package toll

import (
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/internal/seeded"
)

const (
	maxSide = 100
	// maxFlows limits roads times trips, which is the size of the model.
	maxFlows    = 2_000_000
	tolledShare = 0.2
)

// Generate draws a grid of streets, with a road each way between neighbours at one cost from 10 to 40.
// About a fifth of the roads are tolled and cost half as much. They have no caps, and the others still lead from
// any node to any other. Trips join random nodes, with demands from 1 to 100.
//
// The roads depend on the rows, the columns and the seed alone, and more trips extend the list of fewer.
func Generate(rows, columns, trips int, seed uint64) (Data, error) {
	check := input.Checker{Application: "toll"}
	check.Within("the number of rows", rows, 2, maxSide)
	check.Within("the number of columns", columns, 2, maxSide)
	if check.Err() == nil {
		check.Within("the number of trips", trips, 1, maxFlows/(4*rows*columns))
	}
	if check.Err() != nil {
		return Data{}, check.Err()
	}
	draw := seeded.New(seed)
	var d Data
	join := func(a, b int) {
		cost := 2 * draw.Whole(5, 20)
		d.Roads = append(d.Roads, Road{From: a, To: b, Cost: cost}, Road{From: b, To: a, Cost: cost})
	}
	for node := range rows * columns {
		row, column := node/columns, node%columns
		d.Nodes = append(d.Nodes, Node{float64(column), float64(row)})
		if column > 0 {
			join(node-1, node)
		}
		if row > 0 {
			join(node-columns, node)
		}
	}
	d.drawTolls(draw)
	for range trips {
		origin := draw.Int(0, len(d.Nodes)-1)
		destination := (origin + draw.Int(1, len(d.Nodes)-1)) % len(d.Nodes)
		d.Trips = append(d.Trips, Trip{origin, destination, draw.Whole(1, 100)})
	}
	return d, nil
}

// drawTolls tolls only roads that have a way round without tolls. There are always enough: at most two roads per node are needed.
func (d Data) drawTolls(draw *seeded.Source) {
	roads := d.roadMap()
	for tolled := 0; float64(tolled) < tolledShare*float64(len(d.Roads)); {
		r := draw.Int(0, len(d.Roads)-1)
		road := &d.Roads[r]
		if !road.Tolled && roads.route(road.From, road.To, func(other int) bool { return other != r && !d.Roads[other].Tolled }) != nil {
			road.Tolled, road.Cost, tolled = true, road.Cost/2, tolled+1
		}
	}
}
