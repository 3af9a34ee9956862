package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Product is a coefficient times two variables. It is a square if they are the same.
// In a follower's objective or rows, at most one of them is that follower's.
type Product struct {
	A, B Var
	Coef float64
}

// Dual makes a variable the dual value of a follower's row: the rise of that follower's objective, in its
// own sense, per unit added to both limits of the row. The follower must have no integer variable.
// The variable is continuous, free and named by [DualName]. It may stand in the leader's objective and
// rows, and counts as the leader's, since ties among duals go the leader's way.
type Dual struct {
	Var Var
	Row string
}

// DualName is the name of the variable that holds a row's dual value.
func DualName(row string) string { return "dual(" + row + ")" }

// Dual returns the dual value of one of this follower's rows, which may be added later.
// It stands in the leader's objective and rows like a variable.
func (p *Player) Dual(row string) Var {
	problem := &p.builder.problem
	if v, found := p.builder.duals[row]; found {
		return v
	}
	v := p.builder.Leader.Continuous(DualName(row), -Inf, Inf)
	problem.Duals = append(problem.Duals, Dual{v, row})
	setEntry(&p.builder.duals, row, v)
	return v
}

func setEntry[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

// SetRowProducts replaces the products of a row.
func (p *Problem) SetRowProducts(row string, products []Product) {
	if delete(p.RowProducts, row); len(products) > 0 {
		setEntry(&p.RowProducts, row, products)
	}
}

// SetObjectiveProducts replaces the products of a level's objective.
func (p *Problem) SetObjectiveProducts(level Level, products []Product) {
	if delete(p.ObjectiveProducts, level); len(products) > 0 {
		setEntry(&p.ObjectiveProducts, level, products)
	}
}

// Mul is a times b. A degree above two makes [Builder.Build] fail.
func Mul(a, b Linear) Expr {
	left, right := Sum(a), Sum(b)
	if left.degree()+right.degree() > 2 {
		return Expr{err: errors.New("its Mul has a degree above two; give a part of the product a variable and a row of its own")}
	}
	product := left.Times(right.constant)
	right.constant = 0
	product.add(right, left.constant)
	for _, s := range left.terms {
		for _, t := range right.terms {
			product.products = append(product.products, Product{s.Var, t.Var, s.Coef * t.Coef})
		}
	}
	return product
}

// Square is a times a.
func Square(a Linear) Expr { return Mul(a, a) }

func (e Expr) degree() int {
	if len(CombineProducts(e.products)) > 0 {
		return 2
	}
	return min(len(Combine(e.terms)), 1)
}

// CombineProducts is [Combine] for products. It also puts the lower-numbered factor first.
func CombineProducts(products []Product) []Product {
	sorted := slices.Clone(products)
	for k, q := range sorted {
		sorted[k].A, sorted[k].B = min(q.A, q.B), max(q.A, q.B)
	}
	order := func(p, q Product) int { return cmp.Or(cmp.Compare(p.A, q.A), cmp.Compare(p.B, q.B)) }
	slices.SortStableFunc(sorted, order)
	combined := sorted[:0]
	for _, q := range sorted {
		if last := len(combined) - 1; last >= 0 && order(combined[last], q) == 0 {
			combined[last].Coef += q.Coef
		} else {
			combined = append(combined, q)
		}
	}
	combined = slices.DeleteFunc(combined, func(q Product) bool { return q.Coef == 0 })
	if len(combined) == 0 {
		return nil
	}
	return combined
}

// Linear reports whether the problem has neither products nor duals.
func (p *Problem) Linear() bool {
	return len(p.RowProducts) == 0 && len(p.ObjectiveProducts) == 0 && len(p.Duals) == 0
}

// Nonlinearity is a clause that names a product or a dual of a valid problem. It is empty if the problem is linear.
func (p *Problem) Nonlinearity() string {
	if p.Linear() {
		return ""
	}
	for level := Leader; int(level) <= len(p.Followers); level++ {
		if products := p.ObjectiveProducts[level]; len(products) > 0 {
			return fmt.Sprintf("the objective of the %v %s", level, p.multiplies(products[0]))
		}
	}
	for _, r := range p.Rows {
		if products := p.RowProducts[r.Name]; len(products) > 0 {
			return fmt.Sprintf("the row %q %s", r.Name, p.multiplies(products[0]))
		}
	}
	return fmt.Sprintf("the leader uses the dual of the row %q", p.Duals[0].Row)
}

func (p *Problem) multiplies(q Product) string {
	if q.A == q.B {
		return fmt.Sprintf("squares %q", p.Vars[q.A].Name)
	}
	return fmt.Sprintf("multiplies %q by %q", p.Vars[q.A].Name, p.Vars[q.B].Name)
}

// IsDual marks the variables that are dual values.
func (p *Problem) IsDual() []bool {
	marks := make([]bool, len(p.Vars))
	for _, d := range p.Duals {
		marks[d.Var] = true
	}
	return marks
}

// Activity is the sum of a row's terms and products at a point.
func (p *Problem) Activity(row int, point []float64) float64 {
	return p.Rows[row].Activity(point) + evaluateProducts(p.RowProducts[p.Rows[row].Name], point)
}

// Value is a level's objective at a point, with its constant and its products.
func (p *Problem) Value(level Level, point []float64) float64 {
	return p.Objective(level).Value(point) + evaluateProducts(p.ObjectiveProducts[level], point)
}

func evaluateProducts(products []Product, point []float64) float64 {
	sum := 0.0
	for _, q := range products {
		sum += q.Coef * point[q.A] * point[q.B]
	}
	return sum
}

func cloneProducts[K comparable](lists map[K][]Product) (clone map[K][]Product) {
	for key, products := range lists {
		setEntry(&clone, key, slices.Clone(products))
	}
	return clone
}

// validateNonlinear checks the duals and products of a problem whose linear part is valid.
func (p *Problem) validateNonlinear() error {
	rows := make(map[string]*Row, len(p.Rows))
	for i := range p.Rows {
		rows[p.Rows[i].Name] = &p.Rows[i]
	}
	if err := p.validateDuals(rows); err != nil {
		return err
	}
	for name, products := range p.RowProducts {
		if rows[name] == nil || len(products) == 0 {
			return rowError(name, "it is in RowProducts, but is not in the problem or has none")
		}
	}
	for level, products := range p.ObjectiveProducts {
		if level < Leader || int(level) > len(p.Followers) || len(products) == 0 {
			return objectiveError(level, "it is in ObjectiveProducts, but is not in the problem or has none")
		}
	}
	isDual := p.IsDual()
	for _, r := range p.Rows {
		if fault := p.nonlinearFault(r.Terms, p.RowProducts[r.Name], r.Level, isDual); fault != "" {
			return rowError(r.Name, "%s", fault)
		}
	}
	for level := Leader; int(level) <= len(p.Followers); level++ {
		if fault := p.nonlinearFault(p.Objective(level).Terms, p.ObjectiveProducts[level], level, isDual); fault != "" {
			return objectiveError(level, "%s", fault)
		}
	}
	return nil
}

func (p *Problem) has(v Var) bool { return v >= 0 && int(v) < len(p.Vars) }

func (p *Problem) validateDuals(rows map[string]*Row) error {
	anInteger := make([]string, len(p.Followers)+1)
	for _, v := range slices.Backward(p.Vars) {
		if v.Integer {
			anInteger[v.Level] = v.Name
		}
	}
	listed := map[Var]bool{}
	for _, d := range p.Duals {
		name, row := DualName(d.Row), rows[d.Row]
		switch {
		case !p.has(d.Var) || p.Vars[d.Var] != Variable{Name: name, Lower: -Inf, Upper: Inf}:
			return variableError(name, "a dual must be a continuous, free variable of the leader with this name; to bound it, add a row of the leader")
		case listed[d.Var]:
			return variableError(name, "it is listed twice among the duals")
		case row == nil:
			return variableError(name, "there is no row %q", d.Row)
		case row.Level == Leader:
			return variableError(name, "the row %q is the leader's, and only a follower's row has a dual", d.Row)
		case anInteger[row.Level] != "":
			return variableError(name, "the %v has the integer variable %q, and so has no duals; make it continuous, or let the leader choose it",
				row.Level, anInteger[row.Level])
		}
		listed[d.Var] = true
	}
	return nil
}

func (p *Problem) nonlinearFault(terms []Term, products []Product, owner Level, isDual []bool) string {
	var held []Var
	for _, q := range products {
		switch {
		case !p.has(q.A) || !p.has(q.B):
			return fmt.Sprintf("variable number %d or %d of a product is not in this problem", q.A, q.B)
		case !(math.Abs(q.Coef) < maxMagnitude):
			return fmt.Sprintf("it %s with the coefficient %v, which must be a number below %g in size", p.multiplies(q), q.Coef, maxMagnitude)
		case owner != Leader && p.Vars[q.A].Level == owner && p.Vars[q.B].Level == owner:
			return fmt.Sprintf("it %s, but a follower must be linear in its own variables; "+
				"state a convex cost in linear pieces, or a product with a binary as rows", p.multiplies(q))
		}
		held = append(held, q.A, q.B)
	}
	if owner == Leader {
		return ""
	}
	for _, t := range terms {
		held = append(held, t.Var)
	}
	for _, j := range held {
		switch v := p.Vars[j]; {
		case isDual[j]:
			return fmt.Sprintf("it holds %s, but a dual may stand only in the leader's objective and rows", v.Name)
		case v.Level != Leader && v.Level != owner:
			return sharedFault(owner, v)
		}
	}
	return ""
}
