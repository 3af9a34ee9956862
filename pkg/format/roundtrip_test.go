package format_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/format/auxfile"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/format/internal/formattest"
	"stackelberg.example/bilevel/pkg/format/lp"
	"stackelberg.example/bilevel/pkg/format/mps"
	"stackelberg.example/bilevel/pkg/model"
)

var awkwardNames = []string{"x[1,2]", "x[1, 2]", "x(a-b)", "größe", "变量", "a b", "a\tb", "a\nb", " a", "\xff", "a\u00a0b", `"`, `a\b`, "a#b", "#", "$", "*", "@NAME",
	"0", "1", "1e1", "e1", "-", "a:b", "a;b", "[", "a[", "N", "M", "LC", "OS", "RHS", "ROWS", "ENDATA", "BOUND", "MARKER", "'MARKER'", "INTORG", "obj", "r1", "c1",
	"end", "min", "free", "inf", "NaN", "st", "bin", "subject", "to", "leader", "integr", "binari", "boundz", "\ufeffa", "a $ b", "user", "cuts", "Rgn1", "o\u0308", "\n\u0303"}

// randomProblem uses all that a problem can hold. If awkward, some of its names look like syntax.
func randomProblem(rng *rand.Rand, followers int, awkward bool) *model.Problem {
	number := func() float64 {
		if rng.IntN(2) == 0 {
			return float64(rng.IntN(9) - 4)
		}
		return rng.NormFloat64() * math.Pow(10, float64(rng.IntN(25)-12))
	}
	limits := func() (lower, upper float64) {
		a, b := number(), number()
		lower, upper = min(a, b), max(a, b)
		options := [][2]float64{{lower, upper}, {a, a}, {a, model.Inf}, {-model.Inf, a}, {-model.Inf, model.Inf}, {0, 1}, {0, model.Inf}}
		choice := options[rng.IntN(len(options))]
		return choice[0], choice[1]
	}
	namer := func() func(int) string {
		order := rng.Perm(len(awkwardNames))
		return func(k int) string {
			if awkward && rng.IntN(4) == 0 {
				return awkwardNames[order[k]]
			}
			return fmt.Sprint("n", k)
		}
	}
	p, name := &model.Problem{}, namer()
	for j := range 1 + rng.IntN(8) {
		v := model.Variable{Name: name(j), Level: model.Level(rng.IntN(1 + followers)), Integer: rng.IntN(2) == 0}
		v.Lower, v.Upper = limits()
		p.Vars = append(p.Vars, v)
	}
	terms := func(level model.Level) (terms []model.Term) {
		for j, v := range p.Vars {
			if rng.IntN(2) == 0 && (level == model.Leader || v.Level == model.Leader || v.Level == level) {
				terms = append(terms, model.Term{Var: model.Var(j), Coef: number()})
			}
		}
		return model.Combine(terms)
	}
	name = namer()
	for i := range rng.IntN(6) {
		r := model.Row{Name: name(i), Level: model.Level(rng.IntN(1 + followers))}
		r.Lower, r.Upper = limits()
		r.Terms = terms(r.Level)
		p.Rows = append(p.Rows, r)
	}
	for level := range model.Level(1 + followers) {
		p.Followers = append(p.Followers, model.Objective{Sense: model.Sense(rng.IntN(2)), Terms: terms(level), Constant: number()})
	}
	p.Name, p.Leader, p.Followers = namer()(0), p.Followers[0], p.Followers[1:]
	return p
}

var errRefused = errors.New("the format cannot hold the problem")

// throughPair writes and reads a model file and an aux file in memory.
func throughPair(p *model.Problem, dialect auxfile.Dialect, asLP bool) (*model.Problem, error) {
	write := mps.Write
	if asLP {
		write = lp.Write
	}
	var modelText, auxText strings.Builder
	single, aux, err := auxfile.Split(p, dialect)
	if err == nil {
		err = errors.Join(write(&modelText, single), aux.Write(&auxText))
	}
	if errors.As(err, new(*format.Error)) {
		return nil, fmt.Errorf("%w: %w", errRefused, err)
	} else if err != nil {
		return nil, err
	}
	if asLP {
		single, err = lp.Read(strings.NewReader(modelText.String()))
	} else {
		single, err = mps.Read(strings.NewReader(modelText.String()), mps.Options{})
	}
	if err != nil {
		return nil, err
	}
	if aux, err = auxfile.Read(strings.NewReader(auxText.String())); err != nil {
		return nil, err
	}
	return aux.Apply(single)
}

// checkRoundTrips sends a problem through every format, and counts those that refuse it.
func checkRoundTrips(t *testing.T, p *model.Problem) (refusals int) {
	t.Helper()
	compare := func(how string, again *model.Problem, err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("%s: %v\n%q", how, err, formattest.Show(p))
		}
		if !reflect.DeepEqual(p, again) {
			t.Fatalf("%s:\nwrote %q %q\nread  %q %q", how, p.Name, formattest.Show(p), again.Name, formattest.Show(again))
		}
	}
	text, err := blp.Format(p)
	compare("blp", p, err)
	again, err := blp.Read(strings.NewReader(text))
	compare("blp", again, err)
	for _, dialect := range []auxfile.Dialect{"", auxfile.Sections, auxfile.OldSections, auxfile.Indices, auxfile.Names} {
		for _, asLP := range []bool{false, true} {
			again, err := throughPair(p, dialect, asLP)
			if errors.Is(err, errRefused) {
				refusals++
				continue
			}
			compare(fmt.Sprintf("dialect %q, LP %v", dialect, asLP), again, err)
		}
	}
	return refusals
}

func TestWriteThenReadGivesTheSameProblem(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	count := 400
	if testing.Short() {
		count = 40
	}
	for range count {
		if p := randomProblem(rng, 1, false); checkRoundTrips(t, p) > 0 {
			t.Fatalf("a plain problem was refused: %s", formattest.Show(p))
		}
		checkRoundTrips(t, randomProblem(rng, 1, true))
		if checkRoundTrips(t, randomProblem(rng, 3, true)) != 10 {
			t.Fatal("an aux file took several followers")
		}
	}
}

func TestWhatAFormatCannotHoldIsNamed(t *testing.T) {
	for _, c := range []struct{ file, declaration, want string }{
		{"p.mps", `binary "a long name"`, `"a long name" holds a space`},
		{"p.lp", `binary "a+b"`, `cannot hold the variable name "a+b"`},
		{"p.lp", `subject to; "a~lo": y >= 0; "a~hi": y <= 1`, `cannot hold the row name "a~lo"`},
		{"p.mps", "continuous z <= 1e25", "as infinite"},
		{"p.mps", "follower 2 min 0", "one follower"},
		{"p.xls", "", "unknown kind of file"},
	} {
		dir := t.TempDir()
		err := bilevel.Write(filepath.Join(dir, c.file), bilevel.Must(bilevel.Parse("leader min y; follower min y; binary y;"+c.declaration)))
		left, _ := filepath.Glob(filepath.Join(dir, "*"))
		if !errors.As(err, new(*format.Error)) || !strings.Contains(err.Error(), c.want) || len(left) > 0 {
			t.Errorf("%s: got %v, and the files %v", c.declaration, err, left)
		}
	}
}

// Other solvers reject a number before a row's terms, or misread one after the objective's.
func TestLPFilesArePlainAndReadBackTheSame(t *testing.T) {
	unportable := regexp.MustCompile(`(?m): [-\d]\S* <=|\s[-+]\d\S*\nsubject to`)
	rng, dir := rand.New(rand.NewPCG(3, 4)), t.TempDir()
	for k := range 60 {
		p, stem := randomProblem(rng, 1, false), filepath.Join(dir, fmt.Sprint("p", k))
		dialect := []auxfile.Dialect{auxfile.Sections, auxfile.Indices, auxfile.Names}[k%3]
		if err := bilevel.WriteWith(stem+".lp", p, bilevel.WriteOptions{Dialect: dialect}); err != nil {
			t.Fatal(err)
		}
		if text := bilevel.Must(os.ReadFile(stem + ".lp")); unportable.Match(text) {
			t.Fatalf("%q in\n%s", unportable.Find(text), text)
		}
		for _, path := range []string{stem + ".lp", stem + ".aux"} {
			if again, err := bilevel.Read(path); err != nil || !reflect.DeepEqual(p, again) {
				t.Fatalf("%s: %v\nwrote %s", path, err, formattest.Show(p))
			}
		}
	}
}
