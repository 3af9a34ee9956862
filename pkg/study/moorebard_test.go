package study_test

import (
	"testing"

	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
	"stackelberg.example/bilevel/pkg/study"
)

func TestMooreBardTablesFollowThePapersFormulas(t *testing.T) {
	run := func(instance, variant string, status solve.Status, objective float64, nodes int64) experiment.Row {
		return experiment.Row{Instance: instance, Solver: variant, Labels: map[string]string{"class": "2"}, Status: status,
			Objective: objective, Nodes: nodes, Seconds: float64(nodes) / 500, TimeLimit: 30, Stats: map[string]float64{"best_node": 4}}
	}
	tables := study.MooreBardTables(experiment.Results{
		run("a", "1", solve.NodeLimit, 90, 995), run("a", "2", solve.Feasible, 100, 10),
		run("b", "1", solve.Feasible, -20, 5), run("b", "2", solve.Feasible, -25, 20),
	})
	for k, want := range [][2]string{{"1000 (210)", "30 (1)"}, {"500 (250)", "15 (12)"}, {"4 (44)", "4 (10)"}, {"10 (4)", "25 (0)"}} {
		if got := tables[k].Rows[0]; got[0] != "2" || [2]string(got[1:]) != want {
			t.Errorf("%s has %q, want %q", tables[k].Caption, got, want)
		}
	}
	if got := tables[2].Rows[1]; got[1] != "1 (4)" || got[3] != "0 (6)" {
		t.Errorf("the failures are %q", got)
	}
}
