package cli

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/bilevel"
)

func TestHelp(t *testing.T) {
	for _, cmd := range commands() {
		if invoke(t, "help", cmd.name).prints("Usage: bilevel "+cmd.name).out != invoke(t, cmd.name, "--help").prints().out {
			t.Errorf("the two ways to ask about %s differ", cmd.name)
		}
	}
	invoke(t, "--help").prints("solve solve a problem")
	invoke(t, "--version").prints("bilevel ", "go1.")
}

func TestManualNamesEveryCommandAndFlag(t *testing.T) {
	var manual string
	for _, page := range bilevel.Must(filepath.Glob(filepath.Join(checkout.Root(t), "docs", "*.md"))) {
		manual += string(bilevel.Must(os.ReadFile(page)))
	}
	for _, cmd := range commands() {
		if !strings.Contains(overview(), "\n  "+cmd.name+" ") {
			continue
		}
		if !strings.Contains(manual, "bilevel "+cmd.name) {
			t.Errorf("the manual lacks the command %s", cmd.name)
		}
		flags := flag.NewFlagSet(cmd.name, flag.ContinueOnError)
		cmd.setup(flags)
		flags.VisitAll(func(f *flag.Flag) {
			if !regexp.MustCompile(`--` + f.Name + `[^a-z-]`).MatchString(manual) {
				t.Errorf("the manual lacks %s --%s", cmd.name, f.Name)
			}
		})
	}
}

func TestInfo(t *testing.T) {
	invoke(t, "info", "dataset:yue-2019-toy3").prints("class continuous linking variables, mixed follower variables",
		"2 leader (2 coupling), 2 follower", "yue yes, and auto picks it", "rahmani no: it needs a binary leader, but")
	if got := invoke(t, "info", mooreBard, "--json").object(); got["auto"] != "branch-and-cut" || got["follower_rows"] != 4.0 {
		t.Errorf("got %v", got)
	}
}

func TestConvertKeepsTheProblem(t *testing.T) {
	want := invoke(t, "convert", mooreBard, "-").prints("maximize x + 10 y").out
	for _, name := range []string{"a b.blp", "a.mps", "a.mps.gz", "a.lp"} {
		path := filepath.Join(t.TempDir(), name)
		invoke(t, "convert", mooreBard, path).prints()
		if got := invoke(t, "convert", path, "-").prints().out; got != want {
			t.Errorf("through %s it became:\n%s\nwant:\n%s", name, got, want)
		}
	}
	dir := t.TempDir()
	invoke(t, "convert", mooreBard, filepath.Join(dir, "p.mps"), "--dialect", "indices").prints()
	aux := string(bilevel.Must(os.ReadFile(filepath.Join(dir, "p.aux"))))
	if !strings.Contains(aux, "LC 1") {
		t.Errorf("the aux file is:\n%s", aux)
	}
	invoke(t, "solve", filepath.Join(dir, "p.aux")).prints("objective 22")
	invoke(t, "solve", filepath.Join(dir, "p.mps"), "--aux", tempFile(t, "friend.aux", strings.Replace(aux, "LO -1", "LO 1", 1))).prints("objective 42")
	invoke(t, "convert", mooreBard, filepath.Join(dir, "p.xlsx")).refuses("unknown kind of file")
	invoke(t, "convert", mooreBard, filepath.Join(dir, "absent", "p.blp")).refuses("no folder")
}

func TestSenseSettlesADoubtfulFile(t *testing.T) {
	path := checkout.Shared(t, "instances", "writers", "pulp3_mps.mps")
	invoke(t, "solve", path).refuses("--sense")
	invoke(t, "solve", path, "--sense", "max").prints("optimal objective 20 (max)")
}

func TestGenerate(t *testing.T) {
	for _, family := range instanceFamilies() {
		args := []string{"generate", family.name}
		for range strings.Fields(family.sizes) {
			args = append(args, "3")
		}
		body := func(seed string) string {
			text := invoke(t, append(args, "--seed", seed)...).prints("-seed" + seed).out
			bilevel.Must(bilevel.Parse(text))
			return strings.Replace(text, "-seed"+seed, "", 1)
		}
		if first := body("7"); first != body("7") || first == body("8") {
			t.Errorf("%s: the instance is not a function of the seed", family.name)
		}
		for _, size := range []string{"-1", "99999999999"} {
			invoke(t, append(args[:len(args)-1:len(args)-1], size)...).refuses(size)
		}
	}
	invoke(t, "generate", "knapsak", "3").refuses(`did you mean "knapsack"?`)
	invoke(t, "generate", "facility", "3").refuses("SITES CUSTOMERS")
	invoke(t, "generate", "knapsack", "3.5").refuses("not a whole number")
}

func TestDatasets(t *testing.T) {
	list := invoke(t, "datasets").prints("moore-bard-1990-ex1 integer integer optimal 22")
	for _, entry := range datasets.All() {
		list.prints(entry.Name + " ")
	}
	invoke(t, "solve", tempFile(t, "p.blp", invoke(t, "datasets", mooreBard).prints("Moore").out)).prints("objective 22")
	if got := invoke(t, "datasets", "no-linking-infeasible", "--json").object(); got["status"] != "infeasible" || got["objective"] != nil {
		t.Errorf("got %v", got)
	}
	invoke(t, "datasets", "nothing").refuses("nothing")
}

func TestDoctor(t *testing.T) {
	invoke(t, "doctor").prints("native engine built in; passes its test", "HiGHS", "kernel")
}

func TestNewKeepsWhatIsThere(t *testing.T) {
	path := tempFile(t, "main.go", "mine")
	invoke(t, "new", filepath.Dir(path)).refuses("not empty")
	invoke(t, "new", path).refuses("main.go")
	invoke(t, "new", t.TempDir(), "--library", t.TempDir()).refuses("is not the source")
	if entries := bilevel.Must(os.ReadDir(filepath.Dir(path))); len(entries) != 1 || string(bilevel.Must(os.ReadFile(path))) != "mine" {
		t.Errorf("the folder changed: %v", entries)
	}
}

func TestNamesCannotSteerTheTerminal(t *testing.T) {
	path := tempFile(t, "p.blp", regexp.MustCompile(`\bx\b`).ReplaceAllString(tiedReplies, `"\x1b[2Jx"`))
	if r := invoke(t, "solve", path, "--trace").prints(`\x1b[2Jx`); strings.Contains(r.out+r.err, "\x1b") {
		t.Errorf("an escape got through: %q", r.out+r.err)
	}
}
