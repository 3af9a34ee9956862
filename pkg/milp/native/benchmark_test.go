package native_test

import (
	"fmt"
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/native"
)

// knapsackResolver returns what a follower does all day: the same MILP again, with another capacity.
func knapsackResolver(t testing.TB, columns, rows int) func() {
	r, p := seeded.New(1), &milp.Problem{}
	for range columns {
		p.AddColumn(-r.Whole(1, 100), 0, 1, true)
	}
	for range rows {
		p.Rows = append(p.Rows, milp.SparseRow(r.Wholes(columns, 1, 100), math.Inf(-1), float64(25*columns)))
	}
	m, err := native.New().Load(p)
	if err != nil {
		t.Fatal(err)
	}
	return func() {
		m.SetRowBounds(0, math.Inf(-1), r.Whole(10*columns, 25*columns))
		if solution, err := m.Solve(t.Context(), milp.Limits{}); err != nil || solution.Status != milp.Optimal {
			t.Fatal(solution.Status, err)
		}
	}
}

func BenchmarkResolveKnapsack(b *testing.B) {
	for _, size := range [][2]int{{10, 4}, {20, 1}, {20, 8}, {50, 1}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			b.ReportAllocs()
			for resolve := knapsackResolver(b, size[0], size[1]); b.Loop(); {
				resolve()
			}
		})
	}
}

func TestAWarmSmallSolveAllocatesNothing(t *testing.T) {
	resolve := knapsackResolver(t, 10, 4)
	for range 200 {
		resolve()
	}
	if allocations := testing.AllocsPerRun(200, resolve); allocations > 0 {
		t.Errorf("%v allocations per solve", allocations)
	}
}
