package supplychain_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/builders/internal/buildertest"
	"stackelberg.example/bilevel/pkg/builders/supplychain"
	"stackelberg.example/bilevel/pkg/experiment"
)

// The cheaper plant would use more of the resource than there is.
func Example() {
	m := bilevel.Must(supplychain.Build(supplychain.Data{
		Demand: []float64{10}, Resource: 10,
		Plants: []supplychain.Plant{{OpeningCost: 50, IdleCost: 1, MaxCapacity: 20}, {OpeningCost: 80, IdleCost: 1, MaxCapacity: 20}},
		Lines:  []supplychain.Line{{Plant: 0, CapacityUse: 1, ResourceUse: 2}, {Plant: 1, CapacityUse: 1, ResourceUse: 1}},
	}))
	s := bilevel.Must(m.Read(bilevel.Must(bilevel.Solve(context.Background(), m.Problem, bilevel.Options{}))))
	fmt.Printf("open %v with capacity %.0f for %.0f\n", s.Open, s.Capacity[1], s.LeaderCost)
	// Output: open [1] with capacity 10 for 80
}

// fill is the follower's reply with one product and a given set of running lines: cheapest line first.
func fill(d supplychain.Data, running []int, capacity []float64) (follower, leader, resource float64) {
	unitCost := func(i int) float64 { return d.Plants[i].UsageCost*d.Lines[i].CapacityUse + d.Lines[i].TransportCost }
	slices.SortFunc(running, func(i, k int) int { return int(math.Round(1000 * (unitCost(i) - unitCost(k)))) })
	left := d.Demand[0]
	for _, i := range running {
		line := d.Lines[i]
		amount := min(left, capacity[i]/line.CapacityUse)
		left -= amount
		follower += line.OperatingCost + amount*unitCost(i)
		leader += line.OpeningCost - d.Plants[i].IdleCost*amount*line.CapacityUse
		resource += amount * line.ResourceUse
	}
	if left > 1e-9 {
		follower = math.Inf(1)
	}
	return follower, leader, resource
}

// bruteForce tries every whole amount that each of three plants may have room for. With whole
// figures, and plants too small to meet the demand alone, one of these is optimal.
func bruteForce(d supplychain.Data) float64 {
	best, side := math.Inf(1), int(d.Demand[0])
	for code := range side * side * side {
		capacity, installed := make([]float64, 3), 0.0
		for i, room := range []int{code % side, code / side % side, code / side / side} {
			plant := d.Plants[i]
			if capacity[i] = min(float64(room)*d.Lines[i].CapacityUse, plant.MaxCapacity); capacity[i] > 0 {
				installed += plant.OpeningCost + plant.IdleCost*capacity[i]
			}
		}
		least, value := math.Inf(1), math.Inf(1)
		for running := range buildertest.Subsets(3) {
			if follower, leader, resource := fill(d, running, capacity); follower < least {
				if least, value = follower, installed+leader; resource > d.Resource+1e-9 {
					value = math.Inf(1)
				}
			}
		}
		best = min(best, value)
	}
	return best
}

func TestAgreesWithBruteForce(t *testing.T) {
	for seed := range buildertest.Seeds(12) {
		d := bilevel.Must(supplychain.Generate(3, 1, seed))
		d.Demand[0], d.Resource = 12, float64(20+seed%4)
		for i := range d.Plants {
			d.Lines[i].CapacityUse, d.Lines[i].ResourceUse = float64(1+i%2), float64(1+(uint64(i)+seed)%3)
			d.Plants[i].MaxCapacity = d.Lines[i].CapacityUse * float64(5+(seed+uint64(2*i))%5)
		}
		result, want := buildertest.Solve(t, bilevel.Must(supplychain.Build(d)).Problem), bruteForce(d)
		if math.IsInf(want, 1) {
			if result.Point != nil {
				t.Errorf("seed %d: got %v, want no point", seed, result.Objective)
			}
			continue
		}
		buildertest.Equal(t, fmt.Sprint("optimum of seed ", seed), result.Objective, want)
	}
}

func TestGeneratedInstancesAreFeasibleAndReadRight(t *testing.T) {
	for seed := range buildertest.Seeds(12) {
		d := bilevel.Must(supplychain.Generate(1+int(seed%4), 1+int(seed%3), seed))
		m := bilevel.Must(supplychain.Build(d))
		result := buildertest.Solve(t, m.Problem)
		s, err := m.Read(result)
		if err != nil {
			t.Fatalf("seed %d: %s: %v", seed, result.Status, err)
		}
		leader := buildertest.Sum(s.Open, func(i int) float64 { return d.Plants[i].OpeningCost }) +
			buildertest.Sum(s.Running, func(k int) float64 { return d.Lines[k].OpeningCost })
		follower := buildertest.Sum(s.Running, func(k int) float64 { return d.Lines[k].OperatingCost + d.Lines[k].TransportCost*s.Amount[k] })
		for i, plant := range d.Plants {
			leader += plant.IdleCost * (s.Capacity[i] - s.Load[i])
			follower += plant.UsageCost * s.Load[i]
		}
		buildertest.Equal(t, "leader's cost by (E.1)", leader, result.Objective)
		buildertest.Equal(t, "follower's cost by (E.5)", follower, s.FollowerCost)
		if s.Resource > d.Resource+1e-6 {
			t.Errorf("seed %d uses %v of the resource, and there is %v", seed, s.Resource, d.Resource)
		}
	}
}

func TestGeneratedLevelsUsuallyConflict(t *testing.T) {
	seeds, conflicts := buildertest.Seeds(20), uint64(0)
	for seed := range seeds {
		p := bilevel.Must(supplychain.Build(bilevel.Must(supplychain.Generate(4, 4, seed)))).Problem
		obedient := p.Clone()
		obedient.Followers[0].Terms = nil
		if buildertest.Solve(t, obedient).Objective < buildertest.Solve(t, p).Objective-1 {
			conflicts++
		}
	}
	if t.Logf("%d of %d conflict", conflicts, seeds); 3*conflicts < 2*seeds {
		t.Error("the follower's own aims should cost the firm something in two of three instances")
	}
}

func TestSeedFixesInstance(t *testing.T) {
	m := bilevel.Must(supplychain.Build(bilevel.Must(supplychain.Generate(4, 5, 1))))
	if got := experiment.Hash(m.Problem); got != "527962117c3483e0" {
		t.Errorf("hash is %s", got)
	}
}

func TestBadInput(t *testing.T) {
	_, err := supplychain.Generate(2, 0, 1)
	buildertest.Refused(t, err, "the number of products is 0")
	for text, spoil := range map[string]func(*supplychain.Data){
		"Demand[1] is -5":               func(d *supplychain.Data) { d.Demand[1] = -5 },
		"Plants[0].MaxCapacity is +Inf": func(d *supplychain.Data) { d.Plants[0].MaxCapacity = math.Inf(1) },
		"Lines[2].Plant is 7":           func(d *supplychain.Data) { d.Lines[2].Plant = 7 },
		"no other line":                 func(d *supplychain.Data) { d.Lines[1].Product = 0 },
		"no line makes product 2":       func(d *supplychain.Data) { d.Demand = append(d.Demand, 1) },
	} {
		d := bilevel.Must(supplychain.Generate(2, 2, 1))
		spoil(&d)
		_, err := supplychain.Build(d)
		buildertest.Refused(t, err, text)
	}
}
