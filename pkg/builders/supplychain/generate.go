package supplychain

import (
	"math"

	"stackelberg.example/bilevel/pkg/builders/internal/input"
	"stackelberg.example/bilevel/pkg/internal/seeded"
)

const maxSize = 500

// Generate draws a feasible instance in which the two levels usually conflict. The paper's
// data were not available, so the structure and the ranges are this project's own.
//
// The first two plants share the first two products, and can swap them within the same capacities.
// The firm pays 20 to 25 for one pair of their lines and 45 more for the other, which the plants prefer.
// The other plants share the other products, and there both levels pay nearly the same for a line, 20 to 80.
// With fewer than three plants or products, all are of the first kind. Demands run from 40 to 60.
//
// The conflict is kept this small because each further one multiplies the work of a proof.
func Generate(plants, products int, seed uint64) (Data, error) {
	check := input.Checker{Application: "supplychain"}
	check.Within("the number of plants", plants, 1, maxSize)
	check.Within("the number of products", products, 1, maxSize)
	if check.Err() != nil {
		return Data{}, check.Err()
	}
	draw := seeded.New(seed)
	contested := func(position int) bool { return position < 2 || min(plants, products) < 3 }
	var d Data
	for j := range products {
		d.Demand = append(d.Demand, 5*draw.Whole(8, 12))
		if contested(j) {
			d.Demand[j] = d.Demand[0]
		}
	}
	for i := range plants {
		plant := Plant{OpeningCost: 5 * draw.Whole(40, 120), IdleCost: draw.Whole(4, 10) / 10,
			UsageCost: draw.Whole(1, 9) / 10, MaxCapacity: 50 * draw.Whole(3, 15)}
		capacityUse := draw.Whole(7, 12) / 10
		if contested(i) {
			plant.OpeningCost, plant.MaxCapacity = draw.Whole(30, 40), 150
		}
		d.Plants = append(d.Plants, plant)
		for j := range products {
			if contested(i) != contested(j) {
				continue
			}
			line := Line{Plant: i, Product: j, CapacityUse: capacityUse,
				ResourceUse: draw.Whole(7, 12) / 10, TransportCost: draw.Whole(0, 5) / 10}
			switch {
			case !contested(i):
				line.CapacityUse, line.OpeningCost = draw.Whole(7, 12)/10, draw.Whole(20, 80)
				line.OperatingCost = line.OpeningCost + 2*draw.Whole(-3, 3)
			case i%2 == j%2:
				line.OpeningCost, line.OperatingCost = draw.Whole(20, 25), draw.Whole(35, 50)
			default:
				line.OpeningCost, line.OperatingCost = draw.Whole(65, 70), draw.Whole(15, 30)
			}
			d.Lines = append(d.Lines, line)
		}
	}
	d.makeFeasible()
	return d, nil
}

// makeFeasible sets the resource, and raises capacities, so that one plan is sure to be feasible without
// solving anything: opening just the first plant of each kind leaves the follower no choice.
// The resource covers that plan, and for each product also the line that is cheapest for the firm.
func (d *Data) makeFeasible() {
	load, resource := make([]float64, len(d.Plants)), make([]float64, len(d.Demand))
	cheapest := map[int]Line{}
	for _, line := range d.Lines {
		j := line.Product
		best, seen := cheapest[j]
		if !seen {
			load[line.Plant] += product(d.Demand[j], line.CapacityUse)
			resource[j] = product(d.Demand[j], line.ResourceUse)
		}
		if !seen || line.OpeningCost < best.OpeningCost {
			cheapest[j] = line
		}
	}
	for j, amount := range resource {
		d.Resource += max(amount, product(d.Demand[j], cheapest[j].ResourceUse))
	}
	d.Resource = math.Ceil(d.Resource)
	for i := range d.Plants {
		d.Plants[i].MaxCapacity = max(d.Plants[i].MaxCapacity, 50*math.Ceil(load[i]/50))
	}
}
