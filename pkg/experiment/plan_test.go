package experiment_test

import (
	"context"
	"errors"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// toy maximises x + y, where the follower takes the least y with y >= x. Its optimum is 2 * most.
func toy(name string, most float64) *model.Problem {
	return &model.Problem{Name: name,
		Vars:      []model.Variable{{Name: "x", Integer: true, Upper: most}, {Name: "y", Level: model.Follower, Integer: true, Upper: 9}},
		Rows:      []model.Row{{Name: "r", Level: model.Follower, Terms: []model.Term{{Var: 0, Coef: -1}, {Var: 1, Coef: 1}}, Upper: model.Inf}},
		Leader:    model.Objective{Sense: model.Maximize, Terms: []model.Term{{Var: 0, Coef: 1}, {Var: 1, Coef: 1}}},
		Followers: []model.Objective{{Terms: []model.Term{{Var: 1, Coef: 1}}}}}
}

// own is a user's algorithm.
type own struct {
	name    string
	refusal error
	search  func(*solve.Run) (solve.Verdict, error)
}

func (a own) Name() string                                 { return a.name }
func (a own) Accepts(*solve.Form) error                    { return a.refusal }
func (a own) Search(run *solve.Run) (solve.Verdict, error) { return a.search(run) }

func claiming(name string, point ...float64) experiment.Solver {
	return experiment.Solver{Algorithm: own{name: name, search: func(run *solve.Run) (solve.Verdict, error) {
		run.Count("guesses", 1)
		_, err := run.Offer(point)
		return solve.Exhausted, err
	}}}
}

func TestEveryFateIsARow(t *testing.T) {
	var progress []int
	rows, err := experiment.Plan{
		Instances: []experiment.Instance{{Problem: toy("p", 3), Labels: map[string]string{"size": "3"}}},
		Solvers: []experiment.Solver{claiming("right", 3, 3), claiming("hasty", 1, 1),
			{Algorithm: own{name: "picky", refusal: &solve.UnsupportedError{}}, Labels: map[string]string{"kind": "odd"}},
			{Algorithm: own{name: "panics", search: func(*solve.Run) (solve.Verdict, error) { panic("boom") }}},
			{Options: solve.Options{TimeLimit: time.Millisecond}, Algorithm: own{name: "slow", search: func(run *solve.Run) (solve.Verdict, error) {
				<-run.Context().Done()
				return solve.Unproved, run.Err()
			}}}},
		TimeLimit: time.Minute,
		Measure:   func(r *solve.Result) map[string]float64 { return map[string]float64{"x": r.Value("x")} },
		Progress:  func(done, total int, _ experiment.Row) { progress = append(progress, done, total) },
	}.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []solve.Status{solve.Optimal, solve.Optimal, experiment.Unsupported, experiment.Failed, solve.TimeLimit} {
		if r := rows[i]; r.Status != want || r.Labels["size"] != "3" || progress[2*i] != i+1 || progress[2*i+1] != 5 {
			t.Errorf("want %s, got %+v after %v", want, r, progress)
		}
	}
	if r := rows[0]; r.Objective != 6 || r.Figure("x") != 3 || r.Figure("guesses") != 1 || r.TimeLimit != 60 || r.Label("kind") != "" || rows[4].TimeLimit != 0.001 {
		t.Errorf("%+v", r)
	}
	if found := rows.Disagreements(); len(found) != 1 || found[0].String() != "p: hasty says that the optimum is 2, but right found a point of value 6" {
		t.Errorf("%v", found)
	}
	if host, _ := os.Hostname(); len(host) > 8 && strings.Contains(string(rows.CSV()), host) || rows[0].Host != "" {
		t.Error("the host's name is in the results")
	}
}

func TestCancellingKeepsTheFinishedRows(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	rows, err := experiment.Plan{Instances: []experiment.Instance{{Problem: toy("p", 3)}},
		Solvers:  []experiment.Solver{claiming("a", 3, 3), claiming("b", 3, 3)},
		Progress: func(int, int, experiment.Row) { cancel() }}.Run(ctx)
	if len(rows) != 1 || !errors.Is(err, context.Canceled) {
		t.Errorf("%d rows, %v", len(rows), err)
	}
}

func TestBadPlansAreRefused(t *testing.T) {
	p, s := experiment.Instance{Problem: toy("p", 3)}, claiming("s")
	for want, plan := range map[string]experiment.Plan{
		"at least one":     {},
		"two instances":    {Instances: []experiment.Instance{p, p}, Solvers: []experiment.Solver{s}},
		"two solvers":      {Instances: []experiment.Instance{p}, Solvers: []experiment.Solver{s, s}},
		"has no problem":   {Instances: []experiment.Instance{{}}, Solvers: []experiment.Solver{s}},
		"has no algorithm": {Instances: []experiment.Instance{p}, Solvers: []experiment.Solver{{}}},
	} {
		if _, err := plan.Run(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestHashSeesNumbersAndNoNames(t *testing.T) {
	const pinned = "b896affda110f2a8" // stored results rely on it
	same := toy("other", 3)
	same.Vars[0].Name, same.Vars[0].Lower = "z", math.Copysign(0, -1)
	if got := experiment.Hash(same); got != pinned || experiment.Hash(toy("p", 3)) != pinned {
		t.Errorf("got %s", got)
	}
	for i, change := range []func(*model.Problem){
		func(p *model.Problem) { p.Vars[0].Upper++ },
		func(p *model.Problem) { p.Vars[1].Integer = false },
		func(p *model.Problem) { p.Rows[0].Level = model.Leader },
		func(p *model.Problem) { p.Rows[0].Terms[0].Coef++ },
		func(p *model.Problem) { p.Leader.Constant++ },
		func(p *model.Problem) { p.Followers[0].Sense = model.Maximize },
	} {
		p := toy("p", 3)
		if change(p); experiment.Hash(p) == pinned {
			t.Errorf("change %d kept the hash", i)
		}
	}
}
