package study

import (
	"fmt"
	"time"

	"stackelberg.example/bilevel/pkg/algo/yue"
	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/builders/supplychain"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
)

// YueRandom solves random instances "with tightening" and "without tightening".
// The label "size" is the number of variables at each level.
var YueRandom = define(Study{
	Name:  "yue-random",
	Title: "Yue et al., random instances with and without the KKT tightening",
	Limit: 10 * time.Second,
	Plan: func(size Size) (experiment.Plan, error) {
		if size == Quick {
			return bySize(yueTightening(), "%d", []int{5, 10}, 5, random.Yue)
		}
		return bySize(yueTightening(), "%d", []int{5, 10, 15, 20, 30, 50, 100, 200}, 10, random.Yue)
	},
})

// YueSupplyChain solves the hierarchical supply chain of the paper's Appendix E, with the solvers
// of [YueRandom]. The label "size" is plants by products. The paper's sizes run from 6×6 to 12×12.
var YueSupplyChain = define(Study{
	Name:  "yue-supply-chain",
	Title: "Yue et al., the hierarchical supply chain",
	Limit: 5 * time.Second,
	Plan: func(size Size) (experiment.Plan, error) {
		if size == Quick {
			return bySize(yueTightening(), "%d×%[1]d", []int{4, 6}, 3, supplyChain)
		}
		return bySize(yueTightening(), "%d×%[1]d", []int{4, 6, 8, 10, 12}, 5, supplyChain)
	},
})

// YueEpsilon solves random instances with 10 variables at each level, or 4 when quick, for epsilon from 1 to 1e-5.
// Each solver is named by its epsilon.
var YueEpsilon = define(Study{
	Name:  "yue-epsilon",
	Title: "Yue et al., the effect of epsilon",
	Limit: 2 * time.Second,
	Plan: func(size Size) (experiment.Plan, error) {
		var solvers []experiment.Solver
		for _, epsilon := range []float64{1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5} {
			solvers = append(solvers, experiment.Solver{Name: fmt.Sprint(epsilon), Algorithm: yue.Algorithm{Epsilon: epsilon}})
		}
		if size == Quick {
			return bySize(solvers, "%d", []int{4}, 20, random.Yue)
		}
		return bySize(solvers, "%d", []int{10}, 40, random.Yue)
	},
})

func yueTightening() []experiment.Solver {
	return []experiment.Solver{
		{Name: "with tightening", Algorithm: yue.Algorithm{}},
		{Name: "without tightening", Algorithm: yue.Algorithm{NoTightening: true}},
	}
}

func supplyChain(n int, seed uint64) (*model.Problem, error) {
	data, err := supplychain.Generate(n, n, seed)
	if err != nil {
		return nil, err
	}
	m, err := supplychain.Build(data)
	if err != nil {
		return nil, err
	}
	return m.Problem, nil
}
