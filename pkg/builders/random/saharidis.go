package random

import (
	"fmt"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
)

// maxSaharidisBinaries keeps the dense matrix within a few million entries.
const maxSaharidisBinaries = 2000

// Saharidis draws a problem in the class of Saharidis and Ierapetritou (2009): a binary leader
// and a continuous follower, both minimising. The paper has no random problems, so the ranges are
// this package's own.
//
// With n binary variables the follower has 1 + n/2 variables in [0, 10], and two rows more than that.
// The rows are "at most", with coefficients in [-5, 5] and right-hand sides in [1, 15], so the
// leader may always choose zero. The objectives' coefficients lie in [-10, 10].
func Saharidis(binaries int, seed uint64) (*model.Problem, error) {
	if binaries < 1 || binaries > maxSaharidisBinaries {
		return nil, fmt.Errorf("saharidis: the number of binary variables is %d, and must be from 1 to %d", binaries, maxSaharidisBinaries)
	}
	source := seeded.New(seed*maxSaharidisBinaries + uint64(binaries))
	b := model.New(fmt.Sprintf("saharidis-%d-%d", binaries, seed))
	z := b.Leader.Vector("z", binaries, model.Binaries())
	y := b.Follower.Vector("y", 1+binaries/2, model.Reals(0, 10))
	all := slices.Concat(z, y)
	b.Leader.Minimize(model.Dot(source.Wholes(len(all), -10, 10), all))
	b.Follower.Minimize(model.Dot(source.Wholes(len(y), -10, 10), y))
	for range len(y) + 2 {
		coefs := source.Wholes(len(all), -5, 5)
		b.Follower.Add("", model.Dot(coefs, all).AtMost(source.Whole(1, 15)))
	}
	return b.Build()
}
