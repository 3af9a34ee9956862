package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
	"stackelberg.example/bilevel/pkg/study"
)

// defeatist calls every problem infeasible.
type defeatist struct{ enumerate.Algorithm }

func (defeatist) Search(*solve.Run) (solve.Verdict, error) { return solve.Exhausted, nil }

func studyAgainst(name string, rival solve.Algorithm) study.Study {
	return study.Study{Name: name, Limit: time.Minute, Plan: func(size study.Size) (experiment.Plan, error) {
		p, err := datasets.Load("moore-bard-1990-ex1")
		return experiment.Plan{Instances: []experiment.Instance{{Name: string(size), Problem: p}},
			Solvers: []experiment.Solver{{Algorithm: enumerate.Algorithm{}}, {Name: "rival", Algorithm: rival}}}, err
	}}
}

func TestOnlySoundStudiesAreStored(t *testing.T) {
	dir := t.TempDir()
	all := []study.Study{studyAgainst("unsound", defeatist{}), studyAgainst("sound", enumerate.Algorithm{})}
	if err := run(t.Context(), all, []string{"-dir", dir}, io.Discard); err == nil || !strings.Contains(err.Error(), "rival says that it is infeasible") {
		t.Errorf("got %v", err)
	}
	rows, err := experiment.Load(filepath.Join(dir, "sound.csv"))
	if err != nil || rows.Solved() != 2 || rows[0].Instance != "full" || rows[0].TimeLimit != 60 {
		t.Errorf("%+v, %v", rows, err)
	}
	if _, err := os.Stat(filepath.Join(dir, "unsound.csv")); err == nil {
		t.Error("the unsound study was stored")
	}
	if err := run(t.Context(), all, []string{"-dir", dir, "other"}, io.Discard); err == nil {
		t.Error("an unknown name was taken")
	}
}
