package mps_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format/internal/formattest"
	"stackelberg.example/bilevel/pkg/model"
)

// fixed lays a line out in the columns of fixed MPS, counted in characters.
func fixed(fields ...any) string {
	fields = append(fields, "", "", "", "", "")
	return fmt.Sprintf(" %-2v %-8v  %-8v  %-12v   %-8v  %v\n", fields[:6]...)
}

// Any part of one of these names is another of them, or a number, so many lines also make sense as free MPS.
func TestFixedLinesAreReadByPosition(t *testing.T) {
	names := []string{"a", "b", "1", "2", "a 1", "a b", "1 2", "b 1 a", "a 1 2", "1 a 2", "a  b", "a $b", "äöü äöü"}
	rng := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		var want model.Problem
		set := func() string { return []string{"", "SET", "a", "a 1", "1 2"}[rng.IntN(5)] }
		rows, columns, rhs, ranges, bounds := fixed("N", "my cost"), "", "", "", ""
		rhsSet, rangeSet, boundSet := set(), set(), set()
		for _, k := range rng.Perm(len(names)) {
			want.Rows = append(want.Rows, model.Row{Name: names[k], Lower: 1, Upper: 2})
			rows += fixed("L", names[k])
			rhs += fixed("", rhsSet, names[k], 2)
			ranges += fixed("", rangeSet, names[k], 1)
		}
		for j, k := range rng.Perm(len(names)) {
			v, row := model.Variable{Name: names[k], Upper: model.Inf}, &want.Rows[rng.IntN(len(names))]
			row.Terms = append(row.Terms, model.Term{Var: model.Var(j), Coef: 1})
			if rng.IntN(2) == 0 {
				columns += fixed("", v.Name, row.Name, 1)
			} else {
				columns += fixed("", v.Name, row.Name, 1, "my cost", 2)
				want.Leader.Terms = append(want.Leader.Terms, model.Term{Var: model.Var(j), Coef: 2})
			}
			switch rng.IntN(3) {
			case 0:
				v.Lower, bounds = -model.Inf, bounds+fixed("FR", boundSet, v.Name)
			case 1:
				v.Upper, bounds = 2, bounds+fixed("UP", boundSet, v.Name, 2)
			case 2:
				v.Integer, v.Upper, bounds = true, 1, bounds+fixed("BV", boundSet, v.Name, 1)
			}
			want.Vars = append(want.Vars, v)
		}
		text := "OBJNAME my cost\nROWS\n" + rows + "COLUMNS\n" + columns + "RHS\n" + rhs + "RANGES\n" + ranges + "BOUNDS\n" + bounds + "ENDATA\n"
		if got, err := read(text); err != nil || !reflect.DeepEqual(got, &want) {
			t.Fatalf("%s: got %+v, %v", text, got, err)
		}
	}
}

const spacedSample = `NAME          t
ROWS
 N  obj
 L  c1
COLUMNS
    x         obj       1              c1        1
    x 1       obj       2
RHS
    RHS       c1        4
BOUNDS
 FR BND       x 1
ENDATA
`

func TestANameWithASpaceBesideItsFirstWord(t *testing.T) {
	formattest.Reads(t, spacedSample, "min +1 x +2 x 1 +0; c1: +1 x [-Inf,4]; x [0,+Inf]; x 1 [-Inf,+Inf]", read, []formattest.Reading{
		{Old: "obj       2", New: "obj       2              $ a long remark, with many words"},
		{Old: "obj       2", New: "obj       2 $remark"},
		{Old: "BND       x 1", New: "BND       x 1       $remark"},
		{Old: "BND       x 1", New: "BND       x         1", Want: "x [-Inf,+Inf]; x 1 [0,+Inf]"},
	})
	formattest.Rejects(t, spacedSample, func(text string) error { _, err := read(text); return err }, []formattest.Fault{
		{Old: "BND       x 1", New: "BND       x 2", Line: 11, Cause: `no column "x 2"`},
		{Old: "FR BND", New: "UP BND", Line: 11, Cause: "not a number"},
		{Old: "x 1       obj", New: "y c1 1    obj", Line: 7, Cause: "ambiguous"},
	})
}

func TestRemarks(t *testing.T) {
	formattest.Reads(t, sample, sampleShown, read, []formattest.Reading{
		{Old: " L cap", New: " L cap $capacity"},
		{Old: "x link 3", New: "x link 3 $comment"},
		{Old: "x link 3", New: "x link 3 $floor 2"},
		{Old: "cap 2", New: "cap 2 $a b c d $e $ f"},
		{Old: "'INTEND'", New: "'INTEND' $done"},
		{Old: "link 6", New: "link 6\t$comment"},
		{Old: "x 7", New: "x 7 $comment"},
		{Old: "x 7", New: "x 7\n PL BND y $comment\n PL y $comment"},
	})
	dollars := strings.NewReplacer("cap", "$cap", " x ", " $x ").Replace(sample)
	formattest.Reads(t, dollars, strings.NewReplacer("cap", "$cap", " x", " $x").Replace(sampleShown), read, []formattest.Reading{
		{Old: "link 3", New: "link 3 $ comment"},
		{Old: "$x 7", New: "$x 7 $comment"},
	})
	formattest.Rejects(t, dollars, func(text string) error { _, err := read(text); return err }, []formattest.Fault{
		{Old: "$cap 2", New: "$cop 2", Line: 9, Cause: `did you mean "$cap"`},
	})
}

func TestTheFirstFaultIsReported(t *testing.T) {
	formattest.Rejects(t, sample, func(text string) error { _, err := read(text); return err }, []formattest.Fault{
		{Old: "cap 2\n x link 3", New: "cop 2\n x link three", Line: 9, Cause: `no row "cop"`},
		{Old: sample, New: "ROWS\n N cost\nCOLUMNS\n x cast 1\nENDATA", Line: 4, Cause: `no row "cast"`},
		{Old: "UP BND x 7", New: "LO BND x 1e21", Line: 17, Cause: "1e20 or more counts as infinite"},
	})
}
