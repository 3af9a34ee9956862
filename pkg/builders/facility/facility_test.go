package facility_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/builders/facility"
	"stackelberg.example/bilevel/pkg/builders/internal/buildertest"
	"stackelberg.example/bilevel/pkg/experiment"
)

// On a street with three sites, the leader takes the middle one.
func Example() {
	m := bilevel.Must(facility.Build(facility.Data{
		Sites:       []facility.Site{{X: 0}, {X: 5}, {X: 10}},
		Customers:   []facility.Customer{{X: 1, Demand: 4}, {X: 5, Demand: 3}, {X: 9, Demand: 2}},
		LeaderLimit: 1, FollowerLimit: 1,
	}))
	s := bilevel.Must(m.Read(bilevel.Must(bilevel.Solve(context.Background(), m.Problem, bilevel.Options{}))))
	fmt.Println(s.Leader.Sites, s.Leader.Profit, s.Follower.Sites, s.Follower.Profit)
	// Output: [1] 5 [0] 4
}

func profits(d facility.Data, own, rival []int) (leader, follower float64) {
	for _, c := range d.Customers {
		distance := func(sites []int) float64 {
			least := math.Inf(1)
			for _, i := range sites {
				dx, dy := d.Sites[i].X-c.X, d.Sites[i].Y-c.Y
				least = min(least, dx*dx+dy*dy)
			}
			return least
		}
		if distance(own) <= distance(rival) {
			leader += c.Demand
		} else {
			follower += c.Demand
		}
	}
	return leader - buildertest.Sum(own, func(i int) float64 { return d.Sites[i].LeaderCost }),
		follower - buildertest.Sum(rival, func(i int) float64 { return d.Sites[i].FollowerCost })
}

func bruteForce(d facility.Data) float64 {
	best := math.Inf(-1)
	for own := range buildertest.Subsets(len(d.Sites)) {
		if len(own) == 0 || len(own) > d.LeaderLimit {
			continue
		}
		reply := []float64{math.Inf(-1), 0} // the follower's profit, then the leader's to break ties
		for rival := range buildertest.Subsets(len(d.Sites)) {
			if len(rival) > d.FollowerLimit || slices.ContainsFunc(rival, func(i int) bool { return slices.Contains(own, i) }) {
				continue
			}
			if leader, follower := profits(d, own, rival); slices.Compare([]float64{follower, leader}, reply) > 0 {
				reply = []float64{follower, leader}
			}
		}
		best = max(best, reply[1])
	}
	return best
}

func TestAgreesWithBruteForce(t *testing.T) {
	for seed := range buildertest.Seeds(24) {
		d := bilevel.Must(facility.Generate(1+int(seed%6), 8, seed))
		for j := range d.Customers[:4] { // halfway between two sites, to make ties in distance
			a, b := d.Sites[j%len(d.Sites)], d.Sites[(j+1)%len(d.Sites)]
			d.Customers[j].X, d.Customers[j].Y = (a.X+b.X)/2, (a.Y+b.Y)/2
		}
		m := bilevel.Must(facility.Build(d))
		result := buildertest.Solve(t, m.Problem)
		s := bilevel.Must(m.Read(result))
		buildertest.Equal(t, fmt.Sprint("optimum of seed ", seed), result.Objective, bruteForce(d))
		buildertest.Equal(t, "leader's profit", s.Leader.Profit, result.Objective)
		buildertest.Equal(t, "follower's profit", s.Follower.Profit, result.FollowerObjective)
		for j, site := range s.ServedBy {
			if lost := result.Point[m.Lost[j]] == 1; lost != slices.Contains(s.Follower.Sites, site) {
				t.Errorf("seed %d: customer %d is served by site %d, but lost is %v", seed, j, site, lost)
			}
		}
	}
}

func TestSeedFixesInstance(t *testing.T) {
	m := bilevel.Must(facility.Build(bilevel.Must(facility.Generate(6, 10, 1))))
	if got := experiment.Hash(m.Problem); got != "61b984ba1dd015a8" {
		t.Errorf("hash is %s", got)
	}
}

func TestBadInput(t *testing.T) {
	_, err := facility.Generate(3, -1, 1)
	buildertest.Refused(t, err, "the number of customers is -1")
	for text, spoil := range map[string]func(*facility.Data){
		"the number of Sites is 0":  func(d *facility.Data) { d.Sites = nil },
		"LeaderLimit is 0":          func(d *facility.Data) { d.LeaderLimit = 0 },
		"Sites[2].X is +Inf":        func(d *facility.Data) { d.Sites[2].X = math.Inf(1) },
		"Customers[1].Demand is 0,": func(d *facility.Data) { d.Customers[1].Demand = 0 },
	} {
		d := bilevel.Must(facility.Generate(3, 3, 1))
		spoil(&d)
		_, err := facility.Build(d)
		buildertest.Refused(t, err, text)
	}
}
