package bilevel

import (
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// The types of package model that stating a problem takes.
type (
	// Problem is a bilevel program.
	Problem = model.Problem
	// Builder assembles a [Problem].
	Builder = model.Builder
	// Var is a variable, and its position in any point. Write x.Plus(y) and
	// x.Times(3): x + y and 3*x compile, but name some other variable. See [model.Var].
	Var = model.Var
	// Const is a number in an expression.
	Const = model.Const
	// Expr is an expression.
	Expr = model.Expr
	// Linear is a [Var], a [Const] or an [Expr].
	Linear = model.Linear
	// Domain is the set of values of each variable in a vector or a matrix.
	Domain = model.Domain
)

// The types of package solve that reading a result takes.
type (
	// Result is the outcome of a solve.
	Result = solve.Result
	// Status says why a solve ended and what its result promises.
	Status = solve.Status
	// Event is one entry of a trace.
	Event = solve.Event
	// UnsupportedError says that a problem lies outside an algorithm's assumptions.
	UnsupportedError = solve.UnsupportedError
	// OptionError is a setting that makes no sense.
	OptionError = solve.OptionError
)

// The statuses, which [solve.Status] explains.
const (
	Optimal        = solve.Optimal
	Infeasible     = solve.Infeasible
	Unbounded      = solve.Unbounded
	EpsilonOptimal = solve.EpsilonOptimal
	Feasible       = solve.Feasible
	TimeLimit      = solve.TimeLimit
	NodeLimit      = solve.NodeLimit
	Interrupted    = solve.Interrupted
	Unknown        = solve.Unknown
)

// Inf is the missing upper bound, and -Inf the missing lower bound.
var Inf = model.Inf

// New starts a problem with a leader and one follower.
func New(name string) *Builder { return model.New(name) }

// Reals is the interval [lower, upper].
func Reals(lower, upper float64) Domain { return model.Reals(lower, upper) }

// Integers is the integers within [lower, upper].
func Integers(lower, upper float64) Domain { return model.Integers(lower, upper) }

// Binaries is the set {0, 1}.
func Binaries() Domain { return model.Binaries() }

// Sum adds its parts.
func Sum(parts ...Linear) Expr { return model.Sum(parts...) }

// SumOver adds part(0), ..., part(n-1). A nil part is left out.
func SumOver(n int, part func(i int) Linear) Expr { return model.SumOver(n, part) }

// Total adds variables.
func Total(vars []Var) Expr { return model.Total(vars) }

// Dot is the sum of coefs[i] times vars[i].
func Dot[N ~int | ~float64](coefs []N, vars []Var) Expr { return model.Dot(coefs, vars) }

// Mul is a times b, where both are linear.
func Mul(a, b Linear) Expr { return model.Mul(a, b) }

// Square is a times a.
func Square(a Linear) Expr { return model.Square(a) }

// Must returns value, and panics if err is not nil. It suits notebooks and examples.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
