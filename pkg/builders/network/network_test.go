package network_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/builders/internal/buildertest"
	"stackelberg.example/bilevel/pkg/builders/network"
	"stackelberg.example/bilevel/pkg/experiment"
)

// Delaying the direct arc forces the follower on to the detour.
func Example() {
	m := bilevel.Must(network.Build(network.Data{
		Nodes: make([]network.Node, 3), Source: 0, Sink: 2, Budget: 1,
		Arcs: []network.Arc{
			{From: 0, To: 2, Length: 2, Delay: 9, Cost: 1},
			{From: 0, To: 1, Length: 3, Delay: 9, Cost: 1},
			{From: 1, To: 2, Length: 3, Delay: 9, Cost: 1},
		},
	}))
	s := bilevel.Must(m.Read(bilevel.Must(bilevel.Solve(context.Background(), m.Problem, bilevel.Options{}))))
	fmt.Println(s.Delayed, s.Path, s.Length)
	// Output: [0] [1 2] 6
}

func bellmanFord(d network.Data, delayed []int) float64 {
	distance := slices.Repeat([]float64{math.Inf(1)}, len(d.Nodes))
	distance[d.Source] = 0
	for range d.Nodes {
		for a, arc := range d.Arcs {
			if slices.Contains(delayed, a) {
				arc.Length += arc.Delay
			}
			distance[arc.To] = min(distance[arc.To], distance[arc.From]+arc.Length)
		}
	}
	return distance[d.Sink]
}

func TestAgreesWithBruteForce(t *testing.T) {
	for seed := range buildertest.Seeds(16) {
		d := bilevel.Must(network.Generate(2, 1+int(seed%3), seed))
		d.Arcs = append(d.Arcs, network.Arc{From: 1, To: 2, Delay: 3, Cost: 1}, network.Arc{From: 2, To: 1, Delay: 3, Cost: 1}) // a cycle of length zero
		longest := 0.0
		for delayed := range buildertest.Subsets(len(d.Arcs)) {
			if buildertest.Sum(delayed, func(a int) float64 { return d.Arcs[a].Cost }) <= d.Budget {
				longest = max(longest, bellmanFord(d, delayed))
			}
		}
		m := bilevel.Must(network.Build(d))
		result := buildertest.Solve(t, m.Problem)
		s := bilevel.Must(m.Read(result))
		buildertest.Equal(t, fmt.Sprint("optimum of seed ", seed), result.Objective, longest)
		buildertest.Equal(t, "length of the path", s.Length, longest)
		buildertest.Equal(t, "shortest path after the delays", bellmanFord(d, s.Delayed), longest)
		at := d.Source
		for _, a := range s.Path {
			if d.Arcs[a].From != at {
				t.Fatalf("seed %d: %v is not a path", seed, s.Path)
			}
			at = d.Arcs[a].To
		}
		if at != d.Sink || s.Cost > d.Budget {
			t.Errorf("seed %d: %+v misses the sink or breaks the budget", seed, s)
		}
	}
}

func TestSeedFixesInstance(t *testing.T) {
	m := bilevel.Must(network.Build(bilevel.Must(network.Generate(3, 4, 1))))
	if got := experiment.Hash(m.Problem); got != "33bf1c84ec376998" {
		t.Errorf("hash is %s", got)
	}
}

func TestBadInput(t *testing.T) {
	_, err := network.Generate(0, 1, 1)
	buildertest.Refused(t, err, "the number of rows is 0")
	for text, spoil := range map[string]func(*network.Data){
		"Sink is 0, and must be another node": func(d *network.Data) { d.Sink = d.Source },
		"Arcs[1].To is 99":                    func(d *network.Data) { d.Arcs[1].To = 99 },
		"Arcs[0].Delay is +Inf":               func(d *network.Data) { d.Arcs[0].Delay = math.Inf(1) },
		"no path leads":                       func(d *network.Data) { d.Source, d.Sink = d.Sink, d.Source },
	} {
		d := bilevel.Must(network.Generate(2, 2, 1))
		spoil(&d)
		_, err := network.Build(d)
		buildertest.Refused(t, err, text)
	}
}

func TestGridAgreesWithBruteForce(t *testing.T) {
	for seed := range buildertest.Seeds(6) {
		d := bilevel.Must(network.GenerateGrid(2, 3, int(2+seed), seed))
		longest := 0.0
		for delayed := range buildertest.Subsets(len(d.Arcs)) {
			if buildertest.Sum(delayed, func(a int) float64 { return d.Arcs[a].Cost }) <= d.Budget {
				longest = max(longest, bellmanFord(d, delayed))
			}
		}
		result := buildertest.Solve(t, bilevel.Must(network.Build(d)).Problem)
		buildertest.Equal(t, fmt.Sprint("optimum of seed ", seed), result.Objective, longest)
	}
}
