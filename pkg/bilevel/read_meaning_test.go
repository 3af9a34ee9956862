package bilevel_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func folderWith(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// The follower takes d1 = x, so c1 allows x = 13 at most.
func TestAVariableNamedLikeAnExponent(t *testing.T) {
	dir := folderWith(t, map[string]string{
		"m.lp":  "maximize\n obj: 3x + 2d1\nsubject to\n c1: x + 2d1 <= 40\n c2: d1 - x <= 0\nbounds\n x <= 30\ngeneral\n x d1\nend\n",
		"m.aux": "N 1\nM 1\nLC d1\nLR c2\nLO 1\nOS -1\n",
	})
	result, err := bilevel.Solve(t.Context(), bilevel.Must(bilevel.Read(filepath.Join(dir, "m.lp"))), bilevel.Options{})
	if err != nil || result.Status != solve.Optimal || result.Objective != 65 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestAnInterdictionAsMibSPrintsIt(t *testing.T) {
	const start = "Alps0208I Search completed.\n==========\nOptimal solution:\nCost = 3\nFirst stage (interdiction) variable values:\n"
	const second, end = "Second stage (lower level) variable values:\n", "Number of problems (VF) solved = 5\n   Fractional ISIC:   0\n"
	dir := folderWith(t, map[string]string{
		"m.lp":      "min\n -5 a - 3 b\nst\n a + b <= 1\nbinary\n a b\nend\n",
		"m.aux":     "N 2 M 3 LC 2 LC 3 LR 1 LR 2 LR 3 LO -5 LO -3 OS 1 IC 1 IC 1 IB 1\n",
		"best.sol":  start + "a = 1\n" + second + "b = 1\n" + end,
		"both.sol":  start + "a = 1\n" + second + "a = 1\n" + end,
		"zeros.sol": start + second + end,
	})
	p := bilevel.Must(bilevel.Read(filepath.Join(dir, "m.lp")))
	for name, want := range map[string][]float64{"best.sol": {1, 0, 0, 1}, "both.sol": {1, 0, 1, 0}, "zeros.sol": {0, 0, 0, 0}} {
		if point, err := bilevel.ReadSolution(filepath.Join(dir, name), p); err != nil || !slices.Equal(point, want) {
			t.Errorf("%s: got %v, %v", name, point, err)
		}
	}
	p.Vars[0].Name = "other"
	if _, err := bilevel.ReadSolution(filepath.Join(dir, "best.sol"), p); err == nil || !strings.Contains(err.Error(), `best.sol:6: MibS interdicts "a"`) {
		t.Errorf("got %v", err)
	}
}

func withBounds(leader, follower string) *model.Problem {
	return bilevel.Must(bilevel.Parse(fmt.Sprintf("leader; %s; integer z <= 2; follower; %s; st y >= z", leader, follower)))
}

func TestABoundThatAsksForInfinityIsRefused(t *testing.T) {
	const follower = "min y; integer y <= 5"
	for want, p := range map[string]*model.Problem{
		`variable "x": its lower bound 1e+21`:  withBounds("min x; continuous x >= 1e21", follower),
		`variable "x": its upper bound -1e+20`: withBounds("min x; integer -inf <= x <= -1e20", follower),
		`variable "y": its lower bound 1e+30`:  withBounds("min y", "min y; continuous y = 1e30"),
		`row "r": its lower bound 1e+21`:       withBounds("min x; st r: x >= 1e21; continuous x", follower),
		`row "r": its upper bound -1e+25`:      withBounds("min x; st r: x + 1e25 <= 0; continuous x free", follower),
		`row "r": its lower bound 1e+15 (huge`: withBounds("min x; st r: 1e-9 x >= 1e15; continuous x", follower),
	} {
		_, err := bilevel.Solve(t.Context(), p, bilevel.Options{})
		if !errors.As(err, new(*model.Error)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTheNoteNamesAnAbsentBoundThatMatters(t *testing.T) {
	const follower = "min y; integer y <= 5"
	for _, c := range []struct {
		leader, follower string
		status           solve.Status
		note             string
	}{
		{"max x + y; continuous x <= 1e25", follower, solve.Unbounded, `the upper bound 1e+25 of variable "x"`},
		{"min x; st r: x >= -1e20; continuous x free", follower, solve.Unbounded, `the lower bound -1e+20 of row "r"`},
		{"max a; continuous a, b, c, f, g <= 1e30", follower, solve.Unbounded, `of variable "c", 2 more`},
		{"min y", "max y; continuous y <= 1e30", solve.Infeasible, `the upper bound 1e+30 of variable "y"`},
		{"max x; st r: 1e14 x <= 1e20; integer x <= 2e6", follower, solve.Optimal, `the upper bound 1e+20 of row "r"`},
		{"min x + y; continuous x <= 1e30", "min y; integer y <= 1e30", solve.Optimal, ""},
		{"min x; st z >= 3; continuous x <= 1e30", follower, solve.Infeasible, ""},
	} {
		result, err := bilevel.Solve(t.Context(), withBounds(c.leader, c.follower), bilevel.Options{})
		if err != nil || result.Status != c.status || !strings.Contains(result.Note, c.note) || strings.Contains(result.Note, "absent") != (c.note != "") {
			t.Errorf("%s: got %+v, %v", c.leader, result, err)
		}
	}
}
