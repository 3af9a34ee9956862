package study

import (
	"fmt"
	"strconv"
	"time"

	"stackelberg.example/bilevel/pkg/algo/moorebard"
	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
)

// MooreBard is section 4 of Moore and Bard (1990): the eight variants, named "1" to "8", on five
// problems of each of ten classes, with the paper's node limit. Its rows have the label "class".
// The quick size has three problems of each of the first four classes.
var MooreBard = define(Study{
	Name:  "moore-bard",
	Title: "Moore and Bard's Tables III to VI: 10 classes, 5 instances, 8 variants",
	Limit: 30 * time.Second,
	Plan:  mooreBardPlan,
})

func mooreBardPlan(size Size) (experiment.Plan, error) {
	classes, samples := 4, 3
	if size == Full {
		classes, samples = random.MooreBardClasses, 5
	}
	var plan experiment.Plan
	for class := 1; class <= classes; class++ {
		for seed := 1; seed <= samples; seed++ {
			p, err := random.MooreBard(class, uint64(seed))
			if err != nil {
				return plan, err
			}
			plan.Instances = append(plan.Instances, experiment.Instance{Problem: p, Labels: map[string]string{"class": strconv.Itoa(class)}})
		}
	}
	for variant := 1; variant <= 8; variant++ {
		plan.Solvers = append(plan.Solvers, experiment.Solver{Name: fmt.Sprint(variant),
			Algorithm: moorebard.Algorithm{Variant: variant}, Options: solve.Options{NodeLimit: moorebard.PaperNodeLimit}})
	}
	return plan, nil
}
