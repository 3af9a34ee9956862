package format_test

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/format/lp"
	"stackelberg.example/bilevel/pkg/model"
)

// fuzz checks that any bytes give either an error with a possible line, or a valid
// problem that every format gives back unchanged.
func fuzz(f *testing.F, read reader, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := read(bytes.NewReader(data))
		if err != nil {
			bad, ok := errors.AsType[*format.Error](err)
			if !ok || strings.Contains(err.Error(), "%!") && !bytes.Contains(data, []byte("%")) {
				t.Fatalf("not a proper format error: %v", err)
			}
			if lines := 1 + bytes.Count(data, []byte("\n")) + bytes.Count(data, []byte("\r")); bad.Line > lines && data[0] != 0x1f {
				t.Fatalf("there are only %d lines: %v", lines, err)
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
			t.Fatal(err)
		}
		checkRoundTrips(t, p)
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
