package bilevel_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format"
)

const (
	tinyMPS = "ROWS\n N obj\n L cap\nCOLUMNS\n x obj 1 cap 1\n y cap 1\nRHS\n b cap 4\nENDATA\n"
	tinyLP  = "min\n x\nst\n cap: x + y <= 4\nend\n"
	tinyAux = "N 1 M 1 LC 1 LR 0 LO -1\n"
	tinyBLP = "leader min x; continuous x; follower min -y; st cap: x + y <= 4; continuous y; end"
)

// enterFolderWith makes the working directory a new one, with a space in its name, that holds the files.
func enterFolderWith(t *testing.T, files map[string]string) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "my models")
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestFilesFindEachOther(t *testing.T) {
	want := bilevel.Must(bilevel.Parse(tinyBLP))
	for _, c := range []struct {
		path, aux string
		files     map[string]string
	}{
		{"a b.blp", "", map[string]string{"a b.blp": tinyBLP}},
		{"a b.mps", "", map[string]string{"a b.mps": tinyMPS, "a b.aux": tinyAux, "a b.txt": "notes"}},
		{"a.1.mps.gz", "", map[string]string{"a.1.mps.gz": tinyMPS, "a.1.txt": tinyAux}},
		{"A.MPS", "", map[string]string{"A.MPS": tinyMPS, "A.AUX": tinyAux}},
		{"a.lp", "", map[string]string{"a.lp": tinyLP, "a.aux": tinyAux}},
		{"a.mps", "b.txt.1", map[string]string{"a.mps": tinyMPS, "a.aux": "wrong", "b.txt.1": tinyAux}},
		{"a", "b", map[string]string{"a": tinyMPS, "b": tinyAux}},
		{"a.aux", "", map[string]string{"a.mps": tinyMPS, "a.aux": tinyAux}},
		{"a.txt.1", "", map[string]string{"a.mps": tinyMPS, "a.txt.1": tinyAux}},
		{"a.aux", "", map[string]string{"b c.mps.gz": tinyMPS, "a.mps": "wrong", "a.aux": tinyAux + "@MPS\nb c.mps\n"}},
		{"a.aux", "", map[string]string{"b.mps": tinyMPS, "a.aux": tinyAux + `@MPS C:\work\b.mps.gz`}},
		{"a.aux", "", map[string]string{"b": tinyLP, "a.aux": tinyAux + "@LP b"}},
	} {
		enterFolderWith(t, c.files)
		path := bilevel.Must(filepath.Abs(c.path))
		if got, err := bilevel.ReadWith(path, bilevel.ReadOptions{Aux: c.aux}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v", c.files, got, err)
		}
	}
}

func TestReadErrorsNameTheRightFile(t *testing.T) {
	enterFolderWith(t, map[string]string{"a.blp": tinyBLP, "a.mps": tinyMPS, "a.aux": tinyAux, "alone.mps": tinyMPS, "alone.aux.txt": tinyAux,
		"bad.mps": "ROWS\n Q r\n", "bad.aux": tinyAux, "far.aux": "N 1 M 0\nLC 7 LO 1", "lost.aux": tinyAux + "@MPS gone.mps", "a.xlsx": "",
		"min.mps": "OBJSENSE MIN\n" + tinyMPS})
	for _, c := range []struct {
		path    string
		options bilevel.ReadOptions
		want    string
	}{
		{"bad.aux", bilevel.ReadOptions{}, "bad.mps:2: the row type"},
		{"a.mps", bilevel.ReadOptions{Aux: "far.aux"}, "far.aux:2: the variable index 7"},
		{"a.mps", bilevel.ReadOptions{Aux: "none.aux"}, "none.aux: "},
		{"alone.mps", bilevel.ReadOptions{}, "alone.mps: no aux file"},
		{"lost.aux", bilevel.ReadOptions{}, `lost.aux: its model "gone.mps"`},
		{"a.xlsx", bilevel.ReadOptions{}, "a.xlsx: unknown kind"},
		{".", bilevel.ReadOptions{}, ".: it is a folder"},
		{"a.blp", bilevel.ReadOptions{Aux: "a.aux"}, "a.blp: a separate aux file"},
		{"a.blp", bilevel.ReadOptions{Sense: "max"}, "a.blp: it states the direction min"},
		{"min.mps", bilevel.ReadOptions{Sense: "max"}, "min.mps: it states the direction min"},
		{"a.mps", bilevel.ReadOptions{Sense: "up"}, `the sense "up"`},
	} {
		if _, err := bilevel.ReadWith(c.path, c.options); !errors.As(err, new(*format.Error)) || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.path, err, c.want)
		}
	}
	if _, err := bilevel.Read("none.blp"); !errors.As(err, new(*format.Error)) || !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
}

func TestDatasetsSurviveEveryKindOfFile(t *testing.T) {
	for _, name := range []string{"bard-1983", "yue-2019-toy3", "no-rows-unused-leader"} {
		enterFolderWith(t, nil)
		want := bilevel.Must(datasets.Load(name))
		for _, path := range []string{"a b.blp", "a.blp.gz", "a b.mps", "b.mps.gz", "c.lp", "d.lp.gz"} {
			if err := bilevel.Write(path, want); err != nil {
				t.Fatal(err)
			}
			if got, err := bilevel.Read(path); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s through %s: got %+v, %v", name, path, got, err)
			}
			if packed := bilevel.Must(os.ReadFile(path))[0] == 0x1f; packed != strings.HasSuffix(path, ".gz") {
				t.Errorf("%s: gzipped is %v", path, packed)
			}
		}
	}
}

func TestWriteSparesTheAuxFileOfAnotherModel(t *testing.T) {
	const game = "N 2 M 3 LC 2 LC 3 LR 1 LR 2 LR 3 LO 1 LO 0 IC 1 IC 1 IB 1"
	bounded := strings.Replace(tinyMPS, "ENDATA", "BOUNDS\n UP b x 1\n UP b y 1\nENDATA", 1)
	enterFolderWith(t, map[string]string{"game.mps": bounded, "game.aux": game, "plain.mps": tinyMPS, "plain.aux": tinyAux})
	for stem, refused := range map[string]bool{"game": true, "plain": false} {
		want := bilevel.Must(bilevel.Read(stem + ".mps"))
		if err := bilevel.Write(stem+".lp", want); errors.As(err, new(*format.Error)) != refused {
			t.Errorf("%s: got %v", stem, err)
		}
		if got, err := bilevel.Read(stem + ".mps"); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s.mps has changed: %v", stem, err)
		}
	}
}

func TestSolutionFiles(t *testing.T) {
	enterFolderWith(t, nil)
	p := bilevel.Must(bilevel.Parse(tinyBLP))
	result := &bilevel.Result{Problem: p, Status: bilevel.Feasible, Point: []float64{0.1, 3.9}}
	for path, start := range map[string]byte{"a b.json": '{', "a.sol": '#', "a.json.gz": 0x1f} {
		if err := bilevel.WriteSolution(path, result); err != nil {
			t.Fatal(err)
		}
		if got, err := bilevel.ReadSolution(path, p); err != nil || !slices.Equal(got, result.Point) || bilevel.Must(os.ReadFile(path))[0] != start {
			t.Errorf("%s: got %v, %v", path, got, err)
		}
	}
	if err := bilevel.WriteSolution(filepath.Join("none", "a.json"), result); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing folder gave %v", err)
	}
}

func ExampleWrite() {
	dir := bilevel.Must(os.MkdirTemp("", "example"))
	defer func() { _ = os.RemoveAll(dir) }()

	// This writes toy.mps.gz and toy.aux. Either of them leads Read to the other.
	if err := bilevel.Write(filepath.Join(dir, "toy.mps.gz"), bilevel.Must(datasets.Load("yue-2019-toy3"))); err != nil {
		panic(err)
	}
	problem := bilevel.Must(bilevel.Read(filepath.Join(dir, "toy.aux")))
	fmt.Println(problem.Name, "has", problem.Structure().Class())
	// Output: yue-2019-toy3 has continuous linking variables, mixed follower variables
}
