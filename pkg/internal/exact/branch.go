package exact

import (
	"slices"

	"stackelberg.example/bilevel/pkg/milp"
)

// maxDepth ends the descent that unbounded integer columns can make endless.
const maxDepth = 500

// branchAndBound searches depth first on the one tableau, and leaves its bounds as it found them.
func (t *tableau) branchAndBound() (Solution, error) {
	best := Solution{Status: milp.Infeasible}
	err := t.search(&best, 0)
	return best, err
}

func (t *tableau) search(best *Solution, depth int) error {
	*t.budget -= Budget(len(t.x))
	if depth > maxDepth {
		return ErrBudget
	}
	if err := t.check(); err != nil {
		return err
	}
	if feasible, err := t.reachFeasibility(); !feasible {
		return err
	}
	ray, err := t.descend()
	if err != nil || ray == nil && best.X != nil && t.cost().Cmp(best.Objective) >= 0 {
		return err
	}
	j := t.fractional()
	if j < 0 {
		// With rational data, one point is enough to make an unbounded relaxation an unbounded program.
		*best = Solution{Status: milp.Optimal, X: slices.Clone(t.x[:t.n]), Objective: t.cost()}
		if ray != nil {
			best.Status = milp.Unbounded
		}
		return nil
	}
	lower, upper, below := t.lower[j], t.upper[j], floor(t.x[j])
	defer func() { t.lower[j], t.upper[j] = lower, upper }()
	t.upper[j] = below
	if err := t.search(best, depth+1); err != nil || best.Status == milp.Unbounded {
		return err
	}
	t.lower[j], t.upper[j] = add(below, one), upper
	return t.search(best, depth+1)
}

// fractional is the first integer column whose value is not an integer, or -1.
func (t *tableau) fractional() int {
	for j, integer := range t.program.Integer {
		if integer && !t.x[j].IsInt() {
			return j
		}
	}
	return -1
}
