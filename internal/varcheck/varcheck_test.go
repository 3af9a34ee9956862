package varcheck_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"

	"stackelberg.example/bilevel/internal/varcheck"
)

func TestFindsTheMistakesAndNothingElse(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	const folder = "./internal/varcheck/testdata/"
	analysistest.Run(t, root, varcheck.Analyzer, folder+"mistakes", folder+"library", folder+"honest")
}

// randomLinear writes a linear expression in x, y and z with Go's operators.
func randomLinear(random *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"x", "y", "z"}[random.IntN(3)]
	}
	number := []string{"2", "-3", "(1 + 4)", "model.Var(n)", "model.Var(n-1)"}[random.IntN(5)]
	forms := []string{"(A + B)", "(A - B)", "(N * A)", "(A * N)", "(-A)", "(A + N)", "(N + A)", "(N - A)", "(A - N)"}
	return strings.NewReplacer("A", randomLinear(random, depth-1), "B", randomLinear(random, random.IntN(depth)), "N", number).
		Replace(forms[random.IntN(len(forms))])
}

// The advised spelling must compile, and have the value that Go's own arithmetic gives at a point.
func TestSpellingsMeanWhatWasWritten(t *testing.T) {
	const program = `package main
import "stackelberg.example/bilevel/pkg/model"
var n = 7
func value(e model.Linear) model.Var {
	b := model.New("")
	b.Leader.Vector("v", 3, model.Binaries())
	b.Follower.Minimize(b.Follower.Binary("w"))
	b.Leader.Minimize(e)
	p, _ := b.Build()
	return model.Var(p.Leader.Value([]float64{11, 101, 1009, 0}))
}
func main() {
%s}`
	write := func(body string) string {
		path := filepath.Join(t.TempDir(), "main.go")
		if err := os.WriteFile(path, fmt.Appendf(nil, program, body), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	random := rand.New(rand.NewPCG(1, 2))
	written := make([]string, 200)
	for i := range written {
		written[i] = randomLinear(random, 1+i%4)
	}
	findings, err := varcheck.Packages(t.Context(), ".", write("var x, y, z model.Var\nvalue("+strings.Join(written, ")\nvalue(")+")\n"))
	if err != nil || len(findings) != len(written) {
		t.Fatalf("%d findings for %d mistakes: %v", len(findings), len(written), err)
	}
	var body strings.Builder
	body.WriteString("var x, y, z model.Var = 0, 1, 2\n")
	for i, finding := range findings {
		_, spelling, _ := strings.Cut(finding.Message, "; write ")
		atPoint := strings.NewReplacer("x", "11", "y", "101", "z", "1009").Replace(written[i])
		fmt.Fprintf(&body, "if value(%s) != %s { println(%q) }\n", spelling, atPoint, finding.Message)
	}
	if out, err := exec.CommandContext(t.Context(), "go", "run", write(body.String())).CombinedOutput(); err != nil || len(out) > 0 {
		t.Errorf("%v\n%s", err, out)
	}
}
