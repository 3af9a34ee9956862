package cli

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/solve"
)

const mooreBard = "dataset:moore-bard-1990-ex1"

// hardInstance is a file on which rahmani would search for years.
func hardInstance(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "hard.blp")
	invoke(t, "generate", "knapsack", "400", "--output", path).prints()
	return path
}

func TestSolvePrintsJSON(t *testing.T) {
	got := invoke(t, "solve", mooreBard, "--json", "--time-limit", "30s", "--threads=2", "--engine", "native").object()
	for key, want := range map[string]any{"status": "optimal", "objective": 22.0, "bound": 22.0, "gap": 0.0, "verified": true, "algorithm": "branch-and-cut", "engine": "native"} {
		if got[key] != want {
			t.Errorf("%s is %v, want %v", key, got[key], want)
		}
	}
	for _, key := range []string{"follower_objective", "nodes", "seconds"} {
		if _, isNumber := got[key].(float64); !isNumber {
			t.Errorf("%s is %v, want a number", key, got[key])
		}
	}
	if values, _ := got["values"].(map[string]any); values["x"] != 2.0 || values["y"] != 2.0 {
		t.Errorf("values are %v", got["values"])
	}
}

func TestFiguresThatDoNotExistAreNull(t *testing.T) {
	got := invoke(t, "solve", "--json", tempFile(t, "p.blp", rejectedReplies)).object()
	for _, key := range []string{"objective", "bound", "gap", "follower_objective", "values"} {
		if value, present := got[key]; !present || value != nil {
			t.Errorf("%s is %v, want null", key, value)
		}
	}
	if note, _ := got["note"].(string); got["status"] != "infeasible" || !strings.Contains(note, "wish") {
		t.Errorf("got %v, want infeasible with the row that rejects the replies", got)
	}
}

func TestSolvePrintsText(t *testing.T) {
	if r := invoke(t, "solve", mooreBard).prints("status optimal objective 22 (max)", "leader x 2 follower y 2"); r.err != "" {
		t.Errorf("standard error is not a terminal, but has %q", r.err)
	}
	invoke(t, "solve", "dataset:yue-2019-toy3", "--epsilon", "1e-3").prints("status epsilon-optimal", "epsilon 0.001", "algorithm yue")
}

func TestLimitsAreStatuses(t *testing.T) {
	hard := hardInstance(t)
	invoke(t, "solve", hard, "--algorithm", "rahmani", "--time-limit", "50ms").prints("status time-limit")
	invoke(t, "solve", hard, "--algorithm", "rahmani", "--time-limit", "0.05").prints("status time-limit")
	invoke(t, "solve", hard, "--algorithm", "rahmani", "--node-limit", "3").prints("status node-limit", "3 nodes")
}

func TestSwitchesReachTheirAlgorithm(t *testing.T) {
	const counterexample = "dataset:saharidis-counterexample"
	invoke(t, "solve", counterexample, "--algorithm", "saharidis").prints("status optimal objective 15 ")
	invoke(t, "solve", counterexample, "--algorithm", "saharidis", "--as-published").prints("status feasible objective 24.75 ")
	invoke(t, "solve", mooreBard, "--algorithm", "moore-bard", "--variant", "8").prints("status feasible")
	invoke(t, "solve", "dataset:yue-2019-toy3").prints("3 nodes")
	invoke(t, "solve", "dataset:yue-2019-toy3", "--no-tightening").prints("5 nodes")
	ties := tempFile(t, "ties.blp", tiedReplies)
	invoke(t, "solve", ties).prints("objective -4 ")
	invoke(t, "solve", ties, "--pessimistic").prints("status optimal objective -1 ")
}

func TestOutputAndStart(t *testing.T) {
	for _, name := range []string{"best.json", "best.sol", "best.txt"} {
		path := filepath.Join(t.TempDir(), name)
		invoke(t, "solve", mooreBard, "--output", path).prints("optimal")
		r := invoke(t, "solve", mooreBard, "--start", path, "--output", path, "--trace").prints("optimal")
		if first, _, _ := strings.Cut(r.err, "\n"); first != "incumbent  value 22 | at (x=2, y=2)" {
			t.Errorf("the trace starts with %q", first)
		}
	}
	invoke(t, "solve", mooreBard, "--start", tempFile(t, "high.sol", "x 2\ny 4\n")).refuses("start")
	r := invoke(t, "solve", tempFile(t, "p.blp", rejectedReplies), "--output", filepath.Join(t.TempDir(), "none.sol")).prints("infeasible")
	if !strings.Contains(r.err, "nothing was written") {
		t.Errorf("standard error has %q", r.err)
	}
}

func TestOutputNeverReplacesAProblem(t *testing.T) {
	for name, text := range map[string]string{"p.blp": tiedReplies, "p.txt": interleavedAux} {
		path := tempFile(t, name, text)
		invoke(t, "solve", mooreBard, "--output", path).refuses("a problem's file")
		if got := string(bilevel.Must(os.ReadFile(path))); got != text {
			t.Errorf("%s now holds %q", name, got)
		}
	}
}

func TestBadInputGivesStatusTwo(t *testing.T) {
	for complaint, args := range map[string][]string{
		"no command":                    {},
		`did you mean "solve"?`:         {"slove"},
		"an argument is missing":        {"solve"},
		`"more" is one argument too`:    {"solve", mooreBard, "more"},
		`did you mean "--time-limit"?`:  {"solve", mooreBard, "--timelimit", "3"},
		"--gap needs a value":           {"solve", mooreBard, "--gap", "--json"},
		`--gap: "1%" is not a number`:   {"solve", mooreBard, "--gap", "1%"},
		"gap: it is -1":                 {"solve", mooreBard, "--gap", "-1"},
		"such as 30s":                   {"solve", mooreBard, "--time-limit", "-3s"},
		"the variants are 1 to 8":       {"solve", mooreBard, "--algorithm", "moore-bard", "--variant", "0"},
		"choose from auto, branch-and":  {"solve", mooreBard, "--algorithm", "simplex"},
		"unknown engine":                {"solve", mooreBard, "--engine", "cplex"},
		"write min or max":              {"solve", mooreBard, "--sense", "up"},
		"apply to files":                {"solve", mooreBard, "--sense", "min"},
		"applies to moore-bard, not to": {"solve", mooreBard, "--variant", "2"},
		"rahmani needs a binary leader": {"solve", mooreBard, "--algorithm", "rahmani", "--json"},
		"no-such-technique":             {"solve", mooreBard, "--without", "no-such-technique"},
		"moore-bard-1990-ex1":           {"solve", "dataset:moore-bard-1990-ex"},
		"absent.mps":                    {"solve", "absent.mps"},
		"--strange.blp":                 {"solve", "--", "--strange.blp"},
		"p.blp:1:":                      {"solve", tempFile(t, "p.blp", "nonsense\n")},
		"--output: there is no folder":  {"solve", mooreBard, "--output", "absent/best.json"},
	} {
		invoke(t, args...).refuses(complaint)
	}
}

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, errors.New("the disk is full") }

func TestInternalFailuresGiveStatusOne(t *testing.T) {
	for _, args := range [][]string{{"solve", mooreBard}, {"solve", mooreBard, "--json"}} {
		if status := run(t.Context(), &console{out: brokenWriter{}, err: io.Discard}, args); status != exitInternal {
			t.Errorf("%q to a full disk gives %d", args, status)
		}
	}
	if status := finish(&console{err: io.Discard}, func() error { panic("a bug") }); status != exitInternal {
		t.Errorf("a panic gives %d", status)
	}
}

func TestInterruptPrintsTheBestPoint(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("skipped: a process cannot be sent Ctrl-C")
	}
	t.Setenv(asCommand, "1")
	var out bytes.Buffer
	cmd := exec.CommandContext(t.Context(), bilevel.Must(os.Executable()), "solve", hardInstance(t), "--json", "--trace", "--algorithm", "rahmani", "--no-cuts")
	cmd.Stdout = &out
	trace := bufio.NewScanner(bilevel.Must(cmd.StderrPipe()))
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for sent := false; trace.Scan(); {
		if !sent && strings.HasPrefix(trace.Text(), "incumbent") {
			sent = cmd.Process.Signal(os.Interrupt) == nil
		}
	}
	var got struct {
		Status           string
		Objective, Bound float64
		Verified         bool
		Values           map[string]float64
	}
	if err := errors.Join(cmd.Wait(), json.Unmarshal(out.Bytes(), &got)); err != nil {
		t.Fatal(err)
	}
	if got.Status != "interrupted" || !got.Verified || len(got.Values) != 800 || got.Bound > got.Objective {
		t.Errorf("got %s, objective %v, bound %v and %d values", got.Status, got.Objective, got.Bound, len(got.Values))
	}
}

func TestProgressText(t *testing.T) {
	got := progressText(solve.Event{Seconds: 61.26, Nodes: 1200, Incumbent: 200, Bound: 150.123456789})
	if want := "1m1.3s  nodes 1200  best 200  bound 150.1235  gap 24.9%"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := progressText(solve.Event{Seconds: 0.1, Incumbent: math.NaN(), Bound: math.NaN()}); !strings.HasSuffix(got, "best -  bound -  gap -") {
		t.Errorf("got %q", got)
	}
}
