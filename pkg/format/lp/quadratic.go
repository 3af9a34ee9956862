package lp

import (
	"strings"

	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// bracket reads "[ 2 x ^ 2 + 3 x * y ]", which in the objective must end in "/ 2". Until the statement ends,
// the factors of r.products are positions in r.terms.
func (r *reader) bracket(sign float64) {
	start := len(r.products)
	for r.next(); r.kind != ']' && r.err == nil; {
		if len(r.products) > start && !r.isSign() {
			r.expected("+, - or ]")
		}
		q := model.Product{Coef: sign * r.signs()}
		if r.kind == number {
			q.Coef *= r.coefficient()
			if r.kind == '*' {
				r.next()
			}
		}
		q.A = r.factor()
		operator := r.kind
		if operator != '*' && operator != '^' {
			r.expected("* or ^ within [ ]")
		}
		r.next()
		if operator == '*' {
			q.B = r.factor()
		} else if q.B = q.A; r.kind != number || r.number() != 2 {
			r.failf("the only power is ^ 2")
		}
		if r.kind == '*' || r.kind == '^' {
			r.failf("the degree is above two; give a part of the product a variable and a row of its own")
		}
		r.products = append(r.products, q)
	}
	r.next()
	halved := r.kind == '/'
	if halved {
		r.next()
		if r.kind != number || r.number() != 2 {
			r.failf("expected 2 after ] /")
		}
	}
	if inObjective := r.section == ""; halved != inObjective {
		r.stop(blame.Errorf(r.lastLine, "quadratic terms are written [ ... ] / 2 in the objective, and [ ... ] in a row"))
	}
	for k := start; halved && k < len(r.products); k++ {
		r.products[k].Coef /= 2
	}
}

func (r *reader) factor() model.Var {
	if r.kind != name {
		r.expected("a variable")
		return 0
	}
	r.columns.Mention(r.text, r.line)
	r.terms = append(r.terms, model.Term{})
	r.next()
	return model.Var(len(r.terms) - 1)
}

// combinedProducts gives the statement's products their variables, once its terms have theirs.
func (r *reader) combinedProducts(line int) []model.Product {
	if r.err != nil {
		return nil
	}
	for k, q := range r.products {
		r.products[k].A, r.products[k].B = r.terms[q.A].Var, r.terms[q.B].Var
	}
	products, err := columns.CombineProducts(r.products, line)
	r.stop(err)
	return products
}

// bracketed writes products, times a factor.
func bracketed(p *model.Problem, products []model.Product, factor float64) string {
	var text strings.Builder
	text.WriteString("\n   + [")
	for k, q := range products {
		if k > 0 && k%(termsPerLine/2) == 0 {
			text.WriteString("\n  ")
		}
		text.WriteString(" " + signed(factor*q.Coef) + " " + p.Vars[q.A].Name)
		if q.A == q.B {
			text.WriteString(" ^2")
		} else {
			text.WriteString(" * " + p.Vars[q.B].Name)
		}
	}
	return text.String() + " ]"
}
