package branchcut

import (
	"fmt"
	"slices"
	"strings"

	"stackelberg.example/bilevel/pkg/algo/yue"
	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/method/complementarity"
	"stackelberg.example/bilevel/pkg/internal/pipeline"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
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
	if err := a.checkNames(); err != nil {
		return err
	}
	x, continuous := f.ContinuousLinking()
	y, integer := f.IntegerFollower()
	if continuous && integer {
		return &solve.UnsupportedError{Algorithm: a.Name(), Assumption: "integer linking variables or a continuous follower",
			Culprit: fmt.Sprintf("the linking variable %q is continuous and the follower's %q is integer", f.Name(x), f.Name(y)), Instead: "yue"}
	}
	return nil
}

// AcceptsProducts implements [solve.ProductAlgorithm].
func (a Algorithm) AcceptsProducts(f *solve.Form, _ bool) error {
	if err := a.checkNames(); err != nil {
		return err
	}
	return pipeline.AcceptsProducts(f, a.options())
}

func (a Algorithm) options() pipeline.Options {
	return pipeline.Options{Without: a.Without, PlugIns: a.extended(), Projection: yue.Algorithm{}}
}

func (a Algorithm) checkNames() error {
	for _, name := range a.Without {
		if !slices.Contains(Techniques(), name) {
			return &solve.OptionError{Option: "without", Reason: fmt.Sprintf("there is no technique %q; choose from %s", name, strings.Join(Techniques(), ", "))}
		}
	}
	return nil
}

func (a Algorithm) uses(technique string) bool { return !slices.Contains(a.Without, technique) }

// extended reports whether the user has plug-ins, which only the tree calls.
func (a Algorithm) extended() bool { return len(a.Separators)+len(a.Heuristics)+len(a.Branchers) > 0 }

// Search implements [solve.Algorithm].
func (a Algorithm) Search(run *solve.Run) (solve.Verdict, error) {
	return pipeline.Search(run, a.options(), a.searchTree)
}

// searchTree is for the problems that no more special method takes.
func (a Algorithm) searchTree(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
	team := &workers{algorithm: a, run: run}
	defer team.close()
	if pipeline.BranchesOnPairs(s, a.Without) {
		opts := complementarity.Options{StrongDuality: a.uses(complementarity.StrongDualityName), BestTie: a.uses(bestTie)}
		if a.extended() {
			opts.PlugIns = team.plugIns
		}
		return complementarity.Solve(run, opts)
	}
	p, err := newPlan(run, s, a.uses)
	if err != nil {
		return solve.Unproved, err
	}
	bound, err := team.searchValues(p)
	return method.Conclude(run, bound, err)
}
