package maxflow

import (
	"math"

	"stackelberg.example/bilevel/pkg/builders/internal/grid"
	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/internal/seeded"
)

// Arc is a link between two nodes.
type Arc struct {
	// From and To number the nodes from 0.
	From, To int
	// Capacity may be math.Inf(1) if the arc is Protected.
	Capacity float64
	// Cost is what closing it takes from the leader's budget.
	Cost float64
	// Protected says that it cannot be closed.
	Protected bool
	// TwoWay says that flow may also run from To to From. Closing it stops both directions.
	TwoWay bool
}

// Data is an instance. No capacity or cost may be negative.
type Data struct {
	// Nodes is their number.
	Nodes        int
	Arcs         []Arc
	Source, Sink int
	Budget       float64
}

// Generate draws Israeli and Wood's grid, with the source on its left and the sink on its right. Each node has arcs to the
// next column, straight on and diagonally, and up and down an inner column. Capacities are from 1 to 49 and
// costs from 1 to 3. The arcs of the source and the sink are protected, and have no limit.
func Generate(rows, columns, budget int, seed uint64) (Data, error) {
	links, sink, err := grid.Links("maxflow", rows, columns, budget)
	if err != nil {
		return Data{}, err
	}
	draw := seeded.New(seed)
	d := Data{Nodes: sink + 1, Source: grid.Source, Sink: sink, Budget: float64(budget)}
	for _, l := range links {
		arc := Arc{From: l.From, To: l.To, Capacity: math.Inf(1), Protected: l.Outer}
		if !l.Outer {
			arc.Capacity, arc.Cost = draw.Whole(1, 49), draw.Whole(1, 3)
		}
		d.Arcs = append(d.Arcs, arc)
	}
	return d, nil
}

func (d Data) validate() error {
	check := input.Checker{Application: "maxflow"}
	last := d.Nodes - 1
	check.Require(d.Nodes >= 2, "Nodes", d.Nodes, "at least 2")
	check.Within("Source", d.Source, 0, last)
	check.Within("Sink", d.Sink, 0, last)
	check.Require(d.Sink != d.Source, "Sink", d.Sink, "another node than Source")
	check.NonNegative("Budget", d.Budget)
	check.NotEmpty("Arcs", len(d.Arcs))
	for a, arc := range d.Arcs {
		check.At("Arcs", a)
		check.Ends("node", arc.From, arc.To, last)
		check.Require(arc.Capacity >= 0, "Capacity", arc.Capacity, "zero or more")
		check.Require(arc.Protected || !math.IsInf(arc.Capacity, 1), "Capacity", arc.Capacity, "finite unless the arc is Protected")
		check.NonNegative("Cost", arc.Cost)
	}
	return check.Err()
}

// unlimited reports whether arcs without a limit lead from the source to the sink.
func (d Data) unlimited() bool {
	next := map[int][]int{}
	for _, arc := range d.Arcs {
		if !math.IsInf(arc.Capacity, 1) {
			continue
		}
		if next[arc.From] = append(next[arc.From], arc.To); arc.TwoWay {
			next[arc.To] = append(next[arc.To], arc.From)
		}
	}
	reached := map[int]bool{d.Source: true}
	for queue := []int{d.Source}; len(queue) > 0; queue = queue[1:] {
		for _, v := range next[queue[0]] {
			if !reached[v] {
				reached[v], queue = true, append(queue, v)
			}
		}
	}
	return reached[d.Sink]
}
