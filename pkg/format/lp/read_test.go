package lp_test

import (
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format/internal/formattest"
	"stackelberg.example/bilevel/pkg/format/lp"
	"stackelberg.example/bilevel/pkg/model"
)

const sample = `Maximize
 obj: x - 2 y + 11
Subject To
 cap: 2 x + y <= 10
 y >= -1
Bounds
 -3 <= x <= 4
Generals
 x
End
`

func read(text string) (*model.Problem, error) { return lp.Read(strings.NewReader(text)) }

func TestSpellings(t *testing.T) {
	const want = "max +1 x -2 y +11; cap: +2 x +1 y [-Inf,10]; c2: +1 y [-1,+Inf]; x {-3,4}; y [0,+Inf]"
	const row, bound = "2 x + y <= 10", "-3 <= x <= 4"
	const gurobi = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
	formattest.Reads(t, sample, want, read, []formattest.Reading{
		{Old: "Maximize\n obj:", New: "\\* remark *\\ max"},
		{Old: "Maximize", New: "\\* remark\nMAXIMISE \\ remark"},
		{Old: "x - 2 y + 11", New: "+1 x -2 y  +11"}, // HiGHS, SCIP
		{Old: "x - 2 y + 11", New: "11 + x\n + -2y"},
		{Old: " obj: x - 2 y + 11\n", New: "", Want: "max +0;"},
		{Old: "x - 2 y + 11", New: "", Want: "max +0;"},
		{Old: "Subject To\n", New: "s.t. "},
		{Old: "Subject To", New: "such  that"},
		{Old: "Subject To", New: "ST"},
		{Old: row, New: "\n+2 x\n+1 y\n<= 10\n"}, // Pyomo
		{Old: row, New: "2x+y=<1e1"},
		{Old: row, New: "2 * x + y + 1 < 11"},
		{Old: row, New: "10 >= x + x + y"},
		{Old: row + "\n y", New: row + " c2 : y"},
		{Old: row, New: "2 <= 2 x + 1 y <= 10", Want: "cap: +2 x +1 y [2,10]"}, // JuMP
		{Old: row, New: "-1e30 <= x <= +inf", Want: "cap: +1 x [-Inf,+Inf]"},
		{Old: row, New: "<= 1", Want: "cap: [-Inf,1]; c2: +1 y"}, // Gurobi, CPLEX, SCIP, OR-Tools
		{Old: row, New: "0 <= 1", Want: "cap: [-Inf,1]; c2: +1 y"},
		{Old: row + "\n y", New: "0 <= 1\n - y", Want: "cap: [-Inf,1]; c2: -1 y"},
		{Old: row, New: "y- Rgcap#2 == 9", Want: "+1 y -1 Rgcap#2 [9,9]"},                 // CPLEX
		{Old: row, New: "s[a-b,1] + t(1_2) <= 1", Want: "+1 s[a-b,1] +1 t(1_2) [-Inf,1]"}, // Gurobi, Pyomo
		{Old: "Maximize\n obj: x", New: gurobi + "Maximize\n my-obj: x + 2 a-1", Want: "max +1 x +2 a-1 -2 y +11;"},
		{Old: row, New: "x + end + bin <= 1", Want: "+1 x +1 end +1 bin"},
		{Old: " y >= -1", New: "bin + y >= -1", Want: "+1 y +1 bin [-1"},
		{Old: "cap:", New: "bounds:", Want: "bounds: +2 x"},
		{Old: bound, New: "x >= -3\n4 >= x"},
		{Old: bound, New: "-Infinity <= x <= +inf", Want: "x {-Inf,+Inf}"},
		{Old: bound, New: "x Free", Want: "x {-Inf,+Inf}"},
		{Old: bound, New: "x <= -2\n x Free", Want: "x {-Inf,-2}"}, // CBC
		{Old: bound, New: "x = 1\n 1 <= unused", Want: "x {1,1}; y [0,+Inf]; unused [1,+Inf]"},
		{Old: bound, New: "", Want: "x {0,+Inf}"},
		{Old: "Generals\n x", New: "bin\ngen\n x\nsemi"}, // HiGHS
		{Old: "Generals\n x", New: "Integers x\nSemi-Continuous"},
		{Old: "Generals\n x", New: "Binaries\nx y", Want: "x {0,1}; y {0,1}"},
		{Old: bound + "\nGenerals", New: "x = 1\nBinaries", Want: "x {1,1}"}, // Gurobi
	})
}

func TestFaults(t *testing.T) {
	const row = "2 x + y <= 10"
	formattest.Rejects(t, sample, func(text string) error { _, err := read(text); return err }, []formattest.Fault{
		{Old: sample, New: "", Line: 0, Cause: "empty"},
		{Old: "Maximize", New: "Maximze", Line: 1, Cause: "minimize or maximize"},
		{Old: "Maximize", New: "max:", Line: 1, Cause: "lp_solve"},
		{Old: "Subject To", New: "Subjet To", Line: 3, Cause: "'subject to'"},
		{Old: "Bounds", New: "Bonds", Line: 6, Cause: `did you mean "bounds"`},
		{Old: "Generals", New: "Generls", Line: 8, Cause: `did you mean "generals"`},
		{Old: "End", New: "Binarys\n y\nEnd", Line: 10, Cause: `did you mean "binar`},
		{Old: "End\n", New: "", Line: 9, Cause: "truncated"},
		{Old: "End\n", New: "End\nx", Line: 11, Cause: "follows 'end'"},
		{Old: "End", New: "SOS\n s1: S1:: x:1\nEnd", Line: 11, Cause: "not supported"},
		{Old: "End", New: "semi\n y\nEnd", Line: 11, Cause: "not supported"},
		{Old: "+ 11", New: "+ [ x ^ 2 ]", Line: 2, Cause: "quadratic"},
		{Old: row, New: "x = 1 -> y <= 3", Line: 4, Cause: "indicator"},
		{Old: row, New: "2,5 x <= 10", Line: 4, Cause: "decimal comma"},
		{Old: row, New: "x <= 10,5", Line: 4, Cause: "decimal comma"},
		{Old: row, New: "x <= nan", Line: 4, Cause: "NaN"},
		{Old: row, New: "inf x <= 1", Line: 4, Cause: "limit"},
		{Old: row, New: "x <= 2 y", Line: 4, Cause: "one number"},
		{Old: row, New: "x <= y", Line: 4, Cause: "expected a number"},
		{Old: row, New: "x y <= 1", Line: 4, Cause: `found "y"`},
		{Old: row, New: "x + y", Line: 4, Cause: "after this line"},
		{Old: row, New: "1 <= x >= 0", Line: 4, Cause: "ranged row"},
		{Old: row, New: "2 <= x <= 1", Line: 4, Cause: "no number lies"},
		{Old: " y >= -1", New: " cap: y >= -1", Line: 5, Cause: "used twice"},
		{Old: "-3 <= x <= 4", New: "x <= -4", Line: 7, Cause: "lower bound is 0 unless"},
		{Old: "-3 <= x <= 4", New: "x <= 4\n x <= 5", Line: 8, Cause: "given twice"},
		{Old: "-3 <= x <= 4", New: "x fre", Line: 7, Cause: "free"},
		{Old: "x <= 4\nGenerals\n x", New: "bin\nGenerals\nbin", Line: 9, Cause: "both a variable and a section"},
	})
}
