package faces

import (
	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
)

// mostCharges limits the rounds of an approach, each of which doubles the rate.
const mostCharges = 12

// approach leads a point of the relaxation towards a face. It charges the leader for the duality gap, at first the
// given amount, and improves the multipliers and the point in turn. It leaves the dual priced at the last point.
func (w *Walk) approach(point []float64, charge float64) error {
	cost := w.run.Form.Cost
	defer w.points.SetCost(cost)
	w.price(point, 0)
	for round, rate := 0, 0.0; round < mostCharges; round, rate = round+1, 2*rate {
		dual, err := w.solveLP(w.duals, milp.Limits{})
		if err != nil || dual.Status != milp.Optimal || dual.Objective <= numeric.Feasibility {
			return err
		}
		if round == 0 {
			rate = charge / dual.Objective
		}
		w.charged = append(w.charged[:0], cost...)
		for _, k := range supportOf(dual) {
			s := &w.sides[k]
			for n, j := range s.Terms.Index {
				w.charged[j] -= rate * dual.X[k] * s.Sign * s.Terms.Value[n]
			}
		}
		w.points.SetCost(w.charged)
		next, err := w.solveLP(w.points, milp.Limits{})
		if err != nil || next.Status != milp.Optimal {
			return err
		}
		w.price(next.X, 0)
	}
	return nil
}
