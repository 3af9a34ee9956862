package formattest

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/model"
)

// Fault is a change to a good file, and the error that it must cause.
type Fault struct {
	Old, New string
	Line     int
	Cause    string
}

// Edit replaces the first occurrence of a piece that text must hold.
func Edit(t testing.TB, text, piece, replacement string) string {
	t.Helper()
	if !strings.Contains(text, piece) {
		t.Fatalf("the sample does not hold %q", piece)
	}
	return strings.Replace(text, piece, replacement, 1)
}

// Rejects checks that read takes the good text, and refuses it after each fault.
func Rejects(t *testing.T, good string, read func(text string) error, faults []Fault) {
	t.Helper()
	if err := read(good); err != nil {
		t.Fatal(err)
	}
	for _, f := range faults {
		err := read(Edit(t, good, f.Old, f.New))
		if bad, ok := errors.AsType[*format.Error](err); !ok || bad.Line != f.Line || !strings.Contains(err.Error(), f.Cause) {
			t.Errorf("%q for %q: got %v; want line %d and %q", f.New, f.Old, err, f.Line, f.Cause)
		}
	}
}

// Show describes a problem on one line, without the help of any writer. A quote marks what a
// follower owns, and braces the bounds of an integer variable.
func Show(p *model.Problem) string {
	var parts []string
	sum := func(terms []model.Term, products []model.Product) string {
		var text strings.Builder
		for _, t := range terms {
			fmt.Fprintf(&text, " %+g %s", t.Coef, p.Vars[t.Var].Name)
		}
		for _, q := range products {
			fmt.Fprintf(&text, " %+g %s*%s", q.Coef, p.Vars[q.A].Name, p.Vars[q.B].Name)
		}
		return text.String()
	}
	for level := range model.Level(1 + len(p.Followers)) {
		o := p.Objective(level)
		parts = append(parts, fmt.Sprintf("%v%s %+g", o.Sense, sum(o.Terms, p.ObjectiveProducts[level]), o.Constant))
	}
	for _, r := range p.Rows {
		parts = append(parts, fmt.Sprintf("%s%s:%s [%g,%g]", r.Name, strings.Repeat("'", int(r.Level)), sum(r.Terms, p.RowProducts[r.Name]), r.Lower, r.Upper))
	}
	for _, v := range p.Vars {
		layout := "%s%s [%g,%g]"
		if v.Integer {
			layout = "%s%s {%g,%g}"
		}
		parts = append(parts, fmt.Sprintf(layout, v.Name, strings.Repeat("'", int(v.Level)), v.Lower, v.Upper))
	}
	return strings.Join(parts, "; ")
}

// Reading is a change to a good file, and a piece that [Show] must then give.
type Reading struct{ Old, New, Want string }

// Reads checks that the good text reads as want, and each changed one as its Reading says.
// An empty Want means that the change makes no difference.
func Reads(t *testing.T, good, want string, read func(text string) (*model.Problem, error), readings []Reading) {
	t.Helper()
	for _, r := range append([]Reading{{}}, readings...) {
		p, err := read(Edit(t, good, r.Old, r.New))
		if err != nil {
			t.Errorf("%q for %q: %v", r.New, r.Old, err)
		} else if got := Show(p); r.Want == "" && got != want || !strings.Contains(got, r.Want) {
			t.Errorf("%q for %q:\ngot  %s\nwant %s", r.New, r.Old, got, cmp.Or(r.Want, want))
		}
	}
}
