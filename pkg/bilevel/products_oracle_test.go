package bilevel_test

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/model"
)

// enumeration judges small problems with products by listing vertices. It shares no code with the solver.
// The follower's variables are bounded. Among the duals it tries the corners, also those at the size limit.
type enumeration struct {
	p                   *model.Problem
	own, rows, deciding []int
	limit               float64
}

const priceLimit, oracleSlack = 7, 2e-6

func enumerationOf(p *model.Problem) *enumeration {
	e := &enumeration{p: p, limit: priceLimit}
	for j, isDual := range p.IsDual() {
		if p.Vars[j].Level != model.Leader {
			e.own = append(e.own, j)
		} else if !isDual {
			e.deciding = append(e.deciding, j)
		}
	}
	for i, r := range p.Rows {
		if r.Level != model.Leader {
			e.rows = append(e.rows, i)
		}
	}
	return e
}

// plane is coefficients and then a right side.
type plane []float64

// corners lists the points in which n of the planes meet.
func corners(planes []plane, n int, chosen ...plane) (points [][]float64) {
	if len(chosen) < n {
		for k, next := range planes {
			points = append(points, corners(planes[k+1:], n, append(slices.Clip(chosen), next)...)...)
		}
		return points
	}
	m := make([]plane, n)
	for k := range m {
		m[k] = slices.Clone(chosen[k])
	}
	for k := range n {
		for i := k; i < n; i++ {
			if math.Abs(m[i][k]) > math.Abs(m[k][k]) {
				m[i], m[k] = m[k], m[i]
			}
		}
		if math.Abs(m[k][k]) < 1e-9 {
			return nil
		}
		for i := range n {
			for factor, j := m[i][k]/m[k][k], 0; i != k && j <= n; j++ {
				m[i][j] -= factor * m[k][j]
			}
		}
	}
	point := make([]float64, n)
	for k := range point {
		point[k] = m[k][n] / m[k][k]
	}
	return [][]float64{point}
}

func axis(n, k int, value float64) plane {
	p := make(plane, n+1)
	p[k], p[n] = 1, value
	return p
}

// affine reads a function's slopes in the follower's variables, and then its value where those are zero.
func (e *enumeration) affine(x []float64, f func([]float64) float64) (slopes []float64, base float64) {
	x = slices.Clone(x)
	for _, j := range e.own {
		x[j] = 0
	}
	base = f(x)
	for _, j := range e.own {
		x[j] = 1
		slopes = append(slopes, f(x)-base)
		x[j] = 0
	}
	return slopes, base
}

func (e *enumeration) row(x []float64, i int) (slopes []float64, base float64) {
	return e.affine(x, func(x []float64) float64 { return e.p.Activity(i, x) })
}

func (e *enumeration) holds(x []float64, level model.Level, slack float64) bool {
	for j, v := range e.p.Vars {
		if v.Level == level && (x[j] < v.Lower-slack || x[j] > v.Upper+slack || v.Integer && math.Abs(x[j]-math.Round(x[j])) > slack) {
			return false
		}
	}
	for i, r := range e.p.Rows {
		if sum := e.p.Activity(i, x); r.Level == level && (sum < r.Lower-slack || sum > r.Upper+slack) {
			return false
		}
	}
	return true
}

func (e *enumeration) followerCost(x []float64) float64 {
	return e.p.Followers[0].Sense.Sign() * e.p.Value(model.Follower, x)
}

// replies lists the optimal ones that are corners, also of the leader's rows.
func (e *enumeration) replies(x []float64) (points [][]float64) {
	n, planes := len(e.own), []plane{}
	for k, j := range e.own {
		v := e.p.Vars[j]
		for value := v.Lower; value <= v.Upper; value++ {
			if v.Integer || value == v.Lower || value == v.Upper {
				planes = append(planes, axis(n, k, value))
			}
		}
	}
	for i, r := range e.p.Rows {
		slopes, base := e.row(x, i)
		for _, limit := range slices.Compact([]float64{r.Lower, r.Upper}) {
			if !math.IsInf(limit, 0) && slices.Max(slopes) > slices.Min(slopes)-math.Abs(slopes[0]) {
				planes = append(planes, append(slices.Clip(slopes), limit-base))
			}
		}
	}
	least := math.Inf(1)
	for _, y := range corners(planes, n) {
		point := slices.Clone(x)
		for k, j := range e.own {
			point[j] = y[k]
		}
		if e.holds(point, model.Follower, 1e-9) {
			points, least = append(points, point), min(least, e.followerCost(point))
		}
	}
	return slices.DeleteFunc(points, func(point []float64) bool { return e.followerCost(point) > least+1e-9 })
}

// duals lists the corners of the optimal multipliers, each by position in e.rows, for which the Lagrangian reaches the reply's cost.
// With pinned, the duals in the reply must be among them.
func (e *enumeration) duals(reply []float64, pinned bool) (found [][]float64) {
	m, sign := len(e.rows), e.p.Followers[0].Sense.Sign()
	cost, constant := e.affine(reply, e.followerCost)
	planes, bases := make([]plane, len(e.own)), make([]float64, m)
	var pins []plane
	for k, i := range e.rows {
		var slopes []float64
		slopes, bases[k] = e.row(reply, i)
		for j, a := range slopes {
			planes[j] = append(planes[j], a)
		}
		planes = append(planes, axis(m, k, 0), axis(m, k, e.limit), axis(m, k, -e.limit))
		if v, named := e.p.Lookup(model.DualName(e.p.Rows[i].Name)); named && pinned {
			pins = append(pins, axis(m, k, sign*reply[v]))
		}
	}
	for j := range e.own {
		planes[j] = append(planes[j], cost[j])
	}
	for _, u := range corners(planes, m, pins...) {
		value := constant
		for k, i := range e.rows {
			if r := e.p.Rows[i]; math.Abs(u[k]) > 1e-9 {
				value += min(u[k]*(r.Lower-bases[k]), u[k]*(r.Upper-bases[k]))
			}
		}
		for j, own := range e.own {
			reduced := cost[j]
			for k := range u {
				reduced -= planes[j][k] * u[k]
			}
			value += min(reduced*e.p.Vars[own].Lower, reduced*e.p.Vars[own].Upper)
		}
		if slack := 1e-9; value >= e.followerCost(reply)-slack || pinned && value >= e.followerCost(reply)-10*oracleSlack {
			found = append(found, u)
		}
	}
	return found
}

// worth is the leader's best or worst cost among the corners at a decision, and +Inf if the decision is not allowed.
func (e *enumeration) worth(x []float64, pessimistic bool) float64 {
	replies, costs := e.replies(x), []float64{}
	multipliers := [][]float64{nil}
	if len(replies) > 0 && len(e.p.Duals) > 0 {
		multipliers = e.duals(replies[0], false)
	}
	for _, point := range replies {
		for _, u := range multipliers {
			for _, d := range e.p.Duals {
				point[d.Var] = e.p.Followers[0].Sense.Sign() * u[slices.IndexFunc(e.rows, func(i int) bool { return e.p.Rows[i].Name == d.Row })]
			}
			if e.holds(point, model.Leader, 1e-9) {
				costs = append(costs, e.p.Leader.Sense.Sign()*e.p.Value(model.Leader, point))
			} else if pessimistic {
				return math.Inf(1)
			}
		}
	}
	switch {
	case len(costs) == 0:
		return math.Inf(1)
	case pessimistic:
		return slices.Max(costs)
	}
	return slices.Min(costs)
}

// best is the least worth over all integer decisions, and over a grid of the continuous ones.
func (e *enumeration) best(x []float64, from int, pessimistic bool) float64 {
	if from == len(e.deciding) {
		return e.worth(x, pessimistic)
	}
	v, least, step := e.p.Vars[e.deciding[from]], math.Inf(1), 0.25
	if v.Integer {
		step = 1
	}
	for value := v.Lower; value <= v.Upper; value += step {
		x[e.deciding[from]] = value
		least = min(least, e.best(x, from+1, pessimistic))
	}
	return least
}

// hasRunawayDual reports whether the leader's best keeps improving with the limit on the duals.
func (e *enumeration) hasRunawayDual() bool {
	near, far := *e, *e
	near.limit, far.limit = 1e3, 2e3
	x := make([]float64, len(e.p.Vars))
	return far.best(x, 0, false) < near.best(x, 0, false)-1
}

// accepts reports whether a point is bilevel feasible.
func (e *enumeration) accepts(point []float64) bool {
	replies := e.replies(point)
	return e.holds(point, model.Leader, oracleSlack) && e.holds(point, model.Follower, oracleSlack) &&
		(len(replies) == 0 || e.followerCost(point) <= e.followerCost(replies[0])+10*oracleSlack) && (len(e.p.Duals) == 0 || len(e.duals(point, true)) > 0)
}
