package format_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/format/internal/formattest"
	"stackelberg.example/bilevel/pkg/format/lp"
	"stackelberg.example/bilevel/pkg/model"
)

const ambiguous = "is ambiguous"

// gluedCase is a row, a variable that is first named after it, and the row's reading.
type gluedCase struct{ row, variable, want string }

func checkGlued(t *testing.T, layout string, read reader, cases []gluedCase) {
	t.Helper()
	for _, c := range cases {
		p, err := read(strings.NewReader(fmt.Sprintf(layout, c.row, c.variable)))
		switch {
		case c.want == ambiguous:
			if err == nil || !strings.Contains(err.Error(), "line 4") || !strings.Contains(err.Error(), fmt.Sprintf("could be the variable %q", c.variable)) {
				t.Errorf("%s with %s: got %v", c.row, c.variable, err)
			}
		case err != nil:
			t.Errorf("%s with %s: %v", c.row, c.variable, err)
		case !strings.Contains(formattest.Show(p), "r: "+c.want+";"):
			t.Errorf("%s with %s: got %s, want %s", c.row, c.variable, formattest.Show(p), c.want)
		}
	}
}

// gluedInBoth read the same in .blp and in LP.
var gluedInBoth = []gluedCase{
	{"2e+3y <= 12", "e", ambiguous},
	{"2.5E-3y <= 12", "E", ambiguous},
	{"2e+3*y <= 12", "e", ambiguous},
	{"y+2e+3<=12", "e", ambiguous},
	{"y + 2e1 <= 40", "e1", ambiguous},
	{"2e1+y <= 40", "e1", ambiguous},
	{"2e1y <= 40", "e1y", ambiguous},
	{"2e16_b <= 40", "e16_b", ambiguous},
	{"2e+3y <= 12", "E", "+2000 y [-Inf,12]"},
	{"2e1y <= 40", "e1", "+20 y [-Inf,40]"},
	{"2e1 y <= 40", "e1", "+20 y [-Inf,40]"},
	{"2d1 y <= 40", "d1", "+20 y [-Inf,40]"},
	{"2e+3 y <= 12", "e", "+2000 y [-Inf,12]"},
	{"1e-08 e >= -1e-08", "e", "+1e-08 e [-1e-08,+Inf]"},
	{"y <= 1e-6", "e", "+1 y [-Inf,1e-06]"},
	{"2.5D+01 y <= 1D1", "z", "+25 y [-Inf,10]"},
	{"y <= 2d+3", "d", ambiguous},
	{"y <= 2d1", "d1", ambiguous},
	{"2e + 3y <= 12", "e", "+3 y +2 e [-Inf,12]"},
}

func TestGluedNumbersInBLP(t *testing.T) {
	const layout = "leader\n max y\n st\n r: %s\n continuous y\nfollower\n min 0\n continuous %s\nend"
	checkGlued(t, layout, blp.Read, append([]gluedCase{
		{"2d+3y <= 12", "d", ambiguous},
		{"2d+30y <= 12", "d", ambiguous},
		{"2d-3(1 - y) <= 12", "d", ambiguous},
		{"(2e+3) <= y", "e", ambiguous},
		{"y<=2e+3 # remark", "e", ambiguous},
		{"2d1y <= 40", "d1y", ambiguous},
		{"2d+3 y <= 12", "d", "+2000 y [-Inf,12]"},
		{"2d+3y <= 12", "z", "+2000 y [-Inf,12]"},
		{"y <= 1e+30; continuous z<=1e+30", "e", "+1 y [-Inf,1e+30]"},
		{"y <= 1; continuous z <= 1e3", "e3", "+1 y [-Inf,1]"},
	}, gluedInBoth...))
}

// Where a D starts a name, the reading is that of HiGHS 1.15.
func TestGluedNumbersInLP(t *testing.T) {
	const layout = "max\n y\nst\n r: %s\ngeneral\n %s\nend"
	checkGlued(t, layout, lp.Read, append([]gluedCase{
		{"y + 2d1 <= 40", "z", "+1 y +2 d1 [-Inf,40]"},
		{"2D1x-y <= 40", "z", "-1 y +2 D1x [-Inf,40]"},
		{"2d400 <= 40", "z", "+2 d400 [-Inf,40]"},
		{"2d+3y <= 12", "z", "+3 y +2 d [-Inf,12]"},
		{"12 >= 2d-30y", "z", "-30 y +2 d [-Inf,12]"},
		{"2d1 * y <= 40", "z", "+20 y [-Inf,40]"},
		{"2d+3 y <= 12", "d", ambiguous},
		{"1.5d+10y <= 12", "d", ambiguous},
		{"1.5d+10 y <= 12", "d", ambiguous},
		{"y <= 1e3", "e3", "+1 y [-Inf,1000]"},
	}, gluedInBoth...))
}

func TestWrittenExponentsAreNeverInDoubt(t *testing.T) {
	for _, size := range []float64{1e-8, -1e-8, 2.5e-100, 1e15, -1e19} {
		p := &model.Problem{Followers: []model.Objective{{}}, Leader: model.Objective{Constant: size}}
		for j, name := range []string{"e", "E", "d", "e15", "e08"} {
			p.Vars = append(p.Vars, model.Variable{Name: name, Lower: size, Upper: 2e19})
			terms := []model.Term{{Var: model.Var(j), Coef: 3e-9}}
			p.Leader.Terms = append(p.Leader.Terms, terms...)
			p.Rows = append(p.Rows, model.Row{Name: name, Terms: terms, Lower: size, Upper: 2e19}, model.Row{Name: name + "_", Terms: terms, Lower: size, Upper: size})
		}
		text, err := blp.Format(p)
		if q, readErr := blp.Parse(text); err != nil || readErr != nil || !reflect.DeepEqual(p, q) {
			t.Errorf("%s: %v, %v", text, err, readErr)
		}
		var file strings.Builder
		p.Followers = nil
		err = lp.Write(&file, p)
		if q, readErr := lp.Read(strings.NewReader(file.String())); err != nil || readErr != nil || !reflect.DeepEqual(p, q) {
			t.Errorf("%s: %v, %v", &file, err, readErr)
		}
	}
}
