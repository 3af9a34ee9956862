package study

import (
	"time"

	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/experiment"
)

// XuWang measures how Xu and Wang's search grows on their random family. The label "size" is the number
// of variables at each level. The full study has ten instances of each size, as the paper has,
// and stops at the fourth of the paper's ten sizes, with smaller ones between.
var XuWang = define(Study{
	Name:  "xu-wang",
	Title: "Xu and Wang, growth with size",
	Limit: 5 * time.Second,
	Plan: func(size Size) (experiment.Plan, error) {
		solvers := []experiment.Solver{{Algorithm: xuwang.Algorithm{}}}
		if size == Quick {
			return bySize(solvers, "%d", []int{10, 20, 30}, 3, random.XuWang)
		}
		return bySize(solvers, "%d", []int{10, 20, 30, 40, 60, 110, 160}, 10, random.XuWang)
	},
})
