package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/engines"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// Report is the verdict on a point. It says nothing on whether the leader could do better.
type Report struct {
	Problem *model.Problem
	Options Options
	// Point is the one checked. Unless Options.Exact is set, values within tolerance of an integer were rounded.
	Point []float64
	// Feasible says that nothing is violated and no follower can do better. In a pessimistic check the reply
	// must also be the leader's worst, and no optimal reply may break a row of the leader.
	Feasible   bool
	Violations []solve.Violation
	// Followers has an entry for each follower with variables.
	Followers []FollowerReport
	// Objective is the leader's value at Point. TrueObjective is its value once the followers
	// reply optimally to the same decision, or NaN if that decision is not allowed.
	Objective, TrueObjective float64
	Reaction                 *Reaction
	// DualFault says why the point's duals are not optimal for the followers, where nothing else is wrong. Otherwise it is empty.
	DualFault string `json:",omitempty"`
	// Engines names those that solved the followers' problems.
	Engines []string
}

// FollowerReport compares one follower's part of a point with its optimum.
type FollowerReport struct {
	Level model.Level
	// Status is that of its problem at the leader's decision: Optimal, Infeasible or Unbounded.
	Status solve.Status
	// Objective is its value at the point. Optimum is the best it can reach, or NaN if there is none.
	Objective, Optimum float64
	// BetterReply is the point with this follower's optimal reply in it, if that is better, and otherwise nil.
	BetterReply []float64
	// Exact says that its problem was solved in rational arithmetic. An exact check does that unless the problem is too large.
	Exact bool
}

// Check judges a point given by variable name. Duals go by [model.DualName], and if none is given, the
// leader's best are taken. A missing or unknown name is a [*solve.OptionError].
func Check(ctx context.Context, p *model.Problem, values map[string]float64, opts Options) (*Report, error) {
	f, engine, err := opts.open(p)
	if err != nil {
		return nil, err
	}
	given, whole, err := f.Point(values)
	if err != nil {
		return nil, &solve.OptionError{Option: "solution", Reason: err.Error()}
	}
	if !whole {
		return nil, &solve.OptionError{Option: "solution", Reason: "it has no values for the follower's variables; to learn those, ask for the reaction to it"}
	}
	missing := withoutDuals(given)
	switch {
	case opts.Exact && !p.Linear():
		return nil, &solve.UnsupportedError{Algorithm: "an exact check", Assumption: "a problem without products and duals", Culprit: p.Nonlinearity(), Instead: "the usual check"}
	case missing > 0 && missing < len(p.Duals):
		return nil, &solve.OptionError{Option: "solution", Reason: "it has values for some duals only; give all of them or none"}
	}
	point := f.Rounded(given)
	asked := withSecondOpinion(engine, opts.Engine)
	reaction, replies, err := reactAt(ctx, f, opts, point, asked...)
	if err != nil {
		return nil, err
	}
	r := &Report{Problem: p, Options: opts, Point: point, Reaction: reaction}
	if missing > 0 {
		if err := r.chooseDuals(ctx, f); err != nil {
			return nil, err
		}
	}
	if r.Violations = f.Violations(point); opts.Exact {
		r.Point, r.Violations = given, exactViolations(p, given)
	}
	for _, engine := range asked {
		r.Engines = append(r.Engines, engine.Name())
	}
	r.Engines = slices.Compact(r.Engines)
	r.Objective, r.TrueObjective = p.Value(model.Leader, r.Point), r.Reaction.Value(opts.Pessimistic)
	r.Feasible = len(r.Violations) == 0 && r.Reaction.Status == solve.Optimal
	for _, reply := range replies {
		follower := r.judge(reply, point)
		if opts.Exact {
			err = r.judgeExactly(ctx, &follower)
		}
		if err == nil && !follower.Exact && follower.Status == solve.Optimal && follower.BetterReply == nil {
			follower.BetterReply, err = reply.form.DwarfedGain(ctx, engine, point)
		}
		if err != nil {
			return nil, err
		}
		r.Followers, r.Feasible = append(r.Followers, follower), r.Feasible && follower.Status == solve.Optimal && follower.BetterReply == nil
	}
	if r.Feasible && len(p.Duals) > 0 {
		r.DualFault, err = f.DualObjection(ctx, engine, point)
		r.Feasible = r.DualFault == ""
	}
	if r.Feasible && opts.Pessimistic {
		r.Feasible = !math.IsNaN(r.TrueObjective) && f.AsBadForLeader(point, r.Reaction.Worst.Point)
	}
	return r, err
}

func withSecondOpinion(engine milp.Engine, name string) []milp.Engine {
	if name == "" || name == "auto" {
		if other, err := engines.Open("highs"); err == nil {
			return []milp.Engine{engine, other}
		}
	}
	return []milp.Engine{engine}
}

func (r *Report) judge(reply followerReply, point []float64) FollowerReport {
	f := reply.form
	level := r.Problem.Vars[f.FollowerCols[0]].Level
	report := FollowerReport{Level: level, Status: solve.Status(reply.Status.String()), Objective: r.Problem.Value(level, r.Point), Optimum: math.NaN()}
	if reply.Status != milp.Optimal {
		return report
	}
	optimal, rounded := slices.Clone(r.Point), f.Rounded(reply.Point)
	for _, j := range f.FollowerCols {
		optimal[j] = rounded[j]
	}
	report.Optimum = r.Problem.Value(level, optimal)
	if !f.FollowerAccepts(point, reply.FollowerCost) || r.Options.Exact && exactlyBetter(r.Problem, level, optimal, r.Point) {
		report.BetterReply = optimal
	}
	return report
}

// judgeExactly replaces the verdict on a follower by that of an exact solve, if there is one.
func (r *Report) judgeExactly(ctx context.Context, f *FollowerReport) error {
	reply, err := exactReply(ctx, r.Problem, f.Level, r.Point)
	if reply == nil || err != nil {
		return err
	}
	f.Exact, f.Status, f.Optimum, f.BetterReply = true, solve.Status(reply.Status.String()), math.NaN(), nil
	if reply.Status != milp.Optimal {
		return nil
	}
	if f.Optimum = r.Problem.Objective(f.Level).Value(reply.Point); !reply.Reached() {
		f.BetterReply = reply.Point
	}
	return nil
}

// String gives the verdict and then its reasons, one to a line.
func (r *Report) String() string {
	verdict := "The point is bilevel feasible"
	if !r.Feasible {
		verdict = "The point is not bilevel feasible"
	}
	if r.Options.Pessimistic {
		verdict += " for a pessimistic leader"
	}
	if r.Options.Exact && slices.ContainsFunc(r.Followers, func(f FollowerReport) bool { return !f.Exact }) {
		verdict += " (rows, bounds and integrality in exact arithmetic; the follower is too large for it)"
	} else if r.Options.Exact {
		verdict += " (in exact arithmetic)"
	}
	lines := []string{verdict + "."}
	for _, v := range r.Violations {
		lines = append(lines, "T"+strings.TrimPrefix(v.String(), "t")+".")
	}
	for _, follower := range r.Followers {
		lines = append(lines, r.describe(follower))
	}
	if r.DualFault != "" {
		lines = append(lines, "The duals are wrong: "+r.DualFault+".")
	} else if r.Feasible && len(r.Problem.Duals) > 0 {
		lines = append(lines, "The duals are optimal: "+dualValues(r.Problem, r.Point)+".")
	}
	if atRisk := r.Reaction.RowsAtRisk; len(atRisk) > 0 && (r.Options.Pessimistic || math.IsNaN(r.TrueObjective)) {
		lines = append(lines, fmt.Sprintf("An optimal reply breaks the leader's %s.", named("row", atRisk)))
	}
	return strings.Join(append(lines, r.describeLeader()), "\n")
}

func (r *Report) describe(f FollowerReport) string {
	switch {
	case f.Status != solve.Optimal:
		return fmt.Sprintf("The problem of the %v is %s at this decision.", f.Level, f.Status)
	case f.BetterReply == nil:
		return fmt.Sprintf("The %v gets %.10g, and its optimum is %.10g.", f.Level, f.Objective, f.Optimum)
	}
	gets, optimum := fmt.Sprintf("%.12g", f.Objective), fmt.Sprintf("%.12g", f.Optimum)
	reply := assignments(r.Problem, f.BetterReply, func(level model.Level) bool { return level == f.Level })
	if sign := r.Problem.Objective(f.Level).Sense.Sign(); gets == optimum || sign*f.Objective < sign*f.Optimum {
		return fmt.Sprintf("The %v gets %s, but that is optimal only within rounding. Its optimum is %s, with %s.", f.Level, gets, optimum, reply)
	}
	return fmt.Sprintf("The %v gets %s, but would get %s with %s.", f.Level, gets, optimum, reply)
}

func (r *Report) describeLeader() string {
	claimed, actual := fmt.Sprintf("%.10g", r.Objective), fmt.Sprintf("%.10g", r.TrueObjective)
	switch {
	case math.IsNaN(r.TrueObjective):
		return fmt.Sprintf("The leader's value at the point is %s, but its decision is not allowed.", claimed)
	case claimed == actual:
		return fmt.Sprintf("The leader gets %s.", claimed)
	case r.Feasible:
		return fmt.Sprintf("The leader gets %s; another optimal reply gives it %s.", claimed, actual)
	}
	return fmt.Sprintf("The leader's value at the point is %s, but its true value is %s.", claimed, actual)
}
