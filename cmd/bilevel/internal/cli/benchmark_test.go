package cli

import (
	"os"
	"strings"
	"testing"
)

func TestBenchmarkChecksAndCompares(t *testing.T) {
	inFolder(t, "a b")
	expectRun(t, strings.Fields("convert dataset:moore-bard-1990-ex1 p.mps"), exitOK)
	putFile(t, "reference.csv", `family,instance,mps,aux,status,objective,mibs_cpu_s,mibs_status
good,right,p.mps,p.aux,optimal,22,0.3,solved
good,hard,p.mps,p.aux,optimal,22,31,timeout
bad,higher,p.mps,p.aux,optimal,23,1,solved
bad,lower,p.mps,p.aux,optimal,21,1,solved
bad,none,p.mps,p.aux,infeasible,,1,solved
`)
	cells := func(args string, status int, phrases ...string) string {
		t.Helper()
		return strings.Join(strings.Fields(expectRun(t, strings.Fields("benchmark . "+args), status, phrases...)), " ")
	}
	// MibS's mean is sqrt(0.4 * 10) - 0.1.
	said := cells("--family good --time-limit 9.9s --out base.csv", exitOK, "MibS was not run", "No answer or bound contradicts")
	if !strings.Contains(said, "| all | 2 | 2 |") || !strings.Contains(said, "| 1 | 1.90 |") {
		t.Error(said)
	}
	if rows := expectRows(t, "base.csv", 2); rows[0].Host != "" || !(rows[0].CPUSeconds > 0) {
		t.Errorf("%+v", rows[0])
	}
	if said := cells("", exitInternal, "WRONG", "3 of 5 results contradict", "- higher:", "- lower:", "- none:"); !strings.Contains(said, "| bad | 3 | 0 | 30 |") {
		t.Error(said)
	}
	cells("--against base.csv --threads 2 --algorithm enumerate", exitOK, "[2/2]", "earlier wall s")
	cells("--over 2s", exitOK, "[1/1] hard")
	cells("--name ^ri", exitOK, "[1/1] right")
	for args, want := range map[string]string{"--family god": "there are bad, good", "--name zzz": "no instance", "--name (": "--name",
		"--algorithm simplex": "simplex", "--mibs ./none": "none", "--against reference.csv": "not a results file", "--time-limit 0": "more than zero"} {
		cells(args, exitBadInput, want)
	}
}

func TestBenchmarkFailsOnARunWithNoResult(t *testing.T) {
	inFolder(t, "a")
	putFile(t, "p.mps", "this is no model")
	putFile(t, "p.aux", "N 0 M 0")
	putFile(t, "reference.csv", "family,instance,mps,aux,status,objective,mibs_cpu_s,mibs_status\nf,p,p.mps,p.aux,optimal,22,0.3,solved\n")
	expectRun(t, strings.Fields("benchmark ."), exitInternal, "1 of 1 runs failed")
	expectRun(t, strings.Fields("benchmark . --out none/rows.csv"), exitBadInput, "no folder none")
}

func TestBenchmarkTakesBestKnownValues(t *testing.T) {
	inFolder(t, "a b")
	expectRun(t, strings.Fields("convert dataset:moore-bard-1990-ex1 p.blp"), exitOK)
	putFile(t, "cubic.blp", "leader\n  maximize x * x * x\n  binary x\nend\n")
	putFile(t, "reference.csv", `family,instance,file,sense,best,proved,rival,rival_s,published_s
good,right,p.blp,max,22.001,yes,A,0.3,
good,beaten,p.blp,max,20,no,,,99.9
good,open,p.blp,max,,no,,,
good,cubic,cubic.blp,max,1,yes,B,2.4,0.9
bad,bound,p.blp,max,23,no,,,
bad,point,p.blp,max,21,yes,,,
bad,sense,p.blp,min,22,yes,,,
`)
	// The rival's mean is (0.4 * 10 * 10 * 2.5)^(1/4) - 0.1, and the published one is sqrt(100 * 1) - 0.1.
	invoke(t, strings.Fields("benchmark . --family good --time-limit 9.9s --out base.csv")...).prints(
		"| all | 4 | 3 | 2 | 0 | 1 |", "| 2 | 3.06 |", "| 2 | 9.90 |", "No answer or bound contradicts",
		"cannot be read: - cubic.blp:2", "best known: - beaten: 22 - open: 22")
	expectRun(t, strings.Fields("benchmark . --family bad"), exitInternal, "3 of 3 results contradict",
		"the optimum is 22, but the reference found a point of value 23", "the reference says that the optimum is 21", "has the sense min")
	expectRun(t, strings.Fields("benchmark . --against base.csv --over 20s"), exitBadInput, "no instance")
	expectRun(t, strings.Fields("benchmark . --against base.csv"), exitOK, "[4/4]", "earlier mean s")
	expectRun(t, strings.Fields("benchmark . --family good --over 1s"), exitOK, "[1/3] beaten")
	expectRun(t, []string{"benchmark", ".", "--mibs", "go"}, exitBadInput, "MibS needs an MPS file")

	putFile(t, "reference.csv", "family,instance,file,sense,best,proved\nf,p,p.blp,max,22,yes\n")
	if said := invoke(t, "benchmark", ".").prints("| all | 1 | 1 | 1 | 0 | 0 |"); strings.Contains(said.out+said.err, "rival") {
		t.Errorf("there is no rival, but it says\n%s%s", said.out, said.err)
	}
}

func TestBenchmarkTakesDownloads(t *testing.T) {
	inFolder(t, "a b")
	expectRun(t, strings.Fields("benchmark ."), exitBadInput, "none of the 120", "README.md")
	if err := os.MkdirAll("-lib/general", 0o777); err != nil {
		t.Fatal(err)
	}
	expectRun(t, strings.Fields("convert dataset:moore-bard-1990-ex2 ./-lib/general/moore90_2.mps.gz"), exitOK)
	expectRun(t, strings.Fields("benchmark . --family small"), exitOK, "[1/1] moore90_2", "4 of the 5 instances were left out",
		"Missing for linderoth: general/linderoth.mps of tkralphs/BilevelLib and general/linderoth.aux")
	expectRun(t, strings.Fields("benchmark . --family zhang"), exitBadInput, "none of the chosen", "Missing for T1-3-1")
	expectRun(t, strings.Fields("convert dataset:moore-bard-1990-ex2 knapsack.mps"), exitOK)
	expectRun(t, strings.Fields("benchmark . --name ^knapsack"), exitInternal, "WRONG", "not those of the listed instance:\n\n- knapsack: ./knapsack.mps")
}
