package blp

import (
	"bytes"
	"math"

	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/model"
)

const maxNesting = 50

var infinity = model.Inf

// sum reads an expression. It appends to p.terms and p.products, and returns the constant.
// If open, a sign at the start of the next line continues it.
func (p *parser) sum(open bool, depth int) float64 {
	constant := 0.0
	for {
		sign := 1.0
		for ; p.sign(); p.next() {
			if p.kind == '-' {
				sign = -sign
			}
		}
		constant += p.product(sign, depth)
		if !p.sign() || p.cutOff || p.first && !open {
			return constant
		}
	}
}

// product reads factors, of which at most two may hold variables.
func (p *parser) product(sign float64, depth int) float64 {
	start, scale, divisor, constant := p.mark(), sign, 1.0, 1.0
	for operator := kind('*'); p.err == nil; {
		before, line, wasNumber := len(p.terms), p.line, p.kind == number
		value := p.power(depth)
		switch hasVariables := len(p.terms) > before; {
		case hasVariables && operator == '/':
			p.fail(line, algebra.QuotientMessage)
		case hasVariables && before > start.terms:
			constant = p.multiply(start, before, constant, value, line)
		case hasVariables:
			constant = value
		case operator == '/' && value == 0:
			p.fail(line, "division by zero")
		case operator == '/':
			divisor *= value
		default:
			scale *= value
		}
		if !p.first && wasNumber && (p.kind == word || p.kind == quoted || p.kind == '(') && (p.keyword() == "" || p.called() && p.listsArguments()) {
			operator = '*'
			continue
		}
		if p.first || p.kind != '*' && p.kind != '/' {
			break
		}
		operator = p.kind
		p.next()
	}
	p.scaleFrom(start, scale, divisor)
	if constant == 0 {
		return 0
	}
	return constant * scale / divisor
}

// doubt notes a number such as 2e1, which could be meant as 2 times a variable e1.
func (p *parser) doubt() {
	if p.text[0] > '9' || columns.ExponentAt(p.text) < 0 {
		return
	}
	line := p.lines.Text
	l := columns.Literal{Before: line[:cap(line)-cap(p.text)], Text: p.text, After: p.rest}
	if next := bytes.TrimSpace(p.rest); len(next) == 0 || next[0] == ';' || startsComment(next) {
		l.After = nil
	}
	p.doubts.Add(l, p.line, nameLength)
}

func (p *parser) factor(depth int) (constant float64) {
	switch {
	case p.cutOff && p.inStatement:
		p.unexpected("a number or a variable")
	case p.kind == number:
		p.doubt()
		constant = p.value
	case p.called() && (p.atName() || p.listsArguments()):
		p.call()
	case p.atName():
		p.columns.Mention(p.text, p.line)
		p.terms = append(p.terms, model.Term{Coef: 1})
	case p.kind == '(' && depth == maxNesting:
		p.fail(p.line, "parentheses nest deeper than the limit of %d", maxNesting)
	case p.kind == '(':
		p.next()
		if constant = p.sum(true, depth+1); p.kind != ')' {
			p.unexpected("')'")
		}
	case p.kind == word && !p.first:
		p.fail(p.line, "%q is a keyword; a variable of that name goes in double quotes", p.text)
	case p.inStatement:
		p.unexpected("a number or a variable")
	default:
		p.fail(p.line, "expected a number or a variable, found %q", p.text)
	}
	p.inStatement = true
	p.next()
	return constant
}

// limit reads an expression with no variables.
func (p *parser) limit() float64 {
	start, line, doubts := len(p.terms), p.line, p.doubts
	v := p.sum(false, 0)
	p.doubts = doubts // no variable can be meant here
	if len(p.terms) > start {
		p.fail(line, "a bound must be a number; put a row under 'subject to'")
	} else if math.IsNaN(v) {
		p.fail(line, "the bound is not a number")
	}
	return v
}

// interval is the set that relations with numbers leave. NaN is a side that none has set.
type interval struct{ lower, upper float64 }

func unbounded() interval { return interval{math.NaN(), math.NaN()} }

// restrict applies "... relation value", and reports whether that side was still free.
func (in *interval) restrict(relation kind, value float64) bool {
	free := true
	if relation != '<' {
		free, in.lower = math.IsNaN(in.lower), value
	}
	if relation != '>' {
		free, in.upper = free && math.IsNaN(in.upper), value
	}
	return free
}

// mirror is the relation with its sides exchanged.
func mirror(relation kind) kind {
	switch relation {
	case '<':
		return '>'
	case '>':
		return '<'
	}
	return relation
}
