package auxfile

import (
	"reflect"
	"slices"

	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// expand turns the follower's problem into the interdiction game on it:
//
//	min -c.y   s.t.  costs.x <= budget,  x binary;   the follower also has  y_j + u_j x_j <= u_j.
func (f *File) expand(p *model.Problem) error {
	n := len(p.Vars)
	if len(f.costs) != n {
		return blame.Errorf(f.lines["IC"], "there are %d IC lines for the model's %d columns", len(f.costs), n)
	}
	taken := map[string]bool{}
	for _, v := range p.Vars {
		taken[v.Name] = true
	}
	for _, r := range p.Rows {
		taken[r.Name] = true
	}
	fresh := func(name string) string {
		name = columns.Fresh(name, func(name string) bool { return taken[name] })
		taken[name] = true
		return name
	}
	budget := model.Row{Name: fresh("budget"), Lower: -model.Inf, Upper: f.budget}
	switches := make([]model.Variable, n)
	links := make([]model.Row, n)
	for j, v := range p.Vars {
		if columns.CheckCoefficient(v.Upper, 0) != nil {
			return blame.Errorf(f.lines["IC"], "interdiction needs a finite upper bound on every column, and that of %q is %v", v.Name, v.Upper)
		}
		x, y := model.Var(j), model.Var(n+j)
		switches[j] = model.Variable{Name: fresh(columns.InterdictPrefix + v.Name), Integer: true, Upper: 1}
		links[j] = model.Row{Name: fresh("link_" + v.Name), Lower: -model.Inf, Upper: v.Upper,
			Terms: model.Combine([]model.Term{{Var: x, Coef: v.Upper}, {Var: y, Coef: 1}})}
		budget.Terms = append(budget.Terms, model.Term{Var: x, Coef: f.costs[j]})
	}
	budget.Terms = model.Combine(budget.Terms)
	for i := range p.Rows {
		p.Rows[i].Terms = moved(p.Rows[i].Terms, n, 1)
	}
	against := -p.Leader.Sense.Sign()
	p.Leader = model.Objective{Terms: moved(p.Leader.Terms, n, against), Constant: 0 + against*p.Leader.Constant}
	p.Vars = append(switches, p.Vars...)
	p.Rows = slices.Concat([]model.Row{budget}, p.Rows, links)
	return nil
}

// moved copies terms with their variables shifted and their coefficients scaled.
func moved(terms []model.Term, by int, factor float64) []model.Term {
	terms = slices.Clone(terms)
	for k, t := range terms {
		terms[k] = model.Term{Var: t.Var + model.Var(by), Coef: factor * t.Coef}
	}
	return terms
}

// checkInterdiction makes sure that the indices are those of the expanded model.
func (f *File) checkInterdiction(p *model.Problem) error {
	n := len(p.Vars) / 2
	if len(f.columns) != n || slices.ContainsFunc(p.Vars[:n], func(v model.Variable) bool { return v.Level != model.Leader }) {
		return blame.Errorf(f.lines["N"], "an interdiction file with %d columns must list LC %d to %d", n, n, 2*n-1)
	}
	if len(f.rows) != len(p.Rows)-1 || p.Rows[0].Level != model.Leader {
		return blame.Errorf(f.lines["M"], "an interdiction file for this model must list LR 1 to %d", len(p.Rows)-1)
	}
	return nil
}

// contract is the inverse of expand. It returns nil unless expanding gives p again, names apart.
func (f *File) contract(p *model.Problem) *model.Problem {
	n := len(p.Vars) / 2
	if n == 0 || len(p.Rows) <= n || len(f.leaderColumns) > 0 || columns.CheckCoefficient(p.Rows[0].Upper, 0) != nil {
		return nil
	}
	f.lines["IB"], f.budget, f.costs = 1, p.Rows[0].Upper, make([]float64, n)
	for _, t := range p.Rows[0].Terms {
		f.costs[int(t.Var)%n] = t.Coef
	}
	single := flatten(p.Name, p.Vars[n:], p.Rows[1:len(p.Rows)-n], model.Objective{Terms: moved(p.Leader.Terms, -n, -1), Constant: 0 - p.Leader.Constant})
	lists := [][]model.Term{single.Leader.Terms}
	for i, r := range single.Rows {
		single.Rows[i].Terms = moved(r.Terms, -n, 1)
		lists = append(lists, single.Rows[i].Terms)
	}
	if slices.ContainsFunc(slices.Concat(lists...), func(t model.Term) bool { return t.Var < 0 }) {
		return nil
	}
	if again, err := f.Apply(single); err != nil || !reflect.DeepEqual(nameless(p), nameless(again)) {
		return nil
	}
	return single
}

func nameless(p *model.Problem) *model.Problem {
	p = p.Clone()
	for j := range p.Vars {
		p.Vars[j].Name = ""
	}
	for i, r := range p.Rows {
		p.Rows[i].Name, p.Rows[i].Terms = "", model.Combine(r.Terms)
	}
	p.Leader.Terms, p.Followers[0].Terms = model.Combine(p.Leader.Terms), model.Combine(p.Followers[0].Terms)
	return p
}
