package cli

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
)

// interleavedMPS has the columns y0, x0, y1, x1, and interleavedAux lists the follower's backwards, as BilevelJuMP may.
const (
	interleavedMPS = `NAME interleaved
ROWS
 N cost
 L first
 L second
COLUMNS
 y0 cost -1 first 1
 x0 cost 0.5 first -1
 y1 cost -1 second 3
 x1 cost 0.125 second -1
RHS
BOUNDS
 UI B y0 9
 UI B x0 2
 UP B y1 9
 UI B x1 4
ENDATA
`
	interleavedAux = "N 2\nM 2\nLC 2\nLC 0\nLR 0\nLR 1\nLO 1\nLO 1\nOS -1\n"
)

func TestMibSLayout(t *testing.T) {
	mps, aux := tempFile(t, "a model.mps", interleavedMPS), tempFile(t, "other.txt", interleavedAux)
	written := filepath.Join(t.TempDir(), "answer.sol")
	parameters := tempFile(t, "mibs.par", "\ufeff# tuning\r\nAlps_timeLimit 0 # overridden\r\n\r\nMibS_branchStrategy\t1\r\nMibS_writeSolnFile "+written)
	block := regexp.MustCompile(`\nOptimal solution:\nCost = -1\.8333333333\d*\nx\[0] = 2\nx\[1] = 4\ny\[0] = 2\ny\[1] = 1\.3333333333\d*\nNumber `)
	for _, args := range [][]string{
		{"-Alps_instance", mps, "-MibS_auxiliaryInfoFile", aux},
		{"-instance", mps, "-auxiliaryInfoFile", aux},
		{"-Alps_timeLimit", "1e75", "-Alps_instance", mps, "-MibS_auxiliaryInfoFile", aux, "-param", parameters},
	} {
		r := invoke(t, args...).prints("Alps0208I Search completed.")
		if !block.MatchString(r.out) || r.err != "" {
			t.Errorf("%q printed:\n%s\nand on standard error %q", args, r.out, r.err)
		}
	}
	if text, err := os.ReadFile(written); err != nil || !strings.HasPrefix(string(text), "Optimal solution:\nCost = ") {
		t.Errorf("the solution file holds %q, %v", text, err)
	}
}

func TestMibSClaimsOnlyProvedOptima(t *testing.T) {
	p := bilevel.Must(source{}.read(mooreBard))
	for _, status := range []bilevel.Status{bilevel.TimeLimit, bilevel.NodeLimit, bilevel.Interrupted, bilevel.Feasible, bilevel.EpsilonOptimal} {
		result := &bilevel.Result{Problem: p, Status: status, Point: []float64{2, 2}, Objective: 22}
		if text := mibsOutcome(result) + mibsSolution(result); strings.Contains(text, "Optimal solution") || !strings.Contains(text, "Best solution found:\nCost = 22\n") {
			t.Errorf("%s gives:\n%s", status, text)
		}
	}
	invoke(t, "-Alps_instance", tempFile(t, "p.blp", rejectedReplies)).prints("Alps0202I Problem is infeasible.", "ALPS did not find a solution.")
	invoke(t, "-Alps_instance", hardInstance(t), "-Alps_timeLimit", "0").prints("Alps0230I Reached time limit.")
}

func TestMibSBadInput(t *testing.T) {
	invoke(t, "-Alps_instance").refuses("needs a value")
	invoke(t, "-Alps_timeLimit", "5").refuses("no instance")
	invoke(t, "-Alps_instance", "absent.mps").refuses("absent.mps")
	invoke(t, "-Alps_instance", mooreBard, "-Alps_timeLimit", "soon").refuses("Alps_timeLimit soon")
	invoke(t, "-Alps_instance", mooreBard, "stray", "1").refuses(`"stray"`)
	invoke(t, "-Alps_instance", mooreBard, "-MibS_writeInstanceFile", "-").refuses("bilevel convert")
	unlinked := strings.NewReplacer(" first -1", "", " second -1", "").Replace(interleavedMPS)
	aux := tempFile(t, "p.aux", interleavedAux)
	invoke(t, "-instance", tempFile(t, "p.mps", unlinked), "-auxiliaryInfoFile", aux, "-MibS_bilevelProblemType", "1").refuses("needs IC and IB")
	numbered := strings.ReplaceAll(interleavedMPS, "x0", "2")
	invoke(t, "-instance", tempFile(t, "p.mps", numbered), "-auxiliaryInfoFile", aux, "-MibS_inputFormat", "nameBased").refuses("taken for an index")
	invoke(t, "-param", tempFile(t, "mibs.par", "\nAlps_nodeLimit many\n")).refuses("mibs.par:2: Alps_nodeLimit many")
}

// installAsMibS puts the command in a new folder under the name mibs, and returns that folder.
func installAsMibS(t *testing.T, place func(from, to string) error) string {
	t.Helper()
	t.Setenv(asCommand, "1")
	dir := t.TempDir()
	if err := place(bilevel.Must(os.Executable()), filepath.Join(dir, "mibs")); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestLinkedOrCopiedAsMibS(t *testing.T) {
	mps := tempFile(t, "p.mps", interleavedMPS)
	if err := os.WriteFile(strings.TrimSuffix(mps, "mps")+"aux", []byte(interleavedAux), 0o666); err != nil {
		t.Fatal(err)
	}
	duplicate := func(from, to string) error { return os.WriteFile(to, bilevel.Must(os.ReadFile(from)), 0o777) }
	for _, place := range []func(from, to string) error{os.Symlink, duplicate} {
		out, err := exec.Command(filepath.Join(installAsMibS(t, place), "mibs"), mps).CombinedOutput()
		if err != nil || !strings.Contains(string(out), "\nOptimal solution:\n") {
			t.Errorf("%v:\n%s", err, out)
		}
	}
}

func TestPAO(t *testing.T) {
	python := os.Getenv("BILEVEL_PAO_PYTHON")
	if python == "" || testing.Short() {
		t.Skip("skipped: it needs BILEVEL_PAO_PYTHON to name a Python with PAO, as make test does, and no -short")
	}
	t.Setenv("PATH", installAsMibS(t, os.Symlink)+string(os.PathListSeparator)+os.Getenv("PATH"))
	cmd := exec.Command(python, bilevel.Must(filepath.Abs("testdata/drive_pao.py")))
	cmd.Dir = t.TempDir()
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v:\n%s", err, out)
	}
	var got map[string]struct {
		Optimal bool
		Values  map[string]float64
	}
	if err := json.Unmarshal(bilevel.Must(os.ReadFile(filepath.Join(cmd.Dir, "answers.json"))), &got); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]map[string]float64{
		"moore-bard": {"cost": -22, "x": 2, "y": 2},
		"constant":   {"cost": -15, "x": 2, "y": 2},
		"mixed":      {"cost": 0.5 - 8.0/3, "a": 4, "b": 0.5, "u": 2, "v": 2.0 / 3},
		"infeasible": nil,
	} {
		if answer, found := got[name]; !found || answer.Optimal != (want != nil) {
			t.Errorf("%s: PAO reports %+v", name, answer)
		}
		for key, value := range want {
			if math.Abs(got[name].Values[key]-value) > 1e-9 {
				t.Errorf("%s: PAO has %s = %v, want %v", name, key, got[name].Values[key], value)
			}
		}
	}
}
