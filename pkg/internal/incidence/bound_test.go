package incidence_test

import (
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/incidence"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/native"
)

// network draws a program with scaled, negated and ranged balances, and none for the last node.
func network(r *seeded.Source) *milp.Problem {
	const nodes = 6
	p := &milp.Problem{Rows: make([]milp.Row, nodes)}
	for range 16 {
		from, j := r.Int(0, nodes-1), p.AddColumn(r.Whole(-30, 60)/7, r.Whole(-1, 0), r.Whole(1, 5), false)
		p.Rows[from].Append(j, 1)
		p.Rows[(from+r.Int(1, nodes-1))%nodes].Append(j, -1)
	}
	p.Rows = p.Rows[:nodes-1]
	for v := range p.Rows {
		row, by := &p.Rows[v], []float64{1, -1, 3, -0.5}[r.Int(0, 3)]
		for k := range row.Value {
			row.Value[k] *= by
		}
		row.Lower, row.Upper = []float64{0, 0, -1, math.Inf(-1)}[r.Int(0, 3)], []float64{0, 0, 2}[r.Int(0, 2)]
	}
	p.Rows = append(p.Rows, milp.Row{Index: []int{0}, Value: []float64{-2}, Lower: -1, Upper: math.Inf(1)})
	return p
}

func TestBoundIsValidAtAnyPointAndTightAtAnOptimalFlow(t *testing.T) {
	for seed := range uint64(600) {
		r := seeded.New(seed)
		p, isNetwork := network(r), seed%3 == 0
		switch row := p.Rows[0]; {
		case seed%3 == 1 && len(row.Value) > 0:
			row.Value[0] *= []float64{-1, 2}[r.Int(0, 1)]
		case seed%3 == 2:
			p.Rows = append(p.Rows, milp.Row{Index: []int{1, 2}, Value: []float64{1, r.Whole(1, 2)}, Lower: r.Whole(-1, 0), Upper: 1})
		}
		best, err := milp.SolveLP(t.Context(), native.New(), p, milp.Limits{})
		if err != nil || best.Status != milp.Optimal {
			t.Fatalf("seed %d is %v: %v", seed, best.Status, err)
		}
		for k, x := range [][]float64{best.X, make([]float64, len(p.Cost)), r.Wholes(len(p.Cost), -1, 5)} {
			if bound := incidence.Bound(p, x); !(bound <= best.Objective+1e-9) || k == 0 && isNetwork && bound < best.Objective-1e-9 {
				t.Errorf("seed %d, point %d: the bound is %v, and the optimum %v", seed, k, bound, best.Objective)
			}
		}
	}
}
