package solve

import (
	"fmt"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/incidence"
	"stackelberg.example/bilevel/pkg/milp"
)

// verified checks a point from scratch, sharing no state with the search. It returns a clause that says why the point is not
// bilevel feasible, or else the point. Where the tolerances could have helped it, its continuous part is solved for again.
func (r *Run) verified(point []float64) (checked []float64, objection string, err error) {
	objection, loses, err := r.objection(point)
	if objection != "" || err != nil || !loses && !r.Form.isCloseCall(point) {
		return point, objection, err
	}
	again, err := r.Form.solveAgain(r.ctx, r.Engine, point, r.Options.Pessimistic)
	switch {
	case err != nil:
		return nil, "", err
	case again.Status == milp.Infeasible:
		return nil, "it is feasible and optimal for the follower only by the slack that rows are allowed", nil
	case again.Status == milp.Unbounded:
		return point, "", nil
	}
	return again.Point, "", nil
}

// objection is the part of verification that works with the tolerances. It also reports whether a follower loses by the reply, within them.
func (r *Run) objection(point []float64) (objection string, loses bool, err error) {
	if !r.Form.Problem.Linear() {
		objection, err = r.productObjection(point)
		return objection, false, err
	}
	if !r.Form.Satisfies(point) {
		return r.Form.Violations(point)[0].String(), false, nil
	}
	for _, f := range r.Form.Followers() {
		objection, lost, err := r.followerObjection(f, point)
		if objection != "" || err != nil {
			return objection, false, err
		}
		loses = loses || lost
	}
	if r.Options.Pessimistic {
		objection, err = r.pessimisticObjection(r.Form, point)
	}
	return objection, loses, err
}

// noticeableLoss is the share of its cost from which a follower's loss is more than an LP's rounding.
const noticeableLoss = 1e-8

func (r *Run) followerObjection(f *Form, point []float64) (objection string, loses bool, err error) {
	if f.isCheapestFlow(point) {
		objection, err = r.hiddenObjection(f, point)
		return objection, false, err
	}
	reply, err := f.freshReply(r.ctx, r.Engine, point)
	if err != nil {
		return "", false, err
	}
	if reply.Status == milp.Optimal && f.FollowerAccepts(point, reply.FollowerCost) {
		objection, err = r.hiddenObjection(f, point)
		return objection, f.FollowerCostAt(point)-reply.FollowerCost > noticeableLoss*(1+math.Abs(reply.FollowerCost)), err
	}
	level := f.Problem.Vars[f.FollowerCols[0]].Level
	if reply.Status != milp.Optimal {
		return fmt.Sprintf("the %v's problem is %v there", level, reply.Status), false, nil
	}
	objective := f.Problem.Objective(level)
	return fmt.Sprintf("the %v gets %.12g there, but can reach %.12g", level, objective.Value(point), objective.Value(reply.Point)), false, nil
}

// hiddenObjection expects a reply that is optimal within the tolerances.
func (r *Run) hiddenObjection(f *Form, point []float64) (string, error) {
	if better, err := f.gainBehindHugeTerm(r.ctx, r.Engine, point); better == nil {
		return "", err
	}
	return "a follower has a better reply, which a huge term of its objective hides", nil
}

// isCheapestFlow reports whether the follower's rows are a network, whose potentials prove the reply optimal without an LP.
func (f *Form) isCheapestFlow(point []float64) bool {
	balances := false
	for _, i := range f.FollowerRows {
		row, size, terms := &f.Rows[i], 0.0, 0
		for k, j := range row.Index {
			if !f.IsFollower[j] {
				continue
			}
			terms++
			if terms > 1 && math.Abs(row.Value[k]) != size {
				return false
			}
			size = math.Abs(row.Value[k])
		}
		balances = balances || terms > 1 && row.Lower == row.Upper
	}
	if !balances {
		return false
	}
	flow := make([]float64, len(f.FollowerCols))
	for k, j := range f.FollowerCols {
		flow[k] = point[j]
	}
	return f.FollowerAccepts(point, incidence.Bound(f.followerAt(point), flow))
}

// pessimisticObjection expects a point whose follower's part is optimal.
func (r *Run) pessimisticObjection(f *Form, point []float64) (string, error) {
	if len(f.Coupling) == 0 && !slices.ContainsFunc(f.FollowerCols, func(j int) bool { return f.Cost[j] != -f.FollowerCost[j] }) {
		return "", nil // every optimal reply costs the leader the same
	}
	ties, err := NewTies(f, r.Engine)
	if err != nil {
		return "", err
	}
	defer ties.Close()
	if broken, err := ties.Breakable(r.ctx, point); err != nil || len(broken) > 0 {
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("an optimal reply breaks the leader's row %q", f.Problem.Rows[broken[0]].Name), nil
	}
	worst, err := ties.Worst(r.ctx, point)
	if err != nil {
		return "", err
	}
	if worst.Status == milp.Unbounded {
		return "the optimal replies are arbitrarily bad for the leader", nil
	}
	if !f.AsBadForLeader(point, worst.Point) {
		return fmt.Sprintf("another optimal reply gives the leader only %.12g", f.Problem.Leader.Value(worst.Point)), nil
	}
	return "", nil
}
