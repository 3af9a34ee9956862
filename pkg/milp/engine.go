package milp

import (
	"context"
	"errors"
)

// ErrDoubtful means that an engine could not vouch for its answer. It proves nothing: never prune on it.
var ErrDoubtful = errors.New("milp: numerical trouble")

// Engine makes live models. It is safe for concurrent use; a [Model] is not.
type Engine interface {
	Name() string
	// Load copies the problem, except for the rows' terms, which it may share.
	Load(p *Problem) (Model, error)
}

// Model is a program that can be changed and solved again from its last basis.
// Crossed bounds make it infeasible. An index out of range panics.
//
// A solve that the context ends returns [context.Cause], with a Solution of
// status [Stopped] that holds the best point and bound so far.
type Model interface {
	SetBounds(col int, lower, upper float64)
	SetRowBounds(row int, lower, upper float64)
	SetCost(cost []float64)
	// AddRows appends rows.
	AddRows(rows ...Row)
	// DeleteRows removes the rows at ascending positions. Later rows move up.
	DeleteRows(rows ...int)

	// Solve solves the program with its integrality, to a gap of zero.
	// Integer columns of the point are exact integers.
	Solve(ctx context.Context, limits Limits) (Solution, error)
	// SolveLP solves the linear relaxation.
	SolveLP(ctx context.Context, limits Limits) (Solution, error)

	// Basis appends to dst the basis that SolveLP left: the columns, then the rows.
	Basis(dst []BasisStatus) []BasisStatus
	// SetBasis suggests where the next SolveLP starts. An unusable basis is ignored.
	SetBasis(basis []BasisStatus)
	// TableauRow rewrites the sum of a row's terms in the nonbasic variables of the last
	// optimal SolveLP. With n columns it fills dst, of length n plus the number of rows, so that
	//
	//	form·x = sum_j dst[j] x[j] + sum_i dst[n+i] (activity of row i)
	//
	// for every x, with zeros at basic positions. A single basic column gives the textbook tableau row.
	TableauRow(form Row, dst []float64) error

	// Close frees the model. It may be called more than once.
	Close()
}

// BasisStatus places a column, or a row's activity, in a basis.
type BasisStatus uint8

// The places in a basis. AtZero is for a nonbasic variable with no bound.
const (
	Basic BasisStatus = iota
	AtLower
	AtUpper
	AtZero
)

// Limits shortens one solve. The zero value asks for a complete one.
type Limits struct {
	// With HasCutoff, only points with an objective below Cutoff are wanted, and
	// [Infeasible] means that there is none. A point at the cutoff may go either way.
	HasCutoff bool
	Cutoff    float64
	// Nodes limits Solve, and Iterations limits SolveLP. Zero means no limit.
	Nodes, Iterations int
	// FirstPoint stops Solve at the first wanted point.
	FirstPoint bool
	// Recheck asks for other settings than the usual ones, as a second opinion.
	Recheck bool
}

// Below returns limits with just a cutoff. It may be infinite.
func Below(cutoff float64) Limits { return Limits{HasCutoff: true, Cutoff: cutoff} }

// Status is how a solve ended.
type Status int

// The ends of a solve. All but Stopped are proved.
const (
	Stopped Status = iota
	Optimal
	Infeasible
	// Unbounded means feasible and without a finite optimum.
	Unbounded
)

// String returns the status in lower case.
func (s Status) String() string {
	return [...]string{"stopped", "optimal", "infeasible", "unbounded"}[s]
}

// Solution is the result of a solve. Its slices belong to the model: do not
// change them, and copy what must outlive the next solve.
type Solution struct {
	Status Status
	// X is an optimum, a feasible point if Unbounded, the best point or nil if Stopped,
	// and nil if Infeasible. Objective is its cost.
	X         []float64
	Objective float64
	// Bound is a proved lower bound: -Inf if none is known, +Inf if Infeasible.
	Bound float64
	// RowDual and ReducedCost come with an optimal SolveLP:
	// Cost[j] = ReducedCost[j] + sum_i RowDual[i] * (coefficient of j in row i).
	// They are >= 0 at a lower bound and <= 0 at an upper bound.
	RowDual, ReducedCost []float64
	// Ray comes with an unbounded SolveLP: a feasible direction along which the cost falls.
	Ray []float64
	// Nodes and Iterations count the work of this solve.
	Nodes, Iterations int
}

// Solve loads a problem, solves it once and frees it. The caller owns the solution.
func Solve(ctx context.Context, engine Engine, p *Problem, limits Limits) (Solution, error) {
	return once(ctx, engine, p, limits, Model.Solve)
}

// SolveLP is [Solve] for the linear relaxation.
func SolveLP(ctx context.Context, engine Engine, p *Problem, limits Limits) (Solution, error) {
	return once(ctx, engine, p, limits, Model.SolveLP)
}

func once(ctx context.Context, engine Engine, p *Problem, limits Limits, solve func(Model, context.Context, Limits) (Solution, error)) (Solution, error) {
	m, err := engine.Load(p)
	if err != nil {
		return Solution{}, err
	}
	defer m.Close()
	return solve(m, ctx, limits)
}
