package study

import (
	"strconv"
	"time"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/algo/saharidis"
	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
)

// SaharidisTable is Table 1 of Saharidis and Ierapetritou (2009), solved by "exact" and
// "as published". Its rows have the figure "follower_objective". Both sizes are the same.
var SaharidisTable = define(Study{
	Name:  "saharidis-table-1",
	Title: "Saharidis and Ierapetritou's Table 1: four problems from the literature",
	Limit: 5 * time.Second,
	Plan:  saharidisTablePlan,
})

// SaharidisCuts counts how often the published cuts miss the optimum, on 100 random problems each
// with 1, 4 and 8 binary variables. Its solvers are "exact", "as published" and "enumerate", and
// its rows have the label "binaries". The quick size has 40 problems of each.
var SaharidisCuts = define(Study{
	Name:  "saharidis-cuts",
	Title: "Saharidis and Ierapetritou's cuts, exact and as published, on random problems",
	Limit: 5 * time.Second,
	Plan:  saharidisCutsPlan,
})

func saharidisSolvers() []experiment.Solver {
	return []experiment.Solver{
		{Name: "exact", Algorithm: saharidis.Algorithm{}},
		{Name: "as published", Algorithm: saharidis.Algorithm{AsPublished: true}},
	}
}

func saharidisTablePlan(Size) (experiment.Plan, error) {
	plan := experiment.Plan{Solvers: saharidisSolvers(), Measure: func(r *solve.Result) map[string]float64 {
		return map[string]float64{"follower_objective": r.FollowerObjective}
	}}
	for _, name := range []string{"wen-yang-1990", "bard-1983", "hansen-jaumard-savard-1992", "haurie-savard-white-1990"} {
		p, err := datasets.Load(name)
		if err != nil {
			return plan, err
		}
		plan.Instances = append(plan.Instances, experiment.Instance{Name: name, Problem: p})
	}
	return plan, nil
}

func saharidisCutsPlan(size Size) (experiment.Plan, error) {
	samples := 40
	if size == Full {
		samples = 100
	}
	plan := experiment.Plan{Solvers: append(saharidisSolvers(), experiment.Solver{Algorithm: enumerate.Algorithm{}})}
	for _, binaries := range []int{1, 4, 8} {
		for seed := 1; seed <= samples; seed++ {
			p, err := random.Saharidis(binaries, uint64(seed))
			if err != nil {
				return plan, err
			}
			plan.Instances = append(plan.Instances, experiment.Instance{Problem: p, Labels: map[string]string{"binaries": strconv.Itoa(binaries)}})
		}
	}
	return plan, nil
}
