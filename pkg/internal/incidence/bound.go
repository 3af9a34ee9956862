package incidence

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

const (
	// mostPasses limits the search for potentials, which a cycle of negative cost would make endless.
	mostPasses = 200
	// costNoise is the share of its terms below which a reduced cost is only rounding.
	costNoise = 1e-15
)

// Bound returns a lower bound on a program's optimum, which may be -Inf. If the rows of several terms are a network
// and x is optimal, it is the cost of x. The point only guides the choice of multipliers, so any point gives a valid bound.
func Bound(p *milp.Problem, x []float64) float64 {
	n := networkOf(p)
	ends, signs := Orient(len(p.Cost), n.Rows)
	if ends == nil {
		return math.Inf(-1)
	}
	steps := make([][]step, len(n.Rows)+1)
	allow := func(from, to int, cost, value, lower, upper float64) {
		room := numeric.Rounding * (1 + math.Abs(value))
		if value < upper-room {
			steps[from] = append(steps[from], step{to, cost})
		}
		if value > lower+room {
			steps[to] = append(steps[to], step{from, -cost})
		}
	}
	for j, cost := range n.Cost {
		allow(ends[j][0], ends[j][1], cost, x[j], n.Lower[j], n.Upper[j])
	}
	for v, row := range n.Rows {
		if from, to := len(n.Rows), v; row.Lower < row.Upper {
			if signs[v] < 0 {
				from, to = to, from
			}
			allow(from, to, 0, row.Activity(x), row.Lower, row.Upper)
		}
	}
	distance := distances(steps)
	multipliers := make([]float64, len(n.Rows))
	for v, row := range n.Rows {
		multipliers[v] = (distance[len(n.Rows)] - distance[v]) * signs[v] / math.Abs(row.Value[0])
	}
	return dualValue(n, multipliers)
}

// networkOf relaxes a program. Rows of one term become bounds, as do inequalities that would give a column a third row.
func networkOf(p *milp.Problem) *milp.Problem {
	n := &milp.Problem{Cost: p.Cost, Lower: slices.Clone(p.Lower), Upper: slices.Clone(p.Upper)}
	rows := make([]int, len(p.Cost))
	for _, equalities := range [...]bool{true, false} {
		for _, row := range p.Rows {
			if (row.Lower == row.Upper) != equalities {
				continue
			}
			if len(row.Index) < 2 || slices.ContainsFunc(row.Index, func(j int) bool { return rows[j] == 2 }) {
				narrow(n, row)
				continue
			}
			n.Rows = append(n.Rows, row)
			for _, j := range row.Index {
				rows[j]++
			}
		}
	}
	return n
}

// narrow gives each column the bounds that a row implies, if it is the only one or all terms are nonnegative.
func narrow(p *milp.Problem, row milp.Row) {
	if len(row.Index) > 1 {
		if slices.Min(row.Value) < 0 || slices.ContainsFunc(row.Index, func(j int) bool { return p.Lower[j] < 0 }) {
			return
		}
		row.Lower = math.Inf(-1)
	}
	for k, j := range row.Index {
		a, b := row.Lower/row.Value[k], row.Upper/row.Value[k]
		if row.Value[k] < 0 {
			a, b = b, a
		}
		p.Lower[j], p.Upper[j] = max(p.Lower[j], a), min(p.Upper[j], b)
	}
}

// step is a way in which the flow can change.
type step struct {
	to   int
	cost float64
}

// distances is the method of Bellman and Ford, from every node at once.
func distances(steps [][]step) []float64 {
	distance, queued := make([]float64, len(steps)), make([]bool, len(steps))
	queue := make([]int, len(steps))
	for v := range queue {
		queue[v], queued[v] = v, true
	}
	for left := min(mostPasses, len(steps)+1) * len(steps); len(queue) > 0 && left > 0; left-- {
		v := queue[0]
		queue, queued[v] = queue[1:], false
		for _, s := range steps[v] {
			through := distance[v] + s.cost
			if through >= distance[s.to]-costNoise*math.Abs(distance[v]) {
				continue
			}
			distance[s.to] = through
			if !queued[s.to] {
				queue, queued[s.to] = append(queue, s.to), true
			}
		}
	}
	return distance
}

// dualValue is the bound of weak duality, less what rounding may have added to it.
func dualValue(p *milp.Problem, multipliers []float64) float64 {
	value, size := 0.0, 0.0
	add := func(rate, lower, upper float64) {
		if rate != 0 {
			least := min(rate*lower, rate*upper)
			value, size = value+least, size+math.Abs(least)
		}
	}
	reduced, terms := slices.Clone(p.Cost), make([]float64, len(p.Cost))
	for v, row := range p.Rows {
		add(multipliers[v], row.Lower, row.Upper)
		for k, j := range row.Index {
			reduced[j] -= multipliers[v] * row.Value[k]
			terms[j] += math.Abs(multipliers[v] * row.Value[k])
		}
	}
	for j, rate := range reduced {
		if math.Abs(rate) > costNoise*terms[j] {
			add(rate, p.Lower[j], p.Upper[j])
		}
	}
	return value - costNoise*size
}
