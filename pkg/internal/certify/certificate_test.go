package certify

import (
	"math"
	"testing"

	"stackelberg.example/bilevel/pkg/milp"
)

var inf = math.Inf(1)

// switched is: min -open + 1e7 use, with use <= 1e7 open.
func switched(upper float64) *milp.Problem {
	return &milp.Problem{Cost: []float64{-1, 1e7}, Lower: []float64{0, 0}, Upper: []float64{upper, 1}, Integer: make([]bool, 2),
		Rows: []milp.Row{milp.SparseRow([]float64{-1e7, 1}, -inf, 0)}}
}

func TestAReducedCostOfTheWrongSignCostsItsRange(t *testing.T) {
	for _, upper := range []float64{1, 1000, inf} {
		c := certificate{p: switched(upper)}
		if g := c.optimality([]float64{0, 0}, []float64{0}); g != failed {
			t.Errorf("with open <= %v, the origin has grade %d", upper, g)
		}
		if bound := c.safeBound([]float64{0}, standards[sharp]); bound > -upper || bound < -upper*(1+1e-12) {
			t.Errorf("with open <= %v, the bound is %v", upper, bound)
		}
	}
	c := certificate{p: switched(1)}
	if g := c.optimality([]float64{1, 0}, []float64{0}); g != sharp {
		t.Errorf("the optimum has grade %d", g)
	}
}

func TestARayMustHoldInEveryRow(t *testing.T) {
	p := &milp.Problem{Cost: []float64{-1, -1e7}, Lower: []float64{-inf, 0}, Upper: []float64{inf, inf}, Integer: make([]bool, 2),
		Rows: []milp.Row{milp.SparseRow([]float64{1, 0}, 0, 1), milp.SparseRow([]float64{1, 1e-7}, -inf, 5)}}
	if g := unboundedness(p, []float64{-1e-7, 1}); g != failed {
		t.Errorf("a direction that leaves a range at the rate 1e-7 has grade %d", g)
	}
	p.Rows[0].Lower = -inf
	if g := unboundedness(p, []float64{-1e-7, 1}); g != sound {
		t.Errorf("a ray has grade %d", g)
	}
}

func TestAFarkasCertificateMustCoverEveryColumn(t *testing.T) {
	p := &milp.Problem{Cost: make([]float64, 2), Lower: []float64{0, 0}, Upper: []float64{1, 1}, Integer: make([]bool, 2),
		Rows: []milp.Row{milp.SparseRow([]float64{1, 1e-12}, 2, inf)}}
	c := certificate{p: p}
	if g := c.infeasibility([]float64{1}); g != sharp {
		t.Errorf("a true certificate has grade %d", g)
	}
	p.Upper[1] = inf
	if g := c.infeasibility([]float64{1}); g != failed {
		t.Errorf("one that overlooks a tiny coefficient on an unbounded column has grade %d", g)
	}
}
