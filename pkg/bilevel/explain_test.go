package bilevel

import (
	"strings"
	"testing"
	"time"

	"stackelberg.example/bilevel/pkg/builders/knapsack"
)

func TestInfeasibleResultsSayWhy(t *testing.T) {
	for _, c := range []struct{ leaderRow, follower, want string }{
		{"wish: y >= 3", "minimize y; subject to; cap: y <= 1 + x; spare: y <= 9", `"cap"`},
		{"wish: y >= 1", "minimize y; subject to; cap: y <= 1 + x", `"wish"`},
		{"wish: x >= 0", "maximize y; subject to; cap: y >= x", "unbounded"},
	} {
		p := Must(Parse("leader\nminimize x\nsubject to\n" + c.leaderRow + "\nbinary x\nfollower\n" + strings.ReplaceAll(c.follower, "; ", "\n") + "\ninteger y\nend\n"))
		for _, opts := range []Options{{}, {Algorithm: "xu-wang"}, {Pessimistic: true}} {
			result := Must(Solve(t.Context(), p, opts))
			if result.Status != Infeasible || !strings.Contains(result.Note, c.want) || strings.Contains(result.Note, "spare") {
				t.Errorf("%s with %+v: got %s, %q, want a note with %s", c.follower, opts, result.Status, result.Note, c.want)
			}
		}
	}
}

func TestExplainingKeepsToItsShareAndTheTimeLimit(t *testing.T) {
	large := Must(knapsack.Build(Must(knapsack.Generate(100, 1)))).Problem
	for _, c := range []struct{ spent, limit, want time.Duration }{
		{time.Minute, 0, 6 * time.Second},
		{time.Minute, 61 * time.Second, time.Second},
		{time.Millisecond, 0, leastExplainTime},
	} {
		if got := explainTime(large, c.spent, c.limit); got != c.want {
			t.Errorf("after %v of %v it gets %v, want %v", c.spent, c.limit, got, c.want)
		}
	}
}
