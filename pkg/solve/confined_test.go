package solve_test

import (
	"context"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func withLeader(t *testing.T, leader string) *model.Problem {
	t.Helper()
	p, err := blp.Parse("leader\nminimize y\nsubject to\n" + leader + "\nfollower\nmaximize y\nsubject to\ny <= a + b + 9\nbinary y\nend")
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestLinkingObstacleNamesTheColumnThatEscapes(t *testing.T) {
	const a, b = `the linking variable "a" is not bounded`, `the linking variable "b" is not bounded`
	for leader, want := range map[string]string{
		"a + b <= 5; integer a, b":                              "",
		"a <= b; b <= 5; integer a, b":                          "",
		"2 a - b <= 5; 2 b - a <= 5; integer a, b":              "",
		"-5 <= a + b <= 5; -5 <= a - b <= 5; integer a, b free": "",
		"a - b >= 1; b - a >= 1; integer a, b":                  "",
		"a <= b; a <= 5; integer a, b":                          b,
		"b <= 3; a >= -b; integer b; integer a free":            a,
	} {
		f, err := solve.NewForm(withLeader(t, leader))
		if err != nil {
			t.Fatal(err)
		}
		if got := f.LinkingObstacle(); got != want {
			t.Errorf("%s: got %q, want %q", leader, got, want)
		}
	}
}

// The LPs behind a refusal once ran to their end, whatever the limits.
func TestCheckOfAssumptionsObeysTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	got, err := solve.With(ctx, xuwang.Algorithm{}, withLeader(t, "a <= b; integer a, b"), solve.Options{})
	if err != nil || got.Status != solve.Interrupted {
		t.Errorf("got %v and %v, want an interrupted solve", got, err)
	}
}
