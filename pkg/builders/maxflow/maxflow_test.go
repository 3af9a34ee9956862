package maxflow_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/builders/internal/buildertest"
	"stackelberg.example/bilevel/pkg/builders/maxflow"
)

// The widest arc is too dear to close, so the leader closes the way round it.
func Example() {
	m := bilevel.Must(maxflow.Build(maxflow.Data{
		Nodes: 3, Source: 0, Sink: 2, Budget: 1,
		Arcs: []maxflow.Arc{
			{From: 0, To: 2, Capacity: 9, Cost: 2},
			{From: 0, To: 1, Capacity: 5, Protected: true},
			{From: 2, To: 1, Capacity: 4, Cost: 1, TwoWay: true},
		},
	}))
	s := bilevel.Must(m.Read(bilevel.Must(bilevel.Solve(context.Background(), m.Problem, bilevel.Options{}))))
	fmt.Println(s.Closed, s.Flow, s.Sent)
	// Output: [2] [9 0 0] 9
}

// leastCut tries every set of nodes on the source's side.
func leastCut(d maxflow.Data, closed []int) float64 {
	least := math.Inf(1)
	for side := range buildertest.Subsets(d.Nodes) {
		if !slices.Contains(side, d.Source) || slices.Contains(side, d.Sink) {
			continue
		}
		capacity := 0.0
		for a, arc := range d.Arcs {
			from, to := slices.Contains(side, arc.From), slices.Contains(side, arc.To)
			if from != to && (from || arc.TwoWay) && !slices.Contains(closed, a) {
				capacity += arc.Capacity
			}
		}
		least = min(least, capacity)
	}
	return least
}

func TestAgreesWithBruteForce(t *testing.T) {
	for seed := range buildertest.Seeds(12) {
		d := bilevel.Must(maxflow.Generate(2, 3, int(seed%5), seed))
		d.Arcs[4+seed%10].TwoWay, d.Arcs[13-seed%10].Protected = true, true
		least := math.Inf(1)
		for closed := range buildertest.Subsets(len(d.Arcs)) {
			protected := slices.ContainsFunc(closed, func(a int) bool { return d.Arcs[a].Protected })
			if !protected && buildertest.Sum(closed, func(a int) float64 { return d.Arcs[a].Cost }) <= d.Budget {
				least = min(least, leastCut(d, closed))
			}
		}
		m := bilevel.Must(maxflow.Build(d))
		s := bilevel.Must(m.Read(buildertest.Solve(t, m.Problem)))
		buildertest.Equal(t, fmt.Sprint("optimum of seed ", seed), s.Sent, least)
		buildertest.Equal(t, "least cut after the closures", leastCut(d, s.Closed), least)
		if s.Cost > d.Budget {
			t.Errorf("seed %d spends %v of %v", seed, s.Cost, d.Budget)
		}
	}
}

func TestBadDataAreRefused(t *testing.T) {
	for text, spoil := range map[string]func(*maxflow.Data){
		"Nodes is 0":               func(d *maxflow.Data) { d.Nodes = 0 },
		"Sink is 0":                func(d *maxflow.Data) { d.Sink = d.Source },
		"Budget is -1":             func(d *maxflow.Data) { d.Budget = -1 },
		"number of Arcs":           func(d *maxflow.Data) { d.Arcs = nil },
		"Arcs[5].To is 99":         func(d *maxflow.Data) { d.Arcs[5].To = 99 },
		"Arcs[5].Capacity is NaN":  func(d *maxflow.Data) { d.Arcs[5].Capacity = math.NaN() },
		"unless the arc is Protec": func(d *maxflow.Data) { d.Arcs[0].Protected = false },
		"arcs without a limit":     func(d *maxflow.Data) { d.Arcs[0].To = d.Sink },
	} {
		d := bilevel.Must(maxflow.Generate(2, 3, 2, 1))
		spoil(&d)
		_, err := maxflow.Build(d)
		buildertest.Refused(t, err, text)
	}
	_, err := maxflow.Generate(2, 1, 2, 1)
	buildertest.Refused(t, err, "the number of columns is 1")
}
