package method

import (
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// ErrUnbounded ends a search that has proved the problem unbounded.
var ErrUnbounded = errors.New("the leader's cost has no lower limit")

// ErrUndecided ends a method that has done what it can, so that a more general one goes on.
var ErrUndecided = errors.New("the method's point and bound do not meet")

// suspectDepth is the depth from which branching on an unbounded integer column may be leading nowhere.
const suspectDepth = 40

// MayBeEndless reports whether a deep node still has an unbounded integer column, the sorted exceptions apart.
func MayBeEndless(w *tree.Worker, except []int) bool {
	return w.Depth >= suspectDepth && slices.ContainsFunc(w.Integers(), func(j int) bool {
		if numeric.Finite(w.Upper[j] - w.Lower[j]) {
			return false
		}
		_, excepted := slices.BinarySearch(except, j)
		return !excepted
	})
}

// SettleByEngine decides a node whose feasible points are all bilevel feasible, by solving it as a MILP.
func SettleByEngine(run *reformulate.Run, w *tree.Worker) error {
	p := w.Problem().Clone()
	n := copy(p.Lower, w.Lower)
	copy(p.Upper, w.Upper)
	for i := range p.Rows {
		p.Rows[i].Lower, p.Rows[i].Upper = w.Lower[n+i], w.Upper[n+i]
	}
	solution, err := milp.Solve(run.Context(), run.Engine, p, milp.Below(run.Cutoff()))
	switch {
	case err != nil:
		return err
	case solution.Status == milp.Unbounded:
		return ErrUnbounded
	case solution.Status == milp.Optimal:
		return Accept(run, w, solution.X)
	}
	w.Close(tree.Infeasible)
	return nil
}

// Accept closes the node if its LP's solution passes verification at its value. A nil point is passed over.
func Accept(run *reformulate.Run, w *tree.Worker, point []float64) error {
	if point == nil {
		return nil
	}
	_, err := run.Try(point)
	if err == nil && run.Form.CostAt(point) >= run.Cutoff() {
		w.Close(tree.Solved)
	}
	return err
}

// Conclude turns the bound that a search ended with into a verdict.
func Conclude(run *reformulate.Run, bound float64, err error) (solve.Verdict, error) {
	switch {
	case errors.Is(err, ErrUnbounded):
		return solve.NoFiniteOptimum, nil
	case err == nil && bound >= run.Cutoff():
		return solve.Exhausted, nil
	case err == nil:
		run.SetNote("no proof: some nodes could not be settled, because of numerical trouble or a linking variable without bounds")
	}
	run.RaiseBound(bound)
	return solve.Unproved, err
}

// IgnoreDoubt is for optional subproblems, whose failure only costs a cut or a point.
func IgnoreDoubt(err error) error {
	if errors.Is(err, milp.ErrDoubtful) {
		return nil
	}
	return err
}

// closingGap is the relative gap that counts as closed where bounds only approach the optimum, as envelopes do a curve.
const closingGap = 1e-7

// NearCutoff is the run's cutoff for such a search.
func NearCutoff(run *reformulate.Run) float64 {
	cutoff := run.Cutoff()
	if math.IsInf(cutoff, 0) {
		return cutoff
	}
	return cutoff - closingGap*math.Abs(cutoff)
}
