package plots

import (
	"math"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/builders/grid"
	"stackelberg.example/bilevel/pkg/builders/market"
	"stackelberg.example/bilevel/pkg/builders/maxflow"
	"stackelberg.example/bilevel/pkg/builders/toll"
)

var threeTowns = []Place{{"<Ash>", 0, 0}, {"Cole", 4, 0}, {"Ford", 2, 3}}

func TestFlows(t *testing.T) {
	links := []Link{{From: "<Ash>", To: "Cole", Flow: -3, Mark: "rail", Label: "7 t"}, {From: "Cole", To: "Ford", Closed: true, Mark: "ferry"}, {From: "Ford", To: "Ford", Flow: 1}}
	expectWords(t, Flows("Freight", threeTowns, links), "Freight", "<Ash>", "rail", "7 t", "closed", "flow, by width", "no ferry")
	expectWords(t, Traffic("", []Place{{Name: "Cole"}, {Name: "Ford"}, {Name: "apart"}}, links[1:2]), "apart", "closed", "no flow, by width")
	expectWords(t, Flows("Nowhere", nil, nil), "Nowhere")
}

func TestLevelsNameEveryClass(t *testing.T) {
	f := New("", "", "").Levels("price", threeTowns, []float64{5, math.NaN(), 10}, 10, 20)
	expectWords(t, f, "price under 10", "10 to 20", "20 or more")
	if len(f.marks) != 2 {
		t.Errorf("%d places are marked, want the two with a value", len(f.marks))
	}
}

func TestApplicationMaps(t *testing.T) {
	lines := []grid.Line{{To: 1, Limit: 5}, {To: 2, Limit: 5}, {From: 1, To: 2, Limit: 5}}
	power := grid.Data{Buses: []grid.Bus{{}, {Load: 9}, {}}, Lines: lines, Generators: []grid.Generator{{Capacity: 9}}}
	attack := grid.Solution{Cut: []int{1}, Flow: []float64{-5, 0, 0}, Shed: []float64{0, 4, 0}, Output: []float64{5}, TotalShed: 4}
	expectWords(t, Grid(power, attack, threeTowns), "The operator sheds 4", "Cole", "cut by the leader", "at its limit", "load shed, by area", "no opened by the operator")

	pipes := maxflow.Data{Nodes: 3, Sink: 2, Arcs: []maxflow.Arc{{To: 2}, {To: 1}}}
	flow := maxflow.Solution{Closed: []int{1}, Flow: []float64{6, 0}, Sent: 6}
	expectWords(t, MaxFlow(pipes, flow, nil), "The follower sends 6", "closed by the leader", "sink", "2")

	roads := toll.Data{Nodes: []toll.Node{{}, {X: 1}}, Roads: []toll.Road{{To: 1, Tolled: true}, {From: 1, Tolled: true}}}
	tolls := toll.Solution{Tolls: []float64{2.5, 77}, Traffic: []float64{4, 0}, Revenue: 10}
	expectWords(t, Tolls(roads, tolls), "The tolls raise 10", "tolled", "2.5", "no 77")

	exchange := market.Data{Buses: 3, Lines: lines, Units: []market.Unit{{Bus: 1, Own: true}}, PriceCap: 100}
	hour := market.Hour{Flow: []float64{4, 0, 0}, Price: []float64{10, 60, 130}, Profit: 8}
	expectWords(t, Market(exchange, hour, nil), "The leader earns 8", "the leader's units", "100 or more", "no at its limit")

	for want, f := range map[string]*Figure{
		"3 lines, but the data have 0":  Grid(grid.Data{}, attack, nil),
		"2 places for 3 nodes":          Grid(power, attack, threeTowns[:2]),
		"2 arcs, but the data have 0":   MaxFlow(maxflow.Data{}, flow, nil),
		"1 places for 3 nodes":          MaxFlow(pipes, flow, threeTowns[:1]),
		"names node 1":                  Tolls(toll.Data{Nodes: roads.Nodes[:1], Roads: roads.Roads}, tolls),
		"0 places for 3 nodes":          Market(exchange, hour, []Place{}),
		`"Cold", which is not among`:    Flows("", threeTowns, []Link{{From: "Cold", To: "Ford"}}),
		`two places are called "Cole"`:  Flows("", []Place{{Name: "Cole"}, {Name: "Cole"}}, nil),
		`"Cole" lies at (NaN, 0)`:       Flows("", []Place{{Name: "Cole", X: math.NaN()}}, nil),
		"to node 2 is +Inf":             Flows("", threeTowns, []Link{{From: "Cole", To: "Ford", Flow: math.Inf(1)}}),
		`1 values of "price" for 3`:     New("", "", "").Levels("price", threeTowns, []float64{1}),
		`"price" must be finite and ri`: New("", "", "").Levels("price", nil, nil, 2, 1),
	} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// A lattice can be drawn with edges of one length and no two nodes close, also where not every node is a pivot.
func TestSpreadUnfoldsALattice(t *testing.T) {
	for _, side := range []int{4, 12} {
		var edges []edge
		for v := range side * side {
			if v%side > 0 {
				edges = append(edges, edge{from: v - 1, to: v})
			}
			if v >= side {
				edges = append(edges, edge{from: v - side, to: v})
			}
		}
		at := spread(side*side, edges)
		distance := func(a, b int) float64 { return math.Hypot(at[a].X-at[b].X, at[a].Y-at[b].Y) }
		for _, e := range edges {
			if d := distance(e.from, e.to); d > 1.6 {
				t.Errorf("side %d: an edge has length %v", side, d)
			}
		}
		for a := range at {
			for b := range a {
				if d := distance(a, b); !(d > 0.6) {
					t.Errorf("side %d: the nodes %d and %d are %v apart", side, a, b, d)
				}
			}
		}
	}
}
