package study

import (
	"strconv"
	"time"

	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
)

// XuWang measures how Xu and Wang's search grows on their random family. The label "size" is the number
// of variables at each level. The full study has ten instances of each size, as the paper has,
// and stops at the fourth of the paper's ten sizes, with smaller ones between.
var XuWang = define(Study{
	Name:  "xu-wang",
	Title: "Xu and Wang, growth with size",
	Limit: 5 * time.Second,
	Plan: func(size Size) (experiment.Plan, error) {
		plan := experiment.Plan{Solvers: []experiment.Solver{{Algorithm: xuwang.Algorithm{}}}}
		sizes, seeds := []int{10, 20, 30, 40, 60, 110, 160}, uint64(10)
		if size == Quick {
			sizes, seeds = sizes[:3], 3
		}
		for _, n := range sizes {
			if err := addSeeded(&plan, strconv.Itoa(n), seeds, func(seed uint64) (*model.Problem, error) { return random.XuWang(n, seed) }); err != nil {
				return plan, err
			}
		}
		return plan, nil
	},
})
