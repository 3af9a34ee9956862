package exact

import (
	"math/big"
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// solveLP is the simplex method in two phases. Both choose by Bland's rule of the least index, so neither can cycle.
func (t *tableau) solveLP() (Solution, error) {
	if feasible, err := t.reachFeasibility(); !feasible {
		return Solution{Status: milp.Infeasible}, err
	}
	ray, err := t.descend()
	if err != nil {
		return Solution{}, err
	}
	solution := Solution{Status: milp.Unbounded, X: slices.Clone(t.x[:t.n]), Objective: t.cost(), Ray: ray}
	if ray != nil {
		return solution, nil
	}
	count := len(t.x) - 1
	solution.Status, solution.Prices, solution.Basis = milp.Optimal, make([]*big.Rat, count), make([]milp.BasisStatus, count)
	for k, v := range t.nonbasic {
		switch solution.Prices[v] = t.costLine()[k]; {
		case !t.mayMove(v, -1) && (t.mayMove(v, 1) || t.start[v] != milp.AtUpper): // a fixed one rests where it did
			solution.Basis[v] = milp.AtLower
		case !t.mayMove(v, 1):
			solution.Basis[v] = milp.AtUpper
		default:
			solution.Basis[v] = milp.AtZero
		}
	}
	return solution, nil
}

// entering is the position of the first nonbasic variable that can move a line in a direction, or -1.
func (t *tableau) entering(line []*big.Rat, direction int) int {
	best := -1
	for k, v := range t.nonbasic {
		if line[k] != nil && (best < 0 || v < t.nonbasic[best]) && t.mayMove(v, direction*line[k].Sign()) {
			best = k
		}
	}
	return best
}

// reachFeasibility mends one violated basic variable after another, until none is left or one cannot be mended.
func (t *tableau) reachFeasibility() (bool, error) {
	for v, lower := range t.lower {
		if lower != nil && t.upper[v] != nil && lower.Cmp(t.upper[v]) > 0 {
			return false, nil
		}
	}
	for k, v := range t.nonbasic {
		if direction := t.violation(v); direction != 0 {
			t.move(k, t.limit(v, -direction))
		}
	}
	for {
		i := -1
		for candidate, v := range t.basic {
			if (i < 0 || v < t.basic[i]) && t.violation(v) != 0 {
				i = candidate
			}
		}
		if i < 0 {
			return true, nil
		}
		v := t.basic[i]
		direction := t.violation(v)
		k := t.entering(t.lines[i], direction)
		if k < 0 {
			return false, nil
		}
		t.move(k, add(t.x[t.nonbasic[k]], quo(sub(t.limit(v, -direction), t.x[v]), t.lines[i][k])))
		if err := t.pivot(i, k); err != nil {
			return false, err
		}
	}
}

// descend lowers the cost from a feasible point. It returns a ray if that has no end.
func (t *tableau) descend() (ray []*big.Rat, err error) {
	for {
		k := t.entering(t.costLine(), -1)
		if k < 0 {
			return nil, nil
		}
		v, direction := t.nonbasic[k], -t.costLine()[k].Sign()
		target, leaving := t.limit(v, direction), -1
		for i, line := range t.lines {
			if line[k] == nil {
				continue
			}
			limit := t.limit(t.basic[i], direction*line[k].Sign())
			if limit == nil {
				continue
			}
			reach := t.charged(add(t.x[v], quo(sub(limit, t.x[t.basic[i]]), line[k])))
			if target == nil || target.Cmp(reach) == direction || leaving >= 0 && target.Cmp(reach) == 0 && t.basic[i] < t.basic[leaving] {
				target, leaving = reach, i
			}
		}
		if target == nil {
			return t.edge(k, direction), nil
		}
		t.move(k, target)
		if leaving < 0 {
			continue
		}
		if err := t.pivot(leaving, k); err != nil {
			return nil, err
		}
	}
}

// edge is the change of the columns when the nonbasic variable at position k moves by one unit in a direction.
func (t *tableau) edge(k, direction int) []*big.Rat {
	rates, unit := make([]*big.Rat, len(t.x)), big.NewRat(int64(direction), 1)
	rates[t.nonbasic[k]] = unit
	for i, line := range t.lines {
		if line[k] != nil {
			rates[t.basic[i]] = mul(line[k], unit)
		}
	}
	return rates[:t.n]
}
