package saharidis

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

type cutKind string

// The three cases of Appendix A.
const (
	feasibility cutKind = "feasibility"
	exclusion   cutKind = "exclusion"
	optimality  cutKind = "optimality"
)

// cut is constant + slope·z <= ξ for an optimality cut, and constant + slope·z <= 0 for the others.
type cut struct {
	kind     cutKind
	constant float64
	slope    []float64
}

// largestCut is the size of a cut's numbers from which their rounding can hide whole units of the cost.
const largestCut = 1e14

// size is that of the numbers that the cut's value is summed from.
func (c cut) size() float64 {
	size := math.Abs(c.constant)
	for _, slope := range c.slope {
		size += math.Abs(slope)
	}
	return size
}

// dualCut is w·(b - Ez), from an LP whose columns cols were fixed at z: their reduced costs are -wE.
func dualCut(kind cutKind, lp milp.Solution, cols []int, z []float64) *cut {
	c := &cut{kind: kind, constant: lp.Objective, slope: make([]float64, len(cols))}
	for k, j := range cols {
		if slope := lp.ReducedCost[j]; math.Abs(slope) > numeric.Rounding {
			c.slope[k] = slope
			c.constant -= slope * z[k]
		}
	}
	return c
}

// exclusionCut removes z alone: the sum over its ones, less the sum over its zeros, must fall.
func exclusionCut(z []float64) cut {
	c := cut{kind: exclusion, constant: 1, slope: make([]float64, len(z))}
	for k, v := range z {
		c.slope[k] = 2*v - 1
		c.constant -= v
	}
	return c
}

// violation is by how much the cut removes a solution of the master.
func (c cut) violation(at *choice) float64 {
	value := c.constant + numeric.Dot(c.slope, at.z)
	if c.kind == optimality {
		return value - at.xi
	}
	return value
}

// row writes an optimality or a feasibility cut in the master's columns: z, then ξ.
func (c cut) row() milp.Row {
	row := milp.SparseRow(c.slope, math.Inf(-1), -c.constant)
	if c.kind == optimality {
		row.Append(len(c.slope), -1)
		row.Upper += numeric.Noise(c.size(), true)
	} else {
		// A z on the very edge of feasibility must survive the rounding in the duals.
		row.Upper += numeric.Slack(c.size())
	}
	return row
}
