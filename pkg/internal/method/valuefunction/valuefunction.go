// Package valuefunction follows Lozano and Smith (2017): it solves the high-point relaxation as a MILP, with one
// disjunction for each reply that has beaten a solution of it. That suits problems whose follower hardly matters.
package valuefunction

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/linking"
	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name switches the method off, and counts its rounds.
const Name = "value-function"

const rounds = 15

// Solve solves the master, a high-point relaxation with any valid rows and bounds added, on an engine that is strong at MILPs.
// It reports whether that ended the solve. If not, the bounds that it raised and the points that it found stay.
func Solve(run *reformulate.Run, engine milp.Engine, master *milp.Problem) (done bool, err error) {
	follower, err := solve.NewFollower(run.Form, run.Engine)
	if err != nil {
		return false, err
	}
	defer follower.Close()
	tenders := linking.Rows(run.Form)
	for range rounds {
		if err := run.CountNode(); err != nil {
			return false, err
		}
		run.Count(Name, 1)
		solution, err := milp.Solve(run.Context(), engine, master, milp.Below(run.Cutoff()))
		if err != nil || solution.Status == milp.Unbounded {
			return false, method.IgnoreDoubt(err)
		}
		if solution.Status == milp.Infeasible || solution.Objective >= run.Cutoff() {
			return true, nil
		}
		run.RaiseBound(solution.Bound)
		point := run.Form.Rounded(solution.X)
		reply, err := follower.Reply(run.Context(), point)
		if err != nil || reply.Status != milp.Optimal {
			return false, method.IgnoreDoubt(err)
		}
		if run.Form.FollowerAccepts(point, reply.FollowerCost) {
			return run.Try(point)
		}
		_, err = run.Try(reply.Point)
		if err != nil || !addDisjunction(master, run.Form, tenders, reply) {
			return false, err
		}
	}
	return false, nil
}

// addDisjunction demands that the follower's cost be at most a reply's, unless a tender leaves
// that reply's feasible range. All constants come from the bounds, and it fails where those are missing or too wide to be safe.
func addDisjunction(master *milp.Problem, f *solve.Form, tenders []linking.Row, r solve.Reply) bool {
	const widest = 1e5
	capped := f.FollowerCostRow(r.FollowerCost)
	_, most := capped.Range(master.Lower, master.Upper)
	if !(most-r.FollowerCost < widest) {
		return false
	}
	for _, t := range tenders {
		lower, upper := t.FeasibleRange(r.Point)
		least, greatest := t.Part.Range(master.Lower, master.Upper)
		for _, escape := range [...]struct{ sign, from, limit, reach float64 }{
			{1, least, upper, greatest}, {-1, -greatest, -lower, -least},
		} {
			if escape.reach <= escape.limit {
				continue
			}
			rise := escape.limit + 1 - escape.from
			if !t.Integral || !numeric.Finite(rise) || math.Abs(rise) > widest {
				return false
			}
			crossed := master.AddColumn(0, 0, 1, true)
			row := milp.Row{Index: []int{crossed}, Value: []float64{-rise}, Lower: escape.from, Upper: math.Inf(1)}
			for k, j := range t.Part.Index {
				row.Append(j, escape.sign*t.Part.Value[k])
			}
			master.Rows = append(master.Rows, row)
			capped.Append(crossed, r.FollowerCost-most)
		}
	}
	master.Rows = append(master.Rows, capped)
	return true
}
