// Rule: the cost of the LP over some paths, plus each traveller's least reduced cost over all its paths, is a bound.
//
// Proof: a traveller's shares sum to 1, so lowering the multiplier of that row by as much makes the duals feasible.

package tolls

import (
	"cmp"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// handful is how many paths of a traveller join the LP at a time.
const handful = 12

// priced is a path with a lower limit on its reduced cost.
type priced struct {
	path int32
	cost float64
}

// pricer finds the paths that the LP lacks.
type pricer struct {
	// all has each traveller's open paths, best the handful with the least reduced costs, ascending, and least the least of those or 0.
	all, best [][]priced
	least     []float64

	active  []weighted
	forgone []float64
}

type weighted struct {
	*terms
	weight float64
}

// listStart lists the paths of the node's start that are still of use, and makes sure of a few others.
func (r *program) listStart() {
	s := r.node.start
	for k, v := range r.views {
		listed := r.listed[k][:0]
		for _, route := range v.own(s.basic) {
			listed = append(listed, route-int32(v.first))
		}
		for _, route := range v.own(s.near) {
			if r.node.allowed.has(int(route)) && v.measure(route-int32(v.first)) {
				listed = append(listed, route-int32(v.first))
			}
		}
		for i, route := range v.open {
			if (i < handful/2 || i >= len(v.open)-handful/2 || len(v.open) <= 2*handful) && v.measure(route) {
				listed = append(listed, route)
			}
		}
		r.relist(k, listed)
	}
}

func (r *program) relist(traveller int, paths []int32) {
	slices.Sort(paths)
	r.listed[traveller] = slices.Compact(paths)
}

// own returns the traveller's part of an ascending list of numbers among all paths.
func (t *traveller) own(paths []int32) []int32 {
	from, _ := slices.BinarySearch(paths, int32(t.first))
	to, _ := slices.BinarySearch(paths, int32(t.first+len(t.paths)))
	return paths[from:to]
}

// listAll lists every path that is open, and reports whether that adds any.
func (r *program) listAll() (added bool) {
	for k, v := range r.views {
		listed, before := r.listed[k], len(r.listed[k])
		for _, route := range v.open {
			if v.measure(route) {
				listed = append(listed, route)
			}
		}
		r.relist(k, listed)
		added = added || len(r.listed[k]) > before
	}
	return added
}

// listBest lists each traveller's best paths if one of them would improve the LP, and reports whether that adds any.
func (r *program) listBest(p *pricer) (added bool) {
	for k, best := range p.best {
		if p.least[k] == 0 {
			continue
		}
		listed, before := r.listed[k], len(r.listed[k])
		for _, b := range best {
			listed = append(listed, b.path)
		}
		r.relist(k, listed)
		added = added || len(r.listed[k]) > before
	}
	return added
}

// price returns what the paths that are not listed take off the bound of a solution.
func (p *pricer) price(r *program, solution milp.Solution) (shortfall float64) {
	if p.all == nil {
		p.all, p.best, p.least = make([][]priced, len(r.views)), make([][]priced, len(r.views)), make([]float64, len(r.views))
	}
	for k := range r.views {
		p.priceTraveller(r, k, solution)
		shortfall -= p.least[k]
	}
	return shortfall
}

// weigh collects a traveller's cuts that have a multiplier. The floors are linear in the stops, and become one vector.
func (p *pricer) weigh(r *program, k int, duals []float64) {
	v := r.views[k]
	p.active, p.forgone = p.active[:0], append(p.forgone[:0], make([]float64, len(v.arcs))...)
	for i, dual := range duals[r.firstCut():] {
		switch t := &r.cuts[i]; {
		case dual >= 0 || t.traveller != k:
		case t.family == floor:
			for e := range p.forgone {
				p.forgone[e] -= dual / v.unit * t.forgone(int32(e))
			}
		default:
			p.active = append(p.active, weighted{t, dual / v.unit})
		}
	}
}

func (p *pricer) priceTraveller(r *program, k int, solution milp.Solution) {
	v, listed, all, best := r.views[k], r.listed[k], p.all[k][:0], p.best[k][:0]
	p.weigh(r, k, solution.RowDual)
	p.least[k] = 0
	threshold := math.Inf(1)
	for _, route := range v.open {
		var cost float64
		if i, isListed := slices.BinarySearch(listed, route); isListed {
			cost = max(solution.ReducedCost[r.firstColumn[k]+i], 0)
			if !v.measure(route) {
				cost = math.Inf(1)
			}
		} else {
			cost = p.reducedCost(v, route, -solution.RowDual[k], threshold)
		}
		all = append(all, priced{route, cost})
		if cost >= threshold {
			continue
		}
		at, _ := slices.BinarySearchFunc(best, cost, func(b priced, cost float64) int { return cmp.Compare(b.cost, cost) })
		best = slices.Insert(best, at, priced{route, cost})
		if len(best) > handful {
			best, threshold = best[:handful], best[handful-1].cost
		}
		p.least[k] = min(p.least[k], cost)
	}
	p.all[k], p.best[k] = all, best
}

// reducedCost is exact below the threshold, and otherwise a lower limit. It is +Inf for a path that proves impossible.
func (p *pricer) reducedCost(v *view, k int32, linear, threshold float64) float64 {
	route := &v.paths[k]
	for _, e := range route.stops {
		linear += p.forgone[e]
	}
	_, whole := v.limitsOf(k)
	cost := linear
	for _, t := range p.active {
		if t.family == ceiling {
			cost += t.weight * min(whole, t.rivalCost-route.cost)
		} else {
			cost += t.weight * t.coefficient(k)
		}
	}
	if cost >= threshold {
		return cost
	}
	full := func() float64 {
		cost := linear
		for _, t := range p.active {
			cost += t.weight * t.coefficient(k)
		}
		return cost
	}
	cost = full()
	if cost >= threshold || v.measured[k] && v.possible[k] {
		return cost
	}
	if !v.measure(k) {
		return math.Inf(1)
	}
	return full()
}
