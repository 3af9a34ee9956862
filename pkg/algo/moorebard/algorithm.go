package moorebard

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/solve"
)

// PaperNodeLimit is the limit of the paper's experiments, for [solve.Options.NodeLimit].
const PaperNodeLimit = 995

// Algorithm is Moore and Bard's branch and bound. The zero value is the basic algorithm.
type Algorithm struct {
	// Variant is a row of the paper's Table I. Zero means 1.
	//
	//	          Step 4   Step 4a   Step 4b   Step 4c
	//	Step 2       1        2         3         4
	//	Step 2a      5        6         7         8
	//
	// Step 2a fathoms by the relaxation's value. After an integer solution, Step 4a backtracks unless
	// the incumbent improved, Step 4b if the solution was bilevel feasible, and Step 4c always.
	Variant int
	// BoxBound fathoms by the high point within all of a node's bounds, even where Theorem 2 does not
	// apply and the paper falls back on Corollary 1. It is just as exact, and closes nodes sooner.
	BoxBound bool
}

// Name returns "moore-bard".
func (Algorithm) Name() string { return "moore-bard" }

// Accepts checks the paper's model (1): no leader row holds a follower's
// variable, and the constraint region bounds every integer variable.
func (a Algorithm) Accepts(f *solve.Form) error {
	if a.Variant < 0 || a.Variant > 8 {
		return &solve.OptionError{Option: "variant", Reason: fmt.Sprintf("it is %d, and must be from 1 to 8", a.Variant)}
	}
	refuse := func(assumption, culprit string) error {
		return &solve.UnsupportedError{Algorithm: a.Name(), Assumption: assumption, Culprit: culprit, Instead: f.DefaultAlgorithm()}
	}
	if len(f.Coupling) > 0 {
		_, own := f.Split(f.Coupling[0])
		return refuse("leader rows without follower variables",
			fmt.Sprintf("row %q holds %q", f.Problem.Rows[f.Coupling[0]].Name, f.Name(own.Index[0])))
	}
	var integers []int
	for j, integer := range f.Integer {
		if integer {
			integers = append(integers, j)
		}
	}
	// Step 5 would never finish with such a column.
	if col, found := f.Unconfined(f.HighPoint(), integers); found {
		return refuse("a constraint region that bounds every integer variable",
			fmt.Sprintf("neither bounds nor rows limit %q", f.Name(col)))
	}
	return nil
}

// Search runs Steps 0 to 7.
func (a Algorithm) Search(run *solve.Run) (solve.Verdict, error) {
	if ray, err := run.Form.FollowerRay(run.Context(), run.Engine); err != nil {
		return solve.Unproved, err
	} else if ray != nil {
		run.SetNote("the follower is unbounded wherever it is feasible")
		return solve.Exhausted, nil
	}
	s := &search{Algorithm: a, run: run, form: run.Form}
	defer s.close()
	if err := s.initialize(); err != nil {
		return solve.Unproved, err
	}
	for len(s.live) > 0 && !s.unbounded {
		if err := run.CountNode(); err != nil {
			return solve.Unproved, err
		}
		if err := s.examine(s.newest()); err != nil {
			return solve.Unproved, err
		}
		s.publishBound()
	}
	return s.terminate()
}

// usesStep2a reports whether the relaxation's value is taken for a bound.
func (a Algorithm) usesStep2a() bool { return a.Variant >= 5 }

// step4 is the paper's name for the variant's form of Step 4.
func (a Algorithm) step4() string {
	return [...]string{step4, step4a, step4b, step4c}[(max(a.Variant, 1)-1)%4]
}

// whyUnproved says why the finished search proves nothing, or is empty under Proposition 1 or 2.
func (a Algorithm) whyUnproved(f *solve.Form) string {
	if a.Variant > 1 {
		return fmt.Sprintf("variant %d is a heuristic", a.Variant)
	}
	integer, found := f.IntegerFollower()
	if !found {
		return ""
	}
	for _, j := range f.LeaderCols {
		if !f.Integer[j] {
			return fmt.Sprintf("neither Proposition 1 nor 2 applies: the leader's %q is continuous and the follower's %q is integer",
				f.Name(j), f.Name(integer))
		}
	}
	return ""
}
