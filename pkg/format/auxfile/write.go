package auxfile

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// Dialect is a way to write an aux file.
type Dialect string

// The dialects. The empty one means Sections, or Indices if a name does not allow that.
const (
	// Sections is that of MibS 1.2 and BOBILib: @VARSBEGIN and so on.
	Sections Dialect = "sections"
	// OldSections is that of MibS 1.1, with no end marks.
	OldSections Dialect = "old-sections"
	// Indices has LC and LR lines with positions.
	Indices Dialect = "indices"
	// Names has LC and LR lines with names.
	Names Dialect = "names"
	// Interdiction has IC and IB lines, and leaves only the follower's problem in the model file.
	// It does not keep the names of the leader's variables and of the rows that hold them.
	Interdiction Dialect = "interdiction"
)

// Split divides a problem into the part for an MPS or LP file and its aux file.
// It is an error if the dialect cannot hold the problem.
func Split(p *model.Problem, dialect Dialect) (single *model.Problem, f *File, err error) {
	if err := p.Validate(); err != nil {
		return nil, nil, err
	}
	switch {
	case len(p.Duals) > 0:
		return nil, nil, blame.Errorf(0, "an aux file cannot hold the dual of the row %q; write a .blp file", p.Duals[0].Row)
	case p.ObjectiveProducts[model.Follower] != nil:
		return nil, nil, blame.Errorf(0, "an aux file cannot hold the products in the follower's objective; write a .blp file")
	case dialect == Interdiction && !p.Linear():
		return nil, nil, blame.Errorf(0, "IC and IB cannot describe this problem, as %s; choose another dialect", p.Nonlinearity())
	}
	if len(p.Followers) > 1 {
		return nil, nil, blame.Errorf(0, "an aux file holds one follower, and the problem has %d; write a .blp file", len(p.Followers))
	}
	switch dialect {
	case "":
		if f, err = describe(p, Sections); err != nil {
			f, err = describe(p, Indices)
		}
	case Sections, OldSections, Indices, Names, Interdiction:
		f, err = describe(p, dialect)
	default:
		err = blame.Errorf(0, "unknown aux dialect %q: choose %s, %s, %s, %s or %s", dialect, Sections, OldSections, Indices, Names, Interdiction)
	}
	if err != nil {
		return nil, nil, err
	}
	if dialect == Interdiction {
		if single = f.contract(p); single == nil {
			return nil, nil, blame.Errorf(0, "the problem is not an interdiction game in the order that IC and IB describe; choose another dialect")
		}
		return single, f, nil
	}
	single = flatten(p.Name, p.Vars, p.Rows, p.Leader)
	single.RowProducts, single.ObjectiveProducts = p.RowProducts, p.ObjectiveProducts
	return single, f, nil
}

// flatten gives everything to the leader.
func flatten(name string, vars []model.Variable, rows []model.Row, objective model.Objective) *model.Problem {
	p := &model.Problem{Name: name, Vars: slices.Clone(vars), Rows: slices.Clone(rows), Leader: objective}
	for j := range p.Vars {
		p.Vars[j].Level = model.Leader
	}
	for i := range p.Rows {
		p.Rows[i].Level = model.Leader
	}
	return p
}

func describe(p *model.Problem, dialect Dialect) (*File, error) {
	objective := p.Followers[0]
	f := &File{dialect: dialect, sense: objective.Sense, constant: objective.Constant, lines: map[string]int{}}
	if dialect == Sections && columns.Printable(p.Name) && p.Name == strings.TrimSpace(p.Name) && !strings.ContainsAny(p.Name, "@#") {
		f.Name = p.Name
	}
	var err error
	refer := func(position int, name string, byName bool) reference {
		if !byName {
			return reference{strconv.Itoa(position), 1, false}
		}
		if !columns.Printable(name) || strings.Contains(name, " ") || name[0] == '@' || name[0] == '#' {
			err = blame.Errorf(0, "an aux file cannot hold the name %q; rename it, or write a .blp file", name)
		}
		return reference{name, 1, dialect != Names}
	}
	byName := dialect != Indices && dialect != Interdiction
	coefs := make([]float64, len(p.Vars))
	for _, t := range objective.Terms {
		coefs[t.Var] = t.Coef
	}
	keep := make([]bool, len(p.Vars)) // a term, even of 0, says that the variable is the leader's
	for _, j := range rangeSlacks(p, nil) {
		keep[j] = true
	}
	for j, v := range p.Vars {
		if v.Level != model.Leader {
			f.columns, f.objective = append(f.columns, refer(j, v.Name, byName)), append(f.objective, coefs[j])
		} else if coefs[j] != 0 || keep[j] {
			term := refer(j, v.Name, true)
			term.byName = true
			f.leaderColumns, f.leaderCoefs = append(f.leaderColumns, term), append(f.leaderCoefs, coefs[j])
		}
	}
	for i, r := range p.Rows {
		if r.Level != model.Leader {
			f.rows = append(f.rows, refer(i, r.Name, byName))
		}
	}
	switch {
	case err != nil:
		return nil, err
	case dialect == Names && len(f.columns)+len(f.rows) > 0 && allIndices(f.columns) && allIndices(f.rows):
		return nil, blame.Errorf(0, "the follower's names are all numbers, and would be read as indices; choose another dialect")
	}
	return f, columns.CheckCoefficient(f.constant, 0)
}

// Write writes a file that [Split] made, in its dialect.
func (f *File) Write(out io.Writer) error {
	var text bytes.Buffer
	switch f.dialect {
	case "":
		return blame.Errorf(0, "only an aux file that Split made can be written")
	case Sections, OldSections:
		f.writeSections(&text)
	default:
		f.writeLines(&text)
	}
	// MibS skips words that it does not know, and these two do not change the follower's choice.
	for k, r := range f.leaderColumns {
		fmt.Fprintf(&text, "@OBJTERM %s*%s\n", textfile.FormatNumber(f.leaderCoefs[k]), r.text)
	}
	if f.constant != 0 {
		fmt.Fprintf(&text, "@OBJCONSTANT %s\n", textfile.FormatNumber(f.constant))
	}
	_, err := text.WriteTo(out)
	return err
}

func (f *File) writeSections(text *bytes.Buffer) {
	between := "@CONSTSBEGIN"
	if f.dialect == OldSections {
		fmt.Fprintf(text, "N %d\nM %d\nOS %v\n", len(f.columns), len(f.rows), f.sense.Sign())
	} else {
		fmt.Fprintf(text, "@NUMVARS\n%d\n@NUMCONSTRS\n%d\n", len(f.columns), len(f.rows))
		if f.sense == model.Maximize {
			text.WriteString("@OBJSENSE\nMAX\n")
		}
		between = "@VARSEND\n@CONSTRSBEGIN"
	}
	text.WriteString("@VARSBEGIN\n")
	for k, r := range f.columns {
		fmt.Fprintln(text, r.text, textfile.FormatNumber(f.objective[k]))
	}
	fmt.Fprintln(text, between)
	for _, r := range f.rows {
		fmt.Fprintln(text, r.text)
	}
	if f.dialect == OldSections {
		return
	}
	text.WriteString("@CONSTRSEND\n")
	if f.Name != "" {
		fmt.Fprintf(text, "@NAME\n%s\n", f.Name)
	}
	switch {
	case f.Model == "" || f.Model[0] == '#' || strings.Contains(" "+f.Model, " @") || !columns.Printable(f.Model):
	case f.ModelIsLP:
		fmt.Fprintf(text, "@LP\n%s\n", f.Model)
	default:
		fmt.Fprintf(text, "@MPS\n%s\n", f.Model)
	}
}

func (f *File) writeLines(text *bytes.Buffer) {
	fmt.Fprintf(text, "N %d\nM %d\n", len(f.columns), len(f.rows))
	for _, r := range f.columns {
		fmt.Fprintln(text, "LC", r.text)
	}
	for _, r := range f.rows {
		fmt.Fprintln(text, "LR", r.text)
	}
	for _, coef := range f.objective {
		fmt.Fprintln(text, "LO", textfile.FormatNumber(coef))
	}
	fmt.Fprintln(text, "OS", f.sense.Sign())
	if f.dialect == Interdiction {
		for _, cost := range f.costs {
			fmt.Fprintln(text, "IC", textfile.FormatNumber(cost))
		}
		fmt.Fprintln(text, "IB", textfile.FormatNumber(f.budget))
	}
}
