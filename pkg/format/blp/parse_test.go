package blp_test

import (
	"os"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/format/internal/formattest"
)

const sample = `problem sample
leader
  maximize x + 10 y
  integer 0 <= x <= 10
follower
  minimize y
  subject to
    cap: x + 2 y <= 10
    y >= 1
  continuous y
end
`

func TestSpellings(t *testing.T) {
	const want = "max +1 x +10 y +0; min +1 y +0; cap': +1 x +2 y [-Inf,10]; r2': +1 y [1,+Inf]; x {0,10}; y' [0,+Inf]"
	const row = "x + 2 y <= 10"
	formattest.Reads(t, sample, want, blp.Parse, []formattest.Reading{
		{Old: "end\n", New: ""},
		{Old: sample, New: "leader max x+10y; integer x<=10; follower: min: y; s.t. cap: x+2y<=10; y>=1; continuous y"},
		{Old: "problem sample", New: "format 1 # version\n\\ comment\n// comment"},
		{Old: "maximize x + 10 y", New: "MAXIMISE\n profit: x\n + 10 y"},
		{Old: "x + 10 y", New: "x + 10 y - 3 + 1", Want: "+10 y -2;"},
		{Old: "minimize y", New: "minimize 0", Want: "; min +0;"},
		{Old: row, New: "x+2y=<10"},
		{Old: row, New: "2*y + x*1 ≤ 1D1"},
		{Old: row, New: "2 (y + x/2) - 10 <= 0"},
		{Old: row, New: "(4 y + 2 x - 20) / 2 <= 0"},
		{Old: row, New: "x <= 10 −\n 2 y"},
		{Old: row, New: "x\n + y + y\n <=\n 10"},
		{Old: row, New: "10 >= x + 2 y"},
		{Old: row, New: `"x" + 2 "\u0079" <= 10`},
		{Old: row, New: "1/4 x - -y == 3/2", Want: "cap': +0.25 x +1 y [1.5,1.5]"},
		{Old: row, New: "-1 <= x + 1 <= 4", Want: "cap': +1 x [-2,3]"},
		{Old: row, New: "4 >= x >= -inf", Want: "cap': +1 x [-Inf,4]"},
		{Old: row, New: "y <= 100 (1 - x)", Want: "cap': +100 x +1 y [-Inf,100]"},
		{Old: row, New: "x - x <= 1", Want: "cap': [-Inf,1]"},
		{Old: "y >= 1", New: "- y <= -1", Want: "[-Inf,10]; r2': -1 y [-Inf,-1]"},
		{Old: "cap:", New: "r2:", Want: "r2_': +1 y"},
		{Old: "cap:", New: `"end":`, Want: "end': +1 x"},
		{Old: "integer 0 <= x <= 10", New: "general\n x\nbounds\n x <= 10"},
		{Old: "integer 0 <= x <= 10", New: "binary x, a[1, 2] b.c", Want: "x {0,1}; a[1,2] {0,1}; b.c {0,1}"},
		{Old: "continuous y", New: "continuous -1 <= y,\n z <= 1/2", Want: "y' [-1,0.5]; z' [-1,0.5]"},
		{Old: "continuous y", New: "continuous y free", Want: "y' [-Inf,+Inf]"},
		{Old: "continuous y", New: "continuous y = 2", Want: "y' [2,2]"},
		{Old: "continuous y", New: "continuous y\nleader\n binary max_flow", Want: "y' [0,+Inf]; max_flow {0,1}"},
		{Old: "end", New: "follower 2\n max z + x\n binary z", Want: "max +1 x +1 z +0;"},
	})
}

func TestFaults(t *testing.T) {
	const row = "x + 2 y <= 10"
	read := func(text string) error { _, err := blp.Read(strings.NewReader(text)); return err }
	formattest.Rejects(t, sample, read, []formattest.Fault{
		{Old: sample, New: "", Line: 0, Cause: "empty"},
		{Old: "end\n", New: "", Line: 10, Cause: "truncated"},
		{Old: "end\n", New: "end\nleader", Line: 12, Cause: "follows 'end'"},
		{Old: "problem sample", New: "format 3", Line: 1, Cause: "newer release"},
		{Old: "leader\n", New: "format 2\n", Line: 2, Cause: "first statement"},
		{Old: "leader\n", New: "param n = 2\n", Line: 2, Cause: "starts with the line 'format 2'"},
		{Old: "leader\n", New: "", Line: 2, Cause: "must come first"},
		{Old: "maximize", New: "maximze", Line: 3, Cause: `did you mean "maximize"`},
		{Old: "follower", New: "folower", Line: 5, Cause: `did you mean "follower"`},
		{Old: "subject", New: "subjekt", Line: 7, Cause: `did you mean "subject"`},
		{Old: "continuous", New: "contiuous", Line: 10, Cause: `did you mean "continuous"`},
		{Old: "continuous y", New: "continuous z\n intger y", Line: 11, Cause: `did you mean "integer"`},
		{Old: "continuous y", New: "continuous y fre", Line: 10, Cause: `did you mean "free"`},
		{Old: "  subject to\n", New: "", Line: 7, Cause: "'subject to'"},
		{Old: "minimize y", New: "minimize y\n - x <= 3", Line: 7, Cause: "rows go under 'subject to'"},
		{Old: "  minimize y\n", New: "", Line: 5, Cause: "no objective"},
		{Old: "end", New: "follower\n max y\nend", Line: 12, Cause: "set twice"},
		{Old: "end", New: "follower 1000000000000\nend", Line: 11, Cause: "'follower 2'"},
		{Old: "end", New: "follower 2\n min z\n st z >= y\n binary z\nend", Line: 13, Cause: "must not share"},
		{Old: row, New: "x + 2 Y <= 10", Line: 8, Cause: `"Y" is not declared`},
		{Old: row, New: "x + 2,5 y <= 10", Line: 8, Cause: "decimal comma"},
		{Old: row, New: "x + 2 y <= 1,000", Line: 8, Cause: "thousands"},
		{Old: row, New: "x + 2 y <= 1 000", Line: 8, Cause: `found "000"`},
		{Old: row, New: "x + 2 y <= NaN", Line: 8, Cause: "NaN is not allowed"},
		{Old: row, New: "x + inf y <= 1", Line: 8, Cause: "limit"},
		{Old: row, New: "x + inf <= inf", Line: 8, Cause: "no number lies"},
		{Old: row, New: "x / y <= 10", Line: 8, Cause: "division by a variable"},
		{Old: row, New: "x y <= 10", Line: 8, Cause: `found "y"`},
		{Old: row, New: "x / 0 <= 10", Line: 8, Cause: "division by zero"},
		{Old: row, New: "x < 10", Line: 8, Cause: "strict"},
		{Old: row, New: "x + 2 y", Line: 8, Cause: "before the end of the line"},
		{Old: row, New: "2 (x + y <= 10", Line: 8, Cause: "')'"},
		{Old: row, New: strings.Repeat("(", 1000), Line: 8, Cause: "nest"},
		{Old: row, New: "1 <= x >= 0", Line: 8, Cause: "ranged row"},
		{Old: row, New: "5 <= x <= 4", Line: 8, Cause: "no number lies"},
		{Old: row, New: "x + max <= 10", Line: 8, Cause: "double quotes"},
		{Old: row, New: `"x <= 10`, Line: 8, Cause: "not closed"},
		{Old: row, New: "x <= 10\n - 2 y", Line: 9, Cause: "continues the row above"},
		{Old: row, New: "x <= 10\n - 2 y\n - x <= 4", Line: 9, Cause: "continues the row above"},
		{Old: row, New: "x <=", Line: 8, Cause: "ranged row"},
		{Old: "y >= 1", New: "cap: y >= 1", Line: 9, Cause: "used twice"},
		{Old: "y >= 1\n  continuous y", New: "y + 2e1 >= 1\n continuous y, e1", Line: 9, Cause: `could be the variable "e1"`},
		{Old: "continuous y", New: "continuous y, x", Line: 10, Cause: "declared twice"},
		{Old: "continuous y", New: "continuous y\n y + x <= 3", Line: 11, Cause: "rows go under 'subject to'"},
		{Old: "continuous y", New: "continuous y >= 0, z <= 3", Line: 10, Cause: "one set of bounds"},
		{Old: "continuous y", New: "continuous y <= x", Line: 10, Cause: "must be a number"},
		{Old: "continuous y", New: "continuous y <= -1", Line: 10, Cause: "the lower bound is 0 unless"},
		{Old: "continuous y", New: "continuous y\n bounds x >= 0", Line: 11, Cause: "cannot bound"},
		{Old: "continuous y", New: "binary y <= 5", Line: 10, Cause: "is binary, but"},
	})
}

// The stored file must open in every later release. Add a new one for a new version; do not edit this one.
func TestVersion1(t *testing.T) {
	stored, err := os.ReadFile("testdata/version1.blp")
	if err != nil {
		t.Fatal(err)
	}
	const want = "max +2 x[1,2] -1 open plant +1 y -1e-07 z +0.5 größe +11; min +4 x[1,2] +1 y -2; max +1 z +0; " +
		"budget: +1 x[1,2] +3 y [-Inf,6]; end: +1 z +1 größe [-1,2.5]; free_row: +1 größe [-Inf,+Inf]; " +
		"r4': +10 open plant +1 y [10,+Inf]; empty': [0,0]; " +
		"x[1,2] {-3,4}; open plant {0,1}; y' [0,+Inf]; z'' [-Inf,0.25]; größe [-Inf,+Inf]"
	formattest.Reads(t, string(stored), want, blp.Parse, nil)
}

func TestProblemName(t *testing.T) {
	for line, want := range map[string]string{
		"problem moore-bard, 2nd try # remark": "moore-bard, 2nd try", `problem: "a # b"`: "a # b", "problem a/b // remark; more": "a/b", "problem x;": "x",
	} {
		if p, err := blp.Parse(formattest.Edit(t, sample, "problem sample", line)); err != nil || p.Name != want {
			t.Errorf("%s: got %+v, %v", line, p, err)
		}
	}
}

func TestTheManualsExampleParses(t *testing.T) {
	page, err := os.ReadFile("../../../docs/file-formats.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(page), "```blp")
	example, _, _ = strings.Cut(example, "```")
	if _, err := blp.Read(strings.NewReader(example)); err != nil {
		t.Error(err)
	}
}
