package engines

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/highs"
	"stackelberg.example/bilevel/pkg/milp/native"
)

// moody is the native engine, in doubt for as long as its switch is on.
type moody struct {
	milp.Engine
	doubts *bool
}

type moodyModel struct {
	milp.Model
	doubts *bool
}

func (e moody) Load(p *milp.Problem) (milp.Model, error) {
	m, err := e.Engine.Load(p)
	return moodyModel{m, e.doubts}, err
}

func (m moodyModel) Solve(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	if *m.doubts {
		return milp.Solution{}, milp.ErrDoubtful
	}
	return m.Model.Solve(ctx, limits)
}

func (m moodyModel) SolveLP(ctx context.Context, limits milp.Limits) (milp.Solution, error) {
	if *m.doubts {
		return milp.Solution{}, milp.ErrDoubtful
	}
	return m.Model.SolveLP(ctx, limits)
}

func knapsack() *milp.Problem {
	return &milp.Problem{Cost: []float64{-5, -6, -7}, Lower: make([]float64, 3), Upper: []float64{3, 3, 3}, Integer: []bool{true, true, true},
		Rows: []milp.Row{milp.SparseRow([]float64{4, 5, 6}, math.Inf(-1), 19)}}
}

func loadKnapsack(t *testing.T, engine milp.Engine) milp.Model {
	t.Helper()
	m, err := engine.Load(knapsack())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	return m
}

func TestDoubtfulSolvesAreReplayedWithEveryChange(t *testing.T) {
	doubts, opened := false, 0
	backed := loadKnapsack(t, &failover{primary: moody{native.New(), &doubts}, backup: func() (milp.Engine, error) {
		opened++
		return native.New(), nil
	}})
	plain := loadKnapsack(t, native.New())
	for step, change := range []func(milp.Model){
		func(m milp.Model) { m.SetBounds(0, 0, 2) },
		func(m milp.Model) { m.AddRows(milp.SparseRow([]float64{0, 2, 1}, 0, 3)) },
		func(m milp.Model) { m.SetCost([]float64{-1, -9, -4}) },
		func(m milp.Model) { m.SetRowBounds(1, 0, 5) },
		func(m milp.Model) { m.SetBounds(1, 0, 1) },
		func(m milp.Model) { m.DeleteRows(0) },
		func(m milp.Model) { m.SetBounds(0, 0, 7) },
	} {
		change(backed)
		change(plain)
		doubts = step%6 != 0
		for _, solve := range []func(milp.Model, context.Context, milp.Limits) (milp.Solution, error){milp.Model.Solve, milp.Model.SolveLP} {
			got, err := solve(backed, t.Context(), milp.Limits{})
			want, _ := solve(plain, t.Context(), milp.Limits{})
			if err != nil || math.Abs(got.Objective-want.Objective) > 1e-9 {
				t.Errorf("step %d: got %v, %v; want %v", step, got.Objective, err, want.Objective)
			}
		}
		if err := backed.TableauRow(knapsack().Rows[0], make([]float64, len(backed.Basis(nil)))); err != nil {
			t.Errorf("step %d: %v", step, err)
		}
		if opened != min(step, 1) {
			t.Errorf("step %d: the backup was opened %d times", step, opened)
		}
	}
}

func TestDoubtStandsWithoutABackup(t *testing.T) {
	doubts := true
	m := loadKnapsack(t, &failover{primary: moody{native.New(), &doubts}, backup: func() (milp.Engine, error) { return nil, highs.ErrUnavailable }})
	if s, err := m.Solve(t.Context(), milp.Limits{}); !errors.Is(err, milp.ErrDoubtful) || !errors.Is(err, highs.ErrUnavailable) || !math.IsInf(s.Bound, -1) {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestLongSearchesAreHandedOver(t *testing.T) {
	for _, missing := range []error{nil, highs.ErrUnavailable} {
		asked := false
		m := loadKnapsack(t, &failover{primary: native.New(), nodeBudget: 1, backup: func() (milp.Engine, error) {
			asked = true
			return native.New(), missing
		}})
		m.SetRowBounds(0, 0, 7)
		if s, err := m.Solve(t.Context(), milp.Limits{}); err != nil || s.Status != milp.Optimal || s.Objective != -7 || !asked {
			t.Errorf("backup %v, asked %v: got %+v, %v", missing, asked, s, err)
		}
	}
}

func TestTheHotPathDoesNotAllocate(t *testing.T) {
	engine, _ := Open("auto")
	m, cost := loadKnapsack(t, engine), []float64{-1, -2, -3}
	if count := testing.AllocsPerRun(20, func() {
		m.SetBounds(0, 0, 2)
		m.SetRowBounds(0, 0, 17)
		m.SetCost(cost)
		_, _ = m.SolveLP(t.Context(), milp.Limits{})
	}); count > 0 {
		t.Errorf("%v allocations", count)
	}
}

func TestAutoSendsLargeSparseProgramsToHighs(t *testing.T) {
	if _, err := highs.Find(); err != nil {
		t.Skipf("skipped: %v", err)
	}
	engine, _ := Open("")
	for _, c := range []struct {
		order int
		name  string
	}{{10, "native"}, {2 * denseOrder, "highs"}} {
		p := &milp.Problem{}
		for j := range c.order {
			p.Rows = append(p.Rows, milp.Row{Index: []int{p.AddColumn(1, 0, 9, false)}, Value: []float64{1}, Lower: float64(j % 2), Upper: 9})
		}
		if s, err := milp.SolveLP(t.Context(), engine, p, milp.Limits{}); err != nil || s.Objective != float64(c.order/2) || engine.Name() != c.name {
			t.Errorf("order %d: %v, %v on %s", c.order, s.Objective, err, engine.Name())
		}
	}
}

func TestUnknownEngine(t *testing.T) {
	if _, err := Open("cplex"); err == nil || !strings.Contains(err.Error(), "auto, highs or native") {
		t.Errorf("got %v", err)
	}
}
