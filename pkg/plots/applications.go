package plots

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"

	"stackelberg.example/bilevel/pkg/builders/facility"
	"stackelberg.example/bilevel/pkg/builders/knapsack"
	"stackelberg.example/bilevel/pkg/builders/network"
	"stackelberg.example/bilevel/pkg/builders/supplychain"
	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// In every application the leader's doing is vermillion and the follower's blue.

// fits reports whether all positions are below n, and fails the figure if not.
func (f *Figure) fits(what string, n int, positions ...[]int) bool {
	for _, k := range slices.Concat(positions...) {
		if k < 0 || k >= n {
			f.fail("the solution names %s %d, but the data have %d; it belongs to other data", what, k, n)
			return false
		}
	}
	return true
}

// Knapsack draws the items by weight and profit, with what became of each.
func Knapsack(d knapsack.Data, s knapsack.Solution) *Figure {
	f := chart("The follower packs a profit of "+brief(s.Profit), "weight", "profit")
	f.x.whole, f.extent = false, f.extent.With(xy(0, 0))
	if !f.fits("item", len(d.Items), s.Removed, s.Packed) {
		return f
	}
	var removed, packed, left []point
	for i, item := range d.Items {
		at := xy(item.Weight, item.Profit)
		switch {
		case slices.Contains(s.Removed, i):
			removed = append(removed, at)
		case slices.Contains(s.Packed, i):
			packed = append(packed, at)
		default:
			left = append(left, at)
		}
		if len(d.Items) <= 20 {
			f.Label(strconv.Itoa(i), []float64{at.X, at.Y})
		}
	}
	f.trace(markers, "removed by the leader", style{colour: vermillion, shape: square, radius: 5}, removed...)
	f.trace(markers, "packed by the follower", style{colour: blue, shape: circle, radius: 5}, packed...)
	f.trace(markers, "left behind", style{colour: grey, shape: circle, radius: 4.4, hollow: true}, left...)
	return f
}

// Facility draws a map of the sites, and joins each customer to the site where it buys.
// A customer's area shows its demand.
func Facility(d facility.Data, s facility.Solution) *Figure {
	f := New(fmt.Sprintf("Profit: leader %s, follower %s", brief(s.Leader.Profit), brief(s.Follower.Profit)), "east", "north").Sized(440, 420)
	if !f.fits("site", len(d.Sites), s.Leader.Sites, s.Follower.Sites, s.ServedBy) ||
		!f.fits("customer", min(len(d.Customers), len(s.ServedBy)), s.Leader.Customers, s.Follower.Customers) {
		return f
	}
	site := func(i int) point { return xy(d.Sites[i].X, d.Sites[i].Y) }
	largest := 0.0
	for _, c := range d.Customers {
		largest = max(largest, c.Demand)
	}
	drawFirm := func(name string, firm facility.Firm, colour color.NRGBA, look shape) {
		for _, i := range firm.Sites {
			f.trace(highlights, name+"'s site", style{colour: colour, shape: look, radius: 6.5}, site(i))
		}
		customer := style{colour: pale(colour, 0.6), shape: circle, radius: 4}
		f.name(name+"'s customer", customer)
		for _, j := range firm.Customers {
			c := d.Customers[j]
			customer.radius = vg.Length(5.5 * math.Sqrt(c.Demand/largest))
			f.trace(guides, "", style{colour: pale(colour, 0.5), width: 0.9}, xy(c.X, c.Y), site(s.ServedBy[j]))
			f.trace(markers, "", customer, xy(c.X, c.Y))
		}
	}
	drawFirm("leader", s.Leader, vermillion, square)
	drawFirm("follower", s.Follower, blue, triangle)
	for i := range d.Sites {
		if !slices.Contains(s.Leader.Sites, i) && !slices.Contains(s.Follower.Sites, i) {
			f.trace(markers, "unused site", style{colour: grey, shape: diamond, radius: 4, hollow: true}, site(i))
		}
	}
	return f
}

// Network draws the arcs, those that the leader delays, and the follower's path.
// In a small network each arc shows its length, and its delay if that applies.
func Network(d network.Data, s network.Solution) *Figure {
	f := New("The follower's path has length "+brief(s.Length), "", "").Sized(640, 340)
	f.bare = true
	if !f.fits("arc", len(d.Arcs), s.Delayed, s.Path) || !f.fits("node", len(d.Nodes), []int{d.Source, d.Sink}) {
		return f
	}
	node := func(v int) point { return xy(d.Nodes[v].X, d.Nodes[v].Y) }
	for a, arc := range d.Arcs {
		if !f.fits("node", len(d.Nodes), []int{arc.From, arc.To}) {
			return f
		}
		from, to := node(arc.From), node(arc.To)
		name, look := "arc", style{colour: grey, width: 0.8, arrows: true}
		length, sty := brief(arc.Length), lettering(tinySize)
		if slices.Contains(s.Delayed, a) {
			name, look = "delayed by the leader", style{colour: vermillion, width: 1.6, dash: dashed, arrows: true}
			length, sty.Color = length+"+"+brief(arc.Delay), vermillion
		}
		f.trace(curves, name, look, from, to)
		if slices.Contains(s.Path, a) {
			f.trace(guides, "follower's path", style{colour: pale(sky, 0.7), width: 7}, from, to)
		}
		if len(d.Arcs) <= 40 {
			f.add(labels, nil, func(p *painter) {
				at, _ := p.place(xy(0.68*from.X+0.32*to.X, 0.68*from.Y+0.32*to.Y)) // arcs cross in the middle
				p.tag(sty, length, at)
			})
		}
	}
	for v := range d.Nodes {
		f.trace(markers, "", style{colour: ink, shape: circle, radius: 4, hollow: true}, node(v))
	}
	f.trace(highlights, "source", style{colour: ink, shape: circle, radius: 5.5}, node(d.Source))
	f.trace(highlights, "sink", style{colour: ink, shape: square, radius: 5.5}, node(d.Sink))
	return f
}

// SupplyChain draws, for each plant, the capacity that the leader installs and the follower's use of it by product.
func SupplyChain(d supplychain.Data, s supplychain.Solution) *Figure {
	var plants []string
	for i := range d.Plants {
		plants = append(plants, strconv.Itoa(i))
	}
	f := barChart(fmt.Sprintf("Cost: leader %s, follower %s", brief(s.LeaderCost), brief(s.FollowerCost)), "plant", "capacity", plants)
	if len(s.Capacity) != len(d.Plants) || len(s.Amount) != len(d.Lines) {
		return f.fail("the solution has %d plants and %d lines, but the data have %d and %d", len(s.Capacity), len(s.Amount), len(d.Plants), len(d.Lines))
	}
	for i, plant := range d.Plants {
		f.bar("largest possible", style{colour: grey, width: 0.8, dash: dashed, fill: translucent(grey, 0.06)}, float64(i), 0.7, 0, plant.MaxCapacity)
		if s.Capacity[i] > numeric.Feasibility {
			f.bar("installed by the leader", style{colour: vermillion, width: 1.4, fill: translucent(vermillion, 0.12)}, float64(i), 0.7, 0, s.Capacity[i])
		}
	}
	used := make([]float64, len(d.Plants))
	colours := []color.NRGBA{blue, sky, green, purple, orange, grey, ink}
	for product := range d.Demand {
		for k, line := range d.Lines {
			if load := s.Amount[k] * line.CapacityUse; line.Product == product && load > numeric.Feasibility && f.fits("plant", len(used), []int{line.Plant}) {
				strength := 1 / float64(1+3*(product/len(colours))) // paler each time the colours run out
				look := style{colour: white, width: 0.6, fill: pale(colours[product%len(colours)], strength)}
				f.bar("used for product "+strconv.Itoa(product), look, float64(line.Plant), 0.5, used[line.Plant], used[line.Plant]+load)
				used[line.Plant] += load
			}
		}
	}
	return f
}
