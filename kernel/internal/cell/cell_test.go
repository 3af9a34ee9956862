package cell

import (
	"go/parser"
	"go/token"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// merged returns the program of the last cell, after the others have compiled.
func merged(t *testing.T, cells ...string) Program {
	t.Helper()
	var program Program
	for i, text := range cells {
		c, err := Split(i+1, text)
		if err != nil {
			t.Fatal(err)
		}
		if program, err = program.Memory.Merge(c); err != nil {
			t.Fatal(err)
		}
	}
	return program
}

func TestSplitKeepsLinesInPlace(t *testing.T) {
	c, err := Split(1, "package main\r\n!a \\\n b\nvar x = 1\n//gonb:%% -n 2\nf(x)")
	if err != nil {
		t.Fatal(err)
	}
	want := Cell{1, []Command{{Line: 2, Name: "!", Text: "a   b"}, {Line: 5, Name: "%%", Text: "-n 2"}}, "\n\n\nvar x = 1\n" + openMain + "\nf(x)\n}"}
	if !reflect.DeepEqual(c, want) {
		t.Errorf("got %#v, want %#v", c, want)
	}
}

func TestArgs(t *testing.T) {
	for text, want := range map[string][]string{
		``:                     nil,
		`""`:                   {""},
		"a \t'b c'":            {"a", "'b", "c'"},
		`-f="a b" "\"\n\d" $X`: {"-f=a b", "\"\n\\d", "$X"},
	} {
		if got, err := (Command{Text: text}).Args(); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestWhatIsRemembered(t *testing.T) {
	for name, test := range map[string]struct {
		cells []string
		want  []Group
	}{
		"a tuple goes whole":     {[]string{"var a, b = f()", "var a = 1"}, []Group{{"var", []string{"a"}}}},
		"a group goes by name":   {[]string{"const (a = iota; b)", "func a() {}"}, []Group{{"const", []string{"b"}}, {"func", []string{"a"}}}},
		"methods outlive a type": {[]string{"type T int\nfunc (*T) M() {}", "type T bool"}, []Group{{"type", []string{"T"}}, {"func", []string{"T~M"}}}},
		"main is not kept":       {[]string{"func main() {}", "%%"}, nil},
		"imports": {
			[]string{`import ("math/rand"; _ "a"; _ "b")`, `import ("math/rand/v2"; "x.example/go-yaml.v3")`},
			[]Group{{"import", []string{"_~a", "_~b", "rand", "yaml"}}},
		},
	} {
		if got := merged(t, test.cells...).Memory.Keys(); !reflect.DeepEqual(got, test.want) {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
}

func TestSourceOrdersAsGoNBDoes(t *testing.T) {
	source := merged(t, "func init_b() { second() }\nvar z = 1\nvar _ = once", "func init_a() { first() }\nvar y = 2\nvar _ = once").Draft().Source(nil)
	rest := source
	for _, part := range []string{"once", "var y", "var z", "func init  () { first", "func init  () { second", "func main"} {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Fatalf("%q is missing or out of order in\n%s", part, source)
		}
	}
	if strings.Count(source, "once") != 1 {
		t.Errorf("a blank variable is doubled in\n%s", source)
	}
}

func TestOnlyUnexplainedNamesAreMissing(t *testing.T) {
	draft := merged(t, `import ("os"; "io")`+"\nvar global T", "%%\nlocal := global.A\nfmt.Println(local.B, os.Args)\nfmt.Print()").Draft()
	if want := (References{"flag": {"Parse"}, "fmt": {"Print", "Println"}}); !reflect.DeepEqual(draft.Missing, want) {
		t.Errorf("missing: got %v, want %v", draft.Missing, want)
	}
	if got, err := Imports([]byte(draft.Source(nil))); err != nil || !slices.Equal(got, []Import{{"os", "os"}}) {
		t.Errorf("imports: got %v, %v; want only os", got, err)
	}
}

// Completion sees every half-typed cell, so no text may make the package panic.
func FuzzCell(f *testing.F) {
	for _, seed := range []string{
		"// doc\nconst (a = iota; _; b)\nvar (\n\t// x\n\tx, y = 1, 2\n)\n%%\nfmt.Println(a)",
		"import (\"a\"; . \"b\")\ntype (T[K any] struct{})\nfunc (t *T[K]) init_x() {}\nfunc init_y()",
		"func init_", "import", "var (", "%exec f \"a\"", "%%bash\nls",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := Split(1, text)
		if err != nil {
			return
		}
		Memory{}.Sketch(c).Files(nil)
		first, err := Memory{}.Merge(c)
		if err != nil {
			return
		}
		again, err := first.Memory.Merge(c)
		if err != nil || !reflect.DeepEqual(again.Memory.Keys(), first.Memory.Keys()) {
			t.Errorf("running the cell again changed %v to %v, %v", first.Memory.Keys(), again.Memory.Keys(), err)
		}
		source := again.Draft().Source(nil)
		if _, err := parser.ParseFile(token.NewFileSet(), "", source, parser.SkipObjectResolution); err != nil {
			t.Errorf("%v in\n%s", err, source)
		}
	})
}
