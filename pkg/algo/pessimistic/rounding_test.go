package pessimistic_test

import (
	"os"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/milp/native"
	"stackelberg.example/bilevel/pkg/solve"
)

// unaided searches with no second engine, whether or not HiGHS is installed.
type unaided struct{ pessimistic.Algorithm }

func (a unaided) Search(run *solve.Run) (solve.Verdict, error) {
	run.Engine = native.New()
	return a.Algorithm.Search(run)
}

// With profits of 3e7, a fixed column that is off by a hair lets an LP meet the follower's optimum with a worse reply.
func TestLargeProfitsNeedNoSecondEngine(t *testing.T) {
	text, err := os.ReadFile("testdata/large-profits.blp")
	if err != nil {
		t.Fatal(err)
	}
	p, err := blp.Parse(string(text))
	if err != nil {
		t.Fatal(err)
	}
	if got := testproblems.Solve(t, unaided{}, p, solve.Options{Pessimistic: true}); got.Status != solve.Optimal || got.Objective != -107614566 {
		t.Errorf("%s at %v (%s), want the optimum -107614566", got.Status, got.Objective, got.Note)
	}
}
