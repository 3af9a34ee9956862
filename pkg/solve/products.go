package solve

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
)

// cancellation is the share of its parts below which a sum of coefficients is only rounding.
const cancellation = 1e-12

// ProductAlgorithm is an algorithm that was written for products and duals. [With] refuses them to others.
type ProductAlgorithm interface {
	Algorithm
	// AcceptsProducts takes the place of Accepts for a problem with products or duals, whose form is that of [NewProductForm].
	// A pessimistic solve also needs a [PessimisticAlgorithm].
	AcceptsProducts(f *Form, pessimistic bool) error
}

// NewProductForm is [NewForm] for a problem that may have products and duals. Their only place is Form.Problem.
//
// No field holds the linear part of a row or an objective alone: a row with products has no terms and no limits in Rows,
// and an objective with products leaves zeros in Cost or FollowerCost. Duals are among LeaderCols, and rows with one among Coupling. The methods that judge
// a point, such as [Form.CostAt] and [Form.Violations], see the whole problem. To ask a follower, use [Form.AtDecision].
func NewProductForm(p *model.Problem) (*Form, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Linear() {
		return newForm(p)
	}
	linear := *p
	linear.Rows, linear.Followers = slices.Clone(p.Rows), slices.Clone(p.Followers)
	for i, r := range p.Rows {
		if products := p.RowProducts[r.Name]; products != nil {
			linear.Rows[i].Terms = withFactors(r.Terms, products) // which is all that sorting the rows needs
			linear.Rows[i].Lower, linear.Rows[i].Upper = -model.Inf, model.Inf
		}
	}
	for k := range linear.Followers {
		if p.ObjectiveProducts[model.Level(k+1)] != nil {
			linear.Followers[k].Terms = nil
		}
	}
	f, err := newForm(&linear)
	if err != nil {
		return nil, err
	}
	f.Problem, f.closeCalls, f.CostStep, f.FollowerStep = p, nil, 0, 0
	for i, r := range p.Rows {
		if products := p.RowProducts[r.Name]; products != nil {
			f.Rows[i], f.RowScale[i] = milp.Row{Lower: -model.Inf, Upper: model.Inf}, f.productScale(r.Terms, products)
		}
	}
	if products := p.ObjectiveProducts[model.Leader]; products != nil {
		clear(f.Cost)
		f.costScale = p.Leader.Sense.Sign() * f.productScale(p.Leader.Terms, products)
		// Multiplying out (x - 1000)^2 leaves a large constant, without which a relative tolerance would be large too.
		f.costShift = f.costScale * p.Leader.Constant
	}
	isDual := p.IsDual()
	f.Coupling = slices.DeleteFunc(slices.Clone(f.LeaderRows), func(i int) bool {
		return !slices.ContainsFunc(linear.Rows[i].Terms, func(t model.Term) bool { return t.Coef != 0 && (isDual[t.Var] || f.IsFollower[t.Var]) })
	})
	f.Linking = nil
	for _, v := range p.Structure().LinkingVars {
		if f.Lower[v] != f.Upper[v] {
			f.Linking = append(f.Linking, int(v))
		}
	}
	return f, nil
}

// withFactors lists each variable of the terms and products once.
func withFactors(terms []model.Term, products []model.Product) []model.Term {
	var held []model.Term
	for _, t := range terms {
		held = append(held, model.Term{Var: t.Var, Coef: 1})
	}
	for _, q := range products {
		held = append(held, model.Term{Var: q.A, Coef: 1}, model.Term{Var: q.B, Coef: 1})
	}
	return model.Combine(held)
}

func (f *Form) productScale(terms []model.Term, products []model.Product) float64 {
	var all milp.Row
	for _, t := range terms {
		if t.Coef != 0 {
			all.Append(int(t.Var), t.Coef)
		}
	}
	for _, q := range products {
		if q.Coef != 0 {
			all.Append(int(q.A), q.Coef)
		}
	}
	return f.liftedScale(all)
}

// CostOf is the inverse of [Form.Objective].
func (f *Form) CostOf(objective float64) float64 {
	return (objective-f.Problem.Leader.Constant)*f.costScale + f.costShift
}

// CostScale is the factor between the leader's coefficients and their costs. It is negative if the leader maximises.
func (f *Form) CostScale() float64 { return f.costScale }

// productRowHolds is rowHolds in the model's own terms.
func (f *Form) productRowHolds(row int, point []float64) bool {
	r := &f.Problem.Rows[row]
	sum, slack := f.Problem.Activity(row, point), f.writtenSlack(row, point)
	return sum >= r.Lower-slack && sum <= r.Upper+slack
}

// writtenSlack is the violation that a row is allowed, in the model's own units.
func (f *Form) writtenSlack(row int, point []float64) float64 {
	r := &f.Problem.Rows[row]
	slack := numeric.Feasibility / f.RowScale[row]
	for _, t := range r.Terms {
		slack += numeric.Noise(t.Coef*point[t.Var], f.Integer[t.Var])
	}
	for _, q := range f.Problem.RowProducts[r.Name] {
		slack += numeric.Noise(q.Coef*point[q.A]*point[q.B], f.Integer[q.A] && f.Integer[q.B])
	}
	return slack
}

// AtDecision returns the problem as it stands once the leader has made the decision in a point: each product with a
// decision as a factor has become a term of its other factor. The followers are then linear, and their rows and objectives
// hold for that decision alone. The result shares memory with the problem.
func (f *Form) AtDecision(point []float64) *model.Problem {
	p := f.Problem
	if p.Linear() {
		return p
	}
	isDual, size := p.IsDual(), make([]float64, len(p.Vars))
	decided := func(v model.Var) bool { return !f.IsFollower[v] && !isDual[v] }
	substitute := func(terms []model.Term, products []model.Product) (_ []model.Term, rest []model.Product) {
		if products == nil {
			return terms, nil
		}
		parts := slices.Clone(terms)
		for _, q := range products {
			switch {
			case decided(q.A):
				parts = append(parts, model.Term{Var: q.B, Coef: q.Coef * point[q.A]})
			case decided(q.B):
				parts = append(parts, model.Term{Var: q.A, Coef: q.Coef * point[q.B]})
			default:
				rest = append(rest, q)
			}
		}
		for _, t := range parts {
			size[t.Var] += math.Abs(t.Coef)
		}
		terms = slices.DeleteFunc(model.Combine(parts), func(t model.Term) bool { return math.Abs(t.Coef) < cancellation*size[t.Var] })
		for _, t := range parts {
			size[t.Var] = 0
		}
		return terms, rest
	}
	at := &model.Problem{Name: p.Name, Vars: p.Vars, Rows: slices.Clone(p.Rows), Leader: p.Leader, Followers: slices.Clone(p.Followers), Duals: p.Duals}
	var rest []model.Product
	for i, r := range p.Rows {
		at.Rows[i].Terms, rest = substitute(r.Terms, p.RowProducts[r.Name])
		at.SetRowProducts(r.Name, rest)
	}
	at.Leader.Terms, rest = substitute(p.Leader.Terms, p.ObjectiveProducts[model.Leader])
	at.SetObjectiveProducts(model.Leader, rest)
	for k, o := range p.Followers {
		at.Followers[k].Terms, _ = substitute(o.Terms, p.ObjectiveProducts[model.Level(k+1)])
	}
	return at
}

// FollowersAt returns the linear form of the followers at the decision in a point. The leader has no objective there, and its rows are empty.
func (f *Form) FollowersAt(point []float64) (*Form, error) {
	at := *f.AtDecision(point)
	at.Rows, at.Leader, at.RowProducts, at.ObjectiveProducts, at.Duals = slices.Clone(at.Rows), model.Objective{}, nil, nil, nil
	for i, r := range at.Rows {
		if r.Level == model.Leader {
			at.Rows[i] = model.Row{Name: r.Name, Lower: -model.Inf, Upper: model.Inf}
		}
	}
	return newForm(&at)
}

// refuseProducts is the error for a method that takes only linear problems.
func refuseProducts(method string, p *model.Problem, instead string) *UnsupportedError {
	return &UnsupportedError{method, "a problem without products and duals", p.Nonlinearity(), instead}
}

// Accepts is the check that [With] makes of an algorithm, on a form from [NewProductForm].
func Accepts(algorithm Algorithm, form *Form, pessimistic bool) error {
	cautious, canBe := algorithm.(PessimisticAlgorithm)
	multiplying, takesProducts := algorithm.(ProductAlgorithm)
	switch linear := form.Problem.Linear(); {
	case !linear && !takesProducts:
		return refuseProducts(algorithm.Name(), form.Problem, "auto")
	case pessimistic && !canBe:
		return &UnsupportedError{algorithm.Name(), "ties to go the leader's way", "the solve is pessimistic", "auto"}
	case !linear:
		return multiplying.AcceptsProducts(form, pessimistic)
	case pessimistic:
		return cautious.AcceptsPessimistic(form)
	}
	return algorithm.Accepts(form)
}

// Holding returns a copy of the problem in which the leader must make the decision in a point and, if withReply is set, get the reply in it.
// Duals stay free.
func (f *Form) Holding(point []float64, withReply bool) *model.Problem {
	p := f.Problem.Clone()
	taken := map[string]bool{}
	for _, r := range p.Rows {
		taken[r.Name] = true
	}
	for j, isDual := range p.IsDual() {
		switch v := &p.Vars[j]; {
		case isDual:
		case !f.IsFollower[j]:
			v.Lower, v.Upper = point[j], point[j]
		case withReply:
			name := v.Name
			for taken[name] {
				name += "_"
			}
			taken[name] = true
			p.Rows = append(p.Rows, model.Row{Name: name, Terms: []model.Term{{Var: model.Var(j), Coef: 1}}, Lower: point[j], Upper: point[j]})
		}
	}
	return p
}

// completeWith adds what a start leaves out, by solving the problem with the given values fixed.
func (r *Run) completeWith(algorithm Algorithm, given []float64, withReply bool) (point []float64, objection string, err error) {
	f := r.Form
	for j, v := range given {
		if !math.IsNaN(v) && (!f.withinBounds(j, v) || f.Integer[j] && !numeric.Integral(v)) {
			return nil, f.Violations(given)[0].String(), nil
		}
	}
	result, err := With(r.ctx, algorithm, f.Holding(given, withReply), Options{Engine: r.Options.Engine, Pessimistic: r.Options.Pessimistic})
	switch {
	case err != nil:
		return nil, "", err
	case result.Point == nil && r.Err() != nil:
		return nil, "", r.Err()
	case result.Point == nil:
		return nil, "the problem is " + string(result.Status) + " with those values", nil
	}
	return result.Point, "", nil
}
