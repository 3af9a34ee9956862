package blp

import (
	"bufio"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/model"
)

const lineWidth = 100

// Format returns the text of a problem. It can hold any valid problem.
func Format(p *model.Problem) (string, error) {
	var text strings.Builder
	err := Write(&text, p)
	return text.String(), err
}

// Write writes what [Format] returns.
func Write(out io.Writer, p *model.Problem) error {
	if err := p.Validate(); err != nil {
		return err
	}
	w := &writer{out: bufio.NewWriter(out), problem: p, names: make([]string, len(p.Vars)), isDual: p.IsDual()}
	for j, v := range p.Vars {
		w.names[j] = spell(v.Name)
	}
	for _, d := range p.Duals {
		w.names[d.Var] = model.DualName(spell(d.Row))
	}
	w.line("format " + strconv.Itoa(version))
	if p.Name != "" {
		w.line("problem " + spellProblemName(p.Name))
	}
	for level := model.Leader; int(level) <= len(p.Followers); level++ {
		w.section(level, true)
	}
	// Where the levels alternate, reopening them keeps the order.
	for w.nextRow < len(p.Rows) {
		w.section(p.Rows[w.nextRow].Level, false)
	}
	for w.nextVar < len(p.Vars) {
		w.section(p.Vars[w.nextVar].Level, false)
	}
	w.line("end")
	return w.out.Flush()
}

// spell quotes a name unless it reads back as it stands.
func spell(name string) string {
	text := []byte(name)
	if nameLength(text) == len(text) && columns.Printable(name) && !strings.Contains(name, " ") && keywordOf(text) == "" && !textfile.IsNumberWord(text) {
		return name
	}
	return columns.Quote(name)
}

func spellProblemName(name string) string {
	if columns.Printable(name) && name == strings.TrimSpace(name) && !strings.ContainsAny(name, `#\;/:"`) {
		return name
	}
	return columns.Quote(name)
}

// writer leaves errors to the final Flush, which reports the first.
type writer struct {
	out              *bufio.Writer
	problem          *model.Problem
	names            []string
	isDual           []bool
	width            int
	nextRow, nextVar int
}

func (w *writer) put(text string) {
	_, _ = w.out.WriteString(text)
	w.width += len(text)
}

func (w *writer) line(text string) {
	w.put(text + "\n")
	w.width = 0
}

// wrap puts text after a separator. It breaks the line in between, where the statement is visibly unfinished.
func (w *writer) wrap(separator, text string) {
	if w.put(separator); w.width+len(text) > lineWidth {
		w.line("")
		w.put("     ")
	}
	w.put(" " + text)
}

func (w *writer) section(level model.Level, withObjective bool) {
	p := w.problem
	w.line("")
	w.line(level.String())
	if o := p.Objective(level); withObjective {
		w.put("  " + o.Sense.String() + "imize ")
		if level == model.Leader {
			o.Terms = slices.Concat(o.Terms, idleDuals(p))
		}
		w.sum(o.Terms, p.ObjectiveProducts[level], o.Constant)
		w.line("")
	}
	for start := w.nextRow; w.nextRow < len(p.Rows) && p.Rows[w.nextRow].Level == level; w.nextRow++ {
		if w.nextRow == start {
			w.line("  subject to")
		}
		w.row(p.Rows[w.nextRow])
	}
	for w.skipDuals(); w.nextVar < len(p.Vars) && p.Vars[w.nextVar].Level == level; w.skipDuals() {
		w.declaration()
	}
}

// skipDuals passes over variables that their use declares.
func (w *writer) skipDuals() {
	for w.nextVar < len(w.isDual) && w.isDual[w.nextVar] {
		w.nextVar++
	}
}

// idleDuals returns a zero term for each dual that nothing holds, since results report it all the same.
func idleDuals(p *model.Problem) (idle []model.Term) {
	if len(p.Duals) == 0 {
		return nil
	}
	held := make([]bool, len(p.Vars))
	hold := func(terms []model.Term, products []model.Product) {
		for _, t := range terms {
			held[t.Var] = true
		}
		for _, q := range products {
			held[q.A], held[q.B] = true, true
		}
	}
	hold(p.Leader.Terms, p.ObjectiveProducts[model.Leader])
	for _, r := range p.Rows {
		hold(r.Terms, p.RowProducts[r.Name])
	}
	for _, d := range p.Duals {
		if !held[d.Var] {
			idle = append(idle, model.Term{Var: d.Var})
		}
	}
	return idle
}

func (w *writer) sum(terms []model.Term, products []model.Product, constant float64) {
	started := false
	add := func(coef float64, name string) {
		text := textfile.FormatNumber(math.Abs(coef))
		if name != "" && text == "1" {
			text = name
		} else if name != "" {
			text += " " + name
		}
		switch {
		case started && coef < 0:
			w.wrap(" -", text)
		case started:
			w.wrap(" +", text)
		case coef < 0:
			w.put("-" + text)
		default:
			w.put(text)
		}
		started = true
	}
	for _, t := range terms {
		add(t.Coef, w.names[t.Var])
	}
	for _, q := range products {
		if q.A == q.B {
			add(q.Coef, w.names[q.A]+"^2")
		} else {
			add(q.Coef, w.names[q.A]+" * "+w.names[q.B])
		}
	}
	if constant != 0 || !started {
		add(constant, "")
	}
}

func (w *writer) row(r model.Row) {
	lower, upper := textfile.FormatNumber(r.Lower), textfile.FormatNumber(r.Upper)
	before, after := "", " <= "+upper
	switch {
	case r.Lower == r.Upper:
		after = " = " + upper
	case math.IsInf(r.Lower, -1):
	case math.IsInf(r.Upper, 1):
		after = " >= " + lower
	default:
		before = lower + " <= "
	}
	w.put("    " + spell(r.Name) + ": " + before)
	w.sum(r.Terms, w.problem.RowProducts[r.Name], 0)
	w.line(after)
}

// declaration writes the next variable, and those after it that differ only in name.
func (w *writer) declaration() {
	vars := w.problem.Vars
	v := vars[w.nextVar]
	kind, before, after := "continuous", "", ""
	if v.Integer {
		kind = "integer"
	}
	lower, upper := textfile.FormatNumber(v.Lower), textfile.FormatNumber(v.Upper)
	switch {
	case v.Integer && v.Lower == 0 && v.Upper == 1:
		kind = "binary"
	case v.Lower == v.Upper:
		after = " = " + upper
	case math.IsInf(v.Upper, 1) && math.IsInf(v.Lower, -1):
		after = " free"
	case math.IsInf(v.Upper, 1):
		after = " >= " + lower
	default:
		before, after = lower+" <= ", " <= "+upper
	}
	w.put("  " + kind + " " + before + w.names[w.nextVar])
	for w.nextVar++; w.nextVar < len(vars); w.nextVar++ {
		if v.Name = vars[w.nextVar].Name; v != vars[w.nextVar] || w.isDual[w.nextVar] {
			break
		}
		w.wrap(",", w.names[w.nextVar])
	}
	w.line(after)
}
