package covers

import (
	"errors"
	"slices"
	"sync"

	"stackelberg.example/bilevel/pkg/internal/kkt"
	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/method/complementarity"
	"stackelberg.example/bilevel/pkg/internal/method/faces"
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name switches the method off.
const Name = "covers"

const (
	// widestSpread is the ratio of two coefficients of a row or an objective up to which covers and penalties are trusted in floating point.
	widestSpread = 1e6
	// secondOpinion is the node at which the search compares its root with that of the complementarity method,
	// which takes over if its strong-duality row closes more than dualityShare of the gap.
	secondOpinion, dualityShare = 200, 0.75
)

var errHandOver = errors.New("the complementarity method is the better one")

// Applies takes what the complementarity method would, unless presolve has left no follower, or small numbers stand beside huge ones.
func Applies(s *structure.Structure) bool {
	f := s.Form
	wide := func(values []float64) bool {
		smallest, largest := numeric.Extremes(values)
		return largest > widestSpread*smallest
	}
	return len(f.FollowerCols) > 0 && complementarity.Suits(s) && !wide(f.Cost) && !wide(f.FollowerCost) &&
		!slices.ContainsFunc(f.Rows, func(r milp.Row) bool { return wide(r.Value) })
}

// compareRoots returns errHandOver if the strong-duality row lifts the bound of the high-point relaxation most of the way to the incumbent.
func compareRoots(run *reformulate.Run, highPoint float64) error {
	system := kkt.New(run.Form)
	row, bounded := system.StrongDuality(run.Form.Lower, run.Form.Upper)
	if !bounded {
		return nil
	}
	system.Problem.Rows = append(system.Problem.Rows, row)
	root, err := milp.SolveLP(run.Context(), run.Engine, system.Problem, milp.Limits{})
	if err != nil || root.Status != milp.Optimal {
		return method.IgnoreDoubt(err)
	}
	if root.Objective-highPoint > dualityShare*(run.Cutoff()-highPoint) {
		return errHandOver
	}
	return nil
}

// Solve is like [solve.Algorithm.Search]. What it cannot settle goes to the complementarity method.
func Solve(run *reformulate.Run, _ *structure.Structure) (solve.Verdict, error) {
	run.Count(Name, 1)
	bound, err := search(run, faces.UsualShare)
	if errors.Is(err, errHandOver) || errors.Is(err, milp.ErrDoubtful) || err == nil && bound < run.Cutoff() {
		run.RaiseBound(bound)
		return complementarity.Solve(run, complementarity.Options{StrongDuality: true, BestTie: true})
	}
	return method.Conclude(run, bound, err)
}

func search(run *reformulate.Run, walkShare float64) (bound float64, err error) {
	f := run.Form
	sides, relaxation := faces.Sides(f), f.HighPoint()
	axes := axisCovers(f, sides)
	t := tree.NewSearch(relaxation)
	var opinion sync.Once
	for thread := range max(run.Options.Threads, 1) {
		if err := run.Err(); err != nil {
			return -inf, err
		}
		lp, err := run.Engine.Load(relaxation)
		if err != nil {
			return -inf, err
		}
		defer lp.Close()
		c := newClient(run, sides, axes)
		c.opinion = &opinion
		if c.finder, err = newFinder(f, run.Engine, sides); err != nil {
			return -inf, err
		}
		defer c.finder.lp.Close()
		if c.walk, err = faces.NewWalk(run, sides, walkShare, thread); err != nil {
			return -inf, err
		}
		defer c.walk.Close()
		w := t.AddWorker(lp, c)
		defer func() { run.Count(method.Iterations, float64(w.Iterations)) }()
		w.ReportsPruned = run.Tracing()
	}
	return t.Run(run.Context())
}
