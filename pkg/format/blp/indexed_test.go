package blp_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/format/internal/formattest"
	"stackelberg.example/bilevel/pkg/model"
)

const (
	indexed = `format 2
param n = 2
set Weeks = 1..n
table Towns from "towns.csv" key name
table Roads from "roads.csv" key tail, head
leader
  maximize sum{r in Roads} r.cost * x[r]
  binary k{Weeks}
follower
  minimize sum{r in Roads} x[r] + 1
  subject to
    net{t in Towns}: sum{r in Roads : r.tail = t} x[r] - sum{r in Roads : r.head = t} x[r] = t.out
    cap: k[1] <= 1
  continuous x{r in Roads} <= r.cost
end
`
	towns = "name,out\nA b,1\n007,0\n7,-1\n"
	roads = "tail,head,cost,kind,in\nA b,007,1.5,toll,3\n007,7,2,free,\nA b,7,4,toll,5\n"
)

// folder writes the sample's tables, given as pairs of a name and a text, and returns a reader of models beside them.
func folder(t testing.TB, files ...string) func(string) (*model.Problem, error) {
	dir := t.TempDir()
	files = append([]string{"towns.csv", towns, "roads.csv", roads}, files...)
	for k := 0; k < len(files); k += 2 {
		if err := os.WriteFile(filepath.Join(dir, files[k]), []byte(files[k+1]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return func(text string) (*model.Problem, error) {
		return blp.ReadWith(strings.NewReader(text), dir, blp.Data{})
	}
}

func TestIndexedSpellings(t *testing.T) {
	const (
		want = "max +1.5 x[A b,007] +2 x[007,7] +4 x[A b,7] +0; min +1 x[A b,007] +1 x[007,7] +1 x[A b,7] +1; " +
			"net[A b]': +1 x[A b,007] +1 x[A b,7] [1,1]; net[007]': -1 x[A b,007] +1 x[007,7] [0,0]; net[7]': -1 x[007,7] -1 x[A b,7] [-1,-1]; " +
			"cap': +1 k[1] [-Inf,1]; k[1] {0,1}; k[2] {0,1}; x[A b,007]' [0,1.5]; x[007,7]' [0,2]; x[A b,7]' [0,4]"
		row = "cap: k[1] <= 1"
	)
	formattest.Reads(t, indexed, want, folder(t), []formattest.Reading{
		{Old: "format 2", New: "# remark\n\nFORMAT 2 # again"},
		{Old: "r.cost * x[r]", New: `Roads[r.tail,r.head]." COST " * x[r.tail, r.head]`},
		{Old: "sum{r in Roads : r.tail = t} x[r]", New: "sum{(t, j) in Roads} x[t, j]"},
		{Old: "sum{r in Roads : r.tail = t} x[r] -", New: "sum{j in Towns :\n (t, j) in Roads}\n x[t, j]\n -"},
		{Old: "r.tail = t}", New: "not t != r.tail}"},
		{Old: "subject to", New: "s.t."},
		{Old: "k{Weeks}", New: "k{w in 1..card(Towns) : w < 3}"},
		{Old: "x{r in Roads} <= r.cost", New: "x{Roads}\n bounds r.cost >= x{r in Roads}"},
		{Old: "x{r in Roads} <= r.cost", New: "x{Roads} free", Want: "x[A b,7]' [-Inf,+Inf]"},
		{Old: "x{r in Roads} <= r.cost", New: "-r.cost <= x{r in Roads}\n bounds x[\"007\", 7] <= 3\n continuous n <= y", Want: "x[007,7]' [-2,3]; x[A b,7]' [-4,+Inf]; y' [2,+Inf]"},
		{Old: "x{r in Roads} <= r.cost", New: "x{Roads} free\n bounds x[\"007\", 7] = 0", Want: "x[007,7]' [0,0]; x[A b,7]' [-Inf,+Inf]"},
		{Old: row, New: `cap: x["007", 7] <= 1`, Want: "cap': +1 x[007,7] [-Inf,1]"},
		{Old: row, New: "cap{w in Weeks : w > 1}: k[w - 1] <= k[w]", Want: "cap[2]': +1 k[1] -1 k[2] [-Inf,0]"},
		{Old: row, New: "{w in Weeks}: w >= 2 k[w]", Want: "r4': +2 k[1] [-Inf,1]; r5': +2 k[2] [-Inf,2]"},
		{Old: row, New: "cap: n >= k[1] + 1 >= -n^2", Want: "cap': +1 k[1] [-5,1]"},
		{Old: row, New: "cap: sum{w in 2..1} k[w] + 3 <= 4", Want: "cap': [-Inf,1]"},
		{Old: row, New: "cap: sum{i in Weeks, j in i..n} j * k[i] / 2 <= 1", Want: "cap': +1.5 k[1] +1 k[2] "},
		{Old: row, New: `cap: sum{r in Roads : r.kind = "toll" and r.in = 5.0} x[r] <= 1`, Want: "cap': +1 x[A b,7] ["},
		{Old: row, New: `cap{w in 3..3}: sum{r in Roads : r.kind != 'free' and r.in = w} x[r] <= 1`, Want: "cap[3]': +1 x[A b,007] ["},
		{Old: row, New: `cap{w in 7..7}: sum{r in Roads : r.head = w} x[r] <= 1`, Want: "cap[7]': +1 x[007,7] +1 x[A b,7] ["},
		{Old: row, New: `cap: sum{t in {"007", "7"}} sum{r in Roads : r.tail = t or r.head = t} x[r] <= 1`, Want: "cap': +1 x[A b,007] +2 x[007,7] +1 x[A b,7] ["},
		{Old: row, New: "cap{w in Weeks}: k[w] - (if w mod 2 = 0 then k[w - 1] else 5) <= 0", Want: "+1 k[1] [-Inf,5]; cap[2]': -1 k[1] +1 k[2] [-Inf,0]"},
		{Old: row, New: "cap: k[1] <= max{r in Roads} r.cost + min(n, 7) + floor(abs(-1.5))", Want: "cap': +1 k[1] [-Inf,7]"},
		{Old: row, New: "set Dear = {r in Roads : r.cost >= 2}\nparam twice{r in Dear} = 2 r.cost\nst cap: sum{r in Dear} twice[r] * x[r] <= 1", Want: "cap': +4 x[007,7] +8 x[A b,7] ["},
		{Old: row, New: "set P = {i in Weeks, j in Weeks : i < j}\nst cap{(i, j) in P}: k[i] <= j", Want: "cap[1,2]': +1 k[1] [-Inf,2]"},
		{Old: row, New: `cap: 3 (1 - k[1]) * (2 + x["007", 7]) <= 1`, Want: "cap': -6 k[1] +3 x[007,7] -3 k[1]*x[007,7] [-Inf,-5]"},
		{Old: "sum{r in Roads} r.cost * x[r]", New: "(k[1] - 3)^2 + sum{t in Towns : t.out > 0} dual(net[t]) * k[2]", Want: "max -6 k[1] +1 k[1]*k[1] +1 k[2]*dual(net[A b]) +9;"},
	})
}

// The two formats have a reader each, and must agree wherever a text is in both.
func TestFormatsAgree(t *testing.T) {
	texts, _ := filepath.Glob("../../../datasets/problems/*.blp")
	if len(texts) == 0 {
		t.Fatal("no datasets")
	}
	for _, path := range texts {
		text, _ := os.ReadFile(path)
		plain := strings.Replace(string(text), "format 1", "", 1)
		want, err1 := blp.Parse(plain)
		got, err2 := blp.Parse("format 2\n" + plain)
		if err := cmp.Or(err1, err2); err != nil {
			t.Errorf("%s: %v", path, err)
		} else if got.Source = nil; got.Name != want.Name || formattest.Show(got) != formattest.Show(want) {
			t.Errorf("%s:\ngot  %+v\nwant %+v", path, got, want)
		}
	}
}

func TestIndexedFaults(t *testing.T) {
	const row = "cap: k[1] <= 1"
	read := folder(t, "endless.csv", roads+"7,007,inf,free,\n", "twice.csv", towns+"\n007,1\n", "blank.csv", "name,out\nA b,1\n,2\n", "word.csv", "Title\nname;out\nA b;lots\n")
	formattest.Rejects(t, indexed, func(text string) error { _, err := read(text); return err }, []formattest.Fault{
		{Old: "towns.csv", New: "twice.csv", Line: 4, Cause: `twice.csv, row 6, column "name": the key "007" is repeated from row 3`},
		{Old: "towns.csv", New: "blank.csv", Line: 4, Cause: `blank.csv, row 3, column "name": the cell is empty`},
		{Old: "towns.csv", New: "word.csv", Line: 12, Cause: `word.csv, row 3, column "out": "lots" is not a number`},
		{Old: "towns.csv", New: "none.csv", Line: 4, Cause: "none.csv"},
		{Old: "key name", New: "key nam", Line: 4, Cause: `did you mean "name"`},
		{Old: " key name", New: "", Line: 4, Cause: "identify a row"},
		{Old: "r.cost * x", New: "r.cots * x", Line: 7, Cause: `no column "cots"; did you mean "cost"`},
		{Old: "r.cost * x", New: "r.in * x", Line: 7, Cause: `roads.csv, row 3, column "in": the cell is empty`},
		{Old: "r.cost * x", New: "Towns[r.kind].out * x", Line: 7, Cause: `roads.csv, row 2, column "kind") is not a key of Towns in`},
		{Old: "r.cost * x[r]", New: "k[r.cost]", Line: 7, Cause: `roads.csv, row 2, column "cost") is outside the range Weeks = 1..2`},
		{Old: "r.cost * x[r]", New: "x[r] / (r.cost - 2)", Line: 7, Cause: `roads.csv, row 3, columns "tail" and "head"): division by zero`},
		{Old: "roads.csv", New: "endless.csv", Line: 7, Cause: `endless.csv, row 5, columns "tail" and "head"): a variable is multiplied by an infinite number`},
		{Old: "r.cost * x[r]", New: "x[r] + r.cost", Line: 7, Cause: "term ends at the next +"},
		{Old: "r.cost * x[r]", New: "dual(net[r.kind])", Line: 7, Cause: `"net[toll]" (`},
		{Old: row, New: "cap{w in Weeks}: k[w - 1] <= 1", Line: 13, Cause: "for w = 1: k[0] does not exist"},
		{Old: row, New: `cap: k["01"] <= 1`, Line: 13, Cause: "outside the range"},
		{Old: row, New: "cap: x[1] <= 1", Line: 13, Cause: "index of size 2"},
		{Old: row, New: "cap: k <= 1", Line: 13, Cause: "needs an index"},
		{Old: row, New: "cap: k[k[1]] <= 1", Line: 13, Cause: "only numbers"},
		{Old: row, New: "cap: k[1] * k[1] * k[2] <= 1", Line: 13, Cause: "degree"},
		{Old: row, New: "cap: k[1] <= 2,5", Line: 13, Cause: "decimal comma"},
		{Old: row, New: "cap: k[1] < 2", Line: 13, Cause: "strict"},
		{Old: row, New: "cap: k[1] <= 1\n - k[2]", Line: 14, Cause: "continues the row above"},
		{Old: row, New: "cap: sum{n in Weeks} k[n] <= 1", Line: 13, Cause: "name of the param"},
		{Old: row, New: "cap: sum{w in Week} k[w] <= 1", Line: 13, Cause: `did you mean "Weeks"`},
		{Old: row, New: "param e1 = 3\nst 2e1 <= k[1]", Line: 14, Cause: "ambiguous"},
		{Old: row, New: "cap: " + strings.Repeat("(", 1000), Line: 13, Cause: "nests"},
		{Old: "n = 2", New: "n = 2.5", Line: 3, Cause: "whole numbers"},
		{Old: "n = 2", New: "n", Line: 2, Cause: "--set n=VALUE"},
		{Old: "k{Weeks}", New: "k{Weeks}, n", Line: 8, Cause: "declared twice"},
		{Old: "k{Weeks}", New: "k{Weeks}\n intger y", Line: 9, Cause: `did you mean "integer"`},
		{Old: "<= r.cost", New: "<= -r.cost", Line: 14, Cause: "the lower bound is 0 unless"},
		{Old: "<= r.cost", New: "<= r.cost\n bounds x{r in Roads} <= 3", Line: 15, Cause: "given twice"},
		{Old: "end\n", New: "", Line: 14, Cause: "truncated"},
		{Old: "n = 2", New: "n = 1e12", Line: 8, Cause: "limit of 100 million steps"},
		{Old: "k{Weeks}", New: "k{Weeks}, z{1..1000, 1..1000, 1..20}", Line: 8, Cause: "limit"},
		{Old: row, New: "cap{i in 1..1e5}: sum{j in 1..1e5 : i < j} k[1] <= 1", Line: 13, Cause: "limit"},
		{Old: row, New: "cap: (sum{j in 1..2e4} k[1])^2 <= 1", Line: 13, Cause: "limit"},
	})
}

func TestACellThatMatchesNoKeyIsAWarning(t *testing.T) {
	p, err := folder(t, "roads.csv", roads+"A c,7,1,toll,1\n")(indexed)
	if err != nil || len(p.Source.Warnings) != 1 || !strings.Contains(p.Source.Warnings[0], `row 5, column "tail": "A c" matches no key`) {
		t.Fatalf("got %+v, %v", p, err)
	}
	if p, _ = folder(t)(indexed); p.Source.Warnings != nil {
		t.Errorf("clean tables give %q", p.Source.Warnings)
	}
}

func TestDoubtfulTablesAreWarnings(t *testing.T) {
	for text, want := range map[string]string{
		towns + "Grand Total:,0\n": `towns.csv, row 5, column "name": "Grand Total:" is read as a row`,
		towns + "Totale,0\n":       `"Totale" is read as a row`,
		towns + "Br\xfcck,0\n":     "Windows-1252",
		"name,out\n":               "towns.csv has no rows",
	} {
		p, err := folder(t, "towns.csv", text)(indexed)
		if err != nil || len(p.Source.Warnings) == 0 || !strings.HasPrefix(p.Source.Warnings[0], "line 4: ") || !strings.Contains(p.Source.Warnings[0], want) {
			t.Errorf("%q: got %+v, %v", text, p, err)
		}
	}
	lookup := strings.Replace(indexed, "cap: k[1]", `cap: x["007", 7]`, 1)
	if _, err := folder(t, "roads.csv", "tail,head,cost\n")(lookup); err == nil || !strings.Contains(err.Error(), "roads.csv has no rows") {
		t.Errorf("a fault beside an empty table gives %v", err)
	}
	if p, _ := folder(t, "towns.csv", towns+"Summerton,0\n")(indexed); p.Source.Warnings != nil {
		t.Errorf("a town gives %q", p.Source.Warnings)
	}
}

type road struct {
	Tail, Head string
	Minutes    float64 `csv:"cost"`
}

type town struct {
	Name string
	Out  int
}

func TestStructsAreTablesAndKeysComeBack(t *testing.T) {
	// Joined by a bare comma, the first two keys would give one name.
	rows := []road{{"a,b", "c", 1.234}, {"a", "b,c", 2}, {`"a"`, "]", 3}}
	p, err := blp.ParseWith(indexed, blp.Data{Params: map[string]float64{"n": 3}, Tables: map[string]any{"Roads": rows, "Towns": []*town{{"a,b", 1}}}})
	if err != nil {
		t.Fatal(err)
	}
	want := []model.Family{
		{Name: "k", Headings: []string{"Weeks"}, Vars: []model.Var{0, 1, 2}, Index: [][]string{{"1"}, {"2"}, {"3"}}},
		{Name: "x", Headings: []string{"Tail", "Head"}, Vars: []model.Var{3, 4, 5}, Index: [][]string{{"a,b", "c"}, {"a", "b,c"}, {`"a"`, "]"}}},
	}
	if got := p.Families(); !reflect.DeepEqual(got, want) || p.Vars[3].Upper != 1.234 || p.Rows[0].Name != "net[a,b]" {
		t.Errorf("got %+v of %+v", got, p)
	}
	text, _ := blp.Format(p)
	if back, err := blp.Parse(text); err != nil || formattest.Show(back) != formattest.Show(p) {
		t.Errorf("the expanded text does not read back: %v\n%s", err, text)
	}
	if edited := p.Clone(); !edited.FromSource() {
		t.Error("a clone has lost its source")
	} else if edited.Rows[0].Upper++; edited.FromSource() {
		t.Error("an edit went unnoticed")
	}
}

// Two negations hide a condition from the planner, so the second reading scans.
func TestLookupsFindWhatScansFind(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	atoms := []string{"r.tail = t", "t = r.head", "r.cost = t.out", "r.cost = w", "r.cost > 1", "r.tail = r.head", "r.cost + 1 = w + t.out", "w = 2", "t.out = w", "r.tail != t"}
	var condition func(depth int) string
	condition = func(depth int) string {
		if depth == 0 || random.IntN(4) == 0 {
			return atoms[random.IntN(len(atoms))]
		}
		return "(" + condition(depth-1) + []string{" and ", " or "}[random.IntN(2)] + condition(depth-1) + ")"
	}
	var network []road
	for k := range 16 {
		network = append(network, road{fmt.Sprint(k / 4), fmt.Sprint(k % 4), float64(random.IntN(4))})
	}
	data := blp.Data{Tables: map[string]any{"Roads": network, "Towns": []town{{"2", 1}, {"0", 0}, {"3", 2}}}}
	for range 300 {
		loops := []string{"r in Roads", "w in Weeks"}
		if random.IntN(2) == 0 {
			slices.Reverse(loops)
		}
		c := condition(3)
		var shown []string
		for _, written := range []string{c, "not not " + c} {
			row := fmt.Sprintf("cap{t in Towns}: sum{%s : %s} w * x[r]", strings.Join(loops, ", "), written)
			p, err := blp.ParseWith(strings.Replace(indexed, "cap: k[1]", row, 1), data)
			if err != nil {
				t.Fatal(err)
			}
			shown = append(shown, formattest.Show(p))
		}
		if shown[0] != shown[1] {
			t.Fatalf("%s:\n%s\n%s", c, shown[0], shown[1])
		}
	}
}

// convoy is a shortest-path interdiction on a random network, with five roads out of each town.
func convoy(t testing.TB, size int) (read func(string) (*model.Problem, error), text string) {
	random, n := rand.New(rand.NewPCG(3, 4)), size/5
	townRows, roadRows := []byte("name,leaving\n"), []byte("tail,head,minutes,delay,effort\n")
	for k := range n {
		townRows = fmt.Appendf(townRows, "Town %d,%d\n", k, map[int]int{0: 1, n - 1: -1}[k])
		for j := range 5 {
			roadRows = fmt.Appendf(roadRows, "Town %d,Town %d,%d.5,%d,1\n", k, (k+1+j*(n/5)+random.IntN(n/5-1))%n, random.IntN(20), 1+random.IntN(20))
		}
	}
	return folder(t, "towns.csv", string(townRows), "roads.csv", string(roadRows)), `format 2
param budget = 4
table Towns from "towns.csv" key name
table Roads from "roads.csv" key tail, head
leader
  maximize sum{r in Roads} (r.minutes + r.delay * block[r]) * drive[r]
  subject to
    spend: sum{r in Roads} r.effort * block[r] <= budget
  binary block{Roads}
follower
  minimize sum{r in Roads} (r.minutes + r.delay * block[r]) * drive[r]
  subject to
    balance{t in Towns}: sum{r in Roads : r.tail = t} drive[r] - sum{r in Roads : r.head = t} drive[r] = t.leaving
  continuous drive{Roads}
end`
}

// A scan of the roads for each town would pass the limit on steps.
func TestEqualitiesAreLookups(t *testing.T) {
	const size = 25_000
	read, text := convoy(t, size)
	either := strings.Replace(text, "r.head = t}", "r.head = t or r.tail = t}", 1)
	for _, text := range []string{text, either} {
		if p, err := read(text); err != nil || len(p.Vars) != 2*size {
			t.Fatal(err)
		}
	}
	if _, err := read(strings.Replace(text, "r.head = t}", "not r.head != t}", 1)); err == nil {
		t.Error("a scan stays within the limit, so this test shows nothing")
	}
}

func BenchmarkExpandConvoy(b *testing.B) {
	for _, size := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			read, text := convoy(b, size)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := read(text); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func FuzzIndexed(f *testing.F) {
	f.Add(indexed)
	data := blp.Data{Tables: map[string]any{"Roads": []road{{"a", "b", 1}}, "Towns": []town{{"a", 1}, {"b", -1}}}}
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := blp.ParseWith(text, data); err == nil && p.Validate() != nil {
			t.Errorf("the problem is invalid: %v", p.Validate())
		}
	})
}
