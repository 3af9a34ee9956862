package store

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"stackelberg.example/bilevel/pkg/algo/enumerate"
	"stackelberg.example/bilevel/pkg/bilevel"
)

// example is Moore and Bard's first, whose optimum is 22 at (2, 2).
func example(limit float64) *bilevel.Problem {
	return bilevel.Must(bilevel.ParseWith(`format 2; param limit
		leader max x + 10 y; integer x <= limit
		follower min y; integer y
		  st -25 x + 20 y <= 30; x + 2 y <= 10; 2 x - y <= 15; 2 x + 10 y >= 15`, bilevel.Data{Params: map[string]float64{"limit": limit}}))
}

func solved(t *testing.T, f Folder, p *bilevel.Problem, opts bilevel.Options, wantLoaded bool) *bilevel.Result {
	t.Helper()
	r, err := f.Solve(t.Context(), p, opts)
	if err != nil || (r.Stats[Loaded] == 1) != wantLoaded || r.Problem != p {
		t.Fatalf("got %+v, %v; want loaded = %v", r, err, wantLoaded)
	}
	return r
}

func TestAResultComesBackWholeAndOnlyForItsSolve(t *testing.T) {
	f, opts := Folder(filepath.Join(t.TempDir(), "new")), bilevel.Options{Trace: true}
	for _, limit := range []float64{10, 0} { // the second is infeasible
		first, again := solved(t, f, example(limit), opts, false), solved(t, f, example(limit), opts, true)
		delete(again.Stats, Loaded)
		show := func(r *bilevel.Result) string {
			return fmt.Sprint(r.Status, r.Point, r.Verified, r.Objective, r.Bound, r.Gap, r.FollowerObjectives, r.Note, r.Seconds, r.Stats, len(r.Trace))
		}
		if show(first) != show(again) {
			t.Errorf("stored %s, loaded %s", show(first), show(again))
		}
	}
	solved(t, f, example(10), bilevel.Options{Trace: true, Algorithm: "auto", Progress: func(bilevel.Event) {}}, true)
	solved(t, f, example(10+1e-14), opts, false)
	solved(t, f, example(10), bilevel.Options{Trace: true, Pessimistic: true}, false)
	solved(t, f, example(10), bilevel.Options{Trace: true, TimeLimit: time.Hour}, false)

	own := version
	defer func() { version = own }()
	version = func() (string, error) { return "another", nil }
	solved(t, f, example(10), opts, false)
}

func TestABadFileIsSolvedAgain(t *testing.T) {
	f, p, opts := Folder(t.TempDir()), example(10), bilevel.Options{}
	good := solved(t, f, p, opts, false)
	key, _ := keyOf(p, opts)
	path := filepath.Join(string(f), key+".result")
	forged := func(objective float64, point ...float64) error {
		r := *good
		r.Objective, r.Point = objective, point
		return save(path, key, &r)
	}
	for name, damage := range map[string]func() error{
		"cut short":        func() error { return os.Truncate(path, 100) },
		"empty":            func() error { return os.Truncate(path, 0) },
		"another key's":    func() error { return save(path, "other", good) },
		"no optimal reply": func() error { return forged(42, 2, 4) },
		"wrong value":      func() error { return forged(23, 2, 2) },
		"wrong length":     func() error { return forged(22, 2) },
	} {
		if err := damage(); err != nil {
			t.Fatal(err)
		}
		if r := solved(t, f, p, opts, false); r.Objective != 22 {
			t.Errorf("%s: got %v", name, r.Objective)
		}
		solved(t, f, p, opts, true)
	}
}

func TestAnInterruptedSolveIsNotStored(t *testing.T) {
	f := Folder(t.TempDir())
	ctx, stop := context.WithCancel(t.Context())
	stop()
	if r, err := f.Solve(ctx, example(10), bilevel.Options{}); err != nil || r.Status != bilevel.Interrupted {
		t.Fatalf("got %+v, %v", r, err)
	}
	solved(t, f, example(10), bilevel.Options{}, false)
}

func TestSweepStoresItsSteps(t *testing.T) {
	f := Folder(t.TempDir())
	curve, err := f.Sweep(t.Context(), example(10), bilevel.Parameter{Param: "limit", Values: []float64{1, 2}}, bilevel.Options{})
	if err != nil || curve.Steps[0].Result.Objective != 21 || curve.Steps[1].Result.Objective != 22 {
		t.Fatalf("got %+v, %v", curve, err)
	}
	solved(t, f, example(2), bilevel.Options{}, true)
}

func TestRefusals(t *testing.T) {
	if _, err := Folder(t.TempDir()).Solve(t.Context(), example(10), bilevel.Options{Method: enumerate.Algorithm{}}); err == nil {
		t.Error("a method's result was stored")
	}
	if _, err := Folder("store_test.go").Solve(t.Context(), example(10), bilevel.Options{}); err == nil {
		t.Error("a file passed for a folder")
	}
}

func TestTheSourceStandsForTheVersion(t *testing.T) {
	root := t.TempDir()
	source, program := filepath.Join(root, "a.go"), filepath.Join(root, "program")
	write := func(path, text string, age time.Duration) {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil || os.Chtimes(path, time.Time{}, time.Now().Add(-age)) != nil {
			t.Fatal("cannot write", path)
		}
	}
	write(program, "", time.Minute)
	write(source, "a", time.Hour)
	before, _ := sourceHash(root, program)
	write(source, "b", time.Hour)
	if after, err := sourceHash(root, program); err != nil || after == before {
		t.Errorf("an edit left the version at %s, %v", after, err)
	}
	write(source, "c", 0)
	if _, err := sourceHash(root, program); err == nil {
		t.Error("source that is newer than the program stands for it")
	}
}

func TestDualsAndPessimismAreVerified(t *testing.T) {
	f := Folder(t.TempDir())
	market := bilevel.Must(bilevel.Parse(`leader max dual(demand) * own; continuous offer <= 9
		follower min offer * own + 5 rival; st demand: own + rival = 3; continuous own <= 4; continuous rival <= 4`))
	good := solved(t, f, market, bilevel.Options{}, false)
	solved(t, f, market, bilevel.Options{}, true)
	good.Point[market.Duals[0].Var], good.Objective = 6, 18
	if holds(t.Context(), good, market, bilevel.Options{}) {
		t.Error("a wrong dual holds")
	}

	tied := bilevel.Must(bilevel.Parse("leader max x + y; binary x\nfollower min 0 y; st y <= x; binary y"))
	hopeful, wary := solved(t, f, tied, bilevel.Options{}, false), bilevel.Options{Pessimistic: true}
	solved(t, f, tied, wary, false)
	if r := solved(t, f, tied, wary, true); r.Objective != 1 || holds(t.Context(), hopeful, tied, wary) {
		t.Errorf("the pessimistic value is %v, or the optimistic point holds for it", r.Objective)
	}
}

func TestProductsAndDualsAreStored(t *testing.T) {
	market := func(weight int) *bilevel.Problem {
		return bilevel.Must(bilevel.Parse(fmt.Sprintf(`leader max %d dual(need) * own; continuous ask <= 9
			follower min ask * own + 5 rival; continuous own; continuous rival; st need: own + rival >= 2`, weight)))
	}
	f := Folder(t.TempDir())
	solved(t, f, market(1), bilevel.Options{}, false)
	if r := solved(t, f, market(1), bilevel.Options{}, true); r.Objective != 10 || r.Duals()["need"] != 5 {
		t.Errorf("loaded %v with the duals %v", r.Objective, r.Duals())
	}
	solved(t, f, market(2), bilevel.Options{}, false)
}
