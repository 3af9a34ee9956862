package tree_test

import (
	"math"
	"sync"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/tree"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/native"
)

const columns = 10

func randomProgram(seed uint64) *milp.Problem {
	r, p := seeded.New(seed), &milp.Problem{}
	for range columns {
		lower := r.Whole(-1, 0)
		p.AddColumn(r.Whole(-30, 10), lower, lower+1, true)
	}
	for range 3 {
		p.Rows = append(p.Rows, milp.SparseRow(r.Wholes(columns, -8, 25), math.Inf(-1), r.Whole(-10, 20)))
	}
	return p
}

func feasiblePoints(p *milp.Problem) (points [][]float64) {
corners:
	for corner := range 1 << columns {
		x := make([]float64, columns)
		for j := range x {
			x[j] = p.Lower[j] + float64(corner>>j&1)
		}
		for _, row := range p.Rows {
			if row.Activity(x) > row.Upper {
				continue corners
			}
		}
		points = append(points, x)
	}
	return points
}

// minimiser is the plainest client. It shows each fractional root to a test.
type minimiser struct {
	mu     sync.Mutex
	best   float64
	atRoot func(*tree.Worker)
}

func (m *minimiser) Start(*tree.Worker) error       { return nil }
func (m *minimiser) Finish(*tree.Worker, tree.Fate) {}
func (m *minimiser) Proved(float64)                 {}

func (m *minimiser) Cutoff() float64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.best - 0.5
}

func (m *minimiser) Decide(w *tree.Worker) error {
	if len(w.Fractional(w.Integers())) > 0 {
		if w.Depth == 0 && m.atRoot != nil {
			m.atRoot(w)
		}
		return w.Branch(w.Fractional(w.Integers()))
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.best = min(m.best, math.Round(w.Value))
	w.Close(tree.Solved)
	return nil
}

func search(t *testing.T, p *milp.Problem, m *minimiser, workers, memory int) {
	t.Helper()
	s := tree.NewSearch(p)
	s.Memory = memory
	for range workers {
		lp, err := native.New().Load(p)
		if err != nil {
			t.Fatal(err)
		}
		s.AddWorker(lp, m)
	}
	if bound, err := s.Run(t.Context()); err != nil || !math.IsInf(bound, 1) {
		t.Fatalf("the search ended with bound %v and %v", bound, err)
	}
}

func TestAnyNumberOfWorkersAndAnyMemoryFindTheOptimum(t *testing.T) {
	for seed := range uint64(200) {
		p, want := randomProgram(seed), math.Inf(1)
		for _, x := range feasiblePoints(p) {
			want = min(want, numeric.Dot(p.Cost, x))
		}
		for _, memory := range []int{-1, 1000, 1 << 20} {
			m := &minimiser{best: math.Inf(1)}
			if search(t, p, m, 1+int(seed%3), memory); m.best != want {
				t.Errorf("seed %d, memory %d: %v, want %v", seed, memory, m.best, want)
			}
		}
	}
}

func TestGeneralCutsKeepEveryIntegerPoint(t *testing.T) {
	counts := map[string]int{}
	for seed := range uint64(300) {
		p := randomProgram(seed)
		points := feasiblePoints(p)
		search(t, p, &minimiser{best: math.Inf(1), atRoot: func(w *tree.Worker) {
			for family, cuts := range map[string][]*milp.Row{"cover": w.CoverCuts(), "Gomory": w.GomoryCuts(5)} {
				for _, cut := range cuts {
					counts[family]++
					for _, x := range points {
						if cut.Activity(x) < cut.Lower {
							t.Errorf("seed %d: the %s cut %v removes %v", seed, family, *cut, x)
						}
					}
				}
			}
		}}, 1, 1<<20)
	}
	if counts["cover"] < 100 || counts["Gomory"] < 100 {
		t.Errorf("too few cuts to tell: %v", counts)
	}
}
