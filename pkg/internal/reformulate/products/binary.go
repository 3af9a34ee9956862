// Rule: a bounded integer times a bounded variable is linear rows, and so the problem is a linear bilevel one.
//
// Proof: the integer is its lower bound plus binary digits, which belong to its owner. For a digit d and v within [l, h], the rows
// l d <= w <= h d and l (1 - d) <= v - w <= h (1 - d) leave only w = d v. The bounds are the declared ones, so the rows cut off
// nothing, and no level's choices change. If a follower's term holds w, or if a pessimistic leader's term must move
// with a reply, then w and its rows are that follower's.

package products

import (
	"math"
	"math/bits"
	"slices"
	"strconv"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// largestFactor limits the factors' bounds, and the products', which become coefficients beside 1.
const largestFactor = 1e6

// Linearized is a problem without products.
type Linearized struct {
	*reformulate.Reformulation
	// Digits says that some integer had more than two values, and Squares that one was multiplied by itself.
	Digits, Squares bool
}

type linearizer struct {
	*Statement
	Linearized
	pessimistic bool
	problem     *model.Problem
	digits      map[model.Var][]model.Var
	made        map[[3]int]model.Var // by digit, other factor and owner
	obstacle    *model.Product
}

// Linearize applies the rule to every product. If it cannot, it returns a clause that says why.
func Linearize(s *Statement, pessimistic bool) (linear *Linearized, obstacle string) {
	f, p := s.Form, s.Form.Problem
	if len(p.Duals) > 0 {
		return nil, "the leader uses the dual of the row " + quoted(p.Duals[0].Row)
	}
	l := &linearizer{Statement: s, pessimistic: pessimistic, problem: &model.Problem{}, digits: map[model.Var][]model.Var{}, made: map[[3]int]model.Var{}}
	for j, v := range p.Vars {
		l.addVariable(v.Level, v.Integer, v.Lower, v.Upper)
		l.problem.Vars[j].Name = "." + v.Name
	}
	for i, r := range p.Rows {
		if p.RowProducts[r.Name] == nil {
			l.addRow(r.Level, r.Lower, r.Upper, r.Terms...)
			continue
		}
		row := s.Rows[i]
		l.addRow(r.Level, row.Lower-row.Constant, row.Upper-row.Constant, l.terms(row.Sum, r.Level)...)
	}
	l.problem.Leader.Terms = l.terms(s.Cost, model.Leader)
	for k, o := range p.Followers {
		level := model.Level(k + 1)
		sum := s.simplified(o.Terms, p.ObjectiveProducts[level], 1)
		sum.Products = slices.DeleteFunc(sum.Products, func(q model.Product) bool { return !f.IsFollower[q.A] && !f.IsFollower[q.B] })
		l.problem.Followers = append(l.problem.Followers, model.Objective{Sense: o.Sense, Terms: l.terms(sum, level)})
	}
	if q := l.obstacle; q != nil {
		return nil, "the product of " + quoted(f.Name(int(q.A))) + " and " + quoted(f.Name(int(q.B))) + " is not a bounded integer times a bounded variable"
	}
	form, err := solve.NewForm(l.problem)
	if err != nil {
		return nil, "its products cannot be written as rows"
	}
	l.Reformulation = &reformulate.Reformulation{Form: form, Offset: s.Cost.Constant, Point: func(point []float64) []float64 { return slices.Clone(point[:len(p.Vars)]) }}
	return &l.Linearized, ""
}

func (l *linearizer) addVariable(level model.Level, integer bool, lower, upper float64) model.Var {
	v := model.Variable{Name: strconv.Itoa(len(l.problem.Vars)), Level: level, Integer: integer, Lower: lower, Upper: upper}
	l.problem.Vars = append(l.problem.Vars, v)
	return model.Var(len(l.problem.Vars) - 1)
}

func (l *linearizer) addRow(level model.Level, lower, upper float64, terms ...model.Term) {
	l.problem.Rows = append(l.problem.Rows, model.Row{Name: strconv.Itoa(len(l.problem.Rows)), Level: level, Terms: model.Combine(terms), Lower: lower, Upper: upper})
}

func (l *linearizer) terms(sum Sum, holder model.Level) []model.Term {
	f, terms := l.Form, slices.Clone(sum.Terms)
	for _, q := range sum.Products {
		// The leader's factor is expanded if it can be, so that a linear follower stays one.
		k, v := q.A, q.B
		if !f.Integer[k] || f.Integer[v] && (f.IsFollower[k] && !f.IsFollower[v] || f.IsFollower[k] == f.IsFollower[v] && f.Upper[v]-f.Lower[v] < f.Upper[k]-f.Lower[k]) {
			k, v = v, k
		}
		first, second := f.Problem.Vars[k].Level, f.Problem.Vars[v].Level
		owner := max(first, second)
		if holder == model.Leader && !l.pessimistic {
			owner = model.Leader
		}
		size := max(1, -f.Lower[k], f.Upper[k]) * max(1, -f.Lower[v], f.Upper[v])
		if !f.Integer[k] || size > largestFactor || f.Lower[k] > f.Upper[k] || f.Lower[v] > f.Upper[v] ||
			owner != model.Leader && first != second && min(first, second) != model.Leader {
			l.obstacle = &q
			return nil
		}
		l.Squares = l.Squares || k == v
		terms = append(terms, model.Term{Var: v, Coef: q.Coef * f.Lower[k]})
		for place, digit := range l.digitsOf(k) {
			terms = append(terms, model.Term{Var: l.product(digit, v, owner), Coef: math.Ldexp(q.Coef, place)})
		}
	}
	return Sum{Terms: terms}.combined().Terms
}

func (l *linearizer) digitsOf(k model.Var) []model.Var {
	lower, upper, level := l.Form.Lower[k], l.Form.Upper[k], l.problem.Vars[k].Level
	if lower == 0 && upper == 1 {
		return []model.Var{k}
	}
	if l.digits[k] == nil {
		terms := []model.Term{{Var: k, Coef: 1}}
		for place := range bits.Len(uint(upper - lower)) {
			digit := l.addVariable(level, true, 0, 1)
			l.digits[k], terms = append(l.digits[k], digit), append(terms, model.Term{Var: digit, Coef: -math.Ldexp(1, place)})
		}
		l.addRow(level, lower, lower, terms...)
		l.Digits = l.Digits || upper-lower > 1
	}
	return l.digits[k]
}

func (l *linearizer) product(digit, v model.Var, owner model.Level) model.Var {
	key := [3]int{int(digit), int(v), int(owner)}
	if w, known := l.made[key]; known {
		return w
	}
	lower, upper := l.Form.Lower[v], l.Form.Upper[v]
	w := l.addVariable(owner, l.Form.Integer[v], min(lower, 0), max(upper, 0))
	term := func(v model.Var, coef float64) model.Term { return model.Term{Var: v, Coef: coef} }
	if lower != 0 {
		l.addRow(owner, 0, model.Inf, term(w, 1), term(digit, -lower))
	}
	if upper != 0 {
		l.addRow(owner, -model.Inf, 0, term(w, 1), term(digit, -upper))
	}
	l.addRow(owner, lower, model.Inf, term(v, 1), term(w, -1), term(digit, lower))
	l.addRow(owner, -model.Inf, upper, term(v, 1), term(w, -1), term(digit, upper))
	l.made[key] = w
	return w
}
