package blp

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// maxProducts keeps a product of two long sums from filling the memory.
const maxProducts = 10_000_000

const impliesHint = "an implication is not supported; with a binary k, write \"k = 1 implies y <= 1\" as k * (y - 1) <= 0"

// mark is a place in the terms and products of the current statement. Until the statement
// ends, the factors of those products are positions in its terms.
type mark struct{ terms, products int }

func (p *parser) mark() mark { return mark{len(p.terms), len(p.products)} }

func (p *parser) startStatement() { p.terms, p.products = p.terms[:0], p.products[:0] }

// scaleFrom multiplies all that follows a mark by scale / divisor.
func (p *parser) scaleFrom(start mark, scale, divisor float64) {
	for k := start.terms; k < len(p.terms); k++ {
		p.terms[k].Coef = p.terms[k].Coef * scale / divisor
	}
	for k := start.products; k < len(p.products); k++ {
		p.products[k].Coef = p.products[k].Coef * scale / divisor
	}
}

// expand adds the products of the terms in [from, to) with those from second on.
// It fails if there are products after start already.
func (p *parser) expand(start mark, to, second, line int) {
	switch {
	case len(p.products) > start.products:
		p.fail(line, algebra.DegreeMessage)
		return
	case len(p.products)+(to-start.terms)*(len(p.terms)-second) > maxProducts:
		p.fail(line, "this multiplies out to over %d products; give each long sum a variable and a row of its own", maxProducts)
		return
	}
	for a := start.terms; a < to; a++ {
		for b := second; b < len(p.terms); b++ {
			p.products = append(p.products, model.Product{A: model.Var(a), B: model.Var(b), Coef: p.terms[a].Coef * p.terms[b].Coef})
		}
	}
}

// multiply replaces two neighbouring expressions, with the given constants, by their product, and returns its constant.
func (p *parser) multiply(start mark, middle int, left, right float64, line int) float64 {
	p.expand(start, middle, middle, line)
	for k := start.terms; k < len(p.terms); k++ {
		if k < middle {
			p.terms[k].Coef *= right
		} else {
			p.terms[k].Coef *= left
		}
	}
	return left * right
}

// power reads a factor and its exponent, if it has one.
func (p *parser) power(depth int) float64 {
	start := p.mark()
	constant := p.factor(depth)
	if p.kind != '^' || p.first {
		return constant
	}
	line, exponent := p.line, 1.0
	if p.next(); p.kind == '-' {
		exponent = -1
		p.next()
	}
	if exponent *= p.value; p.kind != number {
		p.unexpected("a number after '^'")
	}
	switch {
	case len(p.terms) == start.terms, exponent == 1:
	case exponent == 2:
		p.expand(start, len(p.terms), start.terms, line)
		p.scaleFrom(mark{start.terms, len(p.products)}, 2*constant, 1)
	case exponent > 2:
		p.fail(line, algebra.DegreeMessage)
	default:
		p.fail(line, algebra.PowerMessage)
	}
	if p.next(); p.kind == '^' && !p.first {
		p.fail(line, "a power of a power needs parentheses")
	}
	return math.Pow(constant, exponent)
}

// combine ends a statement: it looks up the variables of its terms and products.
func (p *parser) combine(line int) ([]model.Term, []model.Product) {
	terms, err := p.columns.Combine(p.terms, line)
	p.check(err)
	for k, q := range p.products {
		p.products[k].A, p.products[k].B = p.terms[q.A].Var, p.terms[q.B].Var
	}
	return terms, model.CombineProducts(p.products)
}

// called reports whether a '(' follows the current word on its line.
func (p *parser) called() bool {
	rest := bytes.TrimLeft(p.rest, " \t")
	return p.kind == word && len(rest) > 0 && rest[0] == '('
}

// listsArguments reports whether the parentheses after the current word hold a comma of their own.
func (p *parser) listsArguments() bool {
	depth, inQuotes := 0, false
	for k := 0; k < len(p.rest); k++ {
		switch c := p.rest[k]; {
		case inQuotes && c == '\\':
			k++
		case c == '"':
			inQuotes = !inQuotes
		case inQuotes:
		case startsComment(p.rest[k:]):
			return false
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			if depth--; depth == 0 {
				return false
			}
		case c == ',' && depth == 1:
			return true
		}
	}
	return false
}

// call reads "dual(ROW)" up to its ')', and explains why any other function is refused.
func (p *parser) call() {
	line, name := p.line, strings.ToLower(string(p.text))
	switch {
	case name == "dual":
		p.dual()
	case name == "abs":
		p.fail(line, algebra.AbsMessage)
	case p.keyword() == "minimize", p.keyword() == "maximize":
		p.fail(line, algebra.ExtremeMessage, name)
	default:
		p.fail(line, "%q is followed by '(', but the only function is dual; write '*' for a product, and approximate a curve in linear pieces", p.text)
	}
}

func (p *parser) dual() {
	p.next()
	if p.next(); !p.atName() {
		p.unexpected("the name of a follower's row")
		return
	}
	row := string(p.text)
	p.columns.Mention([]byte(model.DualName(row)), p.line)
	p.terms, p.dualRows = append(p.terms, model.Term{Coef: 1}), append(p.dualRows, row)
	if p.next(); p.kind != ')' {
		p.unexpected("')' after the row's name")
	}
}

// declareDuals makes a variable of each dual that the text names, in the order of the rows. The rows have their names by now.
func (p *parser) declareDuals() error {
	if len(p.dualRows) == 0 {
		return nil
	}
	position := make(map[string]int, len(p.rows))
	for i, r := range p.rows {
		position[r.Name] = i + 1
	}
	slices.SortStableFunc(p.dualRows, func(a, b string) int { return position[a] - position[b] })
	for _, row := range slices.Compact(p.dualRows) {
		v, _ := p.columns.Find([]byte(model.DualName(row)))
		switch lines := &p.columns.Lines[v]; {
		case position[row] == 0:
			return blame.Errorf(lines.First, "dual names the row %q, but there is none%s", row, textfile.Suggest(row, func(yield func(string) bool) {
				for i := 0; i < len(p.rows) && yield(p.rows[i].Name); i++ {
				}
			}))
		case lines.Declared != 0 || lines.Lower != 0 || lines.Upper != 0:
			return blame.Errorf(max(lines.Declared, lines.Lower, lines.Upper), "the name %q is taken by the dual of the row %q", model.DualName(row), row)
		default:
			lines.Declared, p.columns.Vars[v].Lower = lines.First, -infinity
		}
		p.duals, p.order = append(p.duals, model.Dual{Var: model.Var(len(p.order)), Row: row}), append(p.order, v)
	}
	return nil
}

// attachProducts gives the problem its duals and products, with the variables in their final positions.
func (p *parser) attachProducts(problem *model.Problem, position []model.Var) {
	renumbered := func(products []model.Product) []model.Product {
		for k, q := range products {
			products[k].A, products[k].B = position[q.A], position[q.B]
		}
		return model.CombineProducts(products)
	}
	problem.Duals = p.duals
	for _, r := range p.rowProducts {
		problem.SetRowProducts(p.rows[r.row].Name, renumbered(r.products))
	}
	for k, l := range p.levels {
		problem.SetObjectiveProducts(model.Level(k), renumbered(l.products))
	}
}

// rowProducts are the products of the row at a position.
type rowProducts struct {
	row      int
	products []model.Product
}
