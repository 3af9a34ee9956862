package bilevel_test

import (
	"encoding/csv"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format"
)

// sharedTable reads a CSV file of ../shared/instances into one map per line, and gives its folder.
func sharedTable(t *testing.T, folder, name string) (dir string, lines []map[string]string) {
	t.Helper()
	path := checkout.Shared(t, "instances", folder, name)
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatalf("%s: %d records, %v", path, len(records), err)
	}
	for _, record := range records[1:] {
		line := map[string]string{}
		for k, key := range records[0] {
			line[key] = record[k]
		}
		lines = append(lines, line)
	}
	return filepath.Dir(path), lines
}

func TestSharedInstancesHaveTheirListedSizes(t *testing.T) {
	for _, folder := range []string{"benchmark", "continuous"} {
		dir, references := sharedTable(t, folder, "reference.csv")
		_, structures := sharedTable(t, folder, "structure.csv")
		sizes := map[string]map[string]string{}
		for _, line := range structures {
			sizes[line["instance"]] = line
		}
		for _, line := range references {
			want := sizes[line["instance"]]
			small := len(want["nnz"]) < 4
			if testing.Short() && !small {
				continue
			}
			p, err := bilevel.Read(filepath.Join(dir, line["mps"]))
			if err == nil {
				err = p.Validate()
			}
			if err != nil {
				t.Error(err)
				continue
			}
			s := p.Structure()
			for key, got := range map[string]int{
				"n_leader": s.Leader.Total(), "n_follower": s.Follower.Total(), "leader_cont": s.Leader.Continuous,
				"follower_cont": s.Follower.Continuous, "linking": s.Linking.Total(), "linking_cont": s.Linking.Continuous,
				"linking_binary": s.Linking.Binary, "leader_rows": s.LeaderRows, "follower_rows": s.FollowerRows,
				"coupling_rows": len(s.CouplingRows), "nnz": s.Nonzeros,
			} {
				if strconv.Itoa(got) != want[key] {
					t.Errorf("%s: %s is %d, want %s", line["instance"], key, got, want[key])
				}
			}
			if !small {
				continue
			}
			if fromAux, err := bilevel.Read(filepath.Join(dir, line["aux"])); err != nil || !reflect.DeepEqual(p, fromAux) {
				t.Errorf("%s: starting from the aux file gives another problem, or %v", line["instance"], err)
			}
			for _, name := range []string{"p.blp", "p.mps"} {
				path := filepath.Join(t.TempDir(), name)
				if err := bilevel.Write(path, p); err != nil {
					t.Fatal(err)
				}
				if again, err := bilevel.Read(path); err != nil || !reflect.DeepEqual(p, again) {
					t.Errorf("%s: %s gives another problem, or %v", line["instance"], name, err)
				}
			}
		}
	}
}

func checkListedAnswer(t *testing.T, path string, options bilevel.ReadOptions, status, objective string) {
	t.Helper()
	p, err := bilevel.ReadWith(path, options)
	if status == "ambiguous" || status == "invalid" {
		if bad, ok := errors.AsType[*format.Error](err); !ok || bad.File == "" || bad.Line == 0 {
			t.Errorf("%s is %s, but gave %v", path, status, err)
		}
		return
	}
	if err != nil {
		t.Fatal(err)
	}
	got, err := bilevel.Solve(t.Context(), p, bilevel.Options{})
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	// The lists give some values to only three decimals.
	want, err := strconv.ParseFloat(objective, 64)
	_, decimals, _ := strings.Cut(objective, ".")
	tolerance := 1e-6
	if len(decimals) >= 3 {
		tolerance += math.Pow10(-len(decimals))
	}
	if string(got.Status) != status || err == nil && !(math.Abs(got.Objective-want) <= tolerance) {
		t.Errorf("%s: %s %v, want %s %s", path, got.Status, got.Objective, status, objective)
	}
}

func TestSharedFilesGiveTheirListedAnswers(t *testing.T) {
	for _, folder := range []string{"formats", "continuous", "writers"} {
		dir, lines := sharedTable(t, folder, "reference.csv")
		for _, line := range lines {
			for _, file := range []string{line["mps"] + line["model"], line["aux"]} {
				checkListedAnswer(t, filepath.Join(dir, file), bilevel.ReadOptions{}, line["status"], line["objective"])
			}
		}
	}
	checkListedAnswer(t, checkout.Shared(t, "instances/writers/pulp3_mps.mps"), bilevel.ReadOptions{Sense: "max"}, "optimal", "20")
	checkListedAnswer(t, checkout.Shared(t, "instances/writers/pulp4_mps.mps"), bilevel.ReadOptions{Sense: "min"}, "optimal", "-20")
}
