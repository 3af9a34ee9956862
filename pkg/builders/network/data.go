package network

import (
	"fmt"
	"slices"

	"stackelberg.example/bilevel/pkg/builders/internal/grid"
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/internal/seeded"
)

const maxSide = 300

// Node is a place in the plane. The coordinates serve only to draw it.
type Node struct{ X, Y float64 }

// Arc is a one-way link.
type Arc struct {
	// From and To are positions in [Data.Nodes].
	From, To int
	// Length is the time to cross it, and Delay the further time once it is interdicted.
	Length, Delay float64
	// Cost is what interdicting it takes from the leader's budget.
	Cost float64
}

// Data is an instance. No length, delay or cost may be negative, and a path must lead from Source to Sink.
type Data struct {
	Nodes []Node
	Arcs  []Arc
	// Source and Sink are positions in Nodes.
	Source, Sink int
	Budget       float64
}

// Generate draws a grid with the source on its left and the sink on its right. Each node has
// arcs to the next column: straight on, one row up and one row down. Lengths are from 1 to 10,
// delays from 5 to 15 and costs from 1 to 3, and the budget is twice the number of rows.
func Generate(rows, columns int, seed uint64) (Data, error) {
	check := input.Checker{Application: "network"}
	check.Within("the number of rows", rows, 1, maxSide)
	check.Within("the number of columns", columns, 1, maxSide)
	if check.Err() != nil {
		return Data{}, check.Err()
	}
	draw := seeded.New(seed)
	d := Data{Nodes: places(rows, columns), Sink: rows*columns + 1, Budget: float64(2 * rows)}
	node := func(row, column int) int { return 1 + column*rows + row }
	link := func(from, to int) {
		d.Arcs = append(d.Arcs, Arc{From: from, To: to, Length: draw.Whole(1, 10), Delay: draw.Whole(5, 15), Cost: draw.Whole(1, 3)})
	}
	for row := range rows {
		link(d.Source, node(row, 0))
	}
	for column := range columns {
		for row := range rows {
			if column == columns-1 {
				link(node(row, column), d.Sink)
				continue
			}
			for next := max(row-1, 0); next <= min(row+1, rows-1); next++ {
				link(node(row, column), node(next, column+1))
			}
		}
	}
	return d, nil
}

// GenerateGrid draws Israeli and Wood's grid, which has arcs up and down its inner columns as well, and is far harder.
// Lengths and delays are from 1 to 10 and costs from 1 to 5. The arcs of the source and the sink have no length and no delay.
func GenerateGrid(rows, columns, budget int, seed uint64) (Data, error) {
	links, sink, err := grid.Links("network", rows, columns, budget)
	if err != nil {
		return Data{}, err
	}
	draw := seeded.New(seed)
	d := Data{Nodes: places(rows, columns), Source: grid.Source, Sink: sink, Budget: float64(budget)}
	for _, l := range links {
		arc := Arc{From: l.From, To: l.To, Cost: 1}
		if !l.Outer {
			arc.Length, arc.Delay, arc.Cost = draw.Whole(1, 10), draw.Whole(1, 10), draw.Whole(1, 5)
		}
		d.Arcs = append(d.Arcs, arc)
	}
	return d, nil
}

// places lists the source, the nodes of a grid column by column, and the sink.
func places(rows, columns int) []Node {
	middle := float64(rows-1) / 2
	nodes := []Node{{0, middle}}
	for column := range columns {
		for row := range rows {
			nodes = append(nodes, Node{float64(column + 1), float64(row)})
		}
	}
	return append(nodes, Node{float64(columns + 1), middle})
}

func (d Data) validate() error {
	check := input.Checker{Application: "network"}
	last := len(d.Nodes) - 1
	check.NotEmpty("Nodes", len(d.Nodes))
	check.Within("Source", d.Source, 0, last)
	check.Within("Sink", d.Sink, 0, last)
	check.Require(d.Sink != d.Source, "Sink", d.Sink, "another node than Source")
	check.NonNegative("Budget", d.Budget)
	for v, node := range d.Nodes {
		check.At("Nodes", v)
		check.Finite("X", node.X)
		check.Finite("Y", node.Y)
	}
	for a, arc := range d.Arcs {
		check.At("Arcs", a)
		check.Ends("node", arc.From, arc.To, last)
		check.NonNegative("Length", arc.Length)
		check.NonNegative("Delay", arc.Delay)
		check.NonNegative("Cost", arc.Cost)
	}
	if check.Err() == nil && d.path(func(int) bool { return true }) == nil {
		return fmt.Errorf("network: no path leads from the source, node %d, to the sink, node %d", d.Source, d.Sink)
	}
	return check.Err()
}

// path returns the arcs of a path from the source to the sink over usable arcs, or nil.
func (d Data) path(usable func(arc int) bool) []int {
	leaving := make([][]int, len(d.Nodes))
	for a, arc := range d.Arcs {
		if usable(a) {
			leaving[arc.From] = append(leaving[arc.From], a)
		}
	}
	reachedBy := map[int]int{d.Source: -1}
	for queue := []int{d.Source}; len(queue) > 0; queue = queue[1:] {
		for _, a := range leaving[queue[0]] {
			to := d.Arcs[a].To
			if _, reached := reachedBy[to]; !reached {
				reachedBy[to], queue = a, append(queue, to)
			}
		}
	}
	var path []int
	for a, reached := reachedBy[d.Sink]; reached && a >= 0; a = reachedBy[d.Arcs[a].From] {
		path = append(path, a)
	}
	slices.Reverse(path)
	return path
}
