package benchmark

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
)

func folderOf(t *testing.T, text string, files ...string) string {
	t.Helper()
	dir := t.TempDir()
	for _, file := range files {
		path := filepath.Join(dir, file)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func load(t *testing.T, dir string) map[string]Case {
	t.Helper()
	cases, err := Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string]Case{}
	for _, c := range cases {
		byName[c.Name] = c
	}
	return byName
}

func TestDownloadsAreFound(t *testing.T) {
	cases := load(t, folderOf(t, "",
		"a/knapsack.mps", "a/knapsack.txt", "lib/general/knapsack.mps", "lib/general/knapsack.aux", "z/knapsack.mps", "z/knapsack.aux",
		"a/moore90.aux", "z/moore90.MPS.GZ", "z/moore90.aux.gz",
		"models/linderoth.mps", "followers/linderoth.txt",
		"enigma10.mps", "enigma10.aux", "enigma-0.900000.mps.gz", "enigma-0.900000.aux",
		"mas74.gz", "mas74_50_50.aux", "neos-686190_0_100.mps", "neos-686190_0_100.aux",
		"T1-3-1.aux", ".trash/T1-3-1.mps"))
	for name, want := range map[string]string{
		"knapsack":          "./lib/general/knapsack.mps ./lib/general/knapsack.aux",
		"moore90":           "./z/moore90.MPS.GZ ./z/moore90.aux.gz",
		"linderoth":         "./models/linderoth.mps ./followers/linderoth.txt",
		"enigma-0.100000":   "./enigma10.mps ./enigma10.aux",
		"enigma-0.900000":   "./enigma-0.900000.mps.gz ./enigma-0.900000.aux",
		"mas74_50_50":       "./mas74.gz ./mas74_50_50.aux",
		"neos-686190_50_50": "neos-686190_50_50.aux of BOBILib",
		"T1-3-1":            "examples/BiMIP_benchmarks/T1-3-1.mps of GreatTM/PowerBiMIP",
	} {
		got := cases[name].Missing
		if got == "" {
			got = cases[name].Model + " " + cases[name].Aux
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestListDescribesTheSharedInstances(t *testing.T) {
	dir := checkout.Shared(t, "instances", "benchmark")
	reference := load(t, dir)
	listed, err := loadDownloads(dir)
	if err != nil || len(listed) != len(reference) {
		t.Fatalf("%d are listed, want %d: %v", len(listed), len(reference), err)
	}
	facts := func(c Case) string {
		return fmt.Sprintln(c.Family, filepath.Clean(c.Model), filepath.Clean(c.Aux), c.Missing, c.Status, c.Objective, c.Rival.Status, c.Rival.CPUSeconds)
	}
	for _, c := range listed {
		if got, want := facts(c), facts(reference[c.Name]); got != want {
			t.Errorf("%s: got %swant %s", c.Name, got, want)
		}
		p, err := bilevel.ReadWith(filepath.Join(dir, c.Model), bilevel.ReadOptions{Aux: filepath.Join(dir, c.Aux)})
		if err != nil || experiment.Hash(p) != c.Hash {
			t.Errorf("%s does not have the listed hash; error %v", c.Name, err)
		}
	}
}

func TestSharedBestKnownValuesAreRead(t *testing.T) {
	for folder, want := range map[string]struct{ name, facts string }{
		"applications": {"knock_etoh_k3", "min feasible -17.452593 HiGHS by hand 1.25 0"},
		"pricing":      {"toll_g30-09_k30", "max optimal 70255.2 rival +Inf 1.19112"},
		"hard":         {"DCS_300_2_3", "min optimal 3937  1.556 1.556"},
	} {
		c := load(t, checkout.Shared(t, "instances", folder))[want.name]
		got := fmt.Sprintln(c.Sense, c.Status, c.Objective, c.Rival.Solver, c.Rival.CPUSeconds, c.Published)
		if strings.TrimSpace(got) != want.facts {
			t.Errorf("%s: got %s", want.name, got)
		}
	}
}

func TestReferenceMayComeFromASpreadsheet(t *testing.T) {
	const text = "\ufeffFamily;Instance;File;Sense;Best;Proved; Rival s\r\n;;;;;;\r\n \r\nf;p;p.blp; Max;2.5;Yes;3\r\n"
	c := load(t, folderOf(t, text, "reference.csv", "p.blp"))["p"]
	if got := fmt.Sprintln(c.Family, c.Sense, c.Status, c.Objective, c.Rival.CPUSeconds); got != "f max optimal 2.5 3\n" {
		t.Error(got)
	}
}

func TestBadReferencesAreNamed(t *testing.T) {
	const header = "family,instance,file,sense,best,proved,rival_s\n"
	for text, want := range map[string]string{
		"":                               "lists no instance",
		header:                           "lists no instance",
		"family,instance,best\nf,p,1\n":  `reference.csv:1: there is no column "file"`,
		"family,instance\nf,p\n":         `reference.csv:1: there is no column "mps"`,
		header + "f,p,p.blp,up,1,no,":    `reference.csv:2: sense is "up"`,
		header + "f,p,p.blp,min,1,y,":    `proved is "y"`,
		header + "\nf,p,p.blp,min,,yes,": `reference.csv:3: best is ""`,
		header + "f,p,p.blp,min,,no,2":   `best is ""`,
		header + "f,p,p.blp,min,1,no,-2": "not a time",
		header + "f,p,q.blp,min,1,no,":   "q.blp",
		header + "f,p,,min,1,no,":        "no file is named",
		header + "f,p,p.blp":             "reference.csv:2: there are 3 cells",
		header + strings.Repeat("f,p,p.blp,min,1,no,\n", 2): `reference.csv:3: "p" is listed twice`,
	} {
		if _, err := Load(folderOf(t, text, "reference.csv", "p.blp")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestACrashWhileReadingIsAFault(t *testing.T) {
	c := Case{BestKnown: true, Status: solve.Unknown}
	refused := c.newRow("ours")
	refused.Record(nil, os.ErrInvalid)
	crashed := refused
	crashed.Seconds = 0.1
	if p := (Pair{Case: c, Ours: Entry{Row: refused}}); !p.Unreadable() || p.Failed() {
		t.Error("a refusal counts as a fault")
	}
	if p := (Pair{Case: c, Ours: Entry{Row: crashed}}); p.Unreadable() || !p.Failed() {
		t.Error("a crash counts as a refusal")
	}
}
