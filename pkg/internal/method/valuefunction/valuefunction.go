package valuefunction

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/linking"
	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name switches the method off, and counts its rounds.
const Name = "value-function"

const rounds = 15

// widest is the largest constant that a disjunction may hold.
const widest = 1e5

// Master is a high-point relaxation with any valid rows and bounds added. It learns from each solution that a reply beats.
type Master struct {
	run      *reformulate.Run
	engine   milp.Engine
	problem  *milp.Problem
	follower *solve.Follower
	tenders  []linking.Row
	// Bound is the best that a round without a neighbourhood has proved.
	Bound float64
}

// NewMaster takes over a relaxation. One engine solves it, and the other the follower. Close it after use.
func NewMaster(run *reformulate.Run, relaxation *milp.Problem, forMaster, forFollower milp.Engine) (*Master, error) {
	follower, err := solve.NewFollower(run.Form, forFollower)
	if err != nil {
		return nil, err
	}
	return &Master{run: run, engine: forMaster, problem: relaxation, follower: follower, tenders: linking.Rows(run.Form), Bound: math.Inf(-1)}, nil
}

// Close frees the follower's program.
func (m *Master) Close() { m.follower.Close() }

// Outcome is how a round ended.
type Outcome int

// The outcomes of a round.
const (
	// Stuck says that the same round again would bring nothing.
	Stuck Outcome = iota
	// Learnt says that the master has lost its solution.
	Learnt
	// Exhausted says that nothing in the neighbourhood beats the incumbent.
	Exhausted
)

// Solve runs rounds without limits, and reports whether that ended the solve. If not, the bounds and points that they found stay.
func (m *Master) Solve() (done bool, err error) {
	outcome := Learnt
	for round := 0; round < rounds && outcome == Learnt && err == nil; round++ {
		if err := m.run.CountNode(); err != nil {
			return false, err
		}
		m.run.Count(Name, 1)
		outcome, err = m.Round(nil, 0)
	}
	return outcome == Exhausted, err
}

// Round solves the master within a neighbourhood and a limit on nodes, and proposes its decision with an optimal reply.
// While there is no incumbent, any solution will do.
func (m *Master) Round(neighbourhood []tree.Change, nodes int) (Outcome, error) {
	p, run := m.problem.Clone(), m.run
	for _, c := range neighbourhood {
		p.Lower[c.Index], p.Upper[c.Index] = max(p.Lower[c.Index], c.Lower), min(p.Upper[c.Index], c.Upper)
	}
	cutoff := run.Cutoff()
	solution, err := milp.Solve(run.Context(), m.engine, p, milp.Limits{HasCutoff: true, Cutoff: cutoff, Nodes: nodes, FirstPoint: math.IsInf(cutoff, 1)})
	if err != nil || solution.Status == milp.Unbounded {
		return Stuck, method.IgnoreDoubt(err)
	}
	if len(neighbourhood) == 0 {
		m.Bound = max(m.Bound, min(solution.Bound, cutoff))
		run.RaiseBound(m.Bound)
	}
	if solution.Bound >= run.Cutoff() {
		return Exhausted, nil
	}
	if solution.X == nil {
		return Stuck, nil
	}
	point := run.Form.Rounded(solution.X)
	reply, err := m.follower.Reply(run.Context(), point)
	if err != nil || reply.Status != milp.Optimal {
		return Stuck, method.IgnoreDoubt(err)
	}
	if run.Form.FollowerAccepts(point, reply.FollowerCost) {
		_, err = run.Try(point)
		if err == nil && solution.Bound >= run.Cutoff() {
			return Exhausted, nil
		}
		if run.Cutoff() < cutoff && math.IsInf(cutoff, 1) {
			return Learnt, err
		}
		return Stuck, err
	}
	if _, err = run.Try(reply.Point); err != nil {
		return Stuck, err
	}
	learnt := forbidDirections(m.problem, run.Form, point, reply.Point)
	if !learnt || nodes == 0 { // this one takes a binary per tender, which only a full solve repays
		learnt = addDisjunction(m.problem, run.Form, m.tenders, reply) || learnt
	}
	if learnt {
		return Learnt, nil
	}
	return Stuck, nil
}

// addDisjunction demands that the follower's cost be at most a reply's, unless a tender leaves
// that reply's feasible range. All constants come from the bounds, and it fails where those are missing or too wide to be safe.
func addDisjunction(master *milp.Problem, f *solve.Form, tenders []linking.Row, r solve.Reply) bool {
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
