package pessimistic

import (
	"errors"
	"fmt"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/internal/method/complementarity"
	"stackelberg.example/bilevel/pkg/internal/pipeline"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/reformulate/worstcase"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

// Algorithm is the pessimistic branch and bound. It needs [solve.Options.Pessimistic].
type Algorithm struct {
	// NoPresolve searches the problem as it stands.
	NoPresolve bool
}

// errUnbounded ends the search at a decision that leaves the leader's other variables without a finite optimum.
var errUnbounded = errors.New("unbounded")

// Name implements [solve.Algorithm].
func (Algorithm) Name() string { return "pessimistic" }

// Accepts refuses every optimistic solve.
func (a Algorithm) Accepts(f *solve.Form) error {
	return &solve.UnsupportedError{Algorithm: a.Name(), Assumption: "ties to go against the leader",
		Culprit: "the solve is optimistic", Instead: f.DefaultAlgorithm()}
}

// AcceptsPessimistic wants integer linking variables, or else a linear follower and no coupling row.
func (Algorithm) AcceptsPessimistic(f *solve.Form) error {
	x, continuous := f.ContinuousLinking()
	y, integer := f.IntegerFollower()
	var beside string
	switch {
	case continuous && integer:
		beside = fmt.Sprintf("the follower's %q is integer", f.Name(y))
	case continuous && len(f.Coupling) > 0:
		beside = fmt.Sprintf("the leader's row %q holds a variable of the follower", f.Problem.Rows[f.Coupling[0]].Name)
	default:
		return nil
	}
	return &solve.UnsupportedError{Algorithm: "a pessimistic solve", Assumption: "integer linking variables, or a continuous follower and no coupling row",
		Culprit: fmt.Sprintf("%q is continuous and %s, so the optimum may not be attained", f.Name(x), beside)}
}

// AcceptsProducts wants a pessimistic solve, of a problem that is a linear one with integer linking variables once its products are rows.
func (a Algorithm) AcceptsProducts(f *solve.Form, pessimistic bool) error {
	if !pessimistic {
		return a.Accepts(f)
	}
	return pipeline.AcceptsProducts(f, pipeline.ForPessimist(f, a.NoPresolve))
}

// Search implements [solve.Algorithm].
func (a Algorithm) Search(run *solve.Run) (solve.Verdict, error) {
	opts := pipeline.ForPessimist(run.Form, a.NoPresolve)
	if !opts.Pessimistic {
		return branchcut.Algorithm{Without: opts.Without}.Search(run)
	}
	return pipeline.Search(run, opts, func(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
		if pipeline.TakesWorstCase(s) {
			return worstcase.Solve(run, branchOnPairs)
		}
		return searchBoxes(run)
	})
}

func branchOnPairs(run *reformulate.Run) (solve.Verdict, error) {
	return complementarity.Solve(run, complementarity.Options{StrongDuality: true, BestTie: true})
}
