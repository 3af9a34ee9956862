package study

import (
	"strconv"
	"time"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/builders/random"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
)

// XuWang measures how Xu and Wang's search grows on their random family, beside the default solver.
// The label "size" is the number of variables at each level. The full study has the paper's ten sizes,
// 10 to 460. The paper has ten instances of each; here the count falls to two from size 210 on.
var XuWang = define(Study{
	Name:  "xu-wang",
	Title: "Xu and Wang, growth with size",
	Limit: 5 * time.Second,
	Plan:  planXuWang,
})

func planXuWang(size Size) (experiment.Plan, error) {
	plan := experiment.Plan{Solvers: []experiment.Solver{{Algorithm: xuwang.Algorithm{}}, {Algorithm: branchcut.Algorithm{}}}}
	if size == Quick {
		return bySize(plan.Solvers, "%d", []int{10, 20, 30}, 3, random.XuWang)
	}
	for k, count := range []uint64{10, 10, 5, 3, 2, 2, 2, 2, 2, 2} {
		n := 10 + 50*k
		if err := addSeeded(&plan, strconv.Itoa(n), count, func(seed uint64) (*model.Problem, error) { return random.XuWang(n, seed) }); err != nil {
			return plan, err
		}
	}
	return plan, nil
}
