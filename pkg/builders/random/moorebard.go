package random

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/model"
)

// MooreBardClasses is the number of classes of [MooreBard].
const MooreBardClasses = 10

// mooreBardSizes is the paper's Table II.
var mooreBardSizes = [MooreBardClasses]struct{ variables, follower, leaderIntegers, followerIntegers int }{
	{15, 5, 2, 3}, {15, 5, 3, 4}, {20, 10, 5, 5}, {25, 10, 5, 5}, {30, 15, 5, 5},
	{30, 15, 7, 8}, {35, 15, 5, 5}, {35, 15, 8, 9}, {40, 20, 5, 5}, {40, 20, 10, 10},
}

// MooreBard draws a problem of class 1 to 10 in Table II of Moore and Bard (1990). Both levels
// maximise, and both have integer and continuous variables. There are two follower rows for every five
// variables, 70% of them "at most". Their coefficients lie in [-15, 45] at a density of 40% and
// their right-hand sides in [0, 50]; the objectives' coefficients lie in [-20, 20].
//
// Only that distribution is the paper's. It assumes a nonempty compact region without saying how to get one,
// so here every variable is at most 10, and each row is drawn again until a hidden point of four ones meets it.
func MooreBard(class int, seed uint64) (*model.Problem, error) {
	if class < 1 || class > MooreBardClasses {
		return nil, fmt.Errorf("moore-bard: the class is %d, and must be from 1 to %d", class, MooreBardClasses)
	}
	size, source := mooreBardSizes[class-1], seeded.New(seed*MooreBardClasses+uint64(class))
	b := model.New(fmt.Sprintf("moore-bard-%d-%d", class, seed))
	var vars []model.Var
	declare := func(player *model.Player, letter string, count, integers int) {
		for k := 1; k <= count; k++ {
			if name := fmt.Sprint(letter, k); k <= integers {
				vars = append(vars, player.Integer(name, 0, 10))
			} else {
				vars = append(vars, player.Continuous(name, 0, 10))
			}
		}
	}
	declare(b.Leader, "x", size.variables-size.follower, size.leaderIntegers)
	declare(b.Follower, "y", size.follower, size.followerIntegers)
	b.Leader.Maximize(model.Dot(source.Wholes(len(vars), -20, 20), vars))
	b.Follower.Maximize(model.Dot(source.Wholes(size.follower, -20, 20), vars[len(vars)-size.follower:]))

	hidden := make([]float64, len(vars))
	for ones := 0; ones < 4; {
		if j := source.Int(0, len(vars)-1); hidden[j] == 0 {
			hidden[j] = 1
			ones++
		}
	}
	for range 2 * len(vars) / 5 {
		b.Follower.Add("", mooreBardRow(source, vars, hidden))
	}
	return b.Build()
}

func mooreBardRow(source *seeded.Source, vars []model.Var, hidden []float64) model.Constraint {
	atMost := source.Chance(0.7)
	for {
		coefs := make([]float64, len(vars))
		for j := range coefs {
			if source.Chance(0.4) {
				coefs[j] = source.Whole(-15, 45)
			}
		}
		limit, activity := source.Whole(0, 50), numeric.Dot(coefs, hidden)
		switch {
		case numeric.Dot(coefs, coefs) == 0:
		case atMost && activity <= limit:
			return model.Dot(coefs, vars).AtMost(limit)
		case !atMost && activity >= limit:
			return model.Dot(coefs, vars).AtLeast(limit)
		}
	}
}
