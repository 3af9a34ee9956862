package random

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
)

// Rahmani draws from the family of Rahmani and Yousefikhoshbakht (2017), with n binary
// variables for the leader and m for the follower. Both maximise, and all rows are the follower's.
//
// The ranges are the paper's: -30..30 in the leader's objective, -12..12 in the follower's,
// -18..18 in the rows, and a right-hand side of 50 to 75 percent of its row's sum, here rounded down.
// The paper does not give the number of rows. Ours is 0.4 (n + m), which is that of its Example 1.
// These ranges do not ensure that the follower can answer every decision of the leader.
func Rahmani(n, m int, seed uint64) (*model.Problem, error) {
	if min(n, m) < 1 || max(n, m) > maxDenseSize {
		return nil, fmt.Errorf("rahmani family: the sizes are %d and %d, and must be from 1 to %d", n, m, maxDenseSize)
	}
	source := seeded.New(seed)
	b := model.New(fmt.Sprintf("rahmani-%dx%d-%d", n, m, seed))
	x := b.Leader.Vector("x", n, model.Binaries())
	y := b.Follower.Vector("y", m, model.Binaries())
	all := append(x, y...)
	b.Leader.Maximize(model.Dot(source.Wholes(n+m, -30, 30), all))
	b.Follower.Maximize(model.Dot(source.Wholes(m, -12, 12), y))
	for range (2*(n+m) + 2) / 5 {
		coefs, sum := source.Wholes(n+m, -18, 18), 0.0
		for _, a := range coefs {
			sum += a
		}
		b.Follower.Add("", model.Dot(coefs, all).AtMost(math.Floor(sum*source.Whole(50, 75)/100)))
	}
	return b.Build()
}
