package supplychain

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/builders/internal/input"
)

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
