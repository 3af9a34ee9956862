package random

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
)

// Yue draws a problem like the random ones of Yue, Gao, Zeng and You (2019), with n variables
// at each level. Every variable lies in [0, 10] and is integer with probability 1/2, so there are
// usually continuous linking variables and integer follower variables together.
//
// The ranges are ours and not confirmed to be the paper's: the rows and objectives are those of [XuWang].
func Yue(n int, seed uint64) (*model.Problem, error) {
	if n < 2 || n > maxDenseSize {
		return nil, fmt.Errorf("yue family: the size is %d, and must be from 2 to %d", n, maxDenseSize)
	}
	source := seeded.New(seed)
	b := model.New(fmt.Sprintf("yue-%d-%d", n, seed))
	z := halfInteger(b.Leader, "z", n, 10, source)
	y := halfInteger(b.Follower, "y", n, 10, source)
	return densePacking(b, z, y, source)
}
