package solve

import (
	"math"

	"stackelberg.example/bilevel/pkg/model"
)

// Status says why a solve ended and what its result promises.
type Status string

// The statuses. Optimal, Infeasible and Unbounded are proved.
const (
	Optimal    Status = "optimal"
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
	// EpsilonOptimal is a verified point, best up to [Result.Epsilon]. The infimum may not be attained.
	EpsilonOptimal Status = "epsilon-optimal"
	// Feasible is a verified point from a heuristic, a paper's unproved steps or a gap limit.
	Feasible Status = "feasible"
	// TimeLimit, NodeLimit and Interrupted come with the best verified point so far and a valid bound.
	TimeLimit   Status = "time-limit"
	NodeLimit   Status = "node-limit"
	Interrupted Status = "interrupted"
	// Unknown means that the search ended with no point and no proof.
	Unknown Status = "unknown"
)

// Proved reports whether the status is Optimal, Infeasible or Unbounded.
func (s Status) Proved() bool { return s == Optimal || s == Infeasible || s == Unbounded }

// Result is the outcome of a solve. Objectives are in the model's own sense,
// constants included. A figure that does not exist is NaN.
type Result struct {
	Problem *model.Problem
	Status  Status
	// Point is the best point found, indexed by [model.Var], or nil. It holds any duals too.
	Point []float64
	// Verified says that Point passed the check of rows, bounds, integrality and a
	// fresh solve of the follower. It is true whenever there is a point.
	Verified  bool
	Objective float64
	// Bound is a value that no feasible point beats.
	Bound float64
	// Gap is |Objective - Bound| / max(|Objective|, |Bound|), and 0 when they are equal.
	Gap float64
	// FollowerObjective is the follower's value at Point; with several followers, the sum.
	FollowerObjective float64
	// FollowerObjectives has the value of each follower at Point.
	FollowerObjectives []float64
	// Epsilon is the one that an EpsilonOptimal result used, and otherwise 0.
	Epsilon float64
	// Note explains the status where that needs words.
	Note              string
	Algorithm, Engine string
	Nodes             int64
	// Seconds is wall time.
	Seconds float64
	// Stats holds the algorithm's own counters, which its documentation names.
	Stats map[string]float64
	// Trace is filled when [Options.Trace] is set.
	Trace []Event
}

// Value returns a variable's value, or NaN if there is no point or no such variable.
func (r *Result) Value(name string) float64 {
	if v, ok := r.Problem.Lookup(name); ok && r.Point != nil {
		return r.Point[v]
	}
	return math.NaN()
}

// Values returns the point by variable name, without the duals, or nil if there is none.
func (r *Result) Values() map[string]float64 {
	if r.Point == nil {
		return nil
	}
	values := make(map[string]float64, len(r.Point))
	for j, v := range r.Problem.Vars {
		values[v.Name] = r.Point[j]
	}
	for _, d := range r.Problem.Duals {
		delete(values, r.Problem.Vars[d.Var].Name)
	}
	return values
}

// Duals returns the dual values that the problem uses, by row name. It is nil if there are none, or if there is no point.
// They are verified like the point.
func (r *Result) Duals() map[string]float64 {
	if r.Point == nil || len(r.Problem.Duals) == 0 {
		return nil
	}
	duals := make(map[string]float64, len(r.Problem.Duals))
	for _, d := range r.Problem.Duals {
		duals[d.Row] = r.Point[d.Var]
	}
	return duals
}

// RelativeGap is the formula of [Result.Gap]. It is NaN if either figure is.
func RelativeGap(objective, bound float64) float64 {
	if objective == bound {
		return 0
	}
	return math.Abs(objective-bound) / max(math.Abs(objective), math.Abs(bound))
}
