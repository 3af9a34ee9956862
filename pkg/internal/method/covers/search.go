package covers

import (
	"errors"

	"stackelberg.example/bilevel/pkg/internal/certify"
	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/method/complementarity"
	"stackelberg.example/bilevel/pkg/internal/method/faces"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name switches the method off.
const Name = "covers"

// errHandOver ends a search whose relaxation gives it nothing to go by.
var errHandOver = errors.New("the relaxation is unbounded")

// Applies takes a linear follower with a continuous linking variable. Covers and penalties
// are worked out in floating point, so it leaves delicate numbers to the engines' certificates.
func Applies(s *structure.Structure) bool {
	f := s.Form
	_, continuous := f.ContinuousLinking()
	return s.LinearFollower && continuous && !certify.DelicateRows(f.Rows) && !certify.DelicateTerms(f.Cost) && !certify.DelicateTerms(f.FollowerCost)
}

// Solve is like [solve.Algorithm.Search]. What it cannot settle goes to the complementarity method.
func Solve(run *reformulate.Run, _ *structure.Structure) (solve.Verdict, error) {
	run.Count(Name, 1)
	bound, err := search(run, faces.UsualShare)
	if errors.Is(err, errHandOver) || err == nil && bound < run.Cutoff() {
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
	for range max(run.Options.Threads, 1) {
		if err := run.Err(); err != nil {
			return -inf, err
		}
		lp, err := run.Engine.Load(relaxation)
		if err != nil {
			return -inf, err
		}
		defer lp.Close()
		c := newClient(run, sides, axes)
		if c.finder, err = newFinder(f, run.Engine, sides); err != nil {
			return -inf, err
		}
		defer c.finder.lp.Close()
		if c.walk, err = faces.NewWalk(run, sides, walkShare); err != nil {
			return -inf, err
		}
		defer c.walk.Close()
		w := t.AddWorker(lp, c)
		defer func() { run.Count(method.Iterations, float64(w.Iterations)) }()
		w.ReportsPruned = run.Tracing()
	}
	return t.Run(run.Context())
}
