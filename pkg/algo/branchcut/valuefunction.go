package branchcut

import (
	"errors"
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/engines"
)

// errHandOver interrupts a tree whose work goes into the high-point problem and not into the follower's optimality.
var errHandOver = errors.New("the high-point problem is the hard part")

// The tree hands over after this many pivots times the LP's size, which is a few seconds,
// if it has met a better response at fewer than this share of its nodes.
var handOverWork, handOverShare = 3e8, 0.01

const masterRounds = 15

// wantsHandOver reports whether a full MILP solver is at hand and is likely to do better than the tree.
func (s *valueSearch) wantsHandOver() bool {
	w := s.node.worker
	if !s.mayHandOver || w.Depth == 0 || float64(w.Iterations)*float64(len(w.Lower)) < handOverWork {
		return false
	}
	s.mayHandOver = false // decided once
	if float64(s.responses) > handOverShare*float64(s.nodes) {
		return false
	}
	_, err := engines.Open("highs")
	return err == nil
}

// solveByValueFunction follows Lozano and Smith (2017) on HiGHS: the high-point problem as a MILP, with one
// disjunction for each response that has beaten a solution of it. It reports whether that ended the solve.
func solveByValueFunction(n *Node) (done bool, err error) {
	run, p := n.run, n.plan
	engine, err := engines.Open("highs")
	if err != nil {
		return false, err
	}
	master := p.relaxation.Clone()
	n.worker.RootBounds(master.Lower, master.Upper)
	for range masterRounds {
		if err := run.CountNode(); err != nil {
			return false, err
		}
		run.Count(valueFunction, 1)
		solution, err := milp.Solve(run.Context(), engine, master, milp.Below(run.Cutoff()))
		if err != nil || solution.Status == milp.Unbounded {
			return false, ignoreDoubt(err)
		}
		if solution.Status == milp.Infeasible || solution.Objective >= run.Cutoff() {
			return true, nil
		}
		run.RaiseBound(solution.Bound)
		point := run.Form.Rounded(solution.X)
		n.measureTenders(point)
		known, err := n.oracle.ask(run.Context(), n.around, inf, 0)
		if err != nil || !known.optimal() {
			return false, ignoreDoubt(err)
		}
		if run.Form.FollowerAccepts(point, known.best.cost) {
			return run.Try(point)
		}
		n.oracle.complete(point, known.best)
		if _, err := run.Try(point); err != nil || !addDisjunction(master, p, known.best) {
			return false, err
		}
	}
	return false, nil
}

// addDisjunction demands that the follower's cost be at most a response's, unless a tender leaves
// its window. All constants come from the bounds, and it fails where those are missing or too wide to be safe.
func addDisjunction(master *milp.Problem, p *plan, r *response) bool {
	const widest = 1e5
	capped := p.form.FollowerCostRow(r.cost)
	_, most := capped.Range(master.Lower, master.Upper)
	if !(most-r.cost < widest) {
		return false
	}
	for i, t := range p.tenders {
		least, greatest := t.Part.Range(master.Lower, master.Upper)
		for _, escape := range [...]struct{ sign, from, limit, reach float64 }{
			{1, least, r.windows[i].upper, greatest}, {-1, -greatest, -r.windows[i].lower, -least},
		} {
			if escape.reach <= escape.limit {
				continue
			}
			rise := escape.limit + 1 - escape.from
			if !t.Integral || !numeric.Finite(rise) || math.Abs(rise) > widest {
				return false
			}
			crossed := master.AddColumn(0, 0, 1, true)
			row := milp.Row{Index: []int{crossed}, Value: []float64{-rise}, Lower: escape.from, Upper: inf}
			for k, j := range t.Part.Index {
				row.Append(j, escape.sign*t.Part.Value[k])
			}
			master.Rows = append(master.Rows, row)
			capped.Append(crossed, r.cost-most)
		}
	}
	master.Rows = append(master.Rows, capped)
	return true
}
