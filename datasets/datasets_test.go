package datasets_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func load(t *testing.T, name string) *model.Problem {
	t.Helper()
	p, err := datasets.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestEntriesAreComplete(t *testing.T) {
	for _, e := range datasets.All() {
		p := load(t, e.Name)
		if p.Name != e.Name || !strings.HasSuffix(e.Credit, ".") || e.Note != "" && !strings.HasSuffix(e.Note, ".") {
			t.Errorf("%s: named %q, with credit %q and note %q", e.Name, p.Name, e.Credit, e.Note)
		}
		if e.Status == solve.EpsilonOptimal && !strings.Contains(e.Note, "not attained") {
			t.Errorf("%s: the note does not say that the value is not attained", e.Name)
		}
		if e.Point == nil {
			continue
		}
		point := make([]float64, len(p.Vars))
		for j, v := range p.Vars {
			point[j] = e.Point[v.Name]
		}
		if got := p.Leader.Value(point); len(e.Point) != len(point) || !(math.Abs(got-e.Objective) < 1e-9) {
			t.Errorf("%s: the point %v is worth %v, not %v", e.Name, e.Point, got, e.Objective)
		}
		for _, r := range p.Rows {
			if a := r.Activity(point); a < r.Lower-1e-9 || a > r.Upper+1e-9 {
				t.Errorf("%s: the point breaks row %s", e.Name, r.Name)
			}
		}
	}
}

func TestSolvingGivesEachAnswer(t *testing.T) {
	for _, e := range datasets.All() {
		p := load(t, e.Name)
		got, err := bilevel.Solve(t.Context(), p, bilevel.Options{})
		if err != nil {
			t.Errorf("%s: %v", e.Name, err)
			continue
		}
		shortfall := p.Leader.Sense.Sign() * (got.Objective - e.Objective)
		right := math.Abs(shortfall) < 1e-6
		switch e.Status {
		case solve.Infeasible:
			right = math.IsNaN(e.Objective)
		case solve.EpsilonOptimal:
			right = shortfall > 0 && shortfall <= 2*got.Epsilon
		}
		if got.Status != e.Status || !right {
			t.Errorf("%s: %s %v, want %s %v", e.Name, got.Status, got.Objective, e.Status, e.Objective)
		}
	}
}

func TestUnknownNameIsBadInput(t *testing.T) {
	for _, name := range []string{"", "../datasets", "bard-1983.blp"} {
		if _, err := datasets.Load(name); !errors.As(err, new(*format.Error)) {
			t.Errorf("%q: got %v", name, err)
		}
	}
}
