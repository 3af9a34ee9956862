package support

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"stackelberg.example/bilevel/internal/parallel"
	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name switches the method off, and counts its solves of the follower.
const Name = "support"

// The search is exponential in the number of binaries that can be set. Beyond mostDepth a tree with LP bounds is the
// better bet, and beyond mostGameDepth if the problem is a monotone game, whose Benders cuts are strong.
const mostDepth, mostGameDepth = 12, 3

// splitDepth is where the tree is cut into tasks for several workers.
const splitDepth = 2

// Applies reports whether the leader only takes a few choices from a linear follower, or from an integer one in a zero-sum game.
func Applies(s *structure.Structure) bool {
	if s.Restriction == nil || !isIntegerGame(s) && (!s.LinearFollower || len(s.Restriction.Gainful) > 0) {
		return false
	}
	return s.Restriction.Depth <= mostGameDepth || s.Restriction.Depth <= mostDepth && (s.Game == nil || !s.Game.Monotone)
}

// ServesPessimist reports whether no row of the leader has to hold for every tie.
func ServesPessimist(s *structure.Structure) bool { return len(s.Form.Coupling) == 0 }

// Solve is like [solve.Algorithm.Search]. A subproblem that stays in doubt leaves the search to the next method, which poses others.
func Solve(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
	verdict, err := searchSupports(run, s)
	if errors.Is(err, milp.ErrDoubtful) {
		return solve.Unproved, method.ErrUndecided
	}
	return verdict, err
}

func searchSupports(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
	shared := &search{run: run, layout: newLayout(run.Form, s.Restriction), budgets: s.Restriction.Budgets, gainful: s.Restriction.Gainful, target: math.Inf(1)}
	workers := make([]*worker, max(run.Options.Threads, 1))
	for k := range workers {
		workers[k] = &worker{search: shared}
		defer workers[k].close()
	}
	highPoint, err := milp.SolveLP(run.Context(), run.Engine, run.Form.HighPoint(), milp.Limits{})
	if err != nil || highPoint.Status == milp.Infeasible {
		return solve.Exhausted, err
	}
	run.RaiseBound(highPoint.Bound)
	if isIntegerGame(s) {
		shared.zeroSum = s.ZeroSum
		return solve.Exhausted, shared.searchGame(s.Restriction.Depth, highPoint.Bound, workers)
	}
	// The shallow searches cost little beside the last, and give it a good incumbent and many replies.
	for depth := min(1, s.Restriction.Depth); depth <= s.Restriction.Depth && err == nil; depth++ {
		err = shared.searchTo(depth, workers)
	}
	if errors.Is(err, method.ErrUnbounded) {
		return solve.NoFiniteOptimum, nil
	}
	return solve.Exhausted, err
}

// search is what the workers share.
type search struct {
	run     *reformulate.Run
	layout  *layout
	budgets []int
	gainful []int
	ids     atomic.Int64
	// zeroSum is that of the structure in an integer game, and otherwise 0. There a search looks only for decisions below target.
	zeroSum, target float64
}

// root stands for the decisions of at most depth binaries.
func (s *search) root(depth int) node {
	root := node{open: newSet(len(s.layout.limits)), left: depth, threshold: math.Inf(-1)}
	for k := range s.layout.limits {
		root.open.add(k)
	}
	return root
}

// searchTo settles every decision of at most depth binaries.
func (s *search) searchTo(depth int, workers []*worker) error {
	first := workers[0]
	first.tasks, first.splits = nil, len(workers) > 1 && depth > splitDepth
	if err := first.resume(s.root(depth)); err != nil || !first.splits {
		return err
	}
	first.splits = false
	for _, w := range workers[1:] {
		w.pool = slices.Clone(first.pool)
	}
	var pool parallel.Pool[node]
	return pool.Run(len(workers), first.tasks, func(k int, task node) error { return workers[k].resume(task) })
}
