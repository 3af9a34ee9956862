package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
)

func TestCheck(t *testing.T) {
	own := filepath.Join(t.TempDir(), "best.json")
	invoke(t, "solve", mooreBard, "--output", own).prints()
	invoke(t, "check", mooreBard, own, "--exact").prints("The point is bilevel feasible", "exact arithmetic")

	bobilib := tempFile(t, "p.res.json", `{"name": "p", "objective_value": 43, "upper_level_decisions": {"x": 2}, "lower_level_decisions": {"y": 4}}`)
	invoke(t, "check", mooreBard, bobilib).prints("not bilevel feasible", "claims the objective 43, but its point gives 42")
	got := invoke(t, "check", mooreBard, bobilib, "--json").object()
	better := got["followers"].([]any)[0].(object)["better_reply"].(object)
	if got["feasible"] != false || got["objective"] != 42.0 || got["true_objective"] != 22.0 || better["y"] != 2.0 {
		t.Errorf("got %v", got)
	}

	r := invoke(t, "check", mooreBard, tempFile(t, "p.sol", "x 0\n"), "--json")
	if got := r.object(); len(got["violations"].([]any)) != 1 || got["true_objective"] != nil || !strings.Contains(r.err, "leaves out y, taken as 0") {
		t.Errorf("got %v and the note %q", got, r.err)
	}
	near := tempFile(t, "near.sol", "x 2.00000001\ny 2\n")
	invoke(t, "check", mooreBard, near).prints("The point is bilevel feasible")
	invoke(t, "check", mooreBard, near, "--exact").prints("not bilevel feasible")
	invoke(t, "check", mooreBard, tempFile(t, "p.sol", "x 2\nz 2\n")).refuses("p.sol", `"z"`)
}

func TestReact(t *testing.T) {
	ties := tempFile(t, "ties.blp", tiedReplies)
	got := invoke(t, "react", ties, "x=1", "--json").object()
	if got["objective"] != -4.0 || got["best"].(object)["objective"] != -4.0 || got["worst"].(object)["objective"] != -1.0 {
		t.Errorf("got %v", got)
	}
	invoke(t, "react", ties, "x=1", "--pessimistic").prints("worth -1 to")
	file := tempFile(t, "x=2.sol", "x 2\n")
	invoke(t, "react", mooreBard, file).prints("worth 22 to")
	invoke(t, "react", mooreBard, file, "x=3").prints("worth 13 to")
	invoke(t, "react", mooreBard, "x=0").prints("infeasible")
	invoke(t, "react", mooreBard, "x=0", "--json").prints(`"follower_status": "infeasible"`)
	invoke(t, "react", mooreBard).refuses(`"x"`)
	invoke(t, "react", mooreBard, "x=1,5").refuses("not a finite number")
	invoke(t, "react", mooreBard, "x=1", "x=2").refuses("twice")
	invoke(t, "react", mooreBard, "x=1", "y=2").refuses("belongs to the follower")
}

func TestExplain(t *testing.T) {
	path := tempFile(t, "p.blp", rejectedReplies)
	invoke(t, "explain", path).prints("The problem is infeasible: ", `"wish"`)
	invoke(t, "explain", path, "--json").prints(`"cause": "replies-rejected"`, `"rows": [ "wish" ]`)
	invoke(t, "explain", mooreBard).prints("the status is optimal")
}

func TestSweep(t *testing.T) {
	ties := tempFile(t, "ties.blp", tiedReplies)
	invoke(t, "sweep", ties, "--variable", "x").prints("0 optimal 0 0 0 0 1 optimal -4 0 -4 -1")
	invoke(t, "sweep", ties, "--row", "room", "--values", "-4,2", "--hold", "x=1").prints("-4 infeasible - - - - 2 optimal -6 0 -6 -1")
	for name, start := range map[string]string{"p.png": "\x89PNG", "p.svg": "<", "p.PDF": "%PDF"} {
		path := filepath.Join(t.TempDir(), name)
		steps := invoke(t, "sweep", mooreBard, "--variable", "x", "--values", "0:8", "--plot", path, "--json").object()["steps"].([]any)
		if len(steps) != 9 || steps[2].(object)["objective"] != 22.0 || !strings.HasPrefix(string(bilevel.Must(os.ReadFile(path))), start) {
			t.Errorf("%s is of another kind, or the steps are wrong: %v", name, steps)
		}
	}
	invoke(t, "sweep", ties).refuses("--variable or --row")
	invoke(t, "sweep", ties, "--variable", "z").refuses(`"z"`)
	invoke(t, "sweep", ties, "--row", "room").refuses("--values is needed")
	invoke(t, "sweep", ties, "--row", "room", "--values", "1:2:0.5").refuses("the count")
	invoke(t, "sweep", ties, "--row", "room", "--values", "1,,2").refuses("not a finite number")
	invoke(t, "sweep", ties, "--variable", "x", "--plot", "p.gif").refuses(".png")
}

func TestSpread(t *testing.T) {
	for _, c := range []struct {
		from, to float64
		count    int
		integer  bool
		want     []float64
	}{
		{0, 1, 3, false, []float64{0, 0.5, 1}},
		{2.5, -0.5, 0, true, []float64{2, 1, 0}},
		{0, 2, 9, true, []float64{0, 1, 2}},
		{4, 4, 0, true, []float64{4}},
		{4, 4, 0, false, []float64{4}},
		{0.2, 0.8, 0, true, nil},
	} {
		if got, err := spread(c.from, c.to, c.count, c.integer); !slices.Equal(got, c.want) || (err != nil) != (c.want == nil) {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
}
