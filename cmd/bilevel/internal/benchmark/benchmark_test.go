package benchmark

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"stackelberg.example/bilevel/cmd/bilevel/internal/process"
	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func TestMibSRecordGivesThePublishedMean(t *testing.T) {
	cases, err := Load(checkout.Shared(t, "instances", "benchmark"))
	if err != nil {
		t.Fatal(err)
	}
	b := Benchmark{Limit: 30 * time.Second}
	var pairs []Pair
	for _, c := range cases {
		pairs = append(pairs, Pair{c, b.entry(c, c.Rival), b.entry(c, c.Rival)})
	}
	if got := strings.Join(b.table(pairs).Rows[8][:7], " "); got != "all 120 101 2.03 101 2.03 1" {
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

func TestRunsAreJudgedByBestKnownValues(t *testing.T) {
	nan := math.NaN()
	for name, run := range map[string]struct {
		reference, status solve.Status
		cost, floor       float64 // the best known cost is 1000
		want              string
	}{
		"the optimum":               {solve.Optimal, solve.Optimal, 1000.09, 1000.09, "proved near"},
		"just below the optimum":    {solve.Optimal, solve.Optimal, 999.91, 999.91, "proved near"},
		"a worse optimum":           {solve.Optimal, solve.Optimal, 1000.2, 1000.2, "wrong near"},
		"a point below the optimum": {solve.Optimal, solve.TimeLimit, 999.8, 900, "wrong near"},
		"falsely unbounded":         {solve.Optimal, solve.Unbounded, nan, nan, "wrong"},
		"a bound above a point":     {solve.Feasible, solve.TimeLimit, nan, 1000.2, "wrong"},
		"falsely infeasible":        {solve.Feasible, solve.Infeasible, nan, nan, "wrong"},
		"a better optimum":          {solve.Feasible, solve.Optimal, 900, 900, "proved near improved"},
		"the same point":            {solve.Feasible, solve.TimeLimit, 999.95, 900, "near"},
		"near":                      {solve.Optimal, solve.TimeLimit, 1019, 900, "near"},
		"not near":                  {solve.Optimal, solve.TimeLimit, 1021, 900, ""},
		"up to an epsilon":          {solve.Optimal, solve.EpsilonOptimal, 1001, 1001, "near"},
		"no point":                  {solve.Optimal, solve.TimeLimit, nan, 900, ""},
		"the first point":           {solve.Unknown, solve.TimeLimit, 5, 0, "improved"},
	} {
		for _, sense := range []model.Sense{model.Minimize, model.Maximize} {
			c := Case{BestKnown: true, Sense: sense, Status: run.reference, Objective: 1000 * sense.Sign()}
			if c.Status == solve.Unknown {
				c.Objective = nan
			}
			row := experiment.Row{Hash: "h", Sense: sense, Status: run.status, Objective: run.cost * sense.Sign(), Bound: run.floor * sense.Sign()}
			wrong, settled := c.judge(row)
			for word, got := range map[string]bool{"wrong": wrong != "", "proved": settled, "near": c.isNear(row), "improved": c.isImprovedBy(row)} {
				if got != slices.Contains(strings.Fields(run.want), word) {
					t.Errorf("%s, %v: %s is %v; %s", name, sense, word, got, wrong)
				}
			}
		}
	}
}
