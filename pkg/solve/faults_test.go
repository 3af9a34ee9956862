package solve_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/algo/moorebard"
	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/algo/rahmani"
	"stackelberg.example/bilevel/pkg/algo/saharidis"
	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/algo/yue"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// subject is an algorithm with a class of problems that it takes.
type subject struct {
	solve.Algorithm
	class testproblems.Class
}

var subjects = []subject{
	{branchcut.Algorithm{}, testproblems.Class{}},
	{branchcut.Algorithm{}, testproblems.Class{Follower: testproblems.Mixed}},
	{branchcut.Algorithm{}, testproblems.Class{Structure: testproblems.Interdiction, Follower: testproblems.Binary}},
	{branchcut.Algorithm{}, testproblems.Class{Linking: testproblems.Continuous, Follower: testproblems.Continuous}},
	{branchcut.Algorithm{}, testproblems.Class{Structure: testproblems.Packing, Size: 1}},
	{branchcut.Algorithm{}, testproblems.Class{Structure: testproblems.Interdiction, Follower: testproblems.Mixed}},
	{enumerate.Algorithm{}, testproblems.Class{Follower: testproblems.Mixed}},
	{moorebard.Algorithm{}, testproblems.Class{Follower: testproblems.Continuous}},
	{saharidis.Algorithm{}, testproblems.Class{Linking: testproblems.Binary, Follower: testproblems.Continuous}},
	{rahmani.Algorithm{}, testproblems.Class{Linking: testproblems.Binary}},
	{xuwang.Algorithm{}, testproblems.Class{}},
	{yue.Algorithm{}, testproblems.Class{}},
	{pessimistic.Algorithm{}, testproblems.Class{Ties: true}},
}

func (s subject) options() solve.Options {
	_, only := s.Algorithm.(pessimistic.Algorithm)
	return solve.Options{Pessimistic: only, Trace: true, TimeLimit: 10 * time.Second}
}

func (s subject) reference(t *testing.T, p *model.Problem) *solve.Result {
	if !s.options().Pessimistic {
		return testproblems.Reference(t, p)
	}
	return bruteResult(p, true)
}

func bruteResult(p *model.Problem, pessimistic bool) *solve.Result {
	if optimum := testproblems.Brute(p, pessimistic); !math.IsNaN(optimum) {
		return &solve.Result{Status: solve.Optimal, Objective: optimum}
	}
	return &solve.Result{Status: solve.Infeasible, Objective: math.NaN()}
}

// forEachSubject calls test with count bounded problems that each subject accepts.
func forEachSubject(t *testing.T, count uint64, test func(t *testing.T, s subject, seed uint64, p *model.Problem)) {
	for _, s := range subjects {
		t.Run(s.Name(), func(t *testing.T) {
			for seed, left := uint64(0), testproblems.Count(count); left > 0; seed++ {
				class := s.class.Varied(seed)
				class.Infinite = false
				p := testproblems.Random(seed, class)
				if f, _ := solve.NewForm(p); s.options().Pessimistic || s.Accepts(f) == nil {
					test(t, s, seed, p)
					left--
				} else if seed > 20*count {
					t.Fatal("it refuses its own class")
				}
			}
		})
	}
}

// saboteur runs an algorithm on an engine whose solves fail when fail says so.
type saboteur struct {
	solve.Algorithm
	calls *atomic.Int64
	fail  func(ctx context.Context, call int64) error
}

func (s saboteur) AcceptsPessimistic(*solve.Form) error { return nil }

func (s saboteur) Search(run *solve.Run) (solve.Verdict, error) {
	run.Engine = faultyEngine{run.Engine, s}
	return s.Algorithm.Search(run)
}

type faultyEngine struct {
	milp.Engine
	saboteur saboteur
}

func (e faultyEngine) Load(p *milp.Problem) (milp.Model, error) {
	m, err := e.Engine.Load(p)
	return faultyModel{m, e.saboteur}, err
}

type faultyModel struct {
	milp.Model
	saboteur saboteur
}

func (m faultyModel) Solve(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	return m.unlessFailing(ctx, limits, m.Model.Solve)
}

func (m faultyModel) SolveLP(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	return m.unlessFailing(ctx, limits, m.Model.SolveLP)
}

func (m faultyModel) unlessFailing(ctx context.Context, limits milp.Limits, solve func(context.Context, milp.Limits) (milp.Solution, error)) (milp.Solution, error) {
	if err := m.saboteur.fail(ctx, m.saboteur.calls.Add(1)); err != nil {
		return milp.Solution{Bound: math.Inf(-1)}, err
	}
	return solve(ctx, limits)
}

// An algorithm may work around one failure and still prove the truth, but it may never claim what is false.
func TestFailedSubproblemsNeverGiveAFalseClaim(t *testing.T) {
	forEachSubject(t, 20, func(t *testing.T, s subject, _ uint64, p *model.Problem) {
		want := s.reference(t, p)
		sabotaged := func(fault func(ctx context.Context, cancel func(), call int64) error) (*solve.Result, int64) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			algorithm := saboteur{s.Algorithm, new(atomic.Int64), func(ctx context.Context, call int64) error { return fault(ctx, cancel, call) }}
			got, err := solve.With(ctx, algorithm, p, s.options())
			if err != nil {
				t.Fatalf("%s: %v", p.Name, err)
			}
			testproblems.Consistent(t, got, want)
			return got, algorithm.calls.Load()
		}
		doubtIf := func(failing bool) error {
			if failing {
				return fmt.Errorf("injected: %w", milp.ErrDoubtful)
			}
			return nil
		}
		_, calls := sabotaged(func(context.Context, func(), int64) error { return nil })
		for at := int64(1); at <= calls; at += 1 + calls/12 {
			sabotaged(func(_ context.Context, _ func(), call int64) error { return doubtIf(call == at) })
			got, _ := sabotaged(func(_ context.Context, _ func(), call int64) error { return doubtIf(call >= at) })
			if at == 1 && (got.Status == solve.Optimal || got.Point != nil) {
				t.Errorf("%s: %s without one subproblem solved", p.Name, got.Status)
			}
			got, _ = sabotaged(func(ctx context.Context, cancel func(), call int64) error {
				if call == at {
					cancel()
				}
				return context.Cause(ctx)
			})
			if got.Status != solve.Interrupted && !got.Status.Proved() {
				t.Errorf("%s: an interrupt in subproblem %d ended as %s", p.Name, at, got.Status)
			}
		}
	})
}

func TestBrokenEngineIsAnError(t *testing.T) {
	broken := errors.New("broken")
	forEachSubject(t, 1, func(t *testing.T, s subject, _ uint64, p *model.Problem) {
		algorithm := saboteur{s.Algorithm, new(atomic.Int64), func(context.Context, int64) error { return broken }}
		if _, err := solve.With(t.Context(), algorithm, p, s.options()); !errors.Is(err, broken) {
			t.Errorf("got %v", err)
		}
	})
}

func TestLimitsLeaveAValidBound(t *testing.T) {
	forEachSubject(t, 40, func(t *testing.T, s subject, seed uint64, p *model.Problem) {
		want, opts := s.reference(t, p), s.options()
		opts.NodeLimit = int64(1 + seed%4)
		got := testproblems.Solve(t, s.Algorithm, p, opts)
		testproblems.Consistent(t, got, want)
		if got.Nodes > opts.NodeLimit || got.Status == solve.NodeLimit && math.IsNaN(got.Bound) {
			t.Errorf("%s: %s after %d of %d nodes, with the bound %v", p.Name, got.Status, got.Nodes, opts.NodeLimit, got.Bound)
		}
		opts.NodeLimit, opts.Gap = 0, 0.3
		testproblems.Consistent(t, testproblems.Solve(t, s.Algorithm, p, opts), want)
	})
}

func TestStartsDoNotChangeTheAnswer(t *testing.T) {
	forEachSubject(t, 30, func(t *testing.T, s subject, _ uint64, p *model.Problem) {
		want, opts := s.reference(t, p), s.options()
		for _, e := range testproblems.Solve(t, s.Algorithm, p, opts).Trace {
			if e.Kind == solve.IncumbentEvent {
				opts.Start = (&solve.Result{Problem: p, Point: e.Point}).Values()
				got := testproblems.Solve(t, s.Algorithm, p, opts)
				if testproblems.Consistent(t, got, want); got.Status != solve.Optimal {
					t.Errorf("%s: %s %s", p.Name, got.Status, got.Note)
				}
			}
		}
	})
}

func TestSeveralFollowersAgreeWithEnumeration(t *testing.T) {
	for seed := range testproblems.Count(1000) {
		class := testproblems.Class{Followers: 2 + int(seed%2), Follower: testproblems.Kind(seed / 2 % 4)}
		p, _ := testproblems.Rescaled(testproblems.Random(seed, class.Varied(seed)), seed)
		testproblems.Agree(t, branchcut.Algorithm{}, p, "auto")
	}
}

// residentBytes includes what HiGHS has allocated. It is 0 where the system does not tell.
func residentBytes() (bytes int) {
	debug.FreeOSMemory()
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		var size int
		_, _ = fmt.Sscan(string(text), &size, &bytes)
	}
	return bytes * os.Getpagesize()
}

func TestConcurrentSolvesLeakNothing(t *testing.T) {
	const workers = 8
	b := model.New("shared by all workers")
	x, y := b.Leader.Binary("x"), b.Follower.Integer("y", 0, 9)
	b.Follower.Add("", y.Times(2).Plus(x.Times(4)).AtMost(8))
	b.Leader.Minimize(x.Plus(y))
	b.Follower.Maximize(y)
	p, names := testproblems.Built(t, b), testproblems.Engines(t)
	solveMany := func(total int) {
		var group sync.WaitGroup
		for worker := range workers {
			group.Go(func() {
				opts := solve.Options{Engine: names[len(names)-1], Threads: 1 + worker%2, TimeLimit: time.Minute, Progress: func(solve.Event) {}}
				if worker < 2 {
					opts.Engine = "native"
				}
				for range total / workers {
					if got, err := solve.With(t.Context(), branchcut.Algorithm{}, p, opts); err != nil || got.Objective != 3 {
						t.Errorf("got %+v, %v", got, err)
						return
					}
				}
			})
		}
		group.Wait()
	}
	goroutines := runtime.NumGoroutine()
	solveMany(400)
	before := residentBytes()
	solveMany(int(testproblems.Count(10_000)))
	// One HiGHS instance lost per solve would be hundreds of megabytes.
	growth := residentBytes() - before
	if t.Logf("resident memory grew by %d kB", growth>>10); growth > 30<<20 && !testing.Short() {
		t.Error("memory leaks")
	}
	for wait := 0; runtime.NumGoroutine() > goroutines; wait++ {
		if time.Sleep(10 * time.Millisecond); wait == 500 {
			t.Fatalf("%d goroutines became %d", goroutines, runtime.NumGoroutine())
		}
	}
}
