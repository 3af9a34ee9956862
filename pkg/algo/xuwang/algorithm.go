package xuwang

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/internal/linking"
	"stackelberg.example/bilevel/pkg/solve"
)

// Algorithm is Xu and Wang's branch and bound. It has no settings.
//
// Its [solve.Result.Stats] count "relaxations" (solves of H) and "follower solves" (of L).
//
// The Data of a node event hold the node in the model's own units: "l:ROW" and "u:ROW" limit
// the linking variables' terms in the follower's row named ROW, and the follower's own terms
// in its objective must be at least as good as "w". An infinite limit is left out.
type Algorithm struct{}

// Name returns "xu-wang".
func (Algorithm) Name() string { return "xu-wang" }

// Accepts checks the paper's three assumptions. They are asked of the linking variables alone,
// a bound may follow from the rows, and rational coefficients are scaled to integers.
func (a Algorithm) Accepts(f *solve.Form) error {
	refuse := func(assumption, culprit string) error {
		return &solve.UnsupportedError{Algorithm: a.Name(), Assumption: assumption, Culprit: culprit, Instead: f.DefaultAlgorithm()}
	}
	if j, found := f.ContinuousLinking(); found {
		return refuse("integer linking variables (Assumption 1)", fmt.Sprintf("%q is continuous", f.Name(j)))
	}
	if obstacle := f.LinkingObstacle(); obstacle != "" {
		return refuse("bounded linking variables (Assumption 2)", obstacle)
	}
	for _, r := range linking.Rows(f) {
		if !r.Integral {
			return refuse("integer coefficients on the leader's variables in the follower's rows (Assumption 3)",
				fmt.Sprintf("those of row %q are not multiples of a common unit", f.Problem.Rows[r.Index].Name))
		}
	}
	return nil
}

// Search runs steps 0 to 4.
func (Algorithm) Search(run *solve.Run) (solve.Verdict, error) {
	rays, err := findRays(run)
	if err != nil {
		return solve.Unproved, err
	}
	if rays == followerUnbounded {
		run.SetNote("the follower has no optimum for any decision of the leader")
		return solve.Exhausted, nil
	}
	s, err := newSearch(run, rays)
	if err != nil {
		return solve.Unproved, err
	}
	defer s.close()
	return s.explore()
}
