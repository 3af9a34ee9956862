package rahmani

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/solve"
)

// Algorithm is Rahmani and Yousefikhoshbakht's algorithm. The zero value is exact.
//
// Its [solve.Result.Stats] hold the percentages of the paper's Table 2, for n leader variables:
// "EN", the nodes evaluated, of the 2^(n+1) - 2 below the root; "NI", the leader's decisions at which the
// follower's program was solved, of the 2^n leaves; and "NO", the nodes evaluated until the last
// incumbent was found, again of all nodes. "follower solves", "binding cuts" and "objective cuts" are counts.
//
// In a trace, the Data of step 2 give the duals by "dual:ROW", and those of step 3
// the bounds "ZU-" and "ZU+" of the children, all in the model's own units.
type Algorithm struct {
	// AsPublished takes the paper's steps without these repairs, and so proves nothing:
	//   - the binding cut sums the tight bounds of x too, and so removes no point with another x;
	//   - an infeasible P5(x̄) closes a node only if it stays infeasible with the free variables in [0, 1];
	//   - the objective cut asks for 1 more only where the objective is integer;
	//   - the follower's ties go the leader's way.
	AsPublished bool
	// NoCuts leaves out both cuts, which gives a plain branch and bound on Theorem 1.
	NoCuts bool
}

// Name returns "rahmani".
func (Algorithm) Name() string { return "rahmani" }

// Accepts requires a binary leader. It does not need the paper's other assumptions: there may be
// coupling rows, and the follower need not have a reply to every decision.
func (a Algorithm) Accepts(f *solve.Form) error {
	for _, j := range f.LeaderCols {
		if f.Lower[j] >= f.Upper[j] || f.Integer[j] && f.Lower[j] == 0 && f.Upper[j] == 1 {
			continue
		}
		culprit := fmt.Sprintf("%q is continuous", f.Name(j))
		if f.Integer[j] {
			culprit = fmt.Sprintf("%q is an integer in [%g, %g]", f.Name(j), f.Lower[j], f.Upper[j])
		}
		return &solve.UnsupportedError{Algorithm: a.Name(), Assumption: "a binary leader", Culprit: culprit, Instead: f.DefaultAlgorithm()}
	}
	return nil
}

// Search runs steps 1 to 7.
func (a Algorithm) Search(run *solve.Run) (solve.Verdict, error) {
	s, err := newSearch(a, run)
	if err != nil {
		return solve.Unproved, err
	}
	defer s.close()
	err = s.visit(node{id: s.newID(), bound: math.Inf(-1), elsewhere: math.Inf(1)})
	s.countPercentages()
	switch {
	case s.unbounded:
		return solve.NoFiniteOptimum, nil
	case a.AsPublished:
		run.SetNote("the published cuts and fathoming can remove the optimum, so nothing is proved")
		return solve.Unproved, err
	}
	return solve.Exhausted, err
}
