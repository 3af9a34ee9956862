package blp

import (
	"bytes"
	"math"
	"slices"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/model"
)

func (p *parser) label() string {
	if !p.labelled() || p.keyword() != "" {
		return ""
	}
	name := string(p.text)
	p.next()
	p.next()
	return name
}

func (p *parser) objective(sense model.Sense, line int) {
	level := &p.levels[p.level]
	if level.objectiveLine != 0 {
		hint := ""
		if p.level != model.Leader {
			hint = "; a further follower starts with its number, as in 'follower 2'"
		}
		p.fail(line, "the objective of the %v is set twice, first on line %d%s", p.level, level.objectiveLine, hint)
		return
	}
	p.label()
	p.startStatement()
	p.inStatement = true
	constant := p.sum(true, 0)
	if p.relation() {
		p.fail(p.line, "an objective cannot hold %q; rows go under 'subject to'", p.text)
	}
	terms, products := p.combine(line)
	if level.products = products; math.IsNaN(constant) || math.IsInf(constant, 0) {
		p.fail(line, "the objective's constant is %v", constant)
	}
	level.objective, level.objectiveLine = model.Objective{Sense: sense, Terms: terms, Constant: constant}, line
}

func (p *parser) row() {
	line, maybeTail := p.line, p.sign() && p.afterRow && !p.cutOff
	name := p.label()
	p.startStatement()
	left := p.sum(true, 0)
	if maybeTail && (p.line != line || !p.relation()) {
		p.fail(line, "it is unclear whether this line continues the row above; to continue it, end that line with the sign, or else name this row")
	}
	if !p.relation() {
		p.refuseConditional()
		p.unexpected("+, -, <=, >= or =")
		return
	}
	relation, onLeft, rightSide := p.kind, len(p.terms), p.mark()
	p.next()
	right, limits := p.sum(false, 0), interval{-infinity, infinity}
	switch onBoth := len(p.terms); {
	case p.relation() && !p.cutOff:
		second, arrow := p.kind, string(p.text) == "=>"
		p.next()
		last := p.sum(false, 0)
		if arrow && p.relation() && !p.first {
			p.fail(line, impliesHint)
		}
		if second != relation || relation == '=' || onLeft > 0 || len(p.terms) > onBoth {
			p.fail(line, "a ranged row reads: number <= expression <= number")
		}
		limits.restrict(mirror(relation), left-right)
		limits.restrict(relation, last-right)
	case onLeft == 0 && onBoth > 0:
		limits.restrict(mirror(relation), left-right)
	default:
		p.scaleFrom(rightSide, -1, 1)
		limits.restrict(relation, right-left)
	}
	p.addRow(name, limits, line)
}

// refuseConditional explains a faulty line that spells an implication in words, which have passed for variables.
func (p *parser) refuseConditional() {
	line, _, _ := bytes.Cut(p.lines.Text, []byte("#"))
	if !p.first && (bytes.Contains(line, []byte(" then ")) || bytes.Contains(line, []byte(" implies "))) {
		p.fail(p.line, impliesHint)
	}
}

func (p *parser) addRow(name string, limits interval, line int) {
	terms, products := p.combine(line)
	if len(products) > 0 {
		p.rowProducts = append(p.rowProducts, rowProducts{len(p.rows), products})
	}
	if columns.Empty(limits.lower, limits.upper) {
		p.fail(line, "no number lies within the row's limits [%v, %v]", limits.lower, limits.upper)
	}
	p.rows = columns.Append(p.rows, model.Row{Name: name, Level: p.level, Terms: terms, Lower: limits.lower, Upper: limits.upper})
	p.rowLines = append(p.rowLines, line)
}

// declaration reads "[number relation] names [relation number | free]", in a section
// of declarations or in one of bounds.
func (p *parser) declaration() {
	line, bounds := p.line, unbounded()
	if !p.atName() {
		value := p.limit()
		if !p.relation() {
			p.unexpected("<=, >= or =")
		}
		bounds.restrict(mirror(p.kind), value)
		p.next()
	}
	vars := p.names()
	switch {
	case p.first:
	case p.relation():
		relation := p.kind
		if p.next(); !bounds.restrict(relation, p.limit()) {
			p.fail(line, "the same bound is given on both sides")
		}
	case p.keyword() == "free":
		if !bounds.restrict('>', -infinity) || !bounds.restrict('<', infinity) {
			p.fail(line, "a free variable cannot have a bound")
		}
		p.next()
	}
	if !p.first && p.kind != word {
		p.fail(p.line, "unexpected %q: a line of the %s section lists names and one set of bounds, and rows go under 'subject to'", p.text, p.section)
	}
	if p.section == "bounds" && math.IsNaN(bounds.lower) && math.IsNaN(bounds.upper) {
		p.fail(line, "expected a bound on this line")
	}
	for _, v := range vars {
		p.declare(v, bounds, line)
	}
}

func (p *parser) names() (vars []model.Var) {
	for afterComma := false; ; {
		if !p.atName() {
			p.unexpected("the name of a variable")
			return nil
		}
		v := p.columns.Intern(p.text, p.line)
		if vars = append(vars, v); !afterComma {
			if hint := p.keywordInstead(len(vars) == 1); hint != "" {
				p.suspects = append(p.suspects, suspect{v, p.line, hint})
			}
		}
		p.next()
		if afterComma = p.kind == ',' && !p.first; afterComma {
			p.next()
		} else if p.first || !p.atName() {
			return vars
		}
	}
}

// keywordInstead suggests a keyword that could stand where the current name does.
func (p *parser) keywordInstead(startsList bool) string {
	switch {
	case p.kind != word:
	case startsList && p.first:
		return keywordHint(string(p.text))
	case !startsList && len(p.text) <= len("free")+1:
		return textfile.Suggest(string(p.text), slices.Values([]string{"free"}))
	}
	return ""
}

func (p *parser) declare(v model.Var, bounds interval, line int) {
	variable := &p.columns.Vars[v]
	if p.section == "bounds" {
		p.bounded = append(p.bounded, claim{v, p.level, line})
	} else if earlier := p.columns.Lines[v].Declared; earlier != 0 {
		p.fail(line, "%q is declared twice, first on line %d; a row goes under 'subject to', and a further bound under 'bounds'", variable.Name, earlier)
	} else {
		p.columns.Lines[v].Declared, p.order = line, append(p.order, v)
		variable.Level, variable.Integer = p.level, p.section != "continuous"
	}
	if p.section == "binary" {
		p.columns.MarkBinary(v, line)
	}
	p.check(p.columns.Bound(v, bounds.lower, bounds.upper, line))
}
