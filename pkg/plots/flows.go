package plots

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// Place is a node of a map.
type Place struct {
	Name string
	X, Y float64
}

// Link joins two places of a map, which it names.
type Link struct {
	From, To string
	// Flow is drawn as a width. A negative one runs from To to From.
	Flow float64
	// Closed draws it as the leader's doing.
	Closed bool
	// Mark, unless empty, sets an open link apart under this name in the legend. Marks take their looks in order of first use.
	Mark string
	// Label is written on the link.
	Label string
}

const (
	// mostNames is the number of places up to which a map names them all.
	mostNames = 30
	// widestFlow is the width of the largest flow, and linkSpacing the distance between parallel links.
	widestFlow  vg.Length = 7
	linkSpacing vg.Length = 5
)

// Flows draws a map of places, and of links with their flows. The places of a small map show their names.
// If all places lie at one point, as they do with names alone, they are spread out by their links.
func Flows(title string, places []Place, links []Link) *Figure {
	return namedMap(title, places, links, false)
}

// Traffic is [Flows] without arrows, for flows that are the sum of both directions.
func Traffic(title string, places []Place, links []Link) *Figure {
	return namedMap(title, places, links, true)
}

func namedMap(title string, places []Place, links []Link, bothWays bool) *Figure {
	position := map[string]int{}
	for k, place := range places {
		if _, twice := position[place.Name]; twice {
			return New(title, "", "").fail("two places are called %q", place.Name)
		}
		position[place.Name] = k
	}
	var (
		edges []edge
		marks []string
	)
	for _, link := range links {
		for _, name := range []string{link.From, link.To} {
			if _, known := position[name]; !known {
				return New(title, "", "").fail("the link from %q to %q names %q, which is not among the places", link.From, link.To, name)
			}
		}
		if link.Mark != "" && !slices.Contains(marks, link.Mark) {
			marks = append(marks, link.Mark)
		}
		e := edge{from: position[link.From], to: position[link.To], flow: link.Flow, bothWays: bothWays, label: link.Label}
		if link.Closed {
			e.mark, e.look = "closed", closedLink
		} else if link.Mark != "" {
			e.mark, e.look = link.Mark, markStyle(slices.Index(marks, link.Mark))
		}
		edges = append(edges, e)
	}
	m := newMap(title, len(places), places, edges)
	m.drawPlaces()
	return m.Figure
}

// edge is a [Link] between positions.
type edge struct {
	from, to    int
	flow        float64
	bothWays    bool
	mark, label string
	look        style // of the mark
}

var closedLink = style{colour: vermillion, width: 2.2, dash: dashed}

// markStyle is the look of the k-th kind of marked link.
func markStyle(k int) style {
	colours := []color.NRGBA{ink, green, purple, orange}
	return style{colour: colours[k%len(colours)], width: 1.7, dash: []dash{solid, dotted, dashDotted}[k%3]}
}

// atlas is a map in the making. It has no places if it has failed.
type atlas struct {
	*Figure
	names []string
	at    []point
}

// newMap draws the edges among so many nodes. Without places, the nodes are numbered from 0 and spread out.
func newMap(title string, nodes int, places []Place, edges []edge) atlas {
	m := atlas{Figure: New(title, "", "").Sized(620, 460)}
	m.bare = true
	if places == nil {
		for k := range nodes {
			places = append(places, Place{Name: strconv.Itoa(k)})
		}
	}
	if len(places) != nodes {
		m.fail("there are %d places for %d nodes", len(places), nodes)
	}
	for _, place := range places {
		if !numeric.Finite(place.X) || !numeric.Finite(place.Y) {
			m.fail("the place %q lies at (%v, %v)", place.Name, place.X, place.Y)
		}
	}
	for _, e := range edges {
		if m.fits("node", nodes, []int{e.from, e.to}) && !numeric.Finite(e.flow) {
			m.fail("the flow from node %d to node %d is %v", e.from, e.to, e.flow)
		}
	}
	if m.err != nil {
		return m
	}
	for _, place := range places {
		m.names, m.at = append(m.names, place.Name), append(m.at, xy(place.X, place.Y))
	}
	if !slices.ContainsFunc(m.at, func(at point) bool { return at != m.at[0] }) {
		m.at = spread(nodes, edges)
	}
	m.drawEdges(edges)
	return m
}

func (m atlas) drawEdges(edges []edge) {
	ends := func(e edge) [2]int { return [2]int{min(e.from, e.to), max(e.from, e.to)} }
	largest, parallel, drawn := 0.0, map[[2]int]int{}, map[[2]int]int{}
	for _, e := range edges {
		largest = max(largest, math.Abs(e.flow))
		parallel[ends(e)]++
	}
	flow := style{colour: pale(sky, 0.75), width: widestFlow}
	if largest > numeric.Feasibility {
		m.name("flow, by width", flow)
	}
	for _, e := range edges {
		shift := linkSpacing * (vg.Length(drawn[ends(e)]) - vg.Length(parallel[ends(e)]-1)/2)
		drawn[ends(e)]++
		if e.flow < 0 {
			e.from, e.to, e.flow = e.to, e.from, -e.flow
		}
		if e.from > e.to {
			shift = -shift
		}
		along := func(d depth, draw func(p *painter, from, to vg.Point)) {
			m.add(d, []point{m.at[e.from], m.at[e.to]}, func(p *painter) {
				from, _ := p.place(m.at[e.from])
				to, _ := p.place(m.at[e.to])
				if unit, length := direction(from, to); length > 0 {
					aside := vg.Point{X: -unit.Y, Y: unit.X}.Scale(shift)
					draw(p, from.Add(aside), to.Add(aside))
				}
			})
		}
		stroke := func(d depth, s style) {
			along(d, func(p *painter, from, to vg.Point) { p.stroke(s, []vg.Point{from, to}) })
		}
		if e.flow > numeric.Feasibility {
			stroke(areas, style{colour: flow.colour, width: 1.5 + (widestFlow-1.5)*vg.Length(e.flow/largest)})
			if !e.bothWays {
				along(markers, (*painter).chevron)
			}
		}
		if e.mark == "" {
			stroke(guides, style{colour: grey, width: 0.6})
		} else {
			m.name(e.mark, e.look)
			stroke(curves, e.look)
		}
		along(labels, func(p *painter, from, to vg.Point) {
			sty := lettering(tinySize)
			if e.mark != "" {
				sty.Color = e.look.colour
			}
			p.tag(sty, e.label, from.Add(to).Scale(0.5))
		})
	}
}

// chevron shows the direction of a link, past its middle, where a label would stand.
func (p *painter) chevron(from, to vg.Point) {
	along, length := direction(from, to)
	tip := from.Add(along.Scale(0.62*length + 3))
	base, across := tip.Sub(along.Scale(5)), vg.Point{X: -along.Y, Y: along.X}.Scale(2)
	p.canvas.FillPolygon(blue, p.canvas.ClipPolygonXY([]vg.Point{tip, base.Add(across), base.Sub(across)}))
}

func (m atlas) drawPlaces() {
	if len(m.at) > mostNames {
		m.trace(markers, "", style{colour: grey, shape: circle, radius: 1.8}, m.at...)
		return
	}
	m.trace(markers, "", style{colour: ink, shape: circle, radius: 2.6}, m.at...)
	for k, at := range m.at {
		m.Label(m.names[k], []float64{at.X, at.Y})
	}
}

// drawAmounts marks each place that has an amount, by an area in proportion to the largest.
func (m atlas) drawAmounts(name string, s style, amounts []float64, largest float64) {
	for k, at := range m.at {
		if amounts[k] > numeric.Feasibility*max(1, largest) {
			m.name(name, s)
			sized := s
			sized.radius *= vg.Length(math.Sqrt(amounts[k] / largest))
			m.trace(markers, "", sized, at)
		}
	}
}
