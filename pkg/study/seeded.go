package study

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
)

// bySize is a plan with count instances of each size. The label "size" is the format applied to it.
func bySize(solvers []experiment.Solver, format string, sizes []int, count uint64, draw func(int, uint64) (*model.Problem, error)) (experiment.Plan, error) {
	plan := experiment.Plan{Solvers: solvers}
	for _, n := range sizes {
		if err := addSeeded(&plan, fmt.Sprintf(format, n), count, func(seed uint64) (*model.Problem, error) { return draw(n, seed) }); err != nil {
			return plan, err
		}
	}
	return plan, nil
}

// addSeeded adds the instances of seeds 1 to count to a plan, with the label "size".
func addSeeded(plan *experiment.Plan, size string, count uint64, draw func(seed uint64) (*model.Problem, error)) error {
	for seed := uint64(1); seed <= count; seed++ {
		p, err := draw(seed)
		if err != nil {
			return err
		}
		plan.Instances = append(plan.Instances,
			experiment.Instance{Name: fmt.Sprintf("%s #%d", size, seed), Labels: map[string]string{"size": size}, Problem: p})
	}
	return nil
}
