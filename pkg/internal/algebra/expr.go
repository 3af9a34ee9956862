package algebra

import (
	"slices"
	"strings"
)

const maxNesting = 50

type parser struct {
	token
	tokens  []token
	at      int
	depth   int
	columns []string
}

func newParser(text string, plain bool) *parser {
	tokens := tokenize(text, plain)
	return &parser{token: tokens[0], tokens: tokens}
}

func (p *parser) peek(ahead int) token { return p.tokens[min(p.at+ahead, len(p.tokens)-1)] }

// take returns the current token, and moves on.
func (p *parser) take() token {
	taken := p.token
	p.token, p.at = p.peek(1), p.at+1
	return taken
}

// continues reports whether one of some operators follows within the statement.
func (p *parser) continues(texts ...string) bool { return !p.first && p.is(texts...) }

func (p *parser) expect(text string) {
	if !p.is(text) {
		p.unexpected("'" + text + "'")
	}
	p.take()
}

// unexpected fails at the current token or, if that starts a new statement, where the last one stopped.
func (p *parser) unexpected(want string) {
	last := p.tokens[min(max(p.at-1, 0), len(p.tokens)-1)].line
	switch {
	case p.kind == endOfText:
		Fail(last, "expected %s, but the text ends", want)
	case p.first || p.line > last:
		Fail(last, "expected %s before the end of the line", want)
	}
	Fail(p.line, "expected %s, found %q", want, p.written)
}

// nest counts a level of recursion until the function that it returns is called.
func (p *parser) nest() func() {
	if p.depth++; p.depth > maxNesting {
		Fail(p.line, "the expression nests deeper than the limit of %d", maxNesting)
	}
	return func() { p.depth-- }
}

func joined(kind Kind, args []*Node, ops []string) *Node {
	if len(args) == 1 {
		return args[0]
	}
	return &Node{Kind: kind, Line: args[0].Line, Args: args, Ops: ops}
}

func (p *parser) condition() *Node { return p.logic(Or, "or", p.conjunction) }

func (p *parser) conjunction() *Node { return p.logic(And, "and", p.comparison) }

func (p *parser) logic(kind Kind, operator string, operand func() *Node) *Node {
	args := []*Node{operand()}
	for p.is(operator) {
		p.take()
		args = append(args, operand())
	}
	return joined(kind, args, nil)
}

func (p *parser) comparison() *Node {
	line := p.line
	if p.is("not") {
		defer p.nest()()
		p.take()
		return &Node{Kind: Not, Line: line, Args: []*Node{p.comparison()}}
	}
	left := p.set()
	switch {
	case p.is("in"):
		p.take()
		return &Node{Kind: In, Line: line, Args: []*Node{left, p.set()}}
	case p.is("not") && p.peek(1).is("in"):
		p.take()
		p.take()
		return &Node{Kind: Not, Line: line, Args: []*Node{{Kind: In, Line: line, Args: []*Node{left, p.set()}}}}
	}
	var chain []*Node // 1 < i <= 3 is two comparisons
	for p.is("=", "!=", "<", "<=", ">", ">=") {
		relation, right := p.take().text, p.sum(true)
		chain, left = append(chain, &Node{Kind: Compare, Line: line, Text: relation, Args: []*Node{left, right}}), right
	}
	if chain == nil {
		return left
	}
	return joined(And, chain, nil)
}

// set reads a set, or else an expression.
func (p *parser) set() *Node {
	line := p.line
	if p.is("{") {
		return p.braces()
	}
	from := p.sum(false)
	if !p.continues("..") {
		return from
	}
	p.take()
	return &Node{Kind: Range, Line: line, Args: []*Node{from, p.sum(false)}}
}

// braces reads a list of members or an indexing.
func (p *parser) braces() *Node {
	if first := p.peek(1); first.is("}") || (first.kind == quoted || first.kind == number || first.is("-")) && !p.peek(2).is("..") {
		defer p.nest()()
		return &Node{Kind: List, Line: p.take().line, Args: p.arguments("}")}
	}
	line := p.line
	return &Node{Kind: Builder, Line: line, Over: p.indexing()}
}

func (p *parser) indexing() *Indexing {
	defer p.nest()()
	p.expect("{")
	over := &Indexing{Loops: []Loop{p.loop()}}
	for p.is(",") {
		p.take()
		over.Loops = append(over.Loops, p.loop())
	}
	if p.is(":") {
		p.take()
		over.Condition = p.condition()
	}
	p.expect("}")
	return over
}

func (p *parser) loop() (loop Loop) {
	if loop.Set = p.set(); !p.is("in") {
		return loop
	}
	names := []*Node{loop.Set}
	if loop.Set.Kind == Brackets {
		names = loop.Set.Args
	}
	for _, n := range names {
		if n.Kind != Name {
			Fail(n.Line, "a name must stand before 'in', as in {r in Roads}; a condition goes after ':'")
		}
		loop.Names = append(loop.Names, n.Text)
	}
	p.take()
	loop.Set = p.set()
	return loop
}

// sum reads an expression. If open, a sign at the start of the next line continues it.
func (p *parser) sum(open bool) *Node {
	args, ops := []*Node{p.product()}, []string{"+"}
	for p.is("+", "-") && !p.cutOff && (open || !p.first) {
		ops = append(ops, p.take().text)
		args = append(args, p.product())
	}
	return joined(Add, args, ops)
}

func (p *parser) product() *Node {
	args, ops := []*Node{p.signed()}, []string{"*"}
	for !p.first {
		switch afterNumber := p.tokens[p.at-1].kind == number; {
		case p.is("*", "/"), p.says("mod") && p.peek(1).startsFactor():
			ops = append(ops, strings.ToLower(p.take().text))
		case afterNumber && p.startsFactor() && p.kind != number && !p.says("then") && !p.says("else"):
			ops = append(ops, "*")
		default:
			return joined(Multiply, args, ops)
		}
		args = append(args, p.signed())
	}
	return joined(Multiply, args, ops)
}

func (t token) startsFactor() bool {
	return !t.first && (t.isName() || t.kind == number || t.is("(", "sum"))
}

func (p *parser) signed() *Node {
	line, negative := p.line, false
	for p.is("+", "-") {
		negative = negative != (p.take().text == "-")
	}
	n := p.factor()
	if p.continues("^") {
		defer p.nest()()
		p.take()
		n = &Node{Kind: Power, Line: line, Args: []*Node{n, p.signed()}}
	}
	if negative {
		return &Node{Kind: Negative, Line: line, Args: []*Node{n}}
	}
	return n
}

func (p *parser) factor() *Node {
	defer p.nest()()
	n, next := &Node{Line: p.line}, p.peek(1)
	isExtreme := p.is("minimize", "maximize") && len(p.written) == len("min")
	switch {
	case p.cutOff:
		p.unexpected("a number or a name")
	case p.kind == number:
		n.Value, n.Text = p.value, p.text
		p.take()
	case p.is("("):
		p.take()
		if n.Kind, n.Args = Brackets, p.arguments(")"); n.Args == nil {
			Fail(n.Line, "the brackets are empty")
		}
	case p.is("sum"), isExtreme && next.is("{"):
		n.Kind, n.Text = Iterated, strings.ToLower(p.take().written)
		n.Over = p.indexing()
		n.Args = []*Node{p.product()}
	case p.says("if") && (next.startsFactor() || next.is("not")):
		return p.choice()
	case (p.kind == word || isExtreme) && next.is("(") && !next.first:
		n.Kind, n.Text = Call, strings.ToLower(p.take().written)
		p.take()
		n.Args = p.arguments(")")
	case p.kind == word, p.kind == quoted:
		return p.reference()
	case p.kind == keyword && !p.first:
		Fail(p.line, "%q is a keyword; a name like it goes in double quotes", p.written)
	default:
		p.unexpected("a number or a name")
	}
	return n
}

func (p *parser) choice() *Node {
	n := &Node{Kind: If, Line: p.take().line}
	if n.Args = []*Node{p.condition()}; !p.says("then") {
		p.unexpected("'then'")
	}
	p.take()
	if n.Args = append(n.Args, p.sum(false)); p.says("else") {
		p.take()
		n.Args = append(n.Args, p.sum(false))
	}
	return n
}

// reference reads a name, with any subscript and column.
func (p *parser) reference() *Node {
	n := &Node{Kind: Name, Line: p.line, Text: p.text}
	if p.take().kind == quoted {
		n.Kind = Quoted
	}
	if p.continues("[") {
		p.take()
		n.Kind, n.Args = Subscript, p.arguments("]")
	}
	if !p.continues(".") {
		return n
	}
	if p.take(); !p.isName() {
		p.unexpected("the name of a column")
	}
	if !slices.Contains(p.columns, p.text) {
		p.columns = append(p.columns, p.text)
	}
	return &Node{Kind: Field, Line: n.Line, Text: p.take().text, Args: []*Node{n}}
}

func (p *parser) arguments(closing string) (args []*Node) {
	for !p.is(closing) {
		if args != nil && !p.is(",") {
			p.unexpected("'" + closing + "'")
		} else if args != nil {
			p.take()
		}
		args = append(args, p.condition())
	}
	p.take()
	return args
}
