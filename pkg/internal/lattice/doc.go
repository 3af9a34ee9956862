// Package lattice makes branch and bound finite on integer columns without bounds.
//
// A search can run for ever along a direction r that keeps points feasible at no cost.
// Scaled to be integral, r maps solutions to solutions. So any bound or row that r loosens
// can be met afterwards and is dropped, and then one column that r moves need only cover one period.
package lattice
