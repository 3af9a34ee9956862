package solve

import (
	"context"
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/model"
)

// Form is a problem as algorithms see it: both levels minimise, several
// followers are merged into one, and each row and objective is scaled to coprime
// integers where possible, so that tolerances do not depend on the model's units.
// Columns and rows keep the problem's numbering. A Form is read-only.
type Form struct {
	Problem *model.Problem

	// Lower and Upper are rounded inwards on integer columns, and so may cross.
	Lower, Upper []float64
	Integer      []bool
	// Rows[i] is RowScale[i] times the problem's row i. The factor is positive. Where the
	// sum is an integer, a side that only just shuts one out is rounded inwards.
	Rows     []milp.Row
	RowScale []float64

	// Cost is the leader's objective. CostStep is 1 if it takes only integer values, and otherwise 0.
	Cost     []float64
	CostStep float64
	// FollowerCost is the follower's objective, with zeros on the leader's columns,
	// which cannot sway its choice. FollowerStep is like CostStep.
	FollowerCost []float64
	FollowerStep float64

	// IsFollower marks the columns listed in FollowerCols.
	IsFollower               []bool
	LeaderCols, FollowerCols []int
	// FollowerRows leaves out follower rows without a follower variable. Those restrict
	// only the leader, and are among LeaderRows.
	LeaderRows, FollowerRows []int
	// Linking lists the leader's columns in FollowerRows, fixed ones apart.
	// Coupling lists the LeaderRows that hold a follower's column.
	Linking, Coupling []int

	closeCalls    *closeCalls
	costScale     float64         // Cost is the leader's coefficients times this
	costShift     float64         // what a cost holds of the leader's constant
	followerScale []float64       // like costScale, for each follower
	ctx           context.Context // of the solve, for the checks of assumptions
}

// NewForm validates a linear problem and brings it to standard form.
func NewForm(p *model.Problem) (*Form, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if !p.Linear() {
		return nil, refuseProducts("NewForm", p, "NewProductForm")
	}
	return newForm(p)
}

func newForm(p *model.Problem) (*Form, error) {
	f := &Form{Problem: p, ctx: context.Background()}
	f.addColumns()
	f.addRows()
	if err := f.refuseHugeBounds(); err != nil {
		return nil, err
	}
	f.Cost = make([]float64, len(p.Vars))
	f.costScale = f.addObjective(f.Cost, p.Leader, func(model.Var) bool { return true })
	f.FollowerCost = make([]float64, len(p.Vars))
	for _, o := range p.Followers {
		f.followerScale = append(f.followerScale, f.addObjective(f.FollowerCost, o, func(v model.Var) bool { return f.IsFollower[v] }))
	}
	f.CostStep, f.FollowerStep = numeric.Step(f.Cost, f.Integer), numeric.Step(f.FollowerCost, f.Integer)
	f.closeCalls = newCloseCalls(f)
	return f, nil
}

func (f *Form) addColumns() {
	for j, v := range f.Problem.Vars {
		v.Lower, v.Upper = numeric.Opened(v.Lower, v.Upper)
		if v.Integer {
			v.Lower, v.Upper = numeric.Ceil(v.Lower), numeric.Floor(v.Upper)
		}
		f.Lower, f.Upper = append(f.Lower, v.Lower), append(f.Upper, v.Upper)
		f.Integer = append(f.Integer, v.Integer)
		f.IsFollower = append(f.IsFollower, v.Level != model.Leader)
		if v.Level == model.Leader {
			f.LeaderCols = append(f.LeaderCols, j)
		} else {
			f.FollowerCols = append(f.FollowerCols, j)
		}
	}
}

func (f *Form) addRows() {
	links := make([]bool, len(f.Lower))
	for i, r := range f.Problem.Rows {
		row := milp.Row{Index: make([]int, 0, len(r.Terms)), Value: make([]float64, 0, len(r.Terms))}
		holdsFollower := false
		for _, t := range r.Terms {
			if t.Coef != 0 {
				row.Append(int(t.Var), t.Coef)
				holdsFollower = holdsFollower || f.IsFollower[t.Var]
			}
		}
		row.Lower, row.Upper = numeric.Opened(r.Lower, r.Upper)
		scale := f.scaleRow(&row)
		f.Rows, f.RowScale = append(f.Rows, row), append(f.RowScale, scale)
		if r.Level != model.Leader && holdsFollower {
			f.FollowerRows = append(f.FollowerRows, i)
			for _, j := range row.Index {
				links[j] = true
			}
			continue
		}
		f.LeaderRows = append(f.LeaderRows, i)
		if holdsFollower {
			f.Coupling = append(f.Coupling, i)
		}
	}
	for _, j := range f.LeaderCols {
		if links[j] && f.Lower[j] != f.Upper[j] {
			f.Linking = append(f.Linking, j)
		}
	}
}

// addObjective writes the kept terms to cost, scaled and to be minimised, and returns the factor.
func (f *Form) addObjective(cost []float64, o model.Objective, keep func(model.Var) bool) float64 {
	var kept milp.Row
	for _, t := range o.Terms {
		if keep(t.Var) && t.Coef != 0 {
			kept.Append(int(t.Var), o.Sense.Sign()*t.Coef)
		}
	}
	scale := f.scaleRow(&kept)
	for k, j := range kept.Index {
		cost[j] = kept.Value[k]
	}
	return o.Sense.Sign() * scale
}

// Name is the name of a column.
func (f *Form) Name(col int) string { return f.Problem.Vars[col].Name }

// Objective converts a cost to the leader's objective in the model's own terms. An infinite cost gives NaN.
func (f *Form) Objective(cost float64) float64 {
	if !numeric.Finite(cost) {
		return math.NaN()
	}
	return (cost-f.costShift)/f.costScale + f.Problem.Leader.Constant
}

// CostAt is the leader's cost at a point.
func (f *Form) CostAt(point []float64) float64 {
	if f.Problem != nil && f.Problem.ObjectiveProducts[model.Leader] != nil {
		return f.costScale * f.Problem.Value(model.Leader, point)
	}
	return numeric.Dot(f.Cost, point)
}

// FollowerCostAt is the follower's cost at a point.
func (f *Form) FollowerCostAt(point []float64) float64 { return numeric.Dot(f.FollowerCost, point) }

// FollowerCostRow is the row "follower's cost <= limit".
func (f *Form) FollowerCostRow(limit float64) milp.Row {
	return milp.SparseRow(f.FollowerCost, math.Inf(-1), limit)
}

// HighPoint returns a new copy of the high-point relaxation: the leader's cost
// over the rows of both levels, without the follower's optimality.
func (f *Form) HighPoint() *milp.Problem {
	return (&milp.Problem{Cost: f.Cost, Lower: f.Lower, Upper: f.Upper, Integer: f.Integer, Rows: f.Rows}).Clone()
}

// Split returns the leader's and the follower's terms of a row. Both carry its bounds.
func (f *Form) Split(row int) (leader, follower milp.Row) {
	r := &f.Rows[row]
	leader = milp.Row{Lower: r.Lower, Upper: r.Upper}
	follower = leader
	for k, j := range r.Index {
		if f.IsFollower[j] {
			follower.Append(j, r.Value[k])
		} else {
			leader.Append(j, r.Value[k])
		}
	}
	return leader, follower
}

// wholeNoise is the share by which a continuous value may miss a whole number through rounding alone.
const wholeNoise = 1e-13

// Rounded returns a copy of a point without any extra columns, and without the
// noise that keeps values just off an integer or just outside their bounds.
func (f *Form) Rounded(point []float64) []float64 {
	point = slices.Clone(point[:len(f.Cost)])
	for j, v := range point {
		if nearest := math.Round(v); f.Integer[j] && numeric.Integral(v) || math.Abs(v-nearest) <= wholeNoise*max(1, math.Abs(v)) {
			v = nearest
		}
		if inside := min(max(v, f.Lower[j]), f.Upper[j]); math.Abs(v-inside) <= numeric.Rounding {
			v = inside
		}
		point[j] = v + 0 // adding zero turns -0 into 0
	}
	return point
}

// ContinuousLinking returns a continuous linking column, if there is one.
func (f *Form) ContinuousLinking() (col int, found bool) { return f.first(f.Linking, false) }

// IntegerFollower returns an integer column of the follower, if there is one.
func (f *Form) IntegerFollower() (col int, found bool) { return f.first(f.FollowerCols, true) }

func (f *Form) first(cols []int, integer bool) (int, bool) {
	for _, j := range cols {
		if f.Integer[j] == integer {
			return j, true
		}
	}
	return 0, false
}
