package auxfile_test

import (
	"reflect"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format/auxfile"
	"stackelberg.example/bilevel/pkg/format/internal/formattest"
	"stackelberg.example/bilevel/pkg/format/lp"
	"stackelberg.example/bilevel/pkg/model"
)

const (
	single   = "min\n x - 2 y + z\nst\n top: x + y <= 4\n c_u_cap_: y + z <= 5\n M: y >= 1\nbounds\n x <= 1\n y <= 3\n z <= 2\nend\n"
	indices  = "N 2\nM 2\nLC 2\nLC 1\nLR 1\nLR 2\nLO 7\nLO -1.\nOS -1\n"
	sections = "@NUMVARS\n2\n@NUMCONSTRS\n2\n@OBJSENSE\nMAX\n@VARSBEGIN\nz 7\ny -1\n@VARSEND\n@CONSTRSBEGIN\nc_u_cap_\nM\n@CONSTRSEND\n"
	game     = "N 3\nM 6\nLC 3 LC 4 LC 5\nLR 1 LR 2 LR 3 LR 4 LR 5 LR 6\nLO 1 LO -2 LO 1\nOS 1\nIC 4 IC 0 IC 6\nIB 9\n"
	shown    = "min +1 x -2 y +1 z +0; max -1 y +7 z +0; top: +1 x +1 y [-Inf,4]; c_u_cap_': +1 y +1 z [-Inf,5]; M': +1 y [1,+Inf]; x [0,1]; y' [0,3]; z' [0,2]"
)

func on(modelText string) func(string) (*model.Problem, error) {
	return func(aux string) (*model.Problem, error) {
		p, err := lp.Read(strings.NewReader(modelText))
		if err != nil {
			return nil, err
		}
		f, err := auxfile.Read(strings.NewReader(aux))
		if err != nil {
			return nil, err
		}
		return f.Apply(p)
	}
}

func TestDialects(t *testing.T) {
	formattest.Reads(t, indices, shown, on(single), []formattest.Reading{
		{Old: indices, New: sections},
		{Old: indices, New: "N 2 M 2 LC z LC y LR c_u_cap_ LR M LO 7 LO -1 OS -1"},
		{Old: indices, New: "N 2\nM 2\nOS -1\n@VARSBEGIN\nz 7\ny -1\n@CONSTSBEGIN\nc_u_cap_\nM"},
		{Old: indices, New: "N 2\nM 2\n@VARSBEGIN\nz 7\ny -1\n@CONSTSBEGIN\nc_u_cap_\nM\nOS -1"},
		{Old: "LC 2", New: "# the N columns\nLC 2.00 # z"},
		{Old: "OS -1\n", New: "", Want: "; min -1 y +7 z"},
		{Old: "OS -1", New: "OS -1\n@OBJTERM 2.5*x\n@OBJCONSTANT -3", Want: "max +2.5 x -1 y +7 z -3;"},
	})
}

func TestNamesThatAreNumbers(t *testing.T) {
	p := &model.Problem{Vars: []model.Variable{{Name: "1"}, {Name: "0"}}}
	for aux, want := range map[string]string{"N 1 M 0 LC 0 LO 1": "1", "N 1 M 0 @VARSBEGIN 0 1": "0"} {
		f, err := auxfile.Read(strings.NewReader(aux))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := f.Apply(p); err != nil || got.Vars[got.Followers[0].Terms[0].Var].Name != want {
			t.Errorf("%q: got %+v, %v; want the follower to own %q", aux, got, err, want)
		}
	}
}

func TestLabelsMayHoldSpaces(t *testing.T) {
	f, err := auxfile.Read(strings.NewReader(sections + "@NAME\nmy model\n@LP the file.lp \n"))
	if err != nil || f.Name != "my model" || f.Model != "the file.lp" || !f.ModelIsLP {
		t.Errorf("got %+v, %v", f, err)
	}
}

func TestInterdiction(t *testing.T) {
	const want = "min -1 x +2 y -1 z +0; min +1 x -2 y +1 z +0; budget: +4 interdict_x +6 interdict_z [-Inf,9]; " +
		"top': +1 x +1 y [-Inf,4]; c_u_cap_': +1 y +1 z [-Inf,5]; M': +1 y [1,+Inf]; link_x': +1 interdict_x +1 x [-Inf,1]; " +
		"link_y': +3 interdict_y +1 y [-Inf,3]; link_z': +2 interdict_z +1 z [-Inf,2]; " +
		"interdict_x {0,1}; interdict_y {0,1}; interdict_z {0,1}; x' [0,1]; y' [0,3]; z' [0,2]"
	formattest.Reads(t, game, want, on(single), nil)
	formattest.Reads(t, game, want, on(formattest.Edit(t, single, "min\n x - 2 y + z", "max\n - x + 2 y - z")), nil)

	p, _ := on(single)(game)
	small, f, err := auxfile.Split(p, auxfile.Interdiction)
	if err != nil {
		t.Fatal(err)
	}
	var modelText, aux strings.Builder
	if lp.Write(&modelText, small) != nil || f.Write(&aux) != nil || !reflect.DeepEqual(strings.Fields(aux.String()), strings.Fields(game)) {
		t.Errorf("wrote %q", &aux)
	}
	formattest.Reads(t, aux.String(), want, on(modelText.String()), nil)

	p.Rows[5].Upper++
	if _, _, err := auxfile.Split(p, auxfile.Interdiction); err == nil {
		t.Error("a problem with another linking row was written as interdiction")
	}
	if _, err := on(formattest.Edit(t, single, " y <= 3\n", ""))(game); err == nil || !strings.Contains(err.Error(), `finite upper bound on every column, and that of "y"`) {
		t.Errorf("got %v", err)
	}
}

func TestFaults(t *testing.T) {
	read := func(aux string) error { _, err := on(single)(aux); return err }
	formattest.Rejects(t, indices, read, []formattest.Fault{
		{Old: indices, New: " \n", Line: 1, Cause: "empty"},
		{Old: indices, New: "NAME model\nROWS\n", Line: 1, Cause: "looks like an MPS file"},
		{Old: "N 2", New: "N 3", Line: 1, Cause: "the count is 3, but the file lists 2 follower variables"},
		{Old: "M 2", New: "M 99999999999999", Line: 2, Cause: "lists 2 follower rows"},
		{Old: "N 2", New: "N -2", Line: 1, Cause: "whole number"},
		{Old: "M 2\n", New: "", Line: 8, Cause: "without the count"},
		{Old: "LO 7\n", New: "", Line: 1, Cause: "lists 1 objective coefficients"},
		{Old: "LO 7", New: "LO 1 4", Line: 7, Cause: `stray number 4 in "LO 1 4"`},
		{Old: "LO 7", New: "LO 7,5", Line: 7, Cause: "decimal comma"},
		{Old: "LO 7", New: "LO nan", Line: 7, Cause: "NaN"},
		{Old: "LO 7", New: "LO inf", Line: 7, Cause: "limit"},
		{Old: "LC 2", New: "LC 3", Line: 3, Cause: "out of range"},
		{Old: "LC 2", New: "LC -1", Line: 3, Cause: "out of range"},
		{Old: "LC 2", New: "LC 1", Line: 4, Cause: "listed twice, first on line 3"},
		{Old: "LC 1", New: "LC 1x", Line: 4, Cause: `"1x"`},
		{Old: "LR 2", New: "LR 2x", Line: 6, Cause: `"2x"`},
		{Old: "LR 2", New: "LR 3", Line: 6, Cause: "out of range"},
		{Old: "OS -1", New: "OS 0", Line: 9, Cause: "not a direction"},
		{Old: "OS -1", New: "OS -1\nOS 1", Line: 10, Cause: "repeats what line 9"},
		{Old: "OS -1", New: "OS", Line: 9, Cause: "truncated"},
		{Old: "OS -1", New: "OS -1 IB 3", Line: 9, Cause: "needs both"},
		{Old: "OS -1", New: "@OBJTERM 1*y", Line: 9, Cause: "is the follower's"},
	})
	formattest.Rejects(t, sections, read, []formattest.Fault{
		{Old: "@NUMCONSTRS", New: "@NUMCONSTR", Line: 3, Cause: `did you mean "@NUMCONSTRS"`},
		{Old: "@OBJSENSE", New: "@OBJESENSE", Line: 5, Cause: `did you mean "@OBJSENSE"`},
		{Old: "@CONSTRSEND", New: "@CONSTREND", Line: 14, Cause: `did you mean "@CONSTRSEND"`},
		{Old: "MAX", New: "-1", Line: 6, Cause: "not a direction"},
		{Old: "c_u_cap_", New: "cap", Line: 12, Cause: `no row "cap"; did you mean "c_u_cap_"`},
		{Old: "z 7", New: "z", Line: 8, Cause: `"z" has no coefficient`},
		{Old: "z 7", New: "x 1\nz 7", Line: 1, Cause: "lists 3"},
		{Old: "\n@CONSTRSEND\n", New: "", Line: 13, Cause: "truncated"},
		{Old: "@CONSTRSEND\n", New: "@CONSTRSEND\n@MPS\n", Line: 15, Cause: "file name"},
	})
	formattest.Rejects(t, game, read, []formattest.Fault{
		{Old: " IC 6", New: "", Line: 7, Cause: "2 IC lines for the model's 3 columns"},
		{Old: "LC 3", New: "LC 0", Line: 1, Cause: "LC 3 to 5"},
		{Old: "LR 6", New: "LR 0", Line: 2, Cause: "LR 1 to 6"},
	})
}

func TestRangeSlackGoesWithItsRow(t *testing.T) {
	const gurobi = "min\n x\nst\n band: x + y + Rgband = 9\n other: x <= 3\nbounds\n Rgband <= 7\nend\n"
	const aux = "N 1 M 1 LC y LR band LO 1"
	formattest.Reads(t, gurobi, "min +1 x +0; min +1 y +0; band': +1 x +1 y +1 Rgband [9,9]; other: +1 x [-Inf,3]; x [0,+Inf]; y' [0,+Inf]; Rgband' [0,7]",
		func(text string) (*model.Problem, error) { return on(text)(aux) }, []formattest.Reading{
			{Old: "other: x", New: "other: Rgband", Want: "; Rgband [0,7]"},
			{Old: "min\n x", New: "min\n x + Rgband", Want: "; Rgband [0,7]"},
			{Old: "= 9", New: "<= 9", Want: "; Rgband [0,7]"},
		})
	p, _ := on(gurobi)(aux)
	p.Vars[2].Level = model.Leader
	single, f, err := auxfile.Split(p, "")
	if err != nil {
		t.Fatal(err)
	}
	if again, err := f.Apply(single); err != nil || !reflect.DeepEqual(again, p) {
		t.Errorf("a slack that is the leader's did not stay so: %v", err)
	}
}
