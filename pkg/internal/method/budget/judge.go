package budget

import (
	"errors"
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// errUnbounded ends the search at the first decision whose ties are arbitrarily good for the leader.
var errUnbounded = errors.New("unbounded")

// judge settles single decisions with the engine. Only it proposes points, so nothing rests on the tableau but the replies that it has checked.
type judge struct {
	*game
	follower *solve.Follower
	// escapes is the follower's problem with the damage as its cost, if it has integers and the game is zero-sum.
	escapes     milp.Model
	leaderParts []milp.Row
}

func newJudge(g *game) (*judge, error) {
	f := g.run.Form
	follower, err := solve.NewFollower(f, g.run.Engine)
	if err != nil {
		return nil, err
	}
	j := &judge{game: g, follower: follower}
	if _, integer := f.IntegerFollower(); !integer || !g.zeroSum {
		return j, nil
	}
	p, leaderParts := f.FollowerProblem()
	for k, col := range f.FollowerCols {
		p.Cost[k] = -f.Cost[col]
	}
	j.leaderParts = leaderParts
	j.escapes, err = g.run.Engine.Load(p)
	if err != nil {
		follower.Close()
	}
	return j, err
}

func (j *judge) close() {
	j.follower.Close()
	if j.escapes != nil {
		j.escapes.Close()
	}
}

// point has a decision's values on the leader's columns, and zeros on the follower's.
func (g *game) point(decision []int) []float64 {
	f := g.run.Form
	point := make([]float64, len(f.Cost))
	for _, col := range f.LeaderCols {
		point[col] = f.Lower[col]
	}
	for _, it := range g.Items {
		point[it.Col] = it.Rest
	}
	for _, item := range decision {
		point[g.Items[item].Col] += g.Items[item].Step()
	}
	return point
}

// allows reports whether the leader's rows hold at a point.
func (g *game) allows(point []float64) bool {
	f := g.run.Form
	for _, i := range f.LeaderRows {
		r := &f.Rows[i]
		sum, slack := numeric.SumWithSlack(r.Index, r.Value, point, f.Integer)
		if sum < r.Lower-slack || sum > r.Upper+slack {
			return false
		}
	}
	return true
}

// settle offers a decision's best point if that beats the incumbent. It returns the point's cost, or else +Inf.
func (j *judge) settle(decision []int) (float64, error) {
	run, point, worse := j.run, j.point(decision), math.Inf(1)
	if !j.allows(point) {
		return worse, nil
	}
	run.Count(countJudged, 1)
	if escaped, err := j.escaped(point); escaped || err != nil {
		return worse, err
	}
	reply, err := j.follower.Reply(run.Context(), point)
	if err == nil && reply.Status == milp.Optimal && !j.zeroSum {
		reply, err = j.follower.BestTie(run.Context(), point, reply.FollowerCost, run.Cutoff())
		if reply.Status == milp.Unbounded {
			return worse, errUnbounded
		}
	}
	if err != nil || reply.Status != milp.Optimal || reply.Cost >= run.Cutoff() {
		return worse, err
	}
	_, err = run.Offer(reply.Point)
	return reply.Cost, err
}

// escaped reports whether an integer follower has some reply that keeps the leader from beating the incumbent. That needs no proof of optimality.
func (j *judge) escaped(point []float64) (bool, error) {
	allowed := j.run.Form.CostAt(point) - j.run.Cutoff()
	if j.escapes == nil || math.IsInf(allowed, 0) {
		return false, nil
	}
	for k, part := range j.leaderParts {
		used := part.Activity(point)
		j.escapes.SetRowBounds(k, part.Lower-used, part.Upper-used)
	}
	solution, err := j.escapes.Solve(j.run.Context(), milp.Limits{HasCutoff: true, Cutoff: allowed, FirstPoint: true})
	return err == nil && solution.X != nil && solution.Objective <= allowed, err
}
