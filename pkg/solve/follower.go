package solve

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// Follower answers leader decisions. It keeps its subproblems warm between
// calls, and is not safe for concurrent use.
type Follower struct {
	form        *Form
	engine      milp.Engine
	leaderParts []milp.Row // of the follower's rows
	replies     milp.Model
	ties        milp.Model // loaded on first use
}

// Reply is the answer to a leader decision.
type Reply struct {
	// Status is Optimal, Infeasible or Unbounded.
	Status milp.Status
	// Point is the whole point, the leader's part included, if Status is Optimal. The caller owns it.
	Point []float64
	// Cost and FollowerCost are those of Point.
	Cost, FollowerCost float64
}

// FollowerProblem returns the follower's program when all of the leader's variables are
// zero. Its columns are f.FollowerCols and its rows f.FollowerRows, in order. At another
// point, the bounds of row k fall by the activity of leaderParts[k].
func (f *Form) FollowerProblem() (p *milp.Problem, leaderParts []milp.Row) {
	return f.overFollowerCols(f.FollowerRows)
}

// followerAt is the follower's program at the leader's part of a point.
func (f *Form) followerAt(point []float64) *milp.Problem {
	p, leaderParts := f.FollowerProblem()
	for k := range p.Rows {
		used := leaderParts[k].Activity(point)
		p.Rows[k].Lower, p.Rows[k].Upper = p.Rows[k].Lower-used, p.Rows[k].Upper-used
	}
	return p
}

func (f *Form) overFollowerCols(rows []int) (p *milp.Problem, leaderParts []milp.Row) {
	p = &milp.Problem{}
	position := make([]int, len(f.Cost))
	for _, j := range f.FollowerCols {
		position[j] = p.AddColumn(f.FollowerCost[j], f.Lower[j], f.Upper[j], f.Integer[j])
	}
	for _, i := range rows {
		leader, own := f.Split(i)
		for k, j := range own.Index {
			own.Index[k] = position[j]
		}
		p.Rows, leaderParts = append(p.Rows, own), append(leaderParts, leader)
	}
	return p, leaderParts
}

// NewFollower loads the follower's program. Close it after use.
func NewFollower(f *Form, engine milp.Engine) (*Follower, error) {
	if f.Problem != nil && !f.Problem.Linear() {
		return nil, refuseProducts("NewFollower", f.Problem, "the form of FollowersAt")
	}
	p, leaderParts := f.FollowerProblem()
	replies, err := engine.Load(p)
	if err != nil {
		return nil, err
	}
	return &Follower{form: f, engine: engine, leaderParts: leaderParts, replies: replies}, nil
}

// Close frees the subproblems.
func (o *Follower) Close() {
	o.replies.Close()
	if o.ties != nil {
		o.ties.Close()
	}
}

// Reply returns one optimal answer to the leader's part of a point. It may break the leader's rows.
func (o *Follower) Reply(ctx context.Context, point []float64) (Reply, error) {
	return o.reply(ctx, point, milp.Limits{})
}

func (o *Follower) reply(ctx context.Context, point []float64, limits milp.Limits) (Reply, error) {
	solution, err := o.solveWithin(ctx, point, limits, 0)
	if err == nil && solution.Status == milp.Infeasible && slices.ContainsFunc(o.leaderParts, func(r milp.Row) bool { return rounded(r, point) }) {
		solution, err = o.solveWithin(ctx, point, limits, numeric.Feasibility/2)
	}
	if err != nil || solution.Status != milp.Optimal {
		return Reply{Status: solution.Status}, err
	}
	return o.form.answer(point, solution.X), nil
}

// solveWithin solves the follower's program, and allows some slack in the rows that hold a rounded value of the leader.
func (o *Follower) solveWithin(ctx context.Context, point []float64, limits milp.Limits, slack float64) (milp.Solution, error) {
	for k, part := range o.leaderParts {
		used, room := part.Activity(point), 0.0
		if slack > 0 && rounded(part, point) {
			room = slack
		}
		o.replies.SetRowBounds(k, part.Lower-used-room, part.Upper-used+room)
	}
	return o.replies.Solve(ctx, limits)
}

// rounded reports whether a row holds a fractional value, which may stand for one just beside it.
func rounded(r milp.Row, point []float64) bool {
	return slices.ContainsFunc(r.Index, func(j int) bool { return point[j] != math.Round(point[j]) })
}

// BestTie returns the leader's best point among those that share the given point's linking
// values and cost the follower at most followerCost, which is normally that of its [Follower.Reply].
// The leader's other variables are free. Infeasible means that the leader's rows allow no such
// point that costs less than cutoff; Unbounded, that the leader's cost has no lower limit there.
func (o *Follower) BestTie(ctx context.Context, point []float64, followerCost, cutoff float64) (Reply, error) {
	f := o.form
	if best, settled, err := f.bestTieExactly(ctx, point, followerCost); settled || err != nil {
		return best.below(cutoff), err
	}
	if o.ties == nil {
		p := f.HighPoint()
		p.Rows = append(p.Rows, f.FollowerCostRow(math.Inf(1)))
		ties, err := o.engine.Load(p)
		if err != nil {
			return Reply{}, err
		}
		o.ties = ties
	}
	for _, j := range f.Linking {
		o.ties.SetBounds(j, point[j], point[j])
	}
	o.ties.SetRowBounds(len(f.Rows), math.Inf(-1), reachable(followerCost))
	solution, err := o.ties.Solve(ctx, milp.Below(cutoff))
	if err != nil || solution.Status != milp.Optimal {
		return Reply{Status: solution.Status}, err
	}
	best := f.optimal(slices.Clone(solution.X))
	if f.closeCalls.everywhere() && math.Abs(best.FollowerCost-followerCost) <= numeric.Slack(math.Abs(followerCost)) {
		// The point may owe something to the rounding of that limit.
		again, err := f.settleTie(ctx, o.engine, best.Point, f.bestTieChoice())
		if err != nil || again.Status == milp.Optimal {
			return again.below(cutoff), err
		}
	}
	return best, nil
}

// below turns down a reply that does not cost less than the cutoff.
func (r Reply) below(cutoff float64) Reply {
	if r.Status == milp.Optimal && r.Cost >= cutoff {
		return Reply{Status: milp.Infeasible}
	}
	return r
}

// reachable widens a computed cost by its own rounding error, which at 1e10 exceeds the feasibility tolerance.
func reachable(cost float64) float64 {
	if math.Abs(cost) < 1e6 {
		return cost
	}
	return cost + numeric.Noise(cost, true)/2
}

// answer joins the leader's part of a point with values for the follower's columns.
func (f *Form) answer(point, own []float64) Reply {
	whole := slices.Clone(point[:len(f.Cost)])
	for k, j := range f.FollowerCols {
		whole[j] = own[k]
	}
	return f.optimal(whole)
}

func (f *Form) optimal(point []float64) Reply {
	return Reply{milp.Optimal, point, f.CostAt(point), f.FollowerCostAt(point)}
}

// Followers returns a form for each follower that has variables, in which FollowerCols, FollowerRows,
// FollowerCost and FollowerStep are that follower's alone. They serve to ask and judge one follower at a time.
func (f *Form) Followers() []*Form {
	if len(f.Problem.Followers) == 1 && len(f.FollowerCols) > 0 {
		return []*Form{f}
	}
	forms := make([]*Form, len(f.Problem.Followers))
	for _, j := range f.FollowerCols {
		k := f.Problem.Vars[j].Level - 1
		if forms[k] == nil {
			one := *f
			one.FollowerCols, one.FollowerRows, one.FollowerCost = nil, nil, make([]float64, len(f.Cost))
			forms[k] = &one
		}
		forms[k].FollowerCols, forms[k].FollowerCost[j] = append(forms[k].FollowerCols, j), f.FollowerCost[j]
	}
	for _, i := range f.FollowerRows {
		one := forms[f.Problem.Rows[i].Level-1]
		one.FollowerRows = append(one.FollowerRows, i)
	}
	forms = slices.DeleteFunc(forms, func(one *Form) bool { return one == nil })
	for _, one := range forms {
		one.FollowerStep = numeric.Step(one.FollowerCost, f.Integer)
	}
	return forms
}
