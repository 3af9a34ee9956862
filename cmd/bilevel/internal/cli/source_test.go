package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// asProcess is the command as a process, which is killed if it hangs.
func asProcess(t *testing.T, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, os.Args[0], args...)
	cmd.Env = append(os.Environ(), asCommand+"=1")
	return cmd
}

func TestProblemOnStandardInput(t *testing.T) {
	for text, want := range map[string]string{tiedReplies: "-4 (min)", "leader\nnonsense": "standard input:2"} {
		cmd := asProcess(t, "solve", "-")
		cmd.Stdin = strings.NewReader(text)
		if said, err := cmd.CombinedOutput(); !strings.Contains(string(said), want) {
			t.Errorf("%v: %q is missing from:\n%s", err, want, said)
		}
	}
}

func TestSolutionOnStandardInput(t *testing.T) {
	const problem = "dataset:moore-bard-1990-ex1"
	cmd := asProcess(t, "check", problem, "-")
	cmd.Stdin = strings.NewReader(invoke(t, "solve", problem, "--json").out)
	if said, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(said), "The leader gets 22") {
		t.Errorf("%v: %s", err, said)
	}
}

func TestTimeLimitCoversReading(t *testing.T) {
	endless := func(args ...string) []byte {
		cmd := asProcess(t, args...)
		if _, err := cmd.StdinPipe(); err != nil {
			t.Fatal(err)
		}
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%q: %v", args, err)
		}
		return out
	}
	var result map[string]any
	if err := json.Unmarshal(endless("solve", "-", "--time-limit", "1ms", "--json"), &result); err != nil ||
		result["status"] != "time-limit" || result["bound"] != nil || result["values"] != nil || result["verified"] != false {
		t.Errorf("%v, %v", result, err)
	}
	if out := endless("-Alps_instance", "-", "-Alps_timeLimit", "0"); !strings.Contains(string(out), "Reached time limit") {
		t.Errorf("%s", out)
	}
	invoke(t, "solve", tempFile(t, "p.blp", "nonsense"), "--time-limit", "1ns").refuses("p.blp:1")
}

func TestRunInterruptedWhileReadingIsNoFailure(t *testing.T) {
	input, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = input.Close(), writer.Close() }()
	path := fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), input.Fd())
	if _, err := os.Stat(path); err != nil {
		t.Skip("a pipe has no path here")
	}
	cmd := asProcess(t, "bench-run", path, "--aux", "none")
	var out strings.Builder
	cmd.Stdout = &out
	if _, err := cmd.StdinPipe(); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	// More than a pipe holds, so that the write ends only once the run is reading.
	_ = writer.SetWriteDeadline(time.Now().Add(time.Minute))
	if _, err := writer.WriteString(strings.Repeat("* remark\n", 1<<18)); err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(cmd.Process.Signal(os.Interrupt), cmd.Wait()); err != nil || !strings.Contains(out.String(), ",interrupted,") {
		t.Errorf("%v: %s", err, &out)
	}
}

func TestStartMayBeADecisionAlone(t *testing.T) {
	const problem = "dataset:moore-bard-1990-ex1"
	run := invoke(t, "solve", problem, "--start", tempFile(t, "x.sol", "x 6\n"), "--trace").prints("optimal")
	if !strings.Contains(run.err, "16") || strings.Contains(run.err, "taken as 0") { // the reply to 6 is 1
		t.Error(run.err)
	}
}

func TestWholeNumbersAreDecimal(t *testing.T) {
	if padded, plain := invoke(t, "generate", "knapsack", "3", "--seed", "010"), invoke(t, "generate", "knapsack", "3", "--seed", "10"); padded.prints().out != plain.out {
		t.Errorf("the seed 010 gives\n%s\nand 10 gives\n%s", padded.out, plain.out)
	}
	invoke(t, "solve", "dataset:moore-bard-1990-ex1", "--node-limit", "1e6", "--threads", "1e5").prints("status optimal")
}

func TestOutputsAreCheckedBeforeTheSolve(t *testing.T) {
	const problem = "dataset:moore-bard-1990-ex1"
	invoke(t, "solve", problem, "--output", "-").refuses("--json")
	invoke(t, "-Alps_instance", problem, "-MibS_writeSolnFile", "none/x").refuses("no folder none")
	if _, err := os.Stat("/proc/self"); err == nil { // a folder that root cannot write to either
		invoke(t, "solve", problem, "--output", "/proc/r.json").refuses("/proc/r.json")
	}
}
