package campaign

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
		t.Fatal(err)
	}
}

func TestParseSpec(t *testing.T) {
	s := must(ParseSpec(filepath.Join("work", "c.campaign"), strings.NewReader("\ufeff"+strings.ReplaceAll(`# a comment
instances "my models" C:\models a#b  # another
generate xu-wang --size={10,20}
seeds 1..3, 7
algorithms auto yue
options
options --engine {native,highs}
solver "as printed" --algorithm rahmani --as-published
time-limit 90
memory-limit 1.5 GiB
`, "\n", "\r\n"))))(t)
	want := &Spec{Dir: "work", Instances: []string{"my models", `C:\models`, "a#b"},
		Generators: [][]string{{"xu-wang", "--size=10"}, {"xu-wang", "--size=20"}}, Seeds: []uint64{1, 2, 3, 7},
		Algorithms: []string{"auto", "yue"}, Options: [][]string{nil, {"--engine", "native"}, {"--engine", "highs"}},
		Solvers: []Solver{{"as printed", []string{"--algorithm", "rahmani", "--as-published"}}}, TimeLimit: 90 * time.Second, MemoryLimit: 3 << 29}
	if !reflect.DeepEqual(s, want) {
		t.Errorf("got  %+v\nwant %+v", s, want)
	}
	solvers := must(s.AllSolvers())(t)
	if len(solvers) != 7 || !reflect.DeepEqual(solvers[5], Solver{"yue --engine highs", []string{"--algorithm", "yue", "--engine", "highs"}}) {
		t.Errorf("%q", solvers)
	}
}

func TestParseSpecNamesLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"\nmethods a":                   `c:2: unknown key "methods"`,
		"instances 'a":                  "c:1: the quote ' is not closed",
		"seeds":                         "needs a value",
		"seeds 5..1":                    "not a rising range",
		"seeds -1":                      "neither a whole number",
		"seeds 0..18446744073709551615": "more than 1000000",
		"options {1..9999} {1..9999}":   "more than 1000000",
		"options --variant {1, 2}":      "no space inside",
		"options {}":                    "empty",
		"solver --gap 1":                "give a name",
		"time-limit 0":                  "not a positive time",
		"time-limit 1,5":                "not a positive time",
		"memory-limit 512":              "such as 500MB",
		"time-limit 1\ntime-limit 2":    "c:2: time-limit was already given on line 1",
	} {
		if _, err := ParseSpec("c", strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParseSpec(f *testing.F) {
	f.Add("instances 'a b'\noptions --variant {1..3,5}\nseeds 1..2\nmemory-limit 2GB\nsolver x --gap 1")
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ParseSpec("c", strings.NewReader(text))
		if err != nil && !strings.HasPrefix(err.Error(), "c:") {
			t.Errorf("no place in %v", err)
		} else if err == nil && (s.TimeLimit <= 0 || s.MemoryLimit <= 0) {
			t.Errorf("no limits in %+v", s)
		}
	})
}

func TestFindTakesEachProblemOnce(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a [b]")
	for _, name := range []string{"one/a.blp", "one/b.mps.gz", "one/b.aux", "one/c.MPS", "one/c.txt", "one/notes.txt", "one/._a.blp",
		"two/a.blp", "two/base.mps", "two/base-1.aux", "two/base-2.aux", "out/.campaign", "out/instances/x.blp", ".git/y.blp"} {
		writeFile(t, filepath.Join(dir, name), name)
	}
	for sources, want := range map[string]string{
		".":                               "one/a.blp b c two/a.blp base-1 base-2",
		"one/* one/a.blp":                 "a b c",
		"two/base-1.aux":                  "base-1",
		"one/b.mps.gz one/b.aux":          "b",
		"one/a.blp dataset:yue-2019-toy1": "a yue-2019-toy1",
	} {
		var names []string
		for _, instance := range must((&Spec{Dir: dir, Instances: strings.Fields(sources)}).Find())(t) {
			names = append(names, instance.Name)
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%s: got %s, want %s", sources, got, want)
		}
	}
	if _, err := (&Spec{Dir: dir, Instances: []string{"three"}}).Find(); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestKeysChangeWithWhatCouldChangeARow(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "a.mps"), "model")
	writeFile(t, filepath.Join(dir, "a.aux"), "aux")
	s := NewSpec(dir)
	s.Instances = []string{"."}
	key := func() string { return must(s.Runs(must(s.Find())(t), "", nil))(t)[0].Key }
	keys := []string{key()}
	if key() != keys[0] {
		t.Error("the key is not stable")
	}
	for i, change := range []func(){
		func() { s.TimeLimit++ },
		func() { s.MemoryLimit++ },
		func() { s.Solvers = []Solver{{"auto", []string{"--gap", "1"}}} },
		func() { writeFile(t, filepath.Join(dir, "a.aux"), "other") },
		func() { writeFile(t, filepath.Join(dir, "a.mps"), "other") },
	} {
		if change(); slices.Contains(keys, key()) {
			t.Errorf("change %d kept the key", i)
		}
		keys = append(keys, key())
	}
}
