package released

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

type counters = map[string]float64

// savedRows returns the campaign's rows: those merged, those of the earlier limit, and those that the kill left unmerged.
func savedRows() (merged, earlier, unmerged experiment.Results) {
	pair := experiment.Row{Instance: "pair", Labels: map[string]string{"family": "models"}, Hash: "c9bde161b428c61c", Objective: 5, Nodes: 4,
		Stats: counters{"follower solves": 6, "follower-bound": 1, "general-cuts": 3, "improving-direction": 1, "simplex iterations": 8}}
	dataset := experiment.Row{Instance: "moore-bard-1990-ex1", Labels: map[string]string{"family": "dataset"}, Hash: "989f5c6ab56368c1",
		Sense: model.Maximize, Objective: 22, Nodes: 3,
		Stats: counters{"follower solves": 3, "improving-direction": 1, "linking-branching": 1, "simplex iterations": 5}}
	generated := experiment.Row{Instance: "knapsack-4-seed-7", Labels: map[string]string{"family": "knapsack-4", "seed": "7"}, Hash: "e4de2327fe33850e",
		Objective: 92, Nodes: 5, Stats: counters{"dominance": 1, "knapsack": 1}}
	run := func(r experiment.Row, key string, limit, seconds, cpu, peak float64) experiment.Row {
		r.Key, r.TimeLimit, r.Seconds, r.CPUSeconds, r.PeakMB = key, limit, seconds, cpu, peak
		r.Solver, r.Algorithm, r.Engine, r.Status, r.Bound = "auto", "branch-and-cut", "native", solve.Optimal, r.Objective
		r.Versions, r.Machine, r.Host = "bilevel (devel); go1.26.8", "linux/amd64; 2 cores; AMD EPYC", "example"
		return r
	}
	merged = experiment.Results{
		run(pair, "rdb7d63fcb7236ed08904", 30, 0.000331472, 0.008379, 9.45312),
		run(dataset, "r10ccf97a98c2e93e153b", 30, 0.000349048, 0.008285, 9.35547),
		run(generated, "r0b409d435387c891b404", 30, 0.000612769, 0.00795, 9.69922),
	}
	earlier = experiment.Results{
		run(pair, "r8dbf215c7105ad1667f3", 20, 0.00228484, 0.00762, 9.44922),
		run(dataset, "r15671b3c152139277126", 20, 0.000359604, 0.010906, 9.13281),
		run(generated, "ree0ecf1999c06adf4594", 20, 0.000710414, 0.007999, 9.26562),
	}
	enumerated := run(pair, "ra9dbd672e4af96611911", 30, 0.000196302, 0.007824, 9.69141)
	enumerated.Solver, enumerated.Algorithm, enumerated.Stats = "enumerate", "enumerate", nil
	refused := run(pair, "r9465958b4250d40cfeb6", 30, math.NaN(), 0.007857, 9.52734)
	refused.Solver, refused.Status, refused.Algorithm, refused.Engine = "rahmani", experiment.Unsupported, "", ""
	refused.Objective, refused.Bound, refused.Nodes, refused.Stats = math.NaN(), math.NaN(), 0, nil
	refused.Note = `rahmani needs a binary leader, but "x" is an integer in [0, 3]; use branch-and-cut`
	return merged, earlier, experiment.Results{refused, enumerated}
}

func load(t *testing.T, dir, file string) experiment.Results {
	t.Helper()
	return must(experiment.Load(filepath.Join(dir, "study-results", file)))(t)
}

func TestCampaignOpens(t *testing.T) {
	const dir = "testdata/campaign"
	merged, earlier, unmerged := savedRows()
	same(t, "results.csv", load(t, dir, "results.csv"), merged)
	same(t, "earlier.csv", load(t, dir, "earlier.csv"), earlier)
	for _, row := range unmerged {
		same(t, row.Key, load(t, dir, "rows/"+row.Key+".csv"), experiment.Results{row})
	}
	for file, row := range map[string]experiment.Row{"models/pair.mps": merged[0], "study-results/instances/knapsack-4-seed-7.blp": merged[2]} {
		same(t, "the hash of "+file, experiment.Hash(must(bilevel.Read(filepath.Join(dir, file)))(t)), row.Hash)
	}
}

func TestCampaignIsReportedAndResumed(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/campaign")); err != nil {
		t.Fatal(err)
	}
	run := buildCommand(t, dir)
	merged, earlier, unmerged := savedRows()
	saved := slices.Concat(merged[:1], unmerged, merged[1:])
	const campaign = "bench study.campaign --algorithms rahmani,enumerate"

	run(campaign+" --merge", "5 of 9 runs are in", "3 rows from other instances, solvers or limits")
	same(t, "the merged rows", load(t, dir, "results.csv"), saved)
	report := strings.Join(strings.Fields(string(must(os.ReadFile(filepath.Join(dir, "study-results", "report.md")))(t))), " ")
	for _, phrase := range []string{"5 of 9 runs are done", "| auto | 3/3 | 0 | 0 |", "| rahmani | 0/1 | 1 | 0 |", "| enumerate | 1/1 | 0 | 0 |"} {
		if !strings.Contains(report, phrase) {
			t.Errorf("no %q in the report: %s", phrase, report)
		}
	}

	run(campaign, "4 of 9 runs to do", "9 of 9 runs are in")
	resumed := load(t, dir, "results.csv")
	isSaved := func(r experiment.Row) bool {
		return slices.ContainsFunc(saved, func(s experiment.Row) bool { return s.Key == r.Key })
	}
	same(t, "the rows that were done before", resumed.Filter(isSaved), saved)
	answers := map[string]string{}
	for _, r := range resumed.Filter(func(r experiment.Row) bool { return !isSaved(r) }) {
		answers[r.Instance+" "+r.Solver] = r.Hash + " " + string(r.Status)
		if r.Solved() {
			answers[r.Instance+" "+r.Solver] += " " + experiment.Number(r.Objective)
		}
	}
	same(t, "the new rows", answers, map[string]string{
		"moore-bard-1990-ex1 rahmani": "989f5c6ab56368c1 unsupported", "moore-bard-1990-ex1 enumerate": "989f5c6ab56368c1 optimal 22",
		"knapsack-4-seed-7 rahmani": "e4de2327fe33850e optimal 92", "knapsack-4-seed-7 enumerate": "e4de2327fe33850e optimal 92",
	})

	run("bench study.campaign --time-limit 20s", "0 of 3 runs to do")
	same(t, "the rows of the earlier limit", load(t, dir, "results.csv"), earlier)
}
