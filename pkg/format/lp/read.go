package lp

import (
	"bytes"
	"cmp"
	"io"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// headers maps each spelling of a section's header to the section.
var headers = map[string]string{
	"subject to": "rows", "such that": "rows", "st": "rows", "s.t.": "rows", "st.": "rows",
	"bounds": "bounds", "bound": "bounds",
	"general": "general", "generals": "general", "gen": "general", "integer": "general", "integers": "general",
	"binary": "binary", "binaries": "binary", "bin": "binary", "end": "end",
	"semi": "semi-continuous", "semis": "semi-continuous", "semi-continuous": "semi-continuous", "sos": "SOS",
	"lazy constraints": "lazy constraint", "user cuts": "user cut", "general constraints": "general constraint", "pwlobj": "PWLObj",
}

type reader struct {
	scanner
	problem     model.Problem
	section     string
	columns     columns.Table
	rowLines    []int
	terms       []model.Term
	products    []model.Product
	rowProducts map[int][]model.Product
	doubts      columns.Doubts
}

// Read parses an LP file. The result has no follower, and is valid otherwise. Variables come
// in order of first appearance. An error is a *format.Error.
func Read(in io.Reader) (*model.Problem, error) {
	r := &reader{scanner: scanner{lines: blame.NewLines(in)}, rowProducts: map[int][]model.Product{}}
	r.next()
	r.objective()
	for r.kind != endOfFile && r.section != "end" {
		if !r.enterSection() {
			r.statement()
		}
	}
	switch {
	case r.section != "end":
		r.failf("the file has no closing 'end'; it may be truncated")
	case r.kind != endOfFile:
		r.failf("%q follows 'end'", r.text)
	case len(r.columns.Vars) == 0:
		r.failf("the file has no variables")
	}
	if err := cmp.Or(r.doubts.Check(&r.columns, r.err), r.columns.Finish(), columns.NameRows(r.problem.Rows, r.rowLines, "c")); err != nil {
		return nil, err
	}
	p := r.problem
	p.Name, p.Vars = r.title, r.columns.Vars
	for i, products := range r.rowProducts {
		p.SetRowProducts(p.Rows[i].Name, products)
	}
	return &p, nil
}

// header returns the section that the current token starts, if any, and the text after its header.
func (r *reader) header() (section string, rest []byte) {
	if !r.first || r.kind != name || len(r.text) > len("generals") {
		return "", nil
	}
	word := strings.ToLower(string(r.text))
	second, afterSecond := textfile.Cut(r.rest)
	if len(second) <= len("constraints") {
		for _, joint := range []string{" ", ""} {
			if section := headers[word+joint+strings.ToLower(string(second))]; section != "" && (joint != "" || word == "semi") {
				return section, afterSecond
			}
		}
	}
	if section = headers[word]; section == "" {
		return "", nil
	}
	alone := len(second) == 0 || second[0] == '\\'
	if _, isVariable := r.columns.Find(r.text); isVariable {
		if indented := !bytes.HasPrefix(r.lines.Text, r.text); indented || !alone {
			return "", nil
		}
		if r.section == "general" || r.section == "binary" {
			r.failf("%q is both a variable and a section header; rename the variable", r.text)
		}
	} else if !alone && section != "rows" && strings.IndexByte("+<>=", second[0]) >= 0 {
		return "", nil
	}
	return section, r.rest
}

func (r *reader) enterSection() bool {
	section, rest := r.header()
	if section != "" {
		r.section, r.rest = section, rest
		r.next()
	}
	return section != ""
}

func (r *reader) atHeader() bool {
	section, _ := r.header()
	return section != ""
}

func (r *reader) statement() {
	start, line := "", r.line
	alone := len(bytes.TrimSpace(r.rest)) == 0
	if r.first && r.kind == name {
		if _, isVariable := r.columns.Find(r.text); !isVariable {
			start = string(r.text)
		}
	}
	switch r.section {
	case "":
		r.failf("expected + or - in the objective, or 'subject to', found %q", r.text)
	case "rows":
		r.row()
	case "bounds":
		r.bound()
	case "general", "binary":
		r.integer()
	default:
		r.failf("the %s section is not supported: only rows, bounds and integrality are", r.section)
	}
	if r.err == nil || r.lines.Err() != nil {
		return
	}
	if hint := textfile.SuggestKeyword(start, headers); hint != "" && alone {
		r.err = blame.Errorf(line, "%q is neither a section header nor a known variable%s", start, hint)
	}
}

func (r *reader) integer() {
	if r.kind != name {
		r.failf("expected the name of a variable, found %q", r.text)
		return
	}
	// A writer lists unused variables here too, but a misspelt header must not pass for one.
	if _, known := r.columns.Find(r.text); !known && r.first && textfile.SuggestKeyword(string(r.text), headers) != "" {
		r.failf("%q is not a variable of any row", r.text)
		return
	}
	v := r.columns.Intern(r.text, r.line)
	if r.columns.Vars[v].Integer = true; r.section == "binary" {
		r.columns.MarkBinary(v, r.line)
	}
	r.next()
}
