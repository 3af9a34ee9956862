package highs

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/milp"
)

var inf = math.Inf(1)

func installed(t *testing.T) *api {
	t.Helper()
	c, err := loaded()
	if err != nil {
		t.Skipf("skipped: %v", err)
	}
	return c
}

func TestSelfTest(t *testing.T) {
	installed(t)
	if err := SelfTest(); err != nil {
		t.Error(err)
	}
}

func TestVersions(t *testing.T) {
	for minor, want := range map[int32]string{7: "1.15 or a later", 14: "wrong optima", 15: "", 20: ""} {
		if err := checkVersion(1, minor); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("1.%d: %v", minor, err)
		}
	}
}

func TestSelfTestCatchesAWrongOptimum(t *testing.T) {
	faulty := *installed(t)
	addCols := faulty.addCols
	faulty.addCols = func(h uintptr, cols int32, cost, lower, upper []float64, nonzeros int32, start, index []int32, value []float64) int32 {
		cost[0] *= 100
		return addCols(h, cols, cost, lower, upper, nonzeros, start, index, value)
	}
	if faulty.selfTest() == nil {
		t.Error("a library that solves another problem passed")
	}
}

// emptyWorld makes sure that the search finds nothing but what a test puts there, or a system library.
func emptyWorld(t *testing.T) string {
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv(pathVariable, "")
	t.Setenv("VIRTUAL_ENV", "")
	t.Setenv("XDG_DATA_HOME", filepath.Join(dir, "it's data"))
	return dir
}

func put(t *testing.T, elems ...string) string {
	t.Helper()
	path := filepath.Join(elems...)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte("no library"), 0o644)); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestSearchOrder(t *testing.T) {
	dir := emptyWorld(t)
	inPackage := filepath.Join("highsbox", "highs_dist", "lib", fileName())
	inVenv := filepath.Join(".venv", "lib", "python3.12", "site-packages", inPackage)
	put(t, dir, inVenv) // beside no go.mod
	put(t, dir, "[project]", "go.mod")
	want := []string{put(t, dir, "[project]", inVenv), put(t, userDir(), inPackage)}
	t.Chdir(filepath.Dir(put(t, dir, "[project]", "notebooks", "a.ipynb")))
	got := installedFiles()
	if len(got) != 2 || !strings.HasSuffix(got[0], filepath.Join("[project]", inVenv)) || got[1] != want[1] {
		t.Errorf("found %q, want %q", got, want)
	}
	if runtime.GOOS != "windows" && !strings.Contains(InstallCommand(), `it'\''s data/bilevel/highs' highsbox==1.15.1`) {
		t.Error(InstallCommand())
	}
}

func TestMessagesSayWhatToDo(t *testing.T) {
	dir := emptyWorld(t)
	cases := map[string]string{filepath.Join(dir, "absent"): "cannot be loaded", put(t, dir, "text"): "cannot be loaded"}
	if runtime.GOOS == "linux" {
		cases["libc.so.6"] = "is not a current HiGHS library"
	}
	if _, err := search(); err != nil {
		cases[""] = "was not found"
	}
	for path, want := range cases {
		t.Setenv(pathVariable, path)
		_, err := search()
		if !errors.Is(err, ErrUnavailable) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), InstallCommand()) {
			t.Errorf("%q: %v", path, err)
		}
	}
}

func program(cost, upper []float64, integer []bool, rows ...milp.Row) *milp.Problem {
	return &milp.Problem{Cost: cost, Lower: make([]float64, len(cost)), Upper: upper, Integer: integer, Rows: rows}
}

func row(lower, upper float64, coefs ...float64) milp.Row { return milp.SparseRow(coefs, lower, upper) }

func TestPitfalls(t *testing.T) {
	c := installed(t)
	type reals = []float64
	for name, test := range map[string]struct {
		p     *milp.Problem
		bound float64
	}{
		"unbounded or infeasible is unbounded": {program(reals{-1}, reals{inf}, []bool{true}), -inf},
		"unbounded or infeasible is infeasible": {program(reals{-1, 0, 0}, reals{inf, 9, 9}, []bool{true, true, true},
			row(1, 1, 0, 2, -2)), inf},
		"no relative gap": {program(reals{1e6, -5, -6, -7}, reals{1, 1, 1, 1}, []bool{true, true, true, true},
			row(1, 1, 1), row(-inf, 9, 0, 4, 5, 6)), 1e6 - 11},
		"a big M does not multiply the integrality tolerance": {program(reals{10, -1}, reals{1, 5}, []bool{true, false},
			row(-inf, 0, -1e8, 1)), 0},
		"tiny entries are kept": {program(reals{-1}, reals{10}, []bool{false}, row(-inf, 3e-13, 1e-13)), -3},
		"tiny costs are obeyed": {program(reals{-1e-9, -3e-9}, reals{9, 9}, []bool{true, true}, row(-inf, 7, 1, 2)), -1e-8},
		"fractional bound":      {program(reals{-1}, reals{2.5}, []bool{true}), -2},
		"huge bounds":           {program(reals{1, 1}, reals{2e9, 2e9}, []bool{true, true}, row(3e9+1, 3e9+1, 2, 3)), 1e9 + 1},
		"open integer column": {&milp.Problem{Cost: reals{2, 0, -1}, Lower: reals{0, 0, 0}, Upper: reals{inf, inf, inf}, Integer: []bool{true, false, false},
			Rows: []milp.Row{row(-inf, -8, -5, 2, 2), row(-inf, -1, -2, -1, -2), row(-inf, 6, -2, 4, 3)}}, 2.5},
	} {
		for _, recheck := range []bool{false, true} {
			s, err := milp.Solve(t.Context(), c, test.p, milp.Limits{Recheck: recheck})
			if err != nil || s.Status == milp.Stopped || s.Bound != test.bound && !(math.Abs(s.Bound-test.bound) <= 1e-12*math.Abs(s.Bound)) {
				t.Errorf("%s: %v at %v, %v; want %v", name, s.Status, s.Bound, err, test.bound)
			}
		}
	}
}

func TestWhatHighsCannotHoldIsSolvedExactly(t *testing.T) {
	p := program([]float64{-1, -1}, []float64{1, 1}, []bool{false, false}, row(-inf, 1, 1e14, 1e-14))
	if s, err := milp.Solve(t.Context(), installed(t), p, milp.Limits{}); err != nil || s.X[1] != 1 || math.Abs(s.X[0]-1e-14) > 2e-28 {
		t.Errorf("got %v, %v; want x = (1e-14 - 1e-28, 1)", s.X, err)
	}
}

func knapsack() *milp.Problem {
	return program([]float64{-5, -6, -7}, []float64{1, 1, 1}, []bool{true, true, true}, row(-inf, 8, 4, 5, 6))
}

func TestFalseAnswersAreCaught(t *testing.T) {
	for name, lie := range map[string]func(c *api){
		"unknown status":  func(c *api) { c.modelStatus = func(uintptr) int32 { return 15 } },
		"false unbounded": func(c *api) { c.modelStatus = func(uintptr) int32 { return statusUnbounded } },
		"failed run":      func(c *api) { c.run = func(uintptr) int32 { return callFailed } },
		"suboptimal point": func(c *api) {
			c.getSolution = func(uintptr, []float64, []float64, []float64, []float64) int32 { return 0 }
		},
	} {
		faulty := *installed(t)
		lie(&faulty)
		if s, err := milp.Solve(t.Context(), &faulty, knapsack(), milp.Limits{}); !errors.Is(err, milp.ErrDoubtful) || s.Status != milp.Stopped {
			t.Errorf("%s: %v, %v", name, s.Status, err)
		}
	}
}

func TestAFailedWarmStartIsRepeatedCold(t *testing.T) {
	faulty, runs := *installed(t), 0
	status := faulty.modelStatus
	faulty.modelStatus = func(h uintptr) int32 {
		if runs++; runs == 1 {
			return statusInfeasible
		}
		return status(h)
	}
	if s, err := milp.Solve(t.Context(), &faulty, knapsack(), milp.Limits{}); err != nil || s.Objective != -7 {
		t.Errorf("got %+v, %v", s, err)
	}
}

// counted returns a library that counts its live instances.
func counted(t *testing.T) (*api, *sync.WaitGroup) {
	c, live := *installed(t), new(sync.WaitGroup)
	create, destroy := c.create, c.destroy
	c.create = func() uintptr { live.Add(1); return create() }
	c.destroy = func(h uintptr) { destroy(h); live.Done() }
	return &c, live
}

func TestARunThatIgnoresItsInterruptIsLeftBehindAndFreed(t *testing.T) {
	c, live := counted(t)
	ctx, cancel := context.WithCancel(t.Context())
	run, release, runs := c.run, make(chan struct{}), 0
	c.run = func(h uintptr) int32 {
		if runs++; runs == 2 { // the MILP, after its relaxation
			cancel()
			<-release
		}
		return run(h)
	}
	if s, err := milp.Solve(ctx, c, knapsack(), milp.Limits{}); !errors.Is(err, context.Canceled) || s.Bound > -7 || s.Bound < -10 {
		t.Errorf("got %+v, %v", s, err)
	}
	close(release)
	live.Wait()
}

func TestADeadlineStopsALargeLP(t *testing.T) {
	c, live := counted(t)
	r, p := seeded.New(1), &milp.Problem{}
	for range 1200 {
		p.AddColumn(r.Whole(-99, -1), 0, 1, false)
	}
	for range 800 {
		p.Rows = append(p.Rows, milp.SparseRow(r.Wholes(1200, -50, 99), -inf, r.Whole(3000, 4000)))
	}
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if s, err := milp.SolveLP(ctx, c, p, milp.Limits{}); !errors.Is(err, context.DeadlineExceeded) || s.Status != milp.Stopped {
		t.Errorf("got %v, %v", s.Status, err)
	}
	live.Wait()
}

// Goroutines change threads between solves, and HiGHS keeps a scheduler per thread.
func TestManyGoroutinesFreeEveryInstance(t *testing.T) {
	c, live := counted(t)
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			for range 25 {
				if s, err := milp.Solve(t.Context(), c, knapsack(), milp.Limits{}); err != nil || s.Objective != -7 {
					t.Errorf("got %+v, %v", s, err)
				}
				runtime.Gosched()
			}
		})
	}
	group.Wait()
	live.Wait()
}
