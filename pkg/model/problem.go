package model

import (
	"fmt"
	"math"
	"slices"
)

// Inf is the missing upper bound, and -Inf the missing lower bound.
var Inf = math.Inf(1)

// Level says who owns a variable or a row: [Leader], or follower number 1, 2, ...
type Level int

// The levels of a problem with one follower. Further followers count on from Follower.
const (
	Leader Level = iota
	Follower
)

// String returns "leader", "follower", "follower 2", and so on.
func (l Level) String() string {
	switch l {
	case Leader:
		return "leader"
	case Follower:
		return "follower"
	}
	return fmt.Sprintf("follower %d", int(l))
}

// Sense is the direction of an objective.
type Sense int

// The two directions.
const (
	Minimize Sense = iota
	Maximize
)

// String returns "min" or "max".
func (s Sense) String() string {
	if s == Maximize {
		return "max"
	}
	return "min"
}

// Sign is the factor that turns an objective of this sense into one to minimise.
func (s Sense) Sign() float64 {
	if s == Maximize {
		return -1
	}
	return 1
}

// Var is a position in [Problem.Vars], and so also in any point.
//
// Go's operators work on that position: x + y, 3*x and -x compile, and name
// some other variable. Write x.Plus(y), x.Times(3) and x.Times(-1). The command
// "bilevel vet" finds such arithmetic.
type Var int

// Variable is one decision. A binary variable is an integer one within [0, 1].
type Variable struct {
	Name         string
	Level        Level
	Integer      bool
	Lower, Upper float64
}

// Binary reports whether the variable can take no values but 0 and 1.
func (v Variable) Binary() bool { return v.Integer && v.Lower > -1 && v.Upper < 2 }

// Term is a coefficient times a variable.
type Term struct {
	Var  Var
	Coef float64
}

// Row is the constraint Lower <= sum of Terms <= Upper. Any products in the sum are in [Problem.RowProducts].
type Row struct {
	Name         string
	Level        Level
	Terms        []Term
	Lower, Upper float64
}

// Activity is the sum of the row's terms at a point. [Problem.Activity] adds its products.
func (r Row) Activity(point []float64) float64 { return evaluate(r.Terms, point) }

// Objective is what one level optimises. Any products in it are in [Problem.ObjectiveProducts].
type Objective struct {
	Sense    Sense
	Terms    []Term
	Constant float64
}

// Value is the objective at a point, constant included. [Problem.Value] adds its products.
func (o Objective) Value(point []float64) float64 { return o.Constant + evaluate(o.Terms, point) }

func evaluate(terms []Term, point []float64) float64 {
	sum := 0.0
	for _, t := range terms {
		sum += t.Coef * point[t.Var]
	}
	return sum
}

// Problem is a bilevel program. A point of it is a []float64 indexed by [Var].
type Problem struct {
	Name string
	Vars []Variable
	Rows []Row
	// Leader is the leader's objective.
	Leader Objective
	// Followers holds one objective per follower: Followers[k-1] is that of Level k.
	// Most problems have one.
	Followers []Objective

	// RowProducts and ObjectiveProducts hold the products that are added to the terms of a row,
	// by its name, and of an objective. They have no entry for a linear one.
	RowProducts       map[string][]Product `json:",omitempty"`
	ObjectiveProducts map[Level][]Product  `json:",omitempty"`
	// Duals lists the variables that are not decisions, but the dual values of followers' rows.
	Duals []Dual `json:",omitempty"`

	// Source is nil unless the problem was expanded from an indexed model. No solver looks at it.
	Source *Source `json:"-"`
}

// Objective returns the objective of a level. It panics if there is no such level.
func (p *Problem) Objective(level Level) Objective {
	if level == Leader {
		return p.Leader
	}
	return p.Followers[level-1]
}

// Lookup finds a variable by name, in linear time.
func (p *Problem) Lookup(name string) (Var, bool) {
	j := slices.IndexFunc(p.Vars, func(v Variable) bool { return v.Name == name })
	return Var(j), j >= 0
}

// Clone returns a copy that shares no memory with p, other than its source.
func (p *Problem) Clone() *Problem {
	q := &Problem{Name: p.Name, Vars: slices.Clone(p.Vars), Rows: slices.Clone(p.Rows), Leader: p.Leader, Followers: slices.Clone(p.Followers)}
	for i := range q.Rows {
		q.Rows[i].Terms = slices.Clone(q.Rows[i].Terms)
	}
	q.Leader.Terms = slices.Clone(q.Leader.Terms)
	for k := range q.Followers {
		q.Followers[k].Terms = slices.Clone(q.Followers[k].Terms)
	}
	q.RowProducts, q.ObjectiveProducts, q.Duals = cloneProducts(p.RowProducts), cloneProducts(p.ObjectiveProducts), slices.Clone(p.Duals)
	q.Source = p.Source
	return q
}
