package experiment_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func timed(instance, solver string, status solve.Status, seconds float64) experiment.Row {
	return experiment.Row{Instance: instance, Solver: solver, Status: status, Seconds: seconds, TimeLimit: 10, Nodes: 4, Objective: nan, Bound: nan}
}

func race() experiment.Results {
	return experiment.Results{
		timed("a", "hare", solve.Optimal, 1), timed("a", "tortoise", solve.Optimal, 4),
		timed("b", "hare", experiment.Failed, nan), timed("b", "tortoise", solve.Infeasible, 2),
		timed("c", "hare", solve.Optimal, 0.001), timed("c", "tortoise", solve.Optimal, 0.009),
		timed("d", "hare", solve.Feasible, 0.5), timed("d", "tortoise", solve.TimeLimit, 10.4),
	}
}

func TestUnfinishedRunsAreChargedTheirLimit(t *testing.T) {
	hare := race().Where(experiment.BySolver, "hare")
	if got, want := hare.Figures(experiment.Seconds), []float64{1, 10, 0.001, 0.5}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got, want := hare.ShiftedMean(experiment.Seconds, 0.1), math.Pow(1.1*10.1*0.101*0.6, 0.25)-0.1; math.Abs(got-want) > 1e-12 {
		t.Errorf("got %v, want %v", got, want)
	}
	if hare.Solved() != 2 || len(hare.Figures(experiment.Nodes)) != 3 || hare.Mean("untouched") != 0 {
		t.Errorf("solved %d, nodes %v", hare.Solved(), hare.Figures(experiment.Nodes))
	}
	var none experiment.Results
	if v := none.Mean("x") + none.Max("x") + none.ShiftedMean("x", 1); !math.IsNaN(v) {
		t.Errorf("no rows gave %v", v)
	}
}

func TestProfile(t *testing.T) {
	want := []experiment.Curve{
		{Solver: "hare", Ratios: []float64{1}, Shares: []float64{0.5}},
		{Solver: "tortoise", Ratios: []float64{1, 4}, Shares: []float64{0.5, 0.75}},
	}
	got := race().Profile(experiment.Seconds, 0.01)
	if !reflect.DeepEqual(got, want) || got[1].At(3.9) != 0.5 || got[1].At(4) != 0.75 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDisagreements(t *testing.T) {
	type claim struct {
		status           solve.Status
		objective, bound float64
	}
	optimal := func(v float64) claim { return claim{solve.Optimal, v, v} }
	infeasible, unbounded := claim{solve.Infeasible, nan, math.Inf(1)}, claim{solve.Unbounded, nan, nan}
	for name, c := range map[string]struct {
		a, b           claim
		clash, missing bool
	}{
		"equal optima":             {optimal(5), optimal(5), false, false},
		"noise":                    {optimal(5), optimal(5.000002), false, false},
		"other optima":             {optimal(5), optimal(5.001), true, true},
		"large whole optima":       {optimal(1e9), optimal(1e9 + 1), true, true},
		"a point, yet infeasible":  {infeasible, claim{solve.TimeLimit, 7, 1}, true, true},
		"unbounded, yet optimal":   {unbounded, optimal(5), true, true},
		"unbounded, yet bounded":   {unbounded, claim{solve.TimeLimit, nan, 1}, true, false},
		"unbounded and infeasible": {unbounded, infeasible, true, true},
		"both unbounded":           {unbounded, unbounded, false, false},
		"both infeasible":          {infeasible, infeasible, false, false},
		"a bound that is too good": {optimal(5), claim{solve.TimeLimit, nan, 6}, true, false},
		"a valid bound":            {optimal(5), claim{solve.TimeLimit, 9, 4}, false, false},
		"a heuristic misses":       {optimal(5), claim{solve.Feasible, 6, math.Inf(-1)}, false, true},
		"a heuristic does better":  {optimal(5), claim{solve.Feasible, 4, math.Inf(-1)}, true, true},
		"two epsilons":             {claim{solve.EpsilonOptimal, 5.1, 5.1}, claim{solve.EpsilonOptimal, 5, 5}, false, true},
		"a crash":                  {optimal(5), claim{experiment.Failed, nan, nan}, false, false},
	} {
		for _, sense := range []model.Sense{model.Minimize, model.Maximize} {
			row := func(c claim) experiment.Row {
				return experiment.Row{Instance: "p", Status: c.status, Sense: sense, Objective: sense.Sign() * c.objective, Bound: sense.Sign() * c.bound}
			}
			for _, rows := range []experiment.Results{{row(c.a), row(c.b)}, {row(c.b), row(c.a)}} {
				if clash, missing := len(rows.Disagreements()) > 0, len(rows.Missed()) > 0; clash != c.clash || missing != c.missing {
					t.Errorf("%s, %v: disagreement %v, missed %v", name, sense, clash, missing)
				}
				rows[0].Pessimistic = true
				if found := rows.Disagreements(); len(found) > 0 {
					t.Errorf("%s: a pessimistic run was compared with an optimistic one: %v", name, found)
				}
			}
		}
	}
}

func TestTablesEscapeTheirText(t *testing.T) {
	table := experiment.Table{Caption: "50% & more", Header: []string{"name", "n"},
		Rows: [][]string{{"a|b_<i>\n$x$", "1.5"}, {`[\input{x}] --y`, "–"}, {"short"}}}
	for _, c := range []struct {
		got  string
		want []string
	}{
		{table.Markdown(), []string{"**50% &amp; more**", `| a\|b\_&lt;i&gt; \$x\$ | 1.5 |`, "-|----:|"}},
		{table.LaTeX(), []string{`\caption{50\% \& more}`, "{lr}", `a\textbar{}b\_\textless{}i\textgreater{} \$x\$`, `{[}\textbackslash{}input\{x\}{]} -{}-y`, `-- \\`}},
		{table.CSV(), []string{"name,n\n", "--y,\n", "short,\n"}},
	} {
		for _, want := range c.want {
			if !strings.Contains(c.got, want) {
				t.Errorf("no %q in\n%s", want, c.got)
			}
		}
	}
}

func TestPivot(t *testing.T) {
	got := race()[1:4].Pivot(experiment.ByInstance, experiment.BySolver, experiment.MeanColumn("time", experiment.Seconds))
	want := experiment.Table{Caption: "time", Header: []string{"instance", "tortoise", "hare"}, Rows: [][]string{{"a", "4", "–"}, {"b", "2", "10"}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got\n%v", got)
	}
}

func TestNumber(t *testing.T) {
	for v, want := range map[float64]string{0: "0", 123456.7: "123457", 99.96: "100", 9.996: "10.0", 2.034: "2.03", -0.0123456: "-0.0123", 1.5e-7: "1.50e-07", nan: "–"} {
		if got := experiment.Number(v); got != want {
			t.Errorf("%v: got %s, want %s", v, got, want)
		}
	}
	if got := experiment.Number(math.Copysign(0, -1)); got != "0" {
		t.Errorf("negative zero: got %s", got)
	}
}
