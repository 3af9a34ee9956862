package format_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/format/lp"
	"stackelberg.example/bilevel/pkg/model"
)

// checkAnyInput checks that data gives either an error with a possible line, or a valid
// problem that every format gives back unchanged.
func checkAnyInput(t *testing.T, read reader, data []byte) {
	t.Helper()
	p, err := read(bytes.NewReader(data))
	if err != nil {
		bad, ok := errors.AsType[*format.Error](err)
		if !ok || strings.Contains(err.Error(), "%!") && !bytes.Contains(data, []byte("%")) {
			t.Fatalf("%q: not a proper format error: %v", data, err)
		}
		if lines := 1 + bytes.Count(data, []byte("\n")) + bytes.Count(data, []byte("\r")); bad.Line > lines && data[0] != 0x1f {
			t.Fatalf("%q has only %d lines: %v", data, lines, err)
		}
		return
	}
	if p == nil {
		return
	}
	if len(p.Followers) == 0 {
		p.Followers = make([]model.Objective, 1)
	}
	if err := p.Validate(); err != nil {
		t.Fatalf("%q: %v", data, err)
	}
	checkRoundTrips(t, p)
}

var wordOrSpace = regexp.MustCompile(`\S+|\s+`)

var hardWords = strings.Fields(`0 -0 1e14 -9e14 1e20 -1e30 1e-320 1e308 inf -inf + - * / ( ) , : ; = <= >= " $ # \ @ [ ] x[ free end N E MI PL FX BV {} null`)

// garble deletes, repeats or replaces a few words. That gets deeper into a grammar than changing bytes does.
func garble(rng *rand.Rand, text string) string {
	words := wordOrSpace.FindAllString(text, -1)
	for range 1 + rng.IntN(3) {
		at, other := rng.IntN(len(words)), words[rng.IntN(len(words))]
		hard := hardWords[rng.IntN(len(hardWords))]
		words[at] = []string{"", other, hard, words[at] + " " + other, words[at] + " " + hard, words[at] + hard}[rng.IntN(6)]
	}
	return strings.Join(words, "")
}

func fuzz(f *testing.F, read reader, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed), uint64(0))
		for garbling := range uint64(100) {
			f.Add([]byte(seed), garbling+1)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, garbling uint64) {
		if garbling != 0 && len(data) > 0 {
			data = []byte(garble(rand.New(rand.NewPCG(garbling, 0)), string(data)))
		}
		checkAnyInput(t, read, data)
	})
}

func FuzzMPS(f *testing.F) {
	fuzz(f, readMPS, sampleMPS, "ROWS\n E  A B\nCOLUMNS\n    X 1       A B       1\nRANGES\n              A B       -.1\nBOUNDS\n BV           X 1\nENDATA")
}

func FuzzLP(f *testing.F) {
	fuzz(f, lp.Read, sampleLP, "\\SCIP STATISTICS\nmin\n o: -a-1 + 3\nst\n <= 1\n a-1 >= -inf\nbin\n b\nend")
}

func FuzzBLP(f *testing.F) {
	fuzz(f, blp.Read, sampleBLP, `leader min 2(x[1]-"a b")/3;binary x[1];follower 1 max 0;st 1>=x[1];integer "a b";bounds "a b"=1;end`)
}

func FuzzAux(f *testing.F) {
	fuzz(f, readAux, sampleSections, sampleIndices+"@OBJTERM 2*x\n@OBJCONSTANT 1\n@NAME a b\n", "N 2 M 3 LC 2 LC 3 LR 1 LR 2 LR 3 LO 1 LO 1 IC 1 IC 1 IB 1")
}

func FuzzSolution(f *testing.F) {
	fuzz(f, func(r io.Reader) (*model.Problem, error) { _, err := readPoint(r); return nil, err },
		sampleLines, sampleJSON, `{"format_version":1,"status":"optimal","gap":null,"stats":{"a":1},"values":null}`, `"x",1`)
}
