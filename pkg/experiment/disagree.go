package experiment

import (
	"fmt"
	"math"
	"strconv"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/solve"
)

// Disagreement is two runs on one instance that cannot both be right:
// one found a better value than the other proved possible.
type Disagreement struct {
	Found, Proved Row
}

// String names the instance and the two claims.
func (d Disagreement) String() string {
	found := "found a point of value " + exactly(d.Found.Objective)
	if d.Found.Status == solve.Unbounded {
		found = "says that it is unbounded"
	}
	proved := "has the bound " + exactly(d.Proved.Bound)
	switch d.Proved.Status {
	case solve.Optimal:
		proved = "says that the optimum is " + exactly(d.Proved.Objective)
	case solve.Infeasible:
		proved = "says that it is infeasible"
	}
	return fmt.Sprintf("%s: %s %s, but %s %s", d.Found.Instance, d.Proved.Solver, proved, d.Found.Solver, found)
}

// Disagreements lists each run whose proof or bound is contradicted by the best point known for its instance.
// A heuristic that misses the optimum claims nothing, so it is not listed: see [Results.Missed].
// Pessimistic runs are compared only with each other.
func (rs Results) Disagreements() []Disagreement {
	best := rs.bestRuns()
	var found []Disagreement
	for _, r := range rs {
		if b := best[r.question()]; beats(b.attained(), r.floor()) {
			found = append(found, Disagreement{Found: b, Proved: r})
		}
	}
	return found
}

// Missed returns the runs that finished with no point, or a worse one, where another run found a better.
func (rs Results) Missed() Results {
	best := rs.bestRuns()
	return rs.Filter(func(r Row) bool { return r.Finished() && beats(best[r.question()].attained(), r.attained()) })
}

// question is what two rows must share for their answers to be comparable.
type question struct {
	instance, hash string
	pessimistic    bool
}

func (r Row) question() question { return question{r.Instance, r.Hash, r.Pessimistic} }

func (rs Results) bestRuns() map[question]Row {
	best := map[question]Row{}
	for _, r := range rs {
		if b, seen := best[r.question()]; !seen || r.attained() < b.attained() {
			best[r.question()] = r
		}
	}
	return best
}

// attained is the least cost that the run showed to be reachable, where costs are minimised.
func (r Row) attained() float64 {
	switch {
	case r.Status == solve.Unbounded:
		return math.Inf(-1)
	case math.IsNaN(r.Objective):
		return math.Inf(1)
	}
	return r.Sense.Sign() * r.Objective
}

// floor is the cost that the run claims no point gets below.
func (r Row) floor() float64 {
	switch {
	case r.Status == solve.Infeasible:
		return math.Inf(1)
	case r.Status == solve.Optimal:
		return r.attained()
	case r.Status == solve.EpsilonOptimal, math.IsNaN(r.Bound): // a smaller epsilon may rightly do better
		return math.Inf(-1)
	}
	return r.Sense.Sign() * r.Bound
}

// beats reports whether a cost is lower than another by more than tolerances explain.
func beats(cost, other float64) bool {
	if !numeric.Finite(cost) || !numeric.Finite(other) || cost == math.Round(cost) && other == math.Round(other) {
		return cost < other
	}
	return cost < other-numeric.Optimality*(10+math.Abs(other))
}

func exactly(v float64) string { return strconv.FormatFloat(v, 'g', 12, 64) }
