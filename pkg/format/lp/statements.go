package lp

import (
	"bytes"
	"math"

	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

func (r *reader) objective() {
	sense, ok := columns.Sense(r.text)
	switch {
	case r.kind == endOfFile:
		r.failf("the file is empty")
	case ok && r.kind == label:
		r.failf("\"%s:\" is lp_solve's LP format, which is not supported; export MPS, or CPLEX's LP format", r.text)
	case !ok:
		r.failf("expected minimize or maximize, found %q", r.text)
	}
	line := r.line
	if r.next(); r.kind == label {
		r.next()
	}
	constant := r.sum(false)
	terms, err := r.columns.Combine(r.terms, line)
	if r.stop(err); math.IsInf(constant, 0) || math.IsNaN(constant) {
		r.stop(blame.Errorf(line, "the objective's constant is %v", constant))
	}
	r.problem.Leader = model.Objective{Sense: sense, Terms: terms, Constant: constant}
	r.problem.SetObjectiveProducts(model.Leader, r.combinedProducts(line))
}

// signs reads any run of + and -.
func (r *reader) signs() float64 {
	sign := 1.0
	for ; r.isSign(); r.next() {
		if r.kind == '-' {
			sign = -sign
		}
	}
	return sign
}

// sum reads an expression, which may be empty, into r.terms and r.products, and returns its constant.
// If it may be a right-hand side, a lone number at the end of a line is all of it.
func (r *reader) sum(maybeLimit bool) (constant float64) {
	r.terms, r.products = r.terms[:0], r.products[:0]
	for started := false; r.isSign() || !started && (r.kind == number || r.kind == '[' || r.kind == name && !r.atHeader()); started = true {
		coef := r.signs()
		if r.kind == '[' {
			r.bracket(coef)
			continue
		}
		if r.kind == number {
			coef *= r.coefficient()
			if r.kind == '*' {
				r.next()
			} else if maybeLimit && !started && r.first {
				return coef
			} else if r.kind != name || r.atHeader() {
				constant += coef
				continue
			}
		}
		if r.kind != name {
			r.expected("a number or a variable")
			break
		}
		r.columns.Mention(r.text, r.line)
		r.terms = append(r.terms, model.Term{Coef: coef})
		r.next()
	}
	return constant
}

// limit reads a signed number.
func (r *reader) limit() float64 {
	sign := r.signs()
	if r.kind != number {
		r.expected("a number")
		return 0
	}
	if r.section == "rows" {
		r.doubtFortran()
	}
	return columns.Widen(sign*r.number()) + 0
}

func (r *reader) relation() kind {
	relation := r.kind
	if !r.isRelation() {
		r.expected("+, -, <=, >= or =")
	}
	r.next()
	return relation
}

// apply sets the limits that "expression relation value" gives, or the mirror image of it.
func apply(lower, upper *float64, relation kind, value float64, mirrored bool) {
	if mirrored {
		lower, upper = upper, lower
	}
	if relation != '<' {
		*lower = value
	}
	if relation != '>' {
		*upper = value
	}
}

func (r *reader) row() {
	row, line := model.Row{Lower: -model.Inf, Upper: model.Inf}, r.line
	if r.kind == label {
		row.Name = string(r.text)
		r.next()
	}
	written := !r.isRelation()
	constant := r.sum(false)
	relation := r.relation()
	if len(r.terms) > 0 || !written {
		apply(&row.Lower, &row.Upper, relation, r.limit()-constant, false)
	} else {
		r.rowAfterNumber(&row, constant, relation)
	}
	// Without this check, "x <= 2 y" would end at the 2 and give y to the next row.
	if !r.first && r.kind != label {
		r.failf("expected the end of the row, found %q; its right-hand side must be one number", r.text)
	}
	terms, err := r.columns.Combine(r.terms, line)
	if r.stop(err); columns.Empty(row.Lower, row.Upper) {
		r.stop(blame.Errorf(line, "no number lies within the row's limits [%v, %v]", row.Lower, row.Upper))
	}
	row.Terms = terms
	if len(r.products) > 0 {
		r.rowProducts[len(r.problem.Rows)] = r.combinedProducts(line)
	}
	r.problem.Rows, r.rowLines = columns.Append(r.problem.Rows, row), append(r.rowLines, line)
}

// rowAfterNumber reads what follows "number relation": a range, or the limit of a row with no variables.
func (r *reader) rowAfterNumber(row *model.Row, left float64, relation kind) {
	constant := r.sum(true)
	if len(r.terms) == 0 && !r.isRelation() {
		apply(&row.Lower, &row.Upper, relation, columns.Widen(constant)-left, false)
		return
	}
	apply(&row.Lower, &row.Upper, relation, columns.Widen(left)-constant, true)
	if r.isRelation() {
		if r.kind != relation || relation == '=' {
			r.failf("a ranged row reads: number <= expression <= number")
		}
		apply(&row.Lower, &row.Upper, r.relation(), r.limit()-constant, false)
	}
}

func (r *reader) bound() {
	lower, upper, line := math.NaN(), math.NaN(), r.line
	var before kind
	if r.kind != name {
		value := r.limit()
		before = r.relation()
		apply(&lower, &upper, before, value, true)
	}
	if r.kind != name {
		r.expected("the name of a variable")
		return
	}
	v := r.columns.Intern(r.text, r.line)
	switch r.next(); {
	case r.isRelation() && before != 0 && (r.kind != before || before == '='):
		r.failf("two bounds read: number <= variable <= number")
	case r.isRelation():
		apply(&lower, &upper, r.relation(), r.limit(), false)
	case before != 0:
	case r.kind == name && bytes.EqualFold(r.text, []byte("free")):
		lower = -model.Inf // CBC writes "x <= 5" and then "x free" for no lower bound
		r.next()
	default:
		r.expected("<=, >=, = or free")
	}
	r.stop(r.columns.Bound(v, lower, upper, line))
}
