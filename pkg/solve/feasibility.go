package solve

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/model"
)

// ViolationKind says what a [Violation] breaks.
type ViolationKind string

// The kinds of violation.
const (
	RowViolation         ViolationKind = "row"
	BoundViolation       ViolationKind = "bound"
	IntegralityViolation ViolationKind = "integrality"
)

// Violation is a constraint that a point breaks, in the model's own units.
type Violation struct {
	Kind ViolationKind
	// Name and Level are those of the row or the variable.
	Name  string
	Level model.Level
	// Value is the row's sum or the variable's value. Limit is the bound that it passes,
	// or the nearest integer, and Excess the distance between the two.
	Value, Limit, Excess float64
}

// String describes the violation in a clause.
func (v Violation) String() string {
	subject, relation := fmt.Sprintf("the %v's variable %q", v.Level, v.Name), "above its upper bound"
	if v.Kind == RowViolation {
		subject = fmt.Sprintf("the %v's row %q", v.Level, v.Name)
	}
	switch {
	case !numeric.Finite(v.Value):
		return fmt.Sprintf("%s is %v", subject, v.Value)
	case v.Kind == IntegralityViolation:
		return fmt.Sprintf("%s is %v, which is not an integer", subject, v.Value)
	case v.Value < v.Limit:
		relation = "below its lower bound"
	case v.Value == v.Limit:
		relation = "beyond its bound"
	}
	return fmt.Sprintf("%s is %.12g, which is %.6g %s %.12g", subject, v.Value, v.Excess, relation, v.Limit)
}

// Satisfies reports whether a point meets the rows, bounds and integrality of both levels.
func (f *Form) Satisfies(point []float64) bool {
	for j := range f.Cost {
		if !f.withinBounds(j, point[j]) || f.Integer[j] && !numeric.Integral(point[j]) {
			return false
		}
	}
	for i := range f.Rows {
		if !f.rowHolds(i, point) {
			return false
		}
	}
	return true
}

// Violations lists what keeps a point from passing [Form.Satisfies]: the variables first, then the rows.
func (f *Form) Violations(point []float64) []Violation {
	var found []Violation
	add := func(kind ViolationKind, name string, level model.Level, value, limit float64) {
		found = append(found, Violation{kind, name, level, value, limit, math.Abs(value - limit)})
	}
	for j, v := range f.Problem.Vars {
		value := point[j]
		fractional := v.Integer && numeric.Finite(value) && !numeric.Integral(value)
		if fractional {
			add(IntegralityViolation, v.Name, v.Level, value, math.Round(value))
		}
		if limit := min(max(value, v.Lower), v.Upper); !f.withinBounds(j, value) && (!fractional || limit != value) {
			add(BoundViolation, v.Name, v.Level, value, limit)
		}
	}
	for i, r := range f.Problem.Rows {
		if !f.rowHolds(i, point) {
			sum := f.Problem.Activity(i, point)
			add(RowViolation, r.Name, r.Level, sum, min(max(sum, r.Lower), r.Upper))
		}
	}
	return found
}

func (f *Form) withinBounds(col int, value float64) bool {
	slack := numeric.Feasibility + numeric.Noise(value, f.Integer[col])
	return numeric.Finite(value) && value >= f.Lower[col]-slack && value <= f.Upper[col]+slack
}

func (f *Form) rowHolds(row int, point []float64) bool {
	r := &f.Rows[row]
	if len(r.Index) == 0 && f.Problem != nil && f.Problem.RowProducts[f.Problem.Rows[row].Name] != nil {
		return f.productRowHolds(row, point)
	}
	sum, slack := numeric.SumWithSlack(r.Index, r.Value, point, f.Integer)
	return sum >= r.Lower-slack && sum <= r.Upper+slack
}

// sumWithSlack is coefs·point over some columns, and how far it may exceed a limit.
func (f *Form) sumWithSlack(coefs []float64, cols []int, point []float64) (sum, slack float64) {
	slack = numeric.Feasibility
	for _, j := range cols {
		term := coefs[j] * point[j]
		sum, slack = sum+term, slack+numeric.Noise(term, f.Integer[j])
	}
	return sum, slack
}

// FollowerAccepts reports whether a point costs the follower no more than its optimal cost, within tolerance.
func (f *Form) FollowerAccepts(point []float64, optimalCost float64) bool {
	cost, slack := f.sumWithSlack(f.FollowerCost, f.FollowerCols, point)
	if f.FollowerStep > 0 {
		slack = f.FollowerStep / 2 // which also covers a point that is integral only within tolerance
	}
	return cost <= optimalCost+slack
}

// AsBadForLeader reports whether the reply in a point costs the leader no less than that in another, within tolerance.
func (f *Form) AsBadForLeader(point, other []float64) bool {
	if f.Problem != nil && !f.Problem.Linear() {
		own := f.CostAt(point)
		return f.CostAt(other) <= own+numeric.Slack(math.Abs(own))
	}
	own, slack := f.sumWithSlack(f.Cost, f.FollowerCols, point)
	cost, _ := f.sumWithSlack(f.Cost, f.FollowerCols, other)
	return cost <= own+slack
}
