package plots

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/algo/yue"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

func TestBranchingDrawsTheChildrenOfTheRoot(t *testing.T) {
	p := testproblems.Dataset(t, "moore-bard-1990-ex1")
	for _, r := range []*solve.Result{
		testproblems.Solve(t, xuwang.Algorithm{}, p, solve.Options{Trace: true}),
		testproblems.Solve(t, xuwang.Algorithm{}, testproblems.Negated(p), solve.Options{Trace: true}),
	} {
		f := Branching(r, 1)
		if err := f.Encode(io.Discard, "svg"); err != nil {
			t.Fatal(err)
		}
		var boxes []string
		for _, e := range r.Trace {
			if e.Kind == solve.NodeEvent && e.Parent == 1 && e.Point != nil {
				boxes = append(boxes, fmt.Sprint(f.nodeBox(r.Problem, e)))
			}
		}
		if slices.Sort(boxes); fmt.Sprint(boxes) != "[{1 6 -Inf 2} {7 +Inf -Inf +Inf}]" {
			t.Errorf("the children are %v", boxes)
		}
	}
}

// The implications are those printed in the paper's Appendices A and B.
func TestPatternsRemoveWhatThePaperSays(t *testing.T) {
	for _, c := range []struct {
		name    string
		pattern float64
		want    string
	}{{"yue-2019-toy1", 1, "{2.5 8 2 +Inf}"}, {"yue-2019-toy2", 12, "{5 6 -Inf 11}"}, {"yue-2019-toy2", 9, "{4 7 -Inf 8}"}} {
		r := testproblems.Solve(t, yue.Algorithm{}, testproblems.Dataset(t, c.name), solve.Options{Trace: true})
		f := Patterns(r, 3)
		if err := f.Encode(io.Discard, "svg"); err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(f.worseThan(r.Problem, c.pattern)); got != c.want {
			t.Errorf("%s: the pattern %v removes %s, want %s", c.name, c.pattern, got, c.want)
		}
	}
}

func TestBranchingAndPatternsNameWhatIsMissing(t *testing.T) {
	p := testproblems.Dataset(t, "moore-bard-1990-ex1")
	tree := testproblems.Solve(t, xuwang.Algorithm{}, p, solve.Options{Trace: true})
	rounds := testproblems.Solve(t, yue.Algorithm{}, p, solve.Options{Trace: true})
	for want, f := range map[string]*Figure{"no trace": Branching(nil, 1), "node 99": Branching(tree, 99),
		"needs one from yue": Patterns(tree, 1), "no iteration 9": Patterns(rounds, 9)} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
