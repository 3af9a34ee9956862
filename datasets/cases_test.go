package datasets_test

import (
	"encoding/json"
	"os"
	"reflect"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/model"
)

type caseLevel struct {
	Sense     string
	Objective map[string]float64
	Constant  float64
	Rows      []caseRow
}

type caseRow struct {
	Terms map[string]float64
	Op    string
	RHS   float64
}

type caseVariable struct {
	Name, Level  string
	Integer      bool
	Lower, Upper *float64
}

type sharedCase struct {
	Name, Status     string
	Leader, Follower caseLevel
	Variables        []caseVariable
	Objective        *float64
	Point            map[string]float64
}

// asCase restates an entry as the shared cases do, where several followers are summed.
func asCase(e datasets.Entry, p *model.Problem) sharedCase {
	finite := func(v float64) *float64 {
		if v-v != 0 {
			return nil
		}
		return &v
	}
	byName := func(into map[string]float64, terms []model.Term) map[string]float64 {
		for _, t := range terms {
			into[p.Vars[t.Var].Name] = t.Coef
		}
		return into
	}
	c := sharedCase{Name: p.Name, Status: string(e.Status), Objective: finite(e.Objective), Point: e.Point}
	levels := []*caseLevel{&c.Leader, &c.Follower}
	for _, l := range levels {
		l.Objective, l.Rows = map[string]float64{}, []caseRow{}
	}
	for level := range model.Level(1 + len(p.Followers)) {
		l, o := levels[min(level, 1)], p.Objective(level)
		l.Sense, l.Objective, l.Constant = o.Sense.String(), byName(l.Objective, o.Terms), l.Constant+o.Constant
	}
	for _, r := range p.Rows {
		row := caseRow{byName(map[string]float64{}, r.Terms), "<=", r.Upper}
		if r.Lower == r.Upper {
			row.Op = "="
		} else if finite(r.Lower) != nil {
			row.Op, row.RHS = ">=", r.Lower
		}
		levels[min(r.Level, 1)].Rows = append(levels[min(r.Level, 1)].Rows, row)
	}
	for _, v := range p.Vars {
		c.Variables = append(c.Variables, caseVariable{v.Name, min(v.Level, 1).String(), v.Integer, finite(v.Lower), finite(v.Upper)})
	}
	return c
}

func TestEverySharedCaseIsHereUnchanged(t *testing.T) {
	for _, file := range []string{"classics.json", "reported.json"} {
		text, err := os.ReadFile(checkout.Shared(t, "cases", file))
		if err != nil {
			t.Fatal(err)
		}
		var cases []sharedCase
		if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
			t.Fatalf("%s: %d cases, %v", file, len(cases), err)
		}
		for _, want := range cases {
			entry, err := datasets.Find(want.Name)
			if err != nil {
				t.Fatal(err)
			}
			if got := asCase(entry, load(t, want.Name)); !reflect.DeepEqual(got, want) {
				t.Errorf("got  %+v\nwant %+v", got, want)
			}
		}
	}
}
