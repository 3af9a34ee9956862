package regions

import (
	"math"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/engines"
)

// Small whole coefficients make many cuts pass through vertices, or leave a flat polytope.
func TestVerticesGiveTheOptimaOfLPs(t *testing.T) {
	engine, err := engines.Open("native")
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(300) {
		r := seeded.New(seed)
		dimension := r.Int(1, 5)
		p := &milp.Problem{}
		for range dimension {
			p.AddColumn(0, r.Whole(-2, 0), r.Whole(0, 2), false)
		}
		region := newBox(p.Lower, p.Upper)
		for range 8 {
			half := affine(append(r.Wholes(dimension, -2, 2), r.Whole(-4, 1)/2))
			region, p.Rows = region.cut(half), append(p.Rows, milp.SparseRow(half[:dimension], math.Inf(-1), -half[dimension]))
			for k, v := range region.vertices {
				if slices.ContainsFunc(region.vertices[:k], func(u *vertex) bool { return slices.Equal(u.x, v.x) }) {
					t.Fatalf("seed %d: the vertex %v repeats", seed, v.x)
				}
			}
			for range 5 {
				p.Cost = r.Wholes(dimension, -9, 9)
				want, err := milp.SolveLP(t.Context(), engine, p, milp.Limits{})
				least, _ := region.span(append(slices.Clone(p.Cost), 0))
				if err != nil || math.Abs(least-want.Bound) > 1e-9 {
					t.Fatalf("seed %d: the vertices give %v and the LP %v (%v)", seed, least, want.Bound, err)
				}
			}
		}
	}
}
