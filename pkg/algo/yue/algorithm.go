package yue

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// DefaultEpsilon is the epsilon of the zero [Algorithm]: a margin on the follower's scaled rows,
// not a gap in the objective.
const DefaultEpsilon = 1e-4

// minEpsilon, in the units of a scaled row, keeps a violation of epsilon well clear of one that verification would forgive.
const minEpsilon = 1e-5

// Algorithm is the decomposition of Yue, Gao, Zeng and You.
//
// An iteration counts as a node. Its [solve.Result.Stats] count "patterns", "master nodes", the MILPs that
// all masters took together, and "tightenings" and "rays", the points of a master that each of those ruled out.
//
// The Value of an iteration event is the paper's LB, the master's value, and its Incumbent is
// UB. Its Bound is what has been proved, which lags behind LB once epsilon has removed anything.
type Algorithm struct {
	// Epsilon is the least violation of the follower's rows that counts as ruling a pattern out.
	// It applies to rows scaled as in [solve.Form], must be 1e-5 or more, and is not needed
	// when the linking variables are integer. Zero means [DefaultEpsilon]. It is lowered tenfold
	// if it hides every feasible point and raised tenfold if the engine cannot resolve it;
	// [solve.Result.Epsilon] is the one last used.
	Epsilon float64
	// NoTightening leaves out (74)-(77): the KKT conditions that make the master's own
	// continuous follower variables optimal for its integer ones.
	NoTightening bool
}

// Name returns "yue".
func (Algorithm) Name() string { return "yue" }

// Accepts asks less than the paper, which needs all variables bounded. A linking variable
// may lack a bound if the rows give it one, if the leader pays for moving it far, or if the
// high-point relaxation has a finite value and the follower has finitely many patterns.
func (a Algorithm) Accepts(f *solve.Form) error {
	if a.Epsilon != 0 && (!(a.Epsilon >= minEpsilon) || math.IsInf(a.Epsilon, 1)) {
		return &solve.OptionError{Option: "epsilon", Reason: fmt.Sprintf("it is %g, and must be a finite number of at least %g", a.Epsilon, minEpsilon)}
	}
	// One more column takes the leader's cost, and may only fall.
	p := f.HighPoint()
	cost := p.AddColumn(0, math.Inf(-1), 0, false)
	definition := milp.SparseRow(f.Cost, 0, 0)
	definition.Append(cost, -1)
	p.Rows = append(p.Rows, definition)
	j, escapes := f.Unconfined(p, f.Linking)
	if !escapes {
		return nil
	}
	_, costEscapes := f.Unconfined(p, []int{cost})
	_, patternEscapes := f.Unconfined(p, followerColumns(f, true))
	if !costEscapes && !patternEscapes {
		return nil
	}
	refusal := &solve.UnsupportedError{Algorithm: a.Name(), Assumption: "bounded linking variables",
		Culprit: fmt.Sprintf("neither its bounds, the rows nor the leader's objective limit %q (give it finite bounds)", f.Name(j))}
	if other := f.DefaultAlgorithm(); other != a.Name() {
		refusal.Instead = other
	}
	return refusal
}

// Search runs steps 1 to 7, and then settles what epsilon has left open.
func (a Algorithm) Search(run *solve.Run) (solve.Verdict, error) {
	ray, err := run.Form.FollowerRay(run.Context(), run.Engine)
	if err != nil {
		return solve.Unproved, err
	}
	if ray != nil {
		run.SetNote("the follower has no optimum for any decision of the leader")
		return solve.Exhausted, nil
	}
	s, err := newSearch(a, run)
	if err != nil {
		return solve.Unproved, err
	}
	defer s.close()
	return s.solve()
}

// followerColumns lists the follower's integer or its continuous columns.
func followerColumns(f *solve.Form, integer bool) []int {
	var cols []int
	for _, j := range f.FollowerCols {
		if f.Integer[j] == integer {
			cols = append(cols, j)
		}
	}
	return cols
}
