package study

import (
	"fmt"
	"time"

	"stackelberg.example/bilevel/pkg/algo/rahmani"
	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
)

// Rahmani reruns Tables 1 and 2 of Rahmani and Yousefikhoshbakht: 5, 10 and 15 binary variables at
// each level, with ten instances of each size, or three when quick. The label "size" is like "5×10".
//
// The solvers are "with cuts", "without cuts" and "as published". The second is the same
// search without its cuts. It is not Beresnev's algorithm, with which the paper compares.
var Rahmani = define(Study{
	Name:  "rahmani",
	Title: "Rahmani and Yousefikhoshbakht, Tables 1 and 2",
	Limit: 5 * time.Second,
	Plan: func(size Size) (experiment.Plan, error) {
		plan := experiment.Plan{Solvers: []experiment.Solver{
			{Name: "with cuts", Algorithm: rahmani.Algorithm{}},
			{Name: "without cuts", Algorithm: rahmani.Algorithm{NoCuts: true}},
			{Name: "as published", Algorithm: rahmani.Algorithm{AsPublished: true}},
		}}
		seeds := uint64(10)
		if size == Quick {
			seeds = 3
		}
		for _, n := range []int{5, 10, 15} {
			for _, m := range []int{5, 10, 15} {
				err := addSeeded(&plan, fmt.Sprintf("%d×%d", n, m), seeds, func(seed uint64) (*model.Problem, error) { return random.Rahmani(n, m, seed) })
				if err != nil {
					return plan, err
				}
			}
		}
		return plan, nil
	},
})
