package branchcut_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

var pointSearches = []string{"greedy", "local-search", "diving", "core-search", "release-search"}

// partitioning has both players cover each row exactly once, at prices that the leader pays and the follower earns.
func partitioning(rows, covers int) family {
	return func(seed uint64) *model.Problem {
		r, b := seeded.New(seed), model.New(fmt.Sprint("partitioning ", seed))
		sums := make([]model.Expr, rows)
		var paid, earned model.Expr
		for k := range covers {
			for i, start := 0, r.Int(0, rows-1); i < rows; {
				name, price := fmt.Sprint("set", k, "_", i), r.Whole(1, 20)
				var set model.Var
				if r.Chance(0.5) {
					set = b.Leader.Binary(name)
				} else {
					set = b.Follower.Binary(name)
					earned = earned.Plus(set.Times(price))
				}
				paid = paid.Plus(set.Times(price))
				for end := min(i+r.Int(1, 3), rows); i < end; i++ {
					sums[(start+i)%rows] = sums[(start+i)%rows].Plus(set)
				}
			}
		}
		for _, sum := range sums {
			b.Follower.Add("", sum.Equals(1))
		}
		b.Leader.Minimize(paid)
		b.Follower.Maximize(earned)
		return build(b)
	}
}

func TestSearchesForPointsKeepTheAnswer(t *testing.T) {
	branchcut.SeekPointsAtOnce(t)
	families := slices.Concat(general, games[2:5], []family{partitioning(6, 4), varied(class{Followers: 2, Follower: mixed})})
	for _, draw := range families {
		for seed := range testproblems.Count(30) {
			p := draw(2000 + seed)
			want, engine := testproblems.Reference(t, p), "native"
			if seed%10 == 0 {
				engine = "auto"
			}
			for _, threads := range []int{1, 2} {
				got := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Engine: engine, Threads: threads, Trace: true})
				testproblems.Matches(t, got, want)
			}
			short := testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{Engine: engine, NodeLimit: 2, Trace: true})
			testproblems.Consistent(t, short, want)
		}
	}
}

func TestSearchesForPointsImproveTheRoot(t *testing.T) {
	branchcut.SeekPointsAtOnce(t)
	open, better := 0, 0
	opts := solve.Options{Engine: "native", NodeLimit: 1}
	for seed := range uint64(20) {
		p := partitioning(40, 8)(seed)
		plain := testproblems.Solve(t, branchcut.Algorithm{Without: pointSearches}, p, opts)
		got, again := testproblems.Solve(t, branchcut.Algorithm{}, p, opts), testproblems.Solve(t, branchcut.Algorithm{}, p, opts)
		if !slices.Equal(got.Point, again.Point) || !maps.Equal(got.Stats, again.Stats) {
			t.Errorf("%s: %v, and then %v", p.Name, got.Stats, again.Stats)
		}
		if !plain.Status.Proved() {
			open++
		}
		if got.Point != nil && !(got.Objective >= plain.Objective) {
			better++
		}
	}
	if better <= open/2 {
		t.Errorf("the root's point is better on only %d of %d open problems", better, open)
	}
}

func TestEasyProblemsGetNoSearchForPoints(t *testing.T) {
	for seed := range testproblems.Count(20) {
		p := sharedCapacity(10, 8, 3)(seed)
		plain, got := testproblems.Solve(t, branchcut.Algorithm{Without: pointSearches}, p, solve.Options{}), testproblems.Solve(t, branchcut.Algorithm{}, p, solve.Options{})
		if !maps.Equal(got.Stats, plain.Stats) {
			t.Errorf("%s: %v, but %v without them", p.Name, got.Stats, plain.Stats)
		}
	}
}
