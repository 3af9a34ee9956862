package campaign

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"stackelberg.example/bilevel/cmd/bilevel/internal/process"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
)

const workerArgument = "act-as-worker"

// TestMain lets the test binary play a worker, whose fate is the name of its instance.
func TestMain(m *testing.M) {
	if len(os.Args) < 3 || os.Args[1] != workerArgument {
		os.Exit(m.Run())
	}
	row := experiment.Row{Hash: "read"}
	_ = Announce(os.Stdout, row)
	fmt.Print("stray output")
	switch os.Args[2] {
	case "panics":
		panic("boom")
	case "grows":
		held := bytes.Repeat([]byte{1}, 300<<20)
		time.Sleep(time.Minute)
		runtime.KeepAlive(held)
	}
	row.Status = solve.Status(os.Args[2])
	_ = Announce(os.Stdout, row)
}

func fakeRuns(fates ...string) []Run {
	var runs []Run
	for _, fate := range fates {
		runs = append(runs, Run{Key: fate, Instance: Instance{Name: fate, Source: fate}, Solver: Solver{Name: "s"}, TimeLimit: time.Minute, MemoryLimit: 200 << 20})
	}
	return runs
}

func openFolder(t *testing.T) Folder {
	t.Helper()
	folder, release, err := Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(release)
	return folder
}

func execute(t *testing.T, folder Folder, runs []Run) error {
	return folder.Execute(t.Context(), Worker{os.Args[0], workerArgument}, runs, 2, func(experiment.Row) {})
}

func TestACrashIsOneRow(t *testing.T) {
	folder, runs := openFolder(t), fakeRuns("panics", "grows", "optimal")
	if err := execute(t, folder, runs); err != nil {
		t.Fatal(err)
	}
	rows := must(folder.Merge(runs))(t).Rows
	for i, want := range []solve.Status{experiment.Failed, experiment.MemoryLimit, solve.Optimal} {
		if r := rows[i]; r.Status != want || r.Hash != "read" || r.Host == "" || r.TimeLimit != 60 || !(r.PeakMB > 1) {
			t.Errorf("want %s, got %+v", want, r)
		}
	}
	if !strings.Contains(rows[0].Note, "panic: boom") {
		t.Errorf("the note is %q", rows[0].Note)
	}
	if err := folder.Forget(runs); err != nil {
		t.Fatal(err)
	}
	if state := must(folder.Peek(runs))(t); len(state.Rows) != 1 || len(state.Missing) != 2 {
		t.Errorf("after forgetting faults: %+v", state)
	}
}

func TestAnOverdueProcessIsKilledNotFailed(t *testing.T) {
	if row := rowOf(process.Outcome{End: process.OverTime, Stdout: []byte(`row "format,inst`)}, fakeRuns("a")[0]); row.Status != experiment.Killed {
		t.Errorf("%+v", row)
	}
}

func TestAnInterruptedRunIsStillToDo(t *testing.T) {
	folder, runs := openFolder(t), fakeRuns("interrupted")
	if err := execute(t, folder, runs); !errors.Is(err, ErrStopped) {
		t.Errorf("got %v", err)
	}
	if state := must(folder.Merge(runs))(t); len(state.Missing) != 1 {
		t.Errorf("%+v", state)
	}
}

func TestRowsOutliveAChangeOfPlan(t *testing.T) {
	folder, runs := openFolder(t), fakeRuns("a", "b", "c")
	for _, run := range runs {
		if err := folder.save(experiment.Row{Key: run.Key, Instance: run.Key}); err != nil {
			t.Fatal(err)
		}
	}
	writeFile(t, folder.path(rowsDir, ".draft-left-by-a-kill"), "format,inst")
	for _, step := range []struct {
		runs             []Run
		results, earlier string
	}{{runs[:2], "a b", "c"}, {runs[2:], "c", "a b"}, {runs, "a b c", ""}} {
		must(folder.Merge(step.runs))(t)
		for file, want := range map[string]string{resultsFile: step.results, earlierFile: step.earlier} {
			rows := must(experiment.Load(folder.path(file)))(t)
			if got := rows.Distinct(experiment.ByInstance); strings.Join(got, " ") != want || len(got) != len(rows) {
				t.Errorf("%s holds %d rows of %v, want %s", file, len(rows), got, want)
			}
		}
	}
}

func TestADamagedResultsFileIsLeftAlone(t *testing.T) {
	folder := openFolder(t)
	writeFile(t, folder.path(resultsFile), "my;own;edits")
	if _, err := folder.Merge(nil); err == nil || string(must(os.ReadFile(folder.path(resultsFile)))(t)) != "my;own;edits" {
		t.Errorf("got %v", err)
	}
}

func TestOpenRefusesABusyOrForeignFolder(t *testing.T) {
	if _, _, err := Open(string(openFolder(t))); err == nil || !strings.Contains(err.Error(), "another campaign") {
		t.Errorf("busy: %v", err)
	}
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "report.md"), "my thesis")
	if _, _, err := Open(dir); err == nil || !strings.Contains(err.Error(), "holds other files") {
		t.Errorf("foreign: %v", err)
	}
}

func TestJobScriptPassesAnyPathAsItIs(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("skipped: there is no sh")
	}
	const odd = "it's \"$HOME\" `id` ; * %a \\\n#SBATCH --exclusive"
	script := Slurm{TaskCommand: []string{"printf", "%s|", odd}, Threads: 2}.script(odd, 4, fakeRuns("a")[0])
	cmd := exec.Command("sh", "-c", script)
	cmd.Env = append(cmd.Environ(), "SLURM_ARRAY_TASK_ID=2")
	if got := string(must(cmd.Output())(t)); got != odd+"|"+odd+"/2.json|" {
		t.Errorf("got %q", got)
	}
	for _, want := range []string{"--cpus-per-task=2\n", "--mem=712M\n", "--time=7\n"} {
		if !strings.Contains(script, want) {
			t.Errorf("no %q in\n%s", want, script)
		}
	}
}

func TestReportFlagsDisagreementsAndCompiles(t *testing.T) {
	folder := openFolder(t)
	const odd = `[a]_b^c & 5% {$#~\input|<>,]`
	row := func(solver string, objective, seconds float64) experiment.Row {
		return experiment.Row{Instance: "p", Solver: solver, Status: solve.Optimal, Objective: objective, Seconds: seconds, Labels: map[string]string{"family": solver}}
	}
	if err := folder.Report(State{Rows: experiment.Results{row("right --gap 0", 1, 1), row(odd, 2, 3)}, Missing: fakeRuns("a")}); err != nil {
		t.Fatal(err)
	}
	for file, wants := range map[string][]string{
		"report.md":   {"2 of 3 runs", "DISAGREEMENT", "says that the optimum is 2, but right --gap 0 found a point of value 1"},
		"profile.csv": {"right --gap 0,1,1\n", ",3,1\n"},
		"profile.png": {"\x89PNG"},
		"profile.pdf": {"%PDF"},
		"profile.tex": {"(3.0000,1.0000)"},
	} {
		for _, want := range wants {
			if text := string(must(os.ReadFile(folder.path(file)))(t)); !strings.Contains(text, want) {
				t.Errorf("no %q in %s:\n%s", want, file, text)
			}
		}
	}
	if exec.Command("kpsewhich", "pgfplots.sty").Run() != nil || testing.Short() {
		t.Skip("skipped compiling the LaTeX: it needs pdflatex and pgfplots, and no -short")
	}
	writeFile(t, folder.path("paper.tex"), `\documentclass{article}\usepackage{pgfplots}\begin{document}\input{tables}\input{profile}\end{document}`)
	cmd := exec.Command("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex")
	cmd.Dir = string(folder)
	if log, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, log)
	}
}
