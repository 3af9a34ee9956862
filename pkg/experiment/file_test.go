package experiment_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

var nan = math.NaN()

// sameRows compares by printing, under which NaN equals itself and maps are sorted.
func sameRows(t *testing.T, got, want experiment.Results) {
	t.Helper()
	if g, w := fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want); g != w {
		t.Errorf("got  %s\nwant %s", g, w)
	}
}

// Never edit testdata/format-1.csv or this test: users' files must open in every later release.
func TestFormat1StillOpens(t *testing.T) {
	got, err := experiment.Load(filepath.Join("testdata", "format-1.csv"))
	if err != nil {
		t.Fatal(err)
	}
	sameRows(t, got, experiment.Results{
		{Instance: "a, \"b\"", Labels: map[string]string{"family": "toy", "seed": "3"}, Solver: "moore-bard --variant 2", Status: solve.Optimal,
			Sense: model.Maximize, Objective: -22.5, Bound: -22.5, Nodes: 17, Seconds: 0.25, CPUSeconds: 0.5, PeakMB: 12.5,
			Stats: map[string]float64{"cuts": 4}, TimeLimit: 30, Algorithm: "moore-bard", Engine: "native",
			Versions: "bilevel v1.0.0; go1.26.0", Machine: "linux/amd64; 2 cores", Host: "node1", Hash: "0123456789abcdef", Key: "r01"},
		{Instance: "=1+1", Solver: "auto", Status: solve.TimeLimit, Objective: nan, Bound: math.Inf(-1), Seconds: 1, CPUSeconds: nan, PeakMB: nan,
			TimeLimit: 1, Pessimistic: true, Note: "two\nlines"},
	})
}

var hostileTexts = []string{"=cmd|' /C calc'!A0", "+1", "-1+2", "@SUM(A1)", "\t=1", " =1", "'=1", "''-x", "'", "'plain", "-5", "a,\"b\"\nc", "größe", "-Inf"}

func TestTextSurvivesAndIsNoFormula(t *testing.T) {
	var rows experiment.Results
	for _, text := range hostileTexts {
		rows = append(rows, experiment.Row{Instance: text, Solver: text, Status: solve.Status(text), Note: text, Host: text,
			Labels: map[string]string{text: text}, Stats: map[string]float64{text: -1e-300, "undefined": nan}, Objective: 0.1 + 0.2, Bound: math.Inf(1)})
	}
	path := filepath.Join(t.TempDir(), "rows.csv")
	if err := rows.Save(path); err != nil {
		t.Fatal(err)
	}
	got, err := experiment.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	sameRows(t, got, rows)
	for _, text := range [][]byte{rows.CSV(), []byte(rows.Listing().CSV())} {
		records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, record := range records {
			for _, cell := range record {
				v, err := strconv.ParseFloat(cell, 64)
				if (err != nil || math.IsInf(v, 0)) && strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 {
					t.Errorf("a spreadsheet would run %q", cell)
				}
			}
		}
	}
}

func TestParseNamesTheFault(t *testing.T) {
	const header = "format,instance,solver,status,seconds,sense\n"
	for text, want := range map[string]string{
		"":                                  "not a results file",
		"a,b\n1,2\n":                        `no column "format"`,
		header + "2,a,b,optimal,1,min\n":    "a newer release",
		header + "1,a,b,optimal,fast,min\n": `line 2, column "seconds": "fast" is not a number`,
		header + "1,a,b,optimal,1,up\n":     "neither min nor max",
		header + "1,a,b\n":                  "line 2",
		"status," + header:                  "two columns",
	} {
		if _, err := experiment.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestParseTakesWhatASpreadsheetSaves(t *testing.T) {
	rows, err := experiment.Parse([]byte("\ufeffsolver,my remark,status,instance,format\r\nyue,nice,optimal,a,1\r\n"))
	if err != nil || len(rows) != 1 || rows[0].Solver != "yue" || !math.IsNaN(rows[0].Objective) {
		t.Errorf("%+v, %v", rows, err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(experiment.Results{{Instance: "=a", Labels: map[string]string{"x": "y"}, Stats: map[string]float64{"n": 1}}}.CSV())
	f.Fuzz(func(t *testing.T, data []byte) {
		rows, err := experiment.Parse(data)
		if err != nil {
			return
		}
		if again, err := experiment.Parse(rows.CSV()); err != nil || len(again) != len(rows) {
			t.Errorf("%d rows became %d: %v", len(rows), len(again), err)
		}
	})
}
