package bilevel_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/algo/moorebard"
	"stackelberg.example/bilevel/pkg/algo/pessimistic"
	"stackelberg.example/bilevel/pkg/algo/rahmani"
	"stackelberg.example/bilevel/pkg/algo/saharidis"
	"stackelberg.example/bilevel/pkg/algo/yue"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func TestChoose(t *testing.T) {
	const integer, continuousLeader = "moore-bard-1990-ex1", "moore-bard-1990-ex1-continuous"
	for _, c := range []struct {
		dataset string
		opts    bilevel.Options
		want    solve.Algorithm
	}{
		{integer, bilevel.Options{}, branchcut.Algorithm{}},
		{integer, bilevel.Options{Algorithm: "auto", Without: []string{"a"}}, branchcut.Algorithm{Without: []string{"a"}}},
		{"bard-1984", bilevel.Options{}, branchcut.Algorithm{}},
		{continuousLeader, bilevel.Options{Epsilon: 0.01, NoTightening: true}, yue.Algorithm{Epsilon: 0.01, NoTightening: true}},
		{integer, bilevel.Options{Pessimistic: true}, pessimistic.Algorithm{}},
		{integer, bilevel.Options{Algorithm: "moore-bard", Variant: 3}, moorebard.Algorithm{Variant: 3}},
		{integer, bilevel.Options{Algorithm: "saharidis", AsPublished: true, Slaves: 2}, saharidis.Algorithm{AsPublished: true, Slaves: 2}},
		{integer, bilevel.Options{Algorithm: "rahmani", AsPublished: true, NoCuts: true}, rahmani.Algorithm{AsPublished: true, NoCuts: true}},
		{integer, bilevel.Options{Method: enumerate.Algorithm{}}, enumerate.Algorithm{}},
	} {
		got, err := bilevel.Choose(bilevel.Must(datasets.Load(c.dataset)), c.opts)
		if err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s with %+v: got %#v, %v, want %#v", c.dataset, c.opts, got, err, c.want)
		}
	}
}

func TestOptionsThatDoNotApplyAreRefused(t *testing.T) {
	p := bilevel.Must(datasets.Load("moore-bard-1990-ex1"))
	for want, opts := range map[string]bilevel.Options{
		`none called "mibs"`: {Algorithm: "mibs"},
		"as-published: it applies to saharidis and rahmani, not to branch-and-cut, which auto picks": {AsPublished: true},
		"variant: it applies to moore-bard, not to yue":                                              {Algorithm: "yue", Variant: 2},
		"slaves: it applies to saharidis":                                                            {Algorithm: "rahmani", Slaves: 2},
		"no-cuts: it applies to rahmani":                                                             {Algorithm: "saharidis", NoCuts: true},
		"epsilon: it applies to yue":                                                                 {Algorithm: "xu-wang", Epsilon: 0.1},
		"no-tightening: it applies to yue":                                                           {Algorithm: "enumerate", NoTightening: true},
		"without: it applies to branch-and-cut":                                                      {Algorithm: "moore-bard", Without: []string{"a"}},
		"together with Method":                                                                       {Algorithm: "yue", Method: enumerate.Algorithm{}},
		"not to a Method":                                                                            {Method: yue.Algorithm{}, Epsilon: 0.1},
	} {
		_, err := bilevel.Solve(t.Context(), p, opts)
		if _, ok := errors.AsType[*bilevel.OptionError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an OptionError with %q", err, want)
		}
	}
}

func TestInvalidProblemsAreErrors(t *testing.T) {
	for _, p := range []*bilevel.Problem{nil, {}} {
		for _, name := range bilevel.Algorithms() {
			_, err := bilevel.Solve(t.Context(), p, bilevel.Options{Algorithm: name})
			if _, ok := errors.AsType[*model.Error](err); !ok {
				t.Errorf("%s on %v: got %v, want a model.Error", name, p, err)
			}
		}
	}
}

// spy is an algorithm that notes the options it is run with.
type spy struct{ seen *solve.Options }

func (spy) Name() string                         { return "spy" }
func (spy) Accepts(*solve.Form) error            { return nil }
func (spy) AcceptsPessimistic(*solve.Form) error { return nil }
func (s spy) Search(run *solve.Run) (solve.Verdict, error) {
	*s.seen = run.Options
	return solve.Unproved, nil
}

func TestEveryCommonOptionReachesTheAlgorithm(t *testing.T) {
	var seen solve.Options
	ignore := func(bilevel.Event) {}
	bilevel.Must(bilevel.Solve(t.Context(), bilevel.Must(datasets.Load("moore-bard-1990-ex1")), bilevel.Options{Method: spy{&seen},
		TimeLimit: 1 << 50, NodeLimit: 1, Gap: 0.5, Threads: 2, Engine: "native", Pessimistic: true,
		Start: map[string]float64{"x": 2, "y": 2}, Trace: true, Observe: ignore, Progress: ignore}))
	for field, value := range reflect.ValueOf(seen).Fields() {
		if value.IsZero() {
			t.Errorf("%s was not passed on", field.Name)
		}
	}
}
