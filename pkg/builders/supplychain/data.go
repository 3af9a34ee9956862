package supplychain

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/internal/seeded"
	"stackelberg.example/bilevel/pkg/builders/internal/input"
)

const maxSize = 500

// Plant is a place where products can be made. The comments give the paper's symbols.
type Plant struct {
	OpeningCost float64 // f: the leader pays it to open the plant
	IdleCost    float64 // p: the leader pays it per unit of unused capacity
	UsageCost   float64 // w: the follower pays it per unit of used capacity
	MaxCapacity float64 // cU
}

// Line is the possibility of making one product in one plant.
type Line struct {
	// Plant and Product are positions in [Data.Plants] and [Data.Demand].
	Plant, Product int

	CapacityUse   float64 // a: per unit made
	ResourceUse   float64 // e: per unit made
	TransportCost float64 // r: the follower pays it per unit made
	OpeningCost   float64 // g: the leader pays it if the line runs
	OperatingCost float64 // s: the follower pays it if the line runs
}

// Data is an instance. No figure may be negative, and every product needs a line.
type Data struct {
	Plants []Plant
	Lines  []Line
	// Demand, d, has one entry per product.
	Demand []float64
	// Resource, q, is what all lines together may use. Only the leader minds it.
	Resource float64
}

// Generate draws an instance in which every plant can make every product. The paper's
// data are not published, so the ranges are this project's own. The instance is feasible.
func Generate(plants, products int, seed uint64) (Data, error) {
	check := input.Checker{Application: "supplychain"}
	check.Within("the number of plants", plants, 1, maxSize)
	check.Within("the number of products", products, 1, maxSize)
	if check.Err() != nil {
		return Data{}, check.Err()
	}
	draw := seeded.New(seed)
	var d Data
	for range products {
		d.Demand = append(d.Demand, 5*draw.Whole(8, 12))
	}
	for i := range plants {
		d.Plants = append(d.Plants, Plant{OpeningCost: 5 * draw.Whole(20, 80), IdleCost: draw.Whole(4, 10) / 10,
			UsageCost: draw.Whole(1, 9) / 10, MaxCapacity: 50 * draw.Whole(2, 9)})
		for j := range products {
			line := Line{Plant: i, Product: j, CapacityUse: draw.Whole(7, 12) / 10, ResourceUse: draw.Whole(7, 12) / 10,
				TransportCost: draw.Whole(0, 5) / 10, OpeningCost: draw.Whole(20, 80)}
			line.OperatingCost = line.OpeningCost + 2*draw.Whole(-3, 3)
			d.Lines = append(d.Lines, line)
		}
	}
	d.makeFeasible()
	return d, nil
}

// makeFeasible sets the resource, and raises capacities, so that one plan is sure to be
// feasible without solving anything. The plan installs just the capacity that each product
// needs on its leanest line. The follower can then use only lines that lean, and the
// resource covers the hungriest of them.
func (d *Data) makeFeasible() {
	load := make([]float64, len(d.Plants))
	for j, demand := range d.Demand {
		chosen := d.Lines[j]
		for k := j; k < len(d.Lines); k += len(d.Demand) {
			if line := d.Lines[k]; line.CapacityUse < chosen.CapacityUse || line.CapacityUse == chosen.CapacityUse && line.ResourceUse > chosen.ResourceUse {
				chosen = line
			}
		}
		load[chosen.Plant] += product(demand, chosen.CapacityUse)
		d.Resource += product(demand, chosen.ResourceUse)
	}
	d.Resource = math.Ceil(d.Resource)
	for i := range d.Plants {
		d.Plants[i].MaxCapacity = max(d.Plants[i].MaxCapacity, 50*math.Ceil(load[i]/50))
	}
}

func (d Data) validate() error {
	check := input.Checker{Application: "supplychain"}
	check.NotEmpty("Plants", len(d.Plants))
	check.NotEmpty("products in Demand", len(d.Demand))
	check.NonNegative("Resource", d.Resource)
	for j, demand := range d.Demand {
		check.NonNegative(fmt.Sprintf("Demand[%d]", j), demand)
	}
	for i, plant := range d.Plants {
		check.At("Plants", i)
		check.NonNegative("OpeningCost", plant.OpeningCost)
		check.NonNegative("IdleCost", plant.IdleCost)
		check.NonNegative("UsageCost", plant.UsageCost)
		check.NonNegative("MaxCapacity", plant.MaxCapacity)
	}
	listed, made := map[[2]int]bool{}, map[int]bool{}
	for k, line := range d.Lines {
		check.At("Lines", k)
		check.Within("Plant", line.Plant, 0, len(d.Plants)-1)
		check.Within("Product", line.Product, 0, len(d.Demand)-1)
		pair := [2]int{line.Plant, line.Product}
		check.Require(!listed[pair], "Product", line.Product, "one that this plant has no other line for")
		listed[pair], made[line.Product] = true, true
		check.NonNegative("CapacityUse", line.CapacityUse)
		check.NonNegative("ResourceUse", line.ResourceUse)
		check.NonNegative("TransportCost", line.TransportCost)
		check.NonNegative("OpeningCost", line.OpeningCost)
		check.NonNegative("OperatingCost", line.OperatingCost)
	}
	for j := range d.Demand {
		if check.Err() == nil && !made[j] {
			return fmt.Errorf("supplychain: no line makes product %d", j)
		}
	}
	return check.Err()
}
