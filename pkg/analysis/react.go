package analysis

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// Reaction is what the followers do about one decision of the leader.
type Reaction struct {
	Problem *model.Problem
	// Status is that of the followers' problem: Optimal, Infeasible or Unbounded.
	Status solve.Status
	// Violations are the leader's bounds, integrality and rows that the decision breaks whatever the reply.
	Violations []solve.Violation
	// FollowerObjectives has each follower's optimal value, if Status is Optimal.
	FollowerObjectives []float64
	// Best is the leader's best optimal reply among those that its rows allow. Worst is its worst among all.
	Best, Worst Tie
	// RowsAtRisk names the leader's rows that at least one optimal reply breaks.
	RowsAtRisk []string
}

// Tie is one of the optimal replies.
type Tie struct {
	// Point is the decision with the reply, or nil if Objective is not finite.
	Point []float64
	// Objective is the leader's. It is NaN if there is no such reply, and infinite if the replies have no limit.
	Objective float64
}

// Value is what the decision is worth to the leader, or NaN if it is not allowed.
func (r *Reaction) Value(pessimistic bool) float64 {
	switch {
	case len(r.Violations) > 0, pessimistic && (len(r.RowsAtRisk) > 0 || r.Worst.Point == nil):
		return math.NaN()
	case pessimistic:
		return r.Worst.Objective
	}
	return r.Best.Objective
}

// React finds the reaction to values for all of the leader's variables. Values for a follower's, and for duals, are ignored.
// A missing or unknown name is a [*solve.OptionError].
func React(ctx context.Context, p *model.Problem, decision map[string]float64, opts Options) (*Reaction, error) {
	f, engine, err := opts.open(p)
	if err != nil {
		return nil, err
	}
	decision = maps.Clone(decision)
	for _, j := range f.FollowerCols {
		delete(decision, f.Name(j))
	}
	point, _, err := f.Point(decision)
	if err != nil {
		return nil, &solve.OptionError{Option: "decision", Reason: err.Error()}
	}
	withoutDuals(point)
	r, _, err := reactAt(ctx, f, opts, f.Rounded(point), engine)
	return r, err
}

// reactAt also returns each follower's reply, the best that any of the engines finds.
func reactAt(ctx context.Context, f *solve.Form, opts Options, point []float64, engines ...milp.Engine) (*Reaction, []followerReply, error) {
	at, whole, err := linearAt(f, point)
	if err != nil {
		return nil, nil, err
	}
	replies, err := askFollowers(ctx, at, point, engines...)
	if err != nil {
		return nil, nil, err
	}
	r, err := react(ctx, at, engines[0], point, replies)
	if r.Problem = f.Problem; err == nil && !whole {
		err = r.searchTies(ctx, f, opts, point)
	}
	return r, replies, err
}

// followerReply is one follower's reply, with the form that holds that follower alone.
type followerReply struct {
	solve.Reply
	form *solve.Form
}

// askFollowers asks each follower on each engine, and keeps the reply that is best for it.
func askFollowers(ctx context.Context, f *solve.Form, point []float64, engines ...milp.Engine) ([]followerReply, error) {
	var replies []followerReply
	for _, one := range f.Followers() {
		best := solve.Reply{Status: milp.Infeasible}
		for _, engine := range engines {
			follower, err := solve.NewFollower(one, engine)
			if err != nil {
				return nil, err
			}
			reply, err := follower.Reply(ctx, point)
			follower.Close()
			if err != nil {
				return nil, err
			}
			if best.Status == milp.Infeasible || reply.Status == milp.Unbounded ||
				best.Status == milp.Optimal && reply.Status == milp.Optimal && !one.FollowerAccepts(best.Point, reply.FollowerCost) {
				best = reply
			}
		}
		replies = append(replies, followerReply{best, one})
	}
	return replies, nil
}

func react(ctx context.Context, f *solve.Form, engine milp.Engine, decision []float64, replies []followerReply) (*Reaction, error) {
	none := Tie{Objective: math.NaN()}
	r := &Reaction{Problem: f.Problem, Status: solve.Optimal, Violations: decisionViolations(f, decision), Best: none, Worst: none}
	point := slices.Clone(decision)
	for _, reply := range replies {
		if reply.Status == milp.Optimal {
			for _, j := range reply.form.FollowerCols {
				point[j] = reply.Point[j]
			}
		} else if r.Status != solve.Infeasible {
			r.Status = solve.Status(reply.Status.String())
		}
	}
	if r.Status != solve.Optimal {
		return r, nil
	}
	for _, o := range f.Problem.Followers {
		r.FollowerObjectives = append(r.FollowerObjectives, o.Value(f.Rounded(point)))
	}
	return r, r.exploreTies(ctx, f, engine, point)
}

func (r *Reaction) exploreTies(ctx context.Context, f *solve.Form, engine milp.Engine, point []float64) error {
	ties, err := solve.NewTies(f, engine)
	if err != nil {
		return err
	}
	defer ties.Close()
	best, err := ties.Best(ctx, point)
	if err != nil {
		return err
	}
	worst, err := ties.Worst(ctx, point)
	if err != nil {
		return err
	}
	atRisk, err := ties.Breakable(ctx, point)
	r.Best, r.Worst, r.RowsAtRisk = newTie(f, best, math.Inf(-1)), newTie(f, worst, math.Inf(1)), rowNames(f.Problem, atRisk)
	return err
}

func newTie(f *solve.Form, reply solve.Reply, unboundedCost float64) Tie {
	switch reply.Status {
	case milp.Optimal:
		point := f.Rounded(reply.Point)
		return Tie{point, f.Problem.Leader.Value(point)}
	case milp.Unbounded:
		return Tie{Objective: f.Problem.Leader.Sense.Sign() * unboundedCost}
	}
	return Tie{Objective: math.NaN()}
}

func decisionViolations(f *solve.Form, point []float64) []solve.Violation {
	replyMatters := map[string]bool{}
	for _, i := range slices.Concat(f.FollowerRows, f.Coupling) {
		replyMatters[f.Problem.Rows[i].Name] = true
	}
	return slices.DeleteFunc(f.Violations(point), func(v solve.Violation) bool {
		if v.Kind == solve.RowViolation {
			return replyMatters[v.Name]
		}
		return v.Level != model.Leader
	})
}

// String describes the reaction, one fact to a line.
func (r *Reaction) String() string {
	var lines []string
	for _, v := range r.Violations {
		lines = append(lines, fmt.Sprintf("The decision is not allowed: %v.", v))
	}
	if r.Status != solve.Optimal {
		return strings.Join(append(lines, fmt.Sprintf("The follower's problem is %s, so the decision is not allowed.", r.Status)), "\n")
	}
	for k, value := range r.FollowerObjectives {
		lines = append(lines, fmt.Sprintf("The optimum of the %v is %.10g.", model.Level(k+1), value))
	}
	lines = append(lines, r.describe("Best", r.Best), r.describe("Worst", r.Worst))
	if len(r.RowsAtRisk) > 0 {
		lines = append(lines, fmt.Sprintf("An optimal reply can break the leader's %s.", named("row", r.RowsAtRisk)))
	}
	return strings.Join(lines, "\n")
}

func (r *Reaction) describe(which string, tie Tie) string {
	switch {
	case math.IsNaN(tie.Objective):
		return "The leader's rows reject every optimal reply."
	case tie.Point == nil:
		return which + " optimal reply for the leader: its objective has no limit."
	}
	values := assignments(r.Problem, tie.Point, func(level model.Level) bool { return level != model.Leader })
	if len(r.Problem.Duals) > 0 {
		values += "; " + dualValues(r.Problem, tie.Point)
	}
	return fmt.Sprintf("%s optimal reply for the leader: objective %.10g with %s.", which, tie.Objective, values)
}
