package plots

import (
	"math"
	"slices"
	"strconv"

	"stackelberg.example/bilevel/pkg/builders/grid"
	"stackelberg.example/bilevel/pkg/builders/market"
	"stackelberg.example/bilevel/pkg/builders/maxflow"
	"stackelberg.example/bilevel/pkg/builders/toll"
	"stackelberg.example/bilevel/pkg/internal/numeric"
)

func isFull(flow, limit float64) bool {
	return numeric.Finite(limit) && math.Abs(flow) > numeric.Feasibility && math.Abs(flow) >= limit-numeric.Slack(limit)
}

// MaxFlow draws the arcs that the leader closes, and the follower's flow over the others.
// There is a place for each node. With nil, the nodes are spread out by their arcs.
func MaxFlow(d maxflow.Data, s maxflow.Solution, places []Place) *Figure {
	title := "The follower sends " + brief(s.Sent)
	if f := New(title, "", ""); !f.matches("arcs", len(s.Flow), len(d.Arcs)) || !f.fits("arc", len(d.Arcs), s.Closed) || !f.fits("node", d.Nodes, []int{d.Source, d.Sink}) {
		return f
	}
	edges := make([]edge, len(d.Arcs))
	for a, arc := range d.Arcs {
		edges[a] = edge{from: arc.From, to: arc.To, flow: s.Flow[a]}
	}
	for _, a := range s.Closed {
		edges[a].mark, edges[a].look = "closed by the leader", closedLink
	}
	m := newMap(title, d.Nodes, places, edges)
	if m.drawPlaces(); m.err == nil {
		m.trace(highlights, "source", style{colour: ink, shape: circle, radius: 5.5}, m.at[d.Source])
		m.trace(highlights, "sink", style{colour: ink, shape: square, radius: 5.5}, m.at[d.Sink])
	}
	return m.Figure
}

// Grid draws an attack on a power grid: the lines that are cut, opened or full, the flows, and each bus's output and shed load as areas.
// There is a place for each bus. With nil, the buses are spread out by their lines.
func Grid(d grid.Data, s grid.Solution, places []Place) *Figure {
	title := "The operator sheds " + brief(s.TotalShed)
	f := New(title, "", "")
	if !f.matches("lines", len(s.Flow), len(d.Lines)) || !f.matches("buses", len(s.Shed), len(d.Buses)) ||
		!f.matches("generators", len(s.Output), len(d.Generators)) || !f.fits("line", len(d.Lines), s.Cut, s.Opened) {
		return f
	}
	edges := make([]edge, len(d.Lines))
	for l, line := range d.Lines {
		e := edge{from: line.From, to: line.To, flow: s.Flow[l]}
		switch {
		case slices.Contains(s.Cut, l):
			e.mark, e.look = "cut by the leader", closedLink
		case slices.Contains(s.Opened, l):
			e.mark, e.look = "opened by the operator", markStyle(1)
		case isFull(e.flow, line.Limit):
			e.mark, e.look = "at its limit", markStyle(0)
		}
		edges[l] = e
	}
	output, largest := make([]float64, len(d.Buses)), 0.0
	for g, generator := range d.Generators {
		if !f.fits("bus", len(d.Buses), []int{generator.Bus}) {
			return f
		}
		output[generator.Bus] += s.Output[g]
	}
	for b, bus := range d.Buses {
		largest = max(largest, bus.Load, output[b])
	}
	m := newMap(title, len(d.Buses), places, edges)
	m.drawAmounts("load shed, by area", style{colour: orange, shape: circle, radius: 15}, s.Shed, largest)
	m.drawAmounts("output, by area", style{colour: blue, shape: square, radius: 8, ring: true}, output, largest)
	m.drawPlaces()
	return m.Figure
}

// Tolls draws the roads with their traffic. A tolled road that is in use shows its toll.
func Tolls(d toll.Data, s toll.Solution) *Figure {
	title := "The tolls raise " + brief(s.Revenue)
	if f := New(title, "", ""); !f.matches("tolls", len(s.Tolls), len(d.Roads)) || !f.matches("roads", len(s.Traffic), len(d.Roads)) {
		return f
	}
	places, edges := make([]Place, len(d.Nodes)), make([]edge, len(d.Roads))
	for v, node := range d.Nodes {
		places[v] = Place{Name: strconv.Itoa(v), X: node.X, Y: node.Y}
	}
	for r, road := range d.Roads {
		edges[r] = edge{from: road.From, to: road.To, flow: s.Traffic[r]}
		if road.Tolled {
			edges[r].mark, edges[r].look = "tolled", style{colour: vermillion, width: 1.5}
		}
		if road.Tolled && s.Traffic[r] > numeric.Feasibility {
			edges[r].label = barLabel(s.Tolls[r])
		}
	}
	m := newMap(title, len(places), places, edges)
	m.drawPlaces()
	return m.Figure
}

// priceClasses divide the prices up to the cap.
const priceClasses = 4

// Market draws one hour of a market: the flows, the full lines, the buses' prices and the leader's units.
// There is a place for each bus. With nil, the buses are spread out by their lines.
func Market(d market.Data, h market.Hour, places []Place) *Figure {
	title := "The leader earns " + brief(h.Profit)
	if f := New(title, "", ""); !f.matches("lines", len(h.Flow), len(d.Lines)) || !f.matches("buses", len(h.Price), d.Buses) {
		return f
	}
	edges := make([]edge, len(d.Lines))
	for l, line := range d.Lines {
		if edges[l] = (edge{from: line.From, to: line.To, flow: h.Flow[l]}); isFull(h.Flow[l], line.Limit) {
			edges[l].mark, edges[l].look = "at its limit", markStyle(0)
		}
	}
	m := newMap(title, d.Buses, places, edges)
	m.drawPlaces()
	for _, unit := range d.Units {
		if unit.Own && m.fits("bus", len(m.at), []int{unit.Bus}) {
			m.trace(highlights, "the leader's units", style{colour: ink, shape: square, radius: 10, ring: true}, m.at[unit.Bus])
		}
	}
	var steps []float64
	for k := 1.0; k <= priceClasses && d.PriceCap > 0; k++ {
		steps = append(steps, d.PriceCap*k/priceClasses)
	}
	return m.levels("price", m.at, h.Price, steps)
}

// matches reports whether a solution has as many things as its data, and fails the figure if not.
func (f *Figure) matches(what string, solution, data int) bool {
	if solution != data {
		f.fail("the solution has %d %s, but the data have %d; it belongs to other data", solution, what, data)
	}
	return solution == data
}
