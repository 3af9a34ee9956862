package pessimistic

import (
	"errors"
	"fmt"

	"stackelberg.example/bilevel/pkg/internal/pipeline"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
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

// AcceptsPessimistic wants integer linking variables.
func (Algorithm) AcceptsPessimistic(f *solve.Form) error {
	if j, found := f.ContinuousLinking(); found {
		return &solve.UnsupportedError{Algorithm: "a pessimistic solve", Assumption: "integer linking variables",
			Culprit: fmt.Sprintf("%q is continuous, so the optimum may not be attained", f.Name(j))}
	}
	return nil
}

// AcceptsProducts wants a pessimistic solve, of a problem that is a linear one with integer linking variables once its products are rows.
func (a Algorithm) AcceptsProducts(f *solve.Form, pessimistic bool) error {
	if !pessimistic {
		return a.Accepts(f)
	}
	return pipeline.AcceptsProducts(f, pipeline.ForPessimist(a.NoPresolve))
}

// Search implements [solve.Algorithm].
func (a Algorithm) Search(run *solve.Run) (solve.Verdict, error) {
	return pipeline.Search(run, pipeline.ForPessimist(a.NoPresolve), searchBoxes)
}

// searchBoxes is for the problems that no more special method takes.
func searchBoxes(run *reformulate.Run, _ *structure.Structure) (solve.Verdict, error) {
	s := &search{run: run, form: run.Form, evaluated: map[string]bool{}}
	defer s.close()
	err := s.open()
	if err == nil {
		err = s.explore()
	}
	if errors.Is(err, errUnbounded) {
		return solve.NoFiniteOptimum, nil
	}
	return solve.Exhausted, err
}
