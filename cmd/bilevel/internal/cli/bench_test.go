package cli

import (
	"bufio"
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/experiment"
)

// inFolder runs the rest of a test in a new folder, with the test binary ready to act as the command.
func inFolder(t *testing.T, name string) {
	t.Helper()
	t.Setenv(asCommand, "1")
	dir := filepath.Join(t.TempDir(), name)
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
}

// expectRun runs a command line, checks its exit status and that it says all the phrases, and returns all it said.
func expectRun(t *testing.T, args []string, status int, phrases ...string) string {
	t.Helper()
	var said bytes.Buffer
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute) // a job that never starts must not hang the tests
	defer cancel()
	got := run(ctx, &console{out: &said, err: &said}, args)
	missing := slices.DeleteFunc(phrases, func(phrase string) bool { return strings.Contains(said.String(), phrase) })
	if got != status || len(missing) > 0 {
		t.Fatalf("%q: exit status %d, want %d; missing %q in\n%s", args, got, status, missing, &said)
	}
	return said.String()
}

func putFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// expectRows checks that a results file has each of so many runs exactly once.
func expectRows(t *testing.T, path string, runs int) experiment.Results {
	t.Helper()
	rows, err := experiment.Load(path)
	if err != nil || len(rows) != runs || len(rows.GroupBy(experiment.ByInstance, experiment.BySolver)) != runs {
		t.Fatalf("want %d runs, once each; got %v\n%v", runs, err, rows.Listing())
	}
	return rows
}

func TestBenchRunsTheManualsCampaign(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(checkout.Root(t), "docs", "campaigns.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, text, _ := strings.Cut(string(manual), "```text\n")
	text, _, _ = strings.Cut(text, "```")
	inFolder(t, "a b")
	putFile(t, "study.campaign", text)
	if err := os.Mkdir("models", 0o777); err != nil {
		t.Fatal(err)
	}
	expectRun(t, strings.Fields("generate rahmani 3 3 --output models/binary.mps"), exitOK)
	putFile(t, "models/broken.blp", "this is no model")
	command := strings.Fields("bench study.campaign --jobs 2")
	expectRun(t, append(command, "--dry-run"), exitOK, "45 of 45 runs are missing")
	expectRun(t, command, exitOK, "[45/45]", "xu-wang --engine native", "broken.blp:1")
	rows := expectRows(t, "study-results/results.csv", 45)
	for _, row := range rows {
		switch {
		case row.Instance == "broken":
			if row.Status != experiment.Failed {
				t.Errorf("%+v", row)
			}
		case row.Hash == "" || row.Host == "" || row.Versions == "" || !(row.PeakMB > 0):
			t.Errorf("no provenance in %+v", row)
		case row.Solver != "published" && !row.Solved(), row.Instance == "moore-bard-1990-ex1" && row.Solved() && row.Objective != 22,
			row.Solver == "published" && row.Labels["seed"] != "" && row.Status != experiment.Unsupported:
			t.Errorf("%+v", row)
		}
	}
	hashes := map[string]bool{}
	for _, row := range rows.Where("seed", "1", "2", "3") {
		hashes[row.Hash] = true
	}
	if len(hashes) != 6 {
		t.Errorf("two sizes and three seeds gave %d instances", len(hashes))
	}
	expectRun(t, command, exitOK, "0 of 45 runs to do")
	expectRun(t, append(command, "--retry"), exitOK, "5 of 45 runs to do")
	expectRows(t, "study-results/results.csv", 45)

	i := slices.IndexFunc(rows, func(r experiment.Row) bool { return r.Objective == 22 })
	rows[i].Objective = 21
	if err := rows.Save("study-results/results.csv"); err != nil {
		t.Fatal(err)
	}
	expectRun(t, append(command, "--merge"), exitInternal, "DISAGREEMENT", "says that the optimum is 21")
}

func TestBenchResumesAfterAKill(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	inFolder(t, "work")
	command := []string{"bench", "--generate", "knapsack 4", "--seeds", "1..40", "--jobs", "2"}
	saved := map[string][]byte{}
	for range 2 {
		cmd := exec.CommandContext(t.Context(), self, command...)
		progress, err := cmd.StderrPipe()
		if err != nil || cmd.Start() != nil {
			t.Fatal("the campaign did not start: ", err)
		}
		lines := bufio.NewScanner(progress)
		for range 5 {
			lines.Scan()
		}
		_ = cmd.Process.Kill()
		if cmd.Wait() == nil {
			t.Fatal("the campaign ended before it was killed")
		}
		files, _ := filepath.Glob("bench-results/rows/*.csv")
		for _, file := range files {
			rows := expectRows(t, file, 1)
			if saved[rows[0].Key] != nil {
				t.Errorf("%s was run twice", rows[0].Instance)
			}
			saved[rows[0].Key] = rows.CSV()
		}
	}
	said := expectRun(t, command, exitOK)
	if ran := strings.Count(said, "/40]"); len(saved) < 8 || ran != 40-len(saved) {
		t.Errorf("%d rows were saved before the kills, and %d runs done after", len(saved), ran)
	}
	for _, row := range expectRows(t, "bench-results/results.csv", 40) {
		if before := saved[row.Key]; !row.Solved() || before != nil && !bytes.Equal(before, experiment.Results{row}.CSV()) {
			t.Errorf("%+v was\n%s", row, before)
		}
	}
}

func TestBenchRefusesBadInputBeforeItWrites(t *testing.T) {
	inFolder(t, "work")
	const instance = "dataset:moore-bard-1990-ex1 "
	for args, want := range map[string]string{
		"":                                    "no instances",
		"nowhere":                             "nowhere",
		".":                                   "holds no .blp",
		"dataset:nothing":                     "nothing",
		instance + "--algorithms simplex":     "simplex",
		instance + "--algorithms yue,yue":     "given twice",
		instance + "--options=--turbo":        "--turbo",
		instance + "--options=--engine=cplex": "cplex",
		instance + "--options=--time-limit=1": "time-limit",
		instance + "--options=native":         "native",
		instance + "--options=--variant=2 --algorithms yue": "applies to moore-bard",
		instance + "--memory-limit lots":                    "--memory-limit",
		instance + "--seeds 1..3":                           "generates none",
		instance + "--jobs 0":                               "--jobs",
		instance + "--wait":                                 "need --slurm",
	} {
		expectRun(t, strings.Fields("bench "+args), exitBadInput, want)
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}

func TestBenchOnSlurm(t *testing.T) {
	if os.Getenv("BILEVEL_TEST_SLURM") == "" {
		t.Skip("skipped: no private Slurm is running; scripts/slurm-local.sh starts one")
	}
	inFolder(t, `it's "100%a" $(odd); here`)
	command := []string{"bench", "--generate", "knapsack 4", "--seeds", "1..3", "--algorithms", "auto,enumerate", "--slurm", "--batch", "2"}
	expectRun(t, append(command, "--sbatch=--partition=none"), exitBadInput, "sbatch failed", "partition")

	said := expectRun(t, append(command, "--sbatch=--hold", "--sbatch=--mem-per-cpu=2G"), exitOK, "Submitted 6 of 6 runs", "(tasks: 3)")
	_, job, _ := strings.Cut(said, "as job ")
	job, _, _ = strings.Cut(job, " ")
	t.Setenv("SQUEUE_PARTITION", "another")
	expectRun(t, command, exitOK, "still on Slurm: 3 pending (JobHeldUser)", "0 of 6 runs")
	expectRun(t, command[:7], exitBadInput, "still on Slurm")

	// One task is lost, so its two runs alone must be submitted again.
	for _, step := range [][]string{{"scancel", job + "_1"}, {"scontrol", "release", job + "_0," + job + "_2"}} {
		if out, err := exec.Command(step[0], step[1:]...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %v: %s", step, err, out)
		}
	}
	expectRun(t, append(command, "--wait"), exitOK, "Submitted 2 of 6 runs", "6 of 6 runs are in")
	if rows := expectRows(t, "bench-results/results.csv", 6); rows.Solved() != 6 {
		t.Error(rows.Listing())
	}
	if logs, _ := filepath.Glob("bench-results/slurm/*/*.log"); len(logs) != 3 {
		t.Errorf("three tasks ran, and the logs are %q", logs)
	}
}

func TestMergeWithOtherFlagsKeepsTheReports(t *testing.T) {
	inFolder(t, "a")
	const command = "bench dataset:moore-bard-1990-ex1 --out r"
	expectRun(t, strings.Fields(command+" --algorithms yue"), exitOK)
	expectRun(t, strings.Fields(command+" --merge"), exitBadInput, "no run saved in r")
	expectRows(t, "r/results.csv", 1)
	expectRun(t, strings.Fields(command+" --merge --algorithms yue"), exitOK, "1 of 1 runs")
}
