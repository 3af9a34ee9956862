package budget_test

import (
	"slices"
	"testing"

	"stackelberg.example/bilevel/pkg/builders/grid"
	"stackelberg.example/bilevel/pkg/internal/method/budget"
	"stackelberg.example/bilevel/pkg/internal/seeded"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/milp/native"
	"stackelberg.example/bilevel/pkg/solve"
)

// A wrong claim seldom hits the optimum, so each is checked against the follower's LP.
func TestEachSurveyedDecisionIsHarmless(t *testing.T) {
	claims := map[int]int{}
	for seed := range testproblems.Count(40) {
		s := find(attack(12, 2, seed, nil).Problem)
		follower := must(solve.NewFollower(s.Form, native.New()))
		damage := func(decision []int) float64 {
			point := make([]float64, len(s.Form.Cost))
			for _, item := range decision {
				point[s.Decisions.Items[item].Col] = 1
			}
			return -must(follower.Reply(t.Context(), point)).Cost
		}
		empty, more := damage(nil), float64(seed%3*10)
		for _, decision := range must(budget.Survivors(t.Context(), s, more)) {
			claims[len(decision)]++
			if got := damage(decision); got > empty+more+1e-6 {
				t.Errorf("seed %d: cutting %v does the damage %v, not at most %v", seed, decision, got, empty+more)
			}
		}
		follower.Close()
	}
	if claims[1] == 0 || claims[2] == 0 {
		t.Errorf("the claims by size are %v", claims)
	}
}

func TestOnlyTrueTwinsAreInterchangeable(t *testing.T) {
	const lastDigits = 1 + 1e-9 // too little for a colour to see
	for name, c := range map[string]struct {
		change func(*grid.Line)
		twins  bool
	}{
		"a copy":              {func(*grid.Line) {}, true},
		"another limit":       {func(l *grid.Line) { l.Limit *= lastDigits }, false},
		"another susceptance": {func(l *grid.Line) { l.Susceptance *= lastDigits }, false},
		"another cost":        {func(l *grid.Line) { l.Cost = lastDigits }, false},
		"a switch":            {func(l *grid.Line) { l.Switchable = true }, false},
	} {
		for seed := range uint64(4) {
			s := find(attack(8, 2, seed, func(d *grid.Data, _ *seeded.Source) {
				d.Lines = slices.Insert(d.Lines, 0, d.Lines[0])
				c.change(&d.Lines[0])
			}).Problem)
			if class := budget.Interchangeable(s.Form, s.Decisions.Items); (class[0] == class[1]) != c.twins {
				t.Errorf("%s, seed %d: the classes are %v", name, seed, class)
			}
		}
	}
}
