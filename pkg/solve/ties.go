package solve

import (
	"context"
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/exact"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// Ties explores the follower's optimal replies to one whole decision of the leader. Each method takes a
// point whose follower's part is one such reply, as from [Follower.Reply]. It is not safe for concurrent use.
type Ties struct {
	form   *Form
	engine milp.Engine
	model  milp.Model
	// The model's rows are the follower's, then the coupling rows, then one for each follower's cost.
	leaderParts []milp.Row
	followers   []*Form
	cost        []float64
}

// NewTies loads the program of the optimal replies. Close it after use.
func NewTies(f *Form, engine milp.Engine) (*Ties, error) {
	if !f.Problem.Linear() {
		return nil, refuseProducts("NewTies", f.Problem, "the problem of AtDecision")
	}
	t := &Ties{form: f, engine: engine, followers: f.Followers(), cost: make([]float64, len(f.FollowerCols))}
	var p *milp.Problem
	p, t.leaderParts = f.overFollowerCols(slices.Concat(f.FollowerRows, f.Coupling))
	for _, one := range t.followers {
		for k, j := range f.FollowerCols {
			t.cost[k] = one.FollowerCost[j]
		}
		p.Rows = append(p.Rows, milp.SparseRow(t.cost, math.Inf(-1), math.Inf(1)))
	}
	var err error
	if t.model, err = engine.Load(p); err != nil {
		return nil, err
	}
	return t, nil
}

// Close frees the program.
func (t *Ties) Close() { t.model.Close() }

// Best returns the leader's best optimal reply among those that the coupling rows allow.
// It is Infeasible if they allow none, and Unbounded if there is no best.
func (t *Ties) Best(ctx context.Context, point []float64) (Reply, error) {
	return t.minimize(ctx, point, exact.LeaderCost, 1, true)
}

// Worst returns the leader's worst optimal reply, whatever its rows say. It is Optimal or Unbounded.
func (t *Ties) Worst(ctx context.Context, point []float64) (Reply, error) {
	return t.minimize(ctx, point, exact.LeaderCost, -1, false)
}

// Extreme returns the optimal reply that minimises sign times the sum of one of the
// form's rows, whatever the leader's rows say. It is Optimal or Unbounded.
func (t *Ties) Extreme(ctx context.Context, point []float64, row int, sign float64) (Reply, error) {
	return t.minimize(ctx, point, row, sign, false)
}

// Breakable lists the coupling rows that at least one optimal reply breaks.
func (t *Ties) Breakable(ctx context.Context, point []float64) ([]int, error) {
	var broken []int
	for _, i := range t.form.Coupling {
		for side, limit := range [...]float64{t.form.Rows[i].Lower, t.form.Rows[i].Upper} {
			if !numeric.Finite(limit) {
				continue
			}
			reply, err := t.Extreme(ctx, point, i, float64(1-2*side))
			if err != nil {
				return nil, err
			}
			if reply.Status == milp.Unbounded || !t.form.tieObeys(i, reply.Point) {
				broken = append(broken, i)
				break
			}
		}
	}
	return broken, nil
}

func (t *Ties) minimize(ctx context.Context, point []float64, row int, sign float64, coupled bool) (Reply, error) {
	f := t.form
	choice := exact.Choice{Held: func(j int) bool { return !f.IsFollower[j] }, Row: row, Sign: sign, Coupled: coupled}
	if reply, settled, err := f.chooseExactly(ctx, point, choice); settled || err != nil {
		return reply, err
	}
	direction := milp.SparseRow(f.Cost, 0, 0)
	if row != exact.LeaderCost {
		direction = f.Rows[row]
	}
	for k := range t.leaderParts {
		if part := &t.leaderParts[k]; coupled || k < len(f.FollowerRows) {
			used := part.Activity(point)
			t.model.SetRowBounds(k, part.Lower-used, part.Upper-used)
		} else {
			t.model.SetRowBounds(k, math.Inf(-1), math.Inf(1))
		}
	}
	for k, one := range t.followers {
		t.model.SetRowBounds(len(t.leaderParts)+k, math.Inf(-1), reachable(one.FollowerCostAt(point)))
	}
	clear(t.cost)
	for k, j := range direction.Index {
		if position, found := slices.BinarySearch(f.FollowerCols, j); found {
			t.cost[position] = sign * direction.Value[k]
		}
	}
	t.model.SetCost(t.cost)
	solution, err := t.model.Solve(ctx, milp.Limits{})
	reply := Reply{Status: solution.Status}
	if err == nil && solution.Status == milp.Optimal {
		reply = f.answer(point, solution.X)
		if f.closeCalls.everywhere() { // it may owe something to the rounding of the followers' limits
			reply, err = f.settleTie(ctx, t.engine, reply.Point, choice)
		}
	}
	if err == nil && reply.Status == milp.Infeasible && (!coupled || len(f.Coupling) == 0) {
		err = fmt.Errorf("%w: the follower's optimal reply was not found again", milp.ErrDoubtful)
	}
	return reply, err
}
