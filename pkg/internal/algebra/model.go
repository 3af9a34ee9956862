package algebra

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/blame"
)

type modelParser struct {
	*parser
	model    Model
	level    int // -1 before the first
	section  string
	afterRow bool
	ended    bool
	data     map[string]bool // the names of parameters, sets and tables
	mentions map[string]int
}

// Parse reads a model in format 2. An error is a [*format.Error].
func Parse(text string, needsEnd bool) (model *Model, err error) {
	err = Catch(func() {
		p := &modelParser{parser: newParser(text, false), level: -1, model: Model{Levels: make([]Level, 1)}}
		p.survey()
		for p.kind != endOfText {
			p.statement()
		}
		if needsEnd && !p.ended {
			Fail(p.line, "the file has no closing 'end'; it may be truncated")
		}
		p.checkLevels()
		model, p.model.Columns = &p.model, p.columns
	})
	return model, err
}

// survey finds what a declaration needs to tell "cap <= x" from "x <= cap", and a variable from a misspelt keyword.
func (p *modelParser) survey() {
	p.data, p.mentions = map[string]bool{}, map[string]int{}
	for k, t := range p.tokens {
		if t.is("param", "set", "table") {
			p.data[p.tokens[k+1].text] = true
		}
		p.mentions[t.text]++
	}
}

func (p *modelParser) checkLevels() {
	for k, l := range p.model.Levels {
		switch {
		case l.Line == 0:
			Fail(p.line, "there is no leader section")
		case l.Objective == nil && k == 0:
			Fail(l.Line, "the leader has no objective; add 'minimize' or 'maximize'")
		case l.Objective == nil:
			Fail(l.Line, "the follower has no objective; add 'minimize' or 'maximize'")
		}
	}
	if len(p.model.Levels) == 1 {
		Fail(p.line, "there is no follower section")
	}
}

func (p *modelParser) statement() {
	start := p.token
	switch {
	case p.ended:
		Fail(p.line, "%q follows 'end'", p.written)
	case p.kind == keyword && !p.is("sum"):
		p.afterRow = false
		p.keywordStatement(p.take())
		return
	}
	fault := Try(func() {
		switch p.section {
		case "":
			Fail(p.line, "expected a keyword such as param, table, leader, minimize, 'subject to' or integer, found %q", p.written)
		case "rows":
			row := p.row(p.afterRow)
			row.Level, p.afterRow = p.level, true
			p.model.Rows = append(p.model.Rows, row)
		default:
			p.declaration()
		}
		p.endStatement()
	})
	if fault != nil {
		panic(Fault(func() error { return blame.Append(fault(), textfile.SuggestKeyword(start.written, Keywords)) }))
	}
}

func (p *modelParser) endStatement() {
	if !p.first && p.kind != keyword {
		p.unexpected("an operator or the end of the line")
	}
}

func (p *modelParser) keywordStatement(t token) {
	if t.is("subject") {
		if t.text = "rows"; !p.says("to") {
			p.unexpected("'to' after 'subject'")
		}
		p.take()
	}
	count := 1.0
	if t.is("follower", "format") && p.kind == number && !p.first {
		count = p.take().value
	}
	if p.is(":") {
		p.take()
	}
	p.section = ""
	switch {
	case t.is("format") && count != 2:
		Fail(t.line, "the format is given twice")
	case t.is("format"):
	case t.is("problem"):
		p.title(t.line)
	case t.is("param", "set", "table"):
		p.definition(t)
	case t.is("end"):
		p.ended = true
	case t.is("leader"):
		p.enter(0, t.line)
	case t.is("follower") && count == 0:
		Fail(t.line, "followers are numbered from 1")
	case t.is("follower"):
		p.enter(count, t.line)
	case t.is("free", "in", "and", "or", "not"):
		Fail(t.line, "a statement cannot start with the keyword %q; a name like it goes in double quotes", t.written)
	case p.level < 0:
		Fail(t.line, "'leader' or 'follower' must come first")
	case t.is("minimize", "maximize"):
		p.objective(t)
	default:
		p.section = t.text
	}
}

func (p *modelParser) title(line int) {
	if p.model.Name != "" {
		Fail(line, "the problem is named twice")
	}
	if !p.first {
		p.model.Name = p.take().text
	}
}

func (p *modelParser) enter(number float64, line int) {
	levels := &p.model.Levels
	if number == float64(len(*levels)) {
		*levels = append(*levels, Level{})
	}
	if number >= float64(len(*levels)) || number != math.Trunc(number) {
		Fail(line, "followers are numbered in order, so the next new one is 'follower %d'", len(*levels))
	}
	if p.level = int(number); (*levels)[p.level].Line == 0 {
		(*levels)[p.level].Line = line
	}
}

func (p *modelParser) objective(t token) {
	level := &p.model.Levels[p.level]
	if level.Objective != nil {
		Fail(t.line, "this level's objective is set twice, first on line %d; a further follower starts with its number, as in 'follower 2'", level.Objective.Line)
	}
	if _, over := p.label(); over != nil {
		Fail(t.line, "an objective cannot be indexed; write sum{...} before its term")
	}
	if level.Maximize, level.Objective = t.is("maximize"), p.sum(true); p.relation() {
		Fail(p.line, "an objective cannot hold %q; rows go under 'subject to'", p.written)
	}
	p.endStatement()
}

func (p *modelParser) name(of string) string {
	if p.kind == keyword && !p.first {
		Fail(p.line, "%q is a keyword; a name like it goes in double quotes", p.written)
	}
	if !p.isName() {
		p.unexpected("the name of a " + of)
	}
	return p.take().text
}

func (p *modelParser) definition(t token) {
	d := Definition{Keyword: t.text, Line: t.line, Name: p.name(t.text)}
	switch {
	case t.is("table"):
		p.tableClauses(&d)
	case t.is("set"):
		p.expect("=")
		d.Value = p.set()
	case !p.first:
		if p.is("{") {
			d.Over = p.indexing()
		}
		p.expect("=")
		d.Value = p.sum(true)
	}
	p.endStatement()
	p.model.Definitions = append(p.model.Definitions, d)
}

func (p *modelParser) tableClauses(d *Definition) {
	if p.says("from") {
		if p.take(); p.kind != quoted {
			p.unexpected("the name of a file, in quotes")
		}
		path := p.take().written
		d.File = path[1 : len(path)-1] // a backslash separates folders
	}
	for more := p.says("key"); more; more = p.is(",") {
		if p.take(); p.kind == operator || p.kind == endOfText || p.first && d.Keys == nil {
			p.unexpected("the name of a column")
		}
		column := p.take()
		if column.kind != quoted {
			column.text = column.written
		}
		d.Keys = append(d.Keys, column.text)
	}
	if p.says("decimal") {
		if p.take(); p.kind != quoted || p.text != "." && p.text != "," {
			p.unexpected(`"." or ","`)
		}
		d.Decimal = p.take().text[0]
	}
	if !p.first {
		p.unexpected("from, key and decimal, in that order")
	}
}

// declaration reads "[bound relation] variables [relation bound | free]".
func (p *modelParser) declaration() {
	bounds := Declaration{Section: p.section, Line: p.line, Level: p.level}
	if p.cutOff = false; !p.isName() || p.data[p.text] || p.peek(1).is(".", "(", "*", "/", "+", "-", "^") && !p.peek(1).first {
		start := p.token
		bound := p.sum(false)
		if !p.relation() && p.data[start.text] {
			Fail(start.line, "%q is a parameter, a set or a table, and cannot also be a variable", start.text)
		} else if !p.relation() {
			p.unexpected("<=, >= or =")
		}
		bounds.restrict(Mirror(p.take().text), bound)
	}
	variables := p.variables()
	switch {
	case p.first:
	case p.relation():
		bounds.restrict(p.take().text, p.sum(false))
	case p.is("free"):
		p.take()
		bounds.restrict(">=", &Node{Line: bounds.Line, Value: math.Inf(-1)})
		bounds.restrict("<=", &Node{Line: bounds.Line, Value: math.Inf(1)})
	}
	if !p.first && p.kind != keyword {
		Fail(p.line, "unexpected %q: a line of the %s section lists names and one set of bounds, and rows go under 'subject to'", p.written, p.section)
	}
	if p.section == "bounds" && bounds.Lower == nil && bounds.Upper == nil {
		Fail(bounds.Line, "expected a bound on this line")
	}
	for _, v := range variables {
		bounds.Variable, bounds.Over = v.Variable, v.Over
		p.model.Declarations = append(p.model.Declarations, bounds)
	}
}

func (p *modelParser) variables() (list []Declaration) {
	for afterComma := false; ; {
		if !afterComma {
			p.refuseMisspelling(list == nil)
		}
		d := Declaration{Variable: &Node{Kind: Name, Line: p.line}}
		switch d.Variable.Text = p.name("variable"); {
		case p.continues("{"):
			d.Over = p.indexing()
		case p.continues("[") && p.section == "bounds":
			p.take()
			d.Variable.Kind, d.Variable.Args = Subscript, p.arguments("]")
		case p.continues("["):
			Fail(p.line, "a declaration takes sets in braces, as in %s{Roads} or %[1]s{1..3}", d.Variable.Text)
		}
		list = append(list, d)
		if afterComma = p.continues(","); afterComma {
			p.take()
		} else if p.first || !p.isName() {
			return list
		}
	}
}

// refuseMisspelling catches "intger y" under other declarations, and "y fre", which read as further variables.
func (p *modelParser) refuseMisspelling(startsList bool) {
	hint := ""
	switch {
	case p.kind != word || p.mentions[p.text] > 1:
	case startsList && p.first:
		hint = textfile.SuggestKeyword(p.text, Keywords)
	case !startsList && len(p.text) <= len("free")+1:
		hint = textfile.Suggest(p.text, slices.Values([]string{"free"}))
	}
	if hint != "" {
		Fail(p.line, "%q would be a variable that nothing uses (if so, put it in double quotes)%s", p.text, hint)
	}
}

func (d *Declaration) restrict(relation string, bound *Node) {
	if relation != "<=" && d.Lower != nil || relation != ">=" && d.Upper != nil {
		Fail(d.Line, "the same bound is given on both sides")
	}
	if relation != "<=" {
		d.Lower = bound
	}
	if relation != ">=" {
		d.Upper = bound
	}
}

// Mirror is a row's relation with its sides exchanged.
func Mirror(relation string) string {
	return map[string]string{"<=": ">=", ">=": "<=", "=": "="}[relation]
}
