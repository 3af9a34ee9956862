package plainlp

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"stackelberg.example/bilevel/pkg/internal/nameindex"
	"stackelberg.example/bilevel/pkg/model"
)

// The endings of the two halves of a ranged row.
const (
	lowerHalf = "~lo"
	upperHalf = "~hi"
)

// one is the variable that carries the leader's constant.
var one = model.Variable{Name: "obj~constant", Level: model.Leader, Lower: 1, Upper: 1}

// Restate returns a valid problem with two rows for each ranged one and, if moveConstant is set, a fixed
// variable for the leader's constant. It is an error if [Restore] would take a part of p itself for one of those.
func Restate(p *model.Problem, moveConstant bool) (*model.Problem, error) {
	if carriesConstant(p) {
		return nil, fmt.Errorf("the LP format cannot hold the variable name %q; write a .blp file", one.Name)
	}
	q := *p
	q.Rows, q.RowProducts = nil, maps.Clone(p.RowProducts)
	for i, r := range p.Rows {
		if _, halves := joined(p.Rows[i:]); halves {
			return nil, fmt.Errorf("the LP format cannot hold the row name %q; write a .blp file", r.Name)
		}
		if !isRange(r.Lower, r.Upper) {
			q.Rows = append(q.Rows, r)
			continue
		}
		lower, upper := r, r
		lower.Name, lower.Upper = r.Name+lowerHalf, model.Inf
		upper.Name, upper.Lower = r.Name+upperHalf, -model.Inf
		q.Rows = append(q.Rows, lower, upper)
		if products := p.RowProducts[r.Name]; products != nil {
			delete(q.RowProducts, r.Name)
			q.RowProducts[lower.Name], q.RowProducts[upper.Name] = products, products
		}
	}
	if moveConstant && p.Leader.Constant != 0 {
		q.Vars = append(slices.Clip(p.Vars), one)
		q.Leader.Terms = append(slices.Clip(p.Leader.Terms), model.Term{Var: model.Var(len(p.Vars)), Coef: p.Leader.Constant})
		q.Leader.Constant = 0
	}
	return &q, nil
}

// Restore undoes [Restate]. It never changes what a problem means.
func Restore(p *model.Problem) *model.Problem {
	q := *p
	q.Rows, q.RowProducts = slices.Grow([]model.Row(nil), len(p.Rows)), maps.Clone(p.RowProducts)
	names, _ := nameindex.Of(len(p.Rows), func(i int) string { return p.Rows[i].Name })
	taken := func(name string) bool {
		_, found := names.Find([]byte(name))
		return found
	}
	for rest := p.Rows; len(rest) > 0; {
		if r, halves := joined(rest); halves && !taken(r.Name) && slices.Equal(p.RowProducts[rest[0].Name], p.RowProducts[rest[1].Name]) {
			q.SetRowProducts(r.Name, p.RowProducts[rest[0].Name])
			q.SetRowProducts(rest[0].Name, nil)
			q.SetRowProducts(rest[1].Name, nil)
			q.Rows, rest = append(q.Rows, r), rest[2:]
		} else {
			q.Rows, rest = append(q.Rows, rest[0]), rest[1:]
		}
	}
	if carriesConstant(p) {
		last := len(p.Leader.Terms) - 1
		q.Vars = p.Vars[:len(p.Vars)-1]
		q.Leader.Terms = model.Combine(slices.Clone(p.Leader.Terms[:last]))
		q.Leader.Constant = p.Leader.Terms[last].Coef
	}
	return &q
}

func isRange(lower, upper float64) bool {
	return lower < upper && !math.IsInf(lower, 0) && !math.IsInf(upper, 0)
}

// joined returns the ranged row whose halves the rows start with, if they do.
func joined(rows []model.Row) (r model.Row, halves bool) {
	name, isLower := strings.CutSuffix(rows[0].Name, lowerHalf)
	if !isLower || name == "" || len(rows) < 2 {
		return r, false
	}
	r, upper := rows[0], rows[1]
	halves = upper.Name == name+upperHalf && r.Level == upper.Level && slices.Equal(r.Terms, upper.Terms) &&
		math.IsInf(r.Upper, 1) && math.IsInf(upper.Lower, -1) && isRange(r.Lower, upper.Upper)
	r.Name, r.Upper = name, upper.Upper
	return r, halves
}

// carriesConstant reports whether the last variable is [one], in the leader's objective and nowhere else.
func carriesConstant(p *model.Problem) bool {
	last := model.Var(len(p.Vars) - 1)
	endsInIt := func(terms []model.Term) bool { return len(terms) > 0 && terms[len(terms)-1].Var == last }
	multiplied := func(products []model.Product) bool {
		return slices.ContainsFunc(products, func(q model.Product) bool { return q.A == last || q.B == last })
	}
	return !slices.ContainsFunc(slices.AppendSeq(slices.Collect(maps.Values(p.RowProducts)), maps.Values(p.ObjectiveProducts)), multiplied) &&
		last > 0 && p.Vars[last] == one && p.Leader.Constant == 0 && endsInIt(p.Leader.Terms) &&
		!slices.ContainsFunc(p.Rows, func(r model.Row) bool { return endsInIt(r.Terms) }) &&
		!slices.ContainsFunc(p.Followers, func(o model.Objective) bool { return endsInIt(o.Terms) })
}
