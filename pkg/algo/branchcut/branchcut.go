package branchcut

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"stackelberg.example/bilevel/pkg/solve"
)

// Algorithm is the default solver. Its zero value uses every built-in technique where its assumptions hold.
//
// Its [solve.Result.Stats] are "simplex iterations" (of the tree's LPs), "follower solves", and
// under each technique's name how often it acted: cuts added, columns bounded, points found or nodes branched on.
type Algorithm struct {
	// Without names the [Techniques] to switch off. The result stays exact.
	Without []string
	// Separators, Heuristics and Branchers are the user's own, and are asked before the
	// built-in ones. With more than one thread they must be safe for concurrent use.
	Separators []Separator
	Heuristics []Heuristic
	Branchers  []Brancher
}

// Name returns "branch-and-cut".
func (Algorithm) Name() string { return "branch-and-cut" }

// Accepts refuses a continuous linking variable together with an integer follower.
func (a Algorithm) Accepts(f *solve.Form) error {
	for _, name := range a.Without {
		if !slices.Contains(Techniques(), name) {
			return &solve.OptionError{Option: "without", Reason: fmt.Sprintf("there is no technique %q; choose from %s", name, strings.Join(Techniques(), ", "))}
		}
	}
	x, continuous := f.ContinuousLinking()
	if y, integer := f.IntegerFollower(); continuous && integer {
		return &solve.UnsupportedError{Algorithm: a.Name(), Assumption: "integer linking variables or a continuous follower",
			Culprit: fmt.Sprintf("the linking variable %q is continuous and the follower's %q is integer", f.Name(x), f.Name(y)), Instead: "yue"}
	}
	return nil
}

func (a Algorithm) uses(technique string) bool { return !slices.Contains(a.Without, technique) }

// extended reports whether the user has plug-ins, which only the tree calls.
func (a Algorithm) extended() bool { return len(a.Separators)+len(a.Heuristics)+len(a.Branchers) > 0 }

// Search implements [solve.Algorithm].
func (a Algorithm) Search(run *solve.Run) (solve.Verdict, error) {
	f := run.Form
	if ray, err := f.FollowerRay(run.Context(), run.Engine); err != nil || ray != nil {
		return solve.Exhausted, err
	}
	c := &crew{algorithm: a, run: run}
	defer c.close()
	_, integerFollower := f.IntegerFollower()
	if !integerFollower && f.LinkingObstacle() != "" {
		return c.conclude(c.searchComplementarity())
	}
	p, err := newPlan(run, a.uses)
	if err != nil {
		return solve.Unproved, err
	}
	if k := findKnapsackGame(p); k != nil && a.uses(knapsackProgram) && !a.extended() {
		return solve.Exhausted, k.solve(run)
	}
	if !integerFollower && p.game == nil && fewPairs(f) && a.uses(complementarity) {
		return c.conclude(c.searchComplementarity())
	}
	return c.conclude(c.searchValues(p))
}

// fewPairs reports whether an LP follower is small enough for branching on its
// complementarity conditions to be shorter than branching on the linking variables.
func fewPairs(f *solve.Form) bool {
	return len(f.FollowerCols)+len(f.FollowerRows) <= 4*len(f.Linking)
}

// conclude turns the bound that a search ended with into a verdict.
func (c *crew) conclude(bound float64, err error) (solve.Verdict, error) {
	switch {
	case errors.Is(err, errUnbounded):
		return solve.NoFiniteOptimum, nil
	case err == nil && bound >= c.run.Cutoff():
		return solve.Exhausted, nil
	case err == nil:
		c.run.SetNote("no proof: some nodes could not be settled, because of numerical trouble or a linking variable without bounds")
	}
	c.run.RaiseBound(bound)
	return solve.Unproved, err
}
