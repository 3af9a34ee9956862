package benchmark

import (
	"math"
	"strings"
	"testing"
	"time"

	"stackelberg.example/bilevel/internal/process"
	"stackelberg.example/bilevel/internal/shared"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
)

func TestMibSRecordGivesThePublishedMean(t *testing.T) {
	cases, err := Load(shared.Path(t, "instances", "benchmark"))
	if err != nil {
		t.Fatal(err)
	}
	b := Benchmark{Limit: 30 * time.Second}
	var pairs []Pair
	for _, c := range cases {
		pairs = append(pairs, Pair{c, b.entry(c, c.MibS), b.entry(c, c.MibS)})
	}
	if got := strings.Join(b.line("all", pairs)[:7], " "); got != "all 120 101 2.03 101 2.03 1" {
		t.Errorf("got %s", got)
	}
}

func TestEntriesAreJudgedAndCharged(t *testing.T) {
	nan := math.NaN()
	c := Case{Name: "p", Status: solve.Optimal, Objective: -153.196568}
	for name, run := range map[string]struct {
		status                   solve.Status
		objective, bound, cpu    float64
		wrong, counted, parallel bool
	}{
		"right to six decimals":   {solve.Optimal, -153.19656783, -153.19656783, 2, false, true, false},
		"right but late":          {solve.Optimal, -153.196568, -153.196568, 11, false, false, false},
		"in time on two threads":  {solve.Optimal, -153.196568, -153.196568, 11, false, true, true},
		"a worse optimum":         {solve.Optimal, -153.19, -153.19, 2, true, false, false},
		"an impossible point":     {solve.TimeLimit, -154, -160, 10, true, false, false},
		"an invalid bound":        {solve.TimeLimit, nan, -153, 10, true, false, false},
		"an honest limit":         {solve.TimeLimit, -150, -160, 10, false, false, false},
		"falsely infeasible":      {solve.Infeasible, nan, math.Inf(1), 2, true, false, false},
		"falsely unbounded":       {solve.Unbounded, nan, nan, 2, true, false, false},
		"lucky without a proof":   {solve.Feasible, -153.196568, -160, 2, false, false, false},
		"short by a wide epsilon": {solve.EpsilonOptimal, -150, -150, 2, false, false, false},
	} {
		e := Benchmark{Limit: 10 * time.Second, Parallel: run.parallel}.entry(c, experiment.Row{Instance: "p", Status: run.status,
			Objective: run.objective, Bound: run.bound, CPUSeconds: run.cpu, Seconds: run.cpu / 2, TimeLimit: 10})
		charge := 10.0
		if run.counted {
			charge = run.cpu
		}
		if e.Wrong != "" != run.wrong || e.Counted != run.counted || e.CPU != charge {
			t.Errorf("%s: wrong %q, counted %v, charged %v", name, e.Wrong, e.Counted, e.CPU)
		}
	}
}

func TestMibSOutputIsRead(t *testing.T) {
	c := Case{Status: solve.Optimal, Objective: -351.833333}
	row := c.mibsRow(process.Outcome{Stdout: []byte("Alps0208I Search completed.\nAlps0264I Number of nodes processed:      17\nOptimal solution:\nCost = -351.833\n")})
	if row.Status != solve.Optimal || row.Objective != c.Objective || row.Nodes != 17 {
		t.Errorf("%+v", row)
	}
	for output, want := range map[string]solve.Status{
		"Alps0230I Reached time limit.\nBest solution found:\nCost = -300\n": solve.TimeLimit,
		"Alps0202I Problem is infeasible.\nALPS did not find a solution.\n":  solve.Infeasible,
		"ALPS did not find a solution.\n":                                    experiment.Failed,
	} {
		if got := c.mibsRow(process.Outcome{Stdout: []byte(output)}).Status; got != want {
			t.Errorf("%q: got %s", output, got)
		}
	}
}
