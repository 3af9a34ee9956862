package bilevel_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

// classTable returns the header and the rows of the manual's table of classes.
func classTable(t *testing.T) (header []string, rows [][]string) {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(checkout.Root(t), "docs", "choosing-an-algorithm.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(strings.ReplaceAll(string(page), "`", ""), "| linking |")
	table, _, _ = strings.Cut("| linking |"+table, "\n\n")
	for line := range strings.Lines(table) {
		rows = append(rows, strings.Split(strings.Trim(line, "| \n"), " | "))
	}
	if len(rows) != 2+12 {
		t.Fatalf("the table has %d lines, want a header, a rule and 12 classes", len(rows))
	}
	return rows[0], rows[2:]
}

// ofClass draws problems that really have the features of a row of the table.
func ofClass(row []string, count int) []*bilevel.Problem {
	kinds := map[string][]testproblems.Kind{"binary": {testproblems.Binary}, "integer": {testproblems.Integer}, "continuous": {testproblems.Continuous, testproblems.Mixed}}
	followers := map[string][]testproblems.Kind{"integer": {testproblems.Integer, testproblems.Mixed}, "continuous": {testproblems.Continuous}}
	var problems []*bilevel.Problem
	for seed := 0; len(problems) < count; seed++ {
		linking, follower := kinds[row[0]], followers[row[1]]
		p := testproblems.Random(uint64(seed), testproblems.Class{Linking: linking[seed%len(linking)], Follower: follower[seed/2%len(follower)], Coupling: row[2] == "yes"})
		f := bilevel.Must(solve.NewForm(p))
		linkingKind := "binary"
		if slices.ContainsFunc(f.Linking, func(j int) bool { return f.Integer[j] && f.Upper[j] > 1 }) {
			linkingKind = "integer"
		}
		_, integerFollower := f.IntegerFollower()
		if _, continuous := f.ContinuousLinking(); continuous {
			if linkingKind == "integer" {
				continue // saharidis takes a mixed leader only if its integer variables are binary
			}
			linkingKind = "continuous"
		}
		if len(f.Linking) == len(f.LeaderCols) && linkingKind == row[0] && integerFollower == (row[1] == "integer") && (len(f.Coupling) > 0) == (row[2] == "yes") {
			problems = append(problems, p)
		}
	}
	return problems
}

func TestTableOfClasses(t *testing.T) {
	header, rows := classTable(t)
	if !slices.Equal(header[3:], bilevel.Algorithms()) {
		t.Fatalf("the table has the algorithms %v, want %v", header[3:], bilevel.Algorithms())
	}
	unproved := map[string][]bilevel.Status{"epsilon": {bilevel.EpsilonOptimal}, "heuristic": {bilevel.Feasible, bilevel.Unknown}}
	for _, row := range rows {
		for n, p := range ofClass(row, 6) {
			auto := bilevel.Must(bilevel.Solve(t.Context(), p, bilevel.Options{}))
			if auto.Algorithm != row[3] {
				t.Errorf("class %v: auto picks %s", row[:3], auto.Algorithm)
			}
			for k, fit := range bilevel.Must(bilevel.Fits(p)) {
				claim := row[4+k]
				result, err := bilevel.Solve(t.Context(), p, bilevel.Options{Algorithm: fit.Algorithm})
				_, refused := errors.AsType[*bilevel.UnsupportedError](err)
				switch {
				case refused != (claim == "–") || refused != (fit.Refusal != nil) || err != nil && !refused:
					t.Errorf("class %v, problem %d: the table has %q for %s, Fits has %v, and Solve has %v", row[:3], n, claim, fit.Algorithm, fit.Refusal, err)
				case refused:
				case !result.Status.Proved() && !slices.Contains(unproved[claim], result.Status):
					t.Errorf("class %v, problem %d: the table has %q for %s, which ends %s", row[:3], n, claim, fit.Algorithm, result.Status)
				case result.Status.Proved() && auto.Status.Proved() && (result.Status != auto.Status || auto.Point != nil && !testproblems.Same(p, result.Objective, auto.Objective)):
					t.Errorf("class %v, problem %d: %s gives %s %v, and auto %s %v", row[:3], n, fit.Algorithm, result.Status, result.Objective, auto.Status, auto.Objective)
				}
			}
		}
	}
}
