package random

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
)

// maxDenseSize limits the variables of one level in a family whose rows are dense.
const maxDenseSize = 5000

// XuWang draws from the family of Xu and Wang (2014), with n variables and 0.4 n rows at each level.
//
// The leader's variables are integers in [0, 10]. Each of the follower's is nonnegative, and
// integer with probability 1/2. Both levels minimise, and all rows are dense, so the leader's
// are coupling rows. The data are uniform integers with the ranges of the authors' published files:
// 0..10 in the rows, -50..50 in the objectives, and 30..130 and 10..110 on the right of
// the leader's and the follower's rows. The paper's sizes are 10, 60, ..., 460.
func XuWang(n int, seed uint64) (*model.Problem, error) {
	if n < 2 || n > maxDenseSize {
		return nil, fmt.Errorf("xu-wang family: the size is %d, and must be from 2 to %d", n, maxDenseSize)
	}
	source := seeded.New(seed)
	b := model.New(fmt.Sprintf("xu-wang-%d-%d", n, seed))
	x := b.Leader.Vector("x", n, model.Integers(0, 10))
	y := halfInteger(b.Follower, "y", n, model.Inf, source)
	return densePacking(b, x, y, source)
}

// halfInteger adds n variables in [0, upper], each integer with probability 1/2.
func halfInteger(owner *model.Player, name string, n int, upper float64, source *seeded.Source) []model.Var {
	vars := make([]model.Var, n)
	for j := range vars {
		add := owner.Continuous
		if source.Chance(0.5) {
			add = owner.Integer
		}
		vars[j] = add(fmt.Sprintf("%s[%d]", name, j), 0, upper)
	}
	return vars
}

// densePacking completes a model with the objectives and rows of [XuWang].
func densePacking(b *model.Builder, leader, follower []model.Var, source *seeded.Source) (*model.Problem, error) {
	all := append(append([]model.Var{}, leader...), follower...)
	b.Leader.Minimize(model.Dot(source.Wholes(len(all), -50, 50), all))
	b.Follower.Minimize(model.Dot(source.Wholes(len(follower), -50, 50), follower))
	rows := (len(all) + 2) / 5
	for i := range rows {
		b.Leader.Add(fmt.Sprintf("leader[%d]", i), model.Dot(source.Wholes(len(all), 0, 10), all).AtMost(source.Whole(30, 130)))
	}
	for i := range rows {
		b.Follower.Add(fmt.Sprintf("follower[%d]", i), model.Dot(source.Wholes(len(all), 0, 10), all).AtMost(source.Whole(10, 110)))
	}
	return b.Build()
}
