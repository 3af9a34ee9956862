package cli

import (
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
