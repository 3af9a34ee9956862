package columns

import (
	"math"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/internal/nameindex"
	"stackelberg.example/bilevel/pkg/model"
)

// Table holds variables in order of first appearance. The zero value is empty.
type Table struct {
	Vars  []model.Variable
	Lines []Lines
	index nameindex.Index

	batch      nameindex.Batch // the mentions that are not yet looked up
	batchLines []int
	mentioned  []int // those that are
}

// Lines says where a variable first appears, where it is declared, where its bounds are given and where it is
// called binary, with 0 for nowhere.
type Lines struct{ First, Declared, Lower, Upper, Binary int }

// Find looks a variable up.
func (t *Table) Find(name []byte) (model.Var, bool) {
	t.flush()
	j, found := t.index.Find(name)
	return model.Var(j), found
}

// Intern looks a variable up, and adds a new one as continuous and non-negative.
func (t *Table) Intern(name []byte, line int) model.Var {
	t.flush()
	j, fresh := t.index.Add(name)
	if fresh {
		t.add(name, line)
	}
	return model.Var(j)
}

func (t *Table) add(name []byte, line int) {
	t.Vars = Append(t.Vars, model.Variable{Name: string(name), Upper: model.Inf})
	t.Lines = Append(t.Lines, Lines{First: line})
}

// Mention is [Table.Intern] for the variable of a term. It leaves the look-up to [Table.Combine], since a batch is faster.
func (t *Table) Mention(name []byte, line int) {
	t.batchLines = append(t.batchLines, line)
	if t.batch.Push(name) {
		t.flush()
	}
}

func (t *Table) flush() {
	if len(t.batchLines) == 0 {
		return
	}
	start := len(t.mentioned)
	t.mentioned = t.index.AddAll(t.mentioned, &t.batch)
	for k, j := range t.mentioned[start:] {
		if j == len(t.Vars) {
			t.add(t.batch.Name(k), t.batchLines[k])
		}
	}
	t.batch.Reset()
	t.batchLines = t.batchLines[:0]
}

// Suggest offers names near one that is missing.
func (t *Table) Suggest(name []byte) string { return textfile.Suggest(string(name), t.index.All()) }

// Bound sets the bounds that are not NaN. Giving one again with another value is an
// error, since readers differ on which of the two counts.
func (t *Table) Bound(v model.Var, lower, upper float64, line int) error {
	variable, lines := &t.Vars[v], &t.Lines[v]
	set := func(side string, bound *float64, earlier *int, value float64) error {
		if math.IsNaN(value) {
			return nil
		}
		if *earlier != 0 && *bound != value {
			return blame.Errorf(line, "the %s bound of %q is given twice: %v here and %v on line %d", side, variable.Name, value, *bound, *earlier)
		}
		*bound, *earlier = value, line
		return nil
	}
	if err := set("lower", &variable.Lower, &lines.Lower, lower); err != nil {
		return err
	}
	return set("upper", &variable.Upper, &lines.Upper, upper)
}

// Narrow is [Table.Bound], but also takes a bound that is tighter than an earlier one. It then does not matter whether the later counts, or both.
func (t *Table) Narrow(v model.Var, lower, upper float64, line int) error {
	if lower > t.Vars[v].Lower {
		t.Lines[v].Lower = 0
	}
	if upper < t.Vars[v].Upper {
		t.Lines[v].Upper = 0
	}
	return t.Bound(v, lower, upper, line)
}

// MarkBinary makes a variable an integer one that [Table.Finish] will confine to [0, 1].
func (t *Table) MarkBinary(v model.Var, line int) { t.Vars[v].Integer, t.Lines[v].Binary = true, line }

// CheckBinaries reports a binary variable that is given a bound outside [0, 1].
func (t *Table) CheckBinaries() error {
	for j, lines := range t.Lines {
		if v := t.Vars[j]; lines.Binary != 0 && (v.Lower < 0 || lines.Upper != 0 && v.Upper > 1) {
			return blame.Errorf(max(lines.Lower, lines.Upper, lines.Binary), "%q is binary, but is given the bounds [%v, %v]", v.Name, v.Lower, v.Upper)
		}
	}
	return nil
}

// Finish confines the binary variables, and reports the first variable that is left no value.
func (t *Table) Finish() error {
	for j := range t.Vars {
		v := &t.Vars[j]
		if t.Lines[j].Binary != 0 {
			v.Lower, v.Upper = max(v.Lower, 0), min(v.Upper, 1)
		}
		if Empty(v.Lower, v.Upper) {
			hint := ""
			if math.IsInf(v.Lower, 1) || math.IsInf(v.Upper, -1) {
				hint = "; a size of 1e20 or more counts as infinite"
			} else if t.Lines[j].Lower == 0 {
				hint = "; the lower bound is 0 unless one is given"
			}
			return blame.Errorf(max(t.Lines[j].Lower, t.Lines[j].Upper), "no number lies within the bounds [%v, %v] of %q%s", v.Lower, v.Upper, v.Name, hint)
		}
	}
	return nil
}

// Append is the built-in append, but doubles a full list. Growing by a quarter allocates a long list five times over.
func Append[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = append(make([]T, 0, 2*len(list)+1), list...)
	}
	return append(list, item)
}

// Empty reports whether no number lies between two bounds.
func Empty(lower, upper float64) bool {
	return !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1)
}

// CheckCoefficient applies the model's limit on coefficients while the line is still known.
func CheckCoefficient(value float64, line int) error {
	const limit = 1e15
	if math.Abs(value) < limit {
		return nil
	}
	return blame.Errorf(line, "the coefficient %v is not below the limit of %g in size", value, limit)
}

// Combine gives a statement's terms the variables that were mentioned for them, in order.
// It is then [model.Combine] with a check of each sum.
func (t *Table) Combine(terms []model.Term, line int) ([]model.Term, error) {
	t.flush()
	for k := range terms {
		terms[k].Var = model.Var(t.mentioned[k])
	}
	t.mentioned = t.mentioned[:0]
	terms = model.Combine(terms)
	for _, term := range terms {
		if err := CheckCoefficient(term.Coef, line); err != nil {
			return nil, err
		}
	}
	return terms, nil
}

// CombineProducts is [model.CombineProducts] with a check of each sum.
func CombineProducts(products []model.Product, line int) ([]model.Product, error) {
	products = model.CombineProducts(products)
	for _, q := range products {
		if err := CheckCoefficient(q.Coef, line); err != nil {
			return nil, err
		}
	}
	return products, nil
}

// huge is the size from which MPS and LP files mean infinity.
const huge = 1e20

// Widen turns a huge bound into an infinite one.
func Widen(bound float64) float64 {
	if math.Abs(bound) >= huge {
		return math.Copysign(model.Inf, bound)
	}
	return bound
}

// CheckWritable reports what a single-level file could not give back unchanged: an invalid
// problem, a name that plain rejects, or a finite bound that would be read as infinite.
func CheckWritable(p *model.Problem, formatName string, plain func(name string) bool) error {
	if p != nil && len(p.Followers) == 0 {
		withFollower := *p
		withFollower.Followers = make([]model.Objective, 1)
		p = &withFollower
	}
	if err := p.Validate(); err != nil {
		return err
	}
	if len(p.Duals) > 0 {
		return blame.Errorf(0, "the %s format cannot hold the dual of the row %q; write a .blp file", formatName, p.Duals[0].Row)
	}
	check := func(kind, name string, lower, upper float64) error {
		switch {
		case !plain(name):
			return blame.Errorf(0, "the %s format cannot hold the %s name %q; rename it, or write a .blp file", formatName, kind, name)
		case Widen(lower) != lower || Widen(upper) != upper:
			return blame.Errorf(0, "the %s format would read the bounds [%v, %v] of %s %q as infinite; make them so, or write a .blp file", formatName, lower, upper, kind, name)
		}
		return nil
	}
	for _, v := range p.Vars {
		if err := check("variable", v.Name, v.Lower, v.Upper); err != nil {
			return err
		}
	}
	for _, r := range p.Rows {
		if err := check("row", r.Name, r.Lower, r.Upper); err != nil {
			return err
		}
	}
	if p.Name != strings.TrimSpace(p.Name) || !Printable(p.Name) {
		return blame.Errorf(0, "the %s format cannot hold the problem name %q; rename it, or write a .blp file", formatName, p.Name)
	}
	return nil
}
