package experiment

import (
	"math"
	"slices"
)

// Curve is one solver's performance profile (Dolan and Moré, 2002), a step function: from Ratios[i] on, it
// solves the share Shares[i] of all instances within that factor of the best solver. Ratios ascend from 1.
type Curve struct {
	Solver         string
	Ratios, Shares []float64
}

// At is the share of instances solved within a factor of the best solver.
func (c Curve) At(ratio float64) float64 {
	share := 0.0
	for i, r := range c.Ratios {
		if r <= ratio {
			share = c.Shares[i]
		}
	}
	return share
}

// Profile compares the solvers on a figure such as [Seconds] or [Nodes]. Only [Row.Solved] runs count.
// Values below floor are raised to it, so that noise in tiny times decides nothing: 0.01 suits seconds, and 1 nodes.
func (rs Results) Profile(figure string, floor float64) []Curve {
	cost := func(runs Results) float64 {
		least := math.Inf(1)
		for _, v := range runs.Filter(Row.Solved).Figures(figure) {
			least = min(least, max(v, floor))
		}
		return least
	}
	best := map[string]float64{}
	for _, instance := range rs.GroupBy(ByInstance) {
		best[instance.Values[0]] = cost(instance.Rows)
	}
	var curves []Curve
	for _, solver := range rs.GroupBy(BySolver) {
		var ratios []float64
		for _, instance := range solver.Rows.GroupBy(ByInstance) {
			own, least := cost(instance.Rows), best[instance.Values[0]]
			switch {
			case math.IsInf(own, 1):
			case own == least:
				ratios = append(ratios, 1)
			case least > 0:
				ratios = append(ratios, own/least)
			}
		}
		curves = append(curves, steps(solver.Values[0], ratios, len(best)))
	}
	return curves
}

func steps(solver string, ratios []float64, instances int) Curve {
	slices.Sort(ratios)
	c := Curve{Solver: solver, Ratios: []float64{1}, Shares: []float64{0}}
	for i, ratio := range ratios {
		if ratio > c.Ratios[len(c.Ratios)-1] {
			c.Ratios, c.Shares = append(c.Ratios, ratio), append(c.Shares, 0)
		}
		c.Shares[len(c.Shares)-1] = float64(i+1) / float64(instances)
	}
	return c
}
