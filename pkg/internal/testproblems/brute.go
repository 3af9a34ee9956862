package testproblems

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/model"
)

// bruteSlack absorbs the rounding of data in tenths, far below any real difference in these problems.
const bruteSlack = 1e-9

// Brute solves a problem with bounded integer variables by visiting every point, straight from
// the definition and with no solver. It returns the optimum, or NaN if the problem is infeasible.
func Brute(p *model.Problem, pessimistic bool) float64 {
	sign, best := p.Leader.Sense.Sign(), math.Inf(1)
	point := make([]float64, len(p.Vars))
	visit(p, model.Leader, point, func() {
		replies := [][]float64{slices.Clone(point)}
		for k := range p.Followers {
			replies = withOptimalReplies(p, model.Level(k+1), replies)
		}
		var costs []float64
		for _, reply := range replies {
			if obeys(p, model.Leader, reply) {
				costs = append(costs, sign*p.Leader.Value(reply))
			} else {
				costs = append(costs, math.Inf(1))
			}
		}
		if len(costs) > 0 && pessimistic {
			best = min(best, slices.Max(costs))
		} else if len(costs) > 0 {
			best = min(best, slices.Min(costs))
		}
	})
	if math.IsInf(best, 1) {
		return math.NaN()
	}
	return sign * best
}

// withOptimalReplies completes each of the points with each optimal reply of one follower.
func withOptimalReplies(p *model.Problem, level model.Level, points [][]float64) (completed [][]float64) {
	o := p.Objective(level)
	for _, point := range points {
		var optimal [][]float64
		best := math.Inf(1)
		visit(p, level, point, func() {
			cost := o.Sense.Sign() * o.Value(point)
			if cost > best+bruteSlack || !obeys(p, level, point) {
				return
			}
			if cost < best-bruteSlack {
				best, optimal = cost, nil
			}
			optimal = append(optimal, slices.Clone(point))
		})
		completed = append(completed, optimal...)
	}
	return completed
}

// visit sets the integer variables of one level to each of their values in turn.
func visit(p *model.Problem, level model.Level, point []float64, each func()) {
	var from func(j int)
	from = func(j int) {
		switch {
		case j == len(point):
			each()
		case p.Vars[j].Level != level || !p.Vars[j].Integer:
			from(j + 1)
		default:
			for point[j] = math.Ceil(p.Vars[j].Lower); point[j] <= p.Vars[j].Upper; point[j]++ {
				from(j + 1)
			}
		}
	}
	from(0)
}

func obeys(p *model.Problem, level model.Level, point []float64) bool {
	return !slices.ContainsFunc(p.Rows, func(r model.Row) bool {
		return r.Level == level && (r.Activity(point) < r.Lower-bruteSlack || r.Activity(point) > r.Upper+bruteSlack)
	})
}
