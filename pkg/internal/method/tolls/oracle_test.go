package tolls_test

import (
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/exact"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/native"
)

// solver returns the optimum of a program: +Inf if it is infeasible, and -Inf if it is unbounded.
type solver func(t *testing.T, p *milp.Problem) float64

func optimum(t *testing.T, status milp.Status, err error, value func() float64) float64 {
	switch {
	case err != nil:
		t.Fatal(err)
	case status == milp.Infeasible:
		return math.Inf(1)
	case status == milp.Unbounded:
		return math.Inf(-1)
	}
	return value()
}

func rational(t *testing.T, p *milp.Problem) float64 {
	solution, err := exact.Reading(exact.Intended).Program(p).Solve(t.Context(), new(exact.Budget(1e8)))
	return optimum(t, solution.Status, err, func() float64 { return exact.Float(solution.Objective) })
}

func floating(t *testing.T, p *milp.Problem) float64 {
	solution, err := milp.Solve(t.Context(), native.New(), p, milp.Limits{})
	return optimum(t, solution.Status, err, func() float64 { return solution.Objective })
}

// route is a path's cost to a traveller, and to the leader, as a constant and a coefficient per toll.
type route struct {
	cost, upkeep   float64
	prices, losses []float64
}

// routes lists the simple paths of a trip. Of those that differ in cost alone, it keeps the cheapest.
func (in instance) routes(trip trip) (routes []route) {
	visited := make([]bool, in.nodes)
	var walk func(node int, so route)
	walk = func(node int, so route) {
		if node == trip.destination {
			k := slices.IndexFunc(routes, func(r route) bool {
				return r.upkeep == so.upkeep && slices.Equal(r.prices, so.prices) && slices.Equal(r.losses, so.losses)
			})
			if k < 0 {
				routes = append(routes, so)
			} else {
				routes[k].cost = min(routes[k].cost, so.cost)
			}
			return
		}
		visited[node] = true
		for _, r := range in.roads {
			if r.from != node || visited[r.to] {
				continue
			}
			next := route{so.cost + r.cost, so.upkeep + trip.demand*r.upkeep, slices.Clone(so.prices), slices.Clone(so.losses)}
			for v, rate := range r.rates {
				next.prices[v] += rate * (1 + trip.surcharge)
				next.losses[v] -= trip.demand * rate * (1 + trip.surcharge) * (1 - r.leak)
			}
			walk(r.to, next)
		}
		visited[node] = false
	}
	walk(trip.origin, route{prices: make([]float64, len(in.tolls)), losses: make([]float64, len(in.tolls))})
	return routes
}

// bestRevenue tries every choice of a route for each trip, with the best tolls that make those cheapest. It knows no capacities.
func (in instance) bestRevenue(t *testing.T, solve solver) float64 {
	start := &milp.Problem{}
	for _, toll := range in.tolls {
		start.AddColumn(toll.fee, toll.lower, toll.upper, toll.integer)
	}
	if in.budget > 0 {
		start.Rows = append(start.Rows, milp.SparseRow(slices.Repeat([]float64{1}, len(in.tolls)), math.Inf(-1), in.budget))
	}
	// alone[k] is the least that the trips from k on can cost the leader, if each had tolls of its own.
	all, alone := make([][]route, len(in.trips)), make([]float64, len(in.trips)+1)
	free := start.Clone()
	clear(free.Cost)
	for k, trip := range slices.Backward(in.trips) {
		all[k], alone[k] = in.routes(trip), math.Inf(1)
		for _, taken := range all[k] {
			alone[k] = min(alone[k], solve(t, taken.cheapestOf(all[k], free))+taken.upkeep+alone[k+1])
		}
	}
	least := math.Inf(1)
	var choose func(p *milp.Problem, k int, upkeep float64)
	choose = func(p *milp.Problem, k int, upkeep float64) {
		switch value := solve(t, p) + upkeep; {
		case math.IsInf(value, 1) || value+alone[k] >= least:
		case k == len(all):
			least = value
		default:
			for _, taken := range all[k] {
				choose(taken.cheapestOf(all[k], p), k+1, upkeep+taken.upkeep)
			}
		}
	}
	choose(start, 0, 0)
	return -least
}

// cheapestOf returns a program over the tolls with the route's revenue added, and the rows that make it cheapest.
func (r route) cheapestOf(routes []route, p *milp.Problem) *milp.Problem {
	p = p.Clone()
	for v, loss := range r.losses {
		p.Cost[v] += loss
	}
	for _, other := range routes {
		difference := slices.Clone(r.prices)
		for v, price := range other.prices {
			difference[v] -= price
		}
		p.Rows = append(p.Rows, milp.SparseRow(difference, math.Inf(-1), other.cost-r.cost))
	}
	return p
}

// revenueAt solves the flows of all trips together at some tolls, and then picks the best tie. It knows capacities, and whole numbers only.
func (in instance) revenueAt(t *testing.T, tolls []float64) float64 {
	p, losses := &milp.Problem{}, []float64{}
	loads := make([]milp.Row, len(in.roads))
	for _, trip := range in.trips {
		balances := make([]milp.Row, in.nodes)
		for r, road := range in.roads {
			price := 0.0
			for v, rate := range road.rates {
				price += rate * tolls[v]
			}
			j := p.AddColumn(road.cost+price, 0, math.Inf(1), false)
			losses = append(losses, -price)
			balances[road.from].Append(j, 1)
			balances[road.to].Append(j, -1)
			loads[r].Append(j, 1)
		}
		from, to := &balances[trip.origin], &balances[trip.destination]
		from.Lower, from.Upper, to.Lower, to.Upper = trip.demand, trip.demand, -trip.demand, -trip.demand
		p.Rows = append(p.Rows, balances...)
	}
	for r, road := range in.roads {
		if loads[r].Upper = road.capacity; road.capacity > 0 {
			p.Rows = append(p.Rows, loads[r])
		}
	}
	p.Rows = append(p.Rows, milp.SparseRow(p.Cost, math.Inf(-1), rational(t, p)))
	p.Cost = losses
	return -rational(t, p)
}
