package model

import (
	"errors"
	"fmt"
)

// Builder assembles a [Problem]. Mistakes are collected and reported by [Builder.Build].
type Builder struct {
	Leader   *Player
	Follower *Player

	problem Problem
	players []*Player
	duals   map[string]Var
	errs    []error
	// byName finds the first few variables, as many as named says. Only text needs it.
	byName map[string]Var
	named  int
}

// Player adds the variables, rows and objective of one level.
type Player struct {
	builder   *Builder
	level     Level
	objective *Objective
}

// New starts a problem with a leader and one follower.
func New(name string) *Builder {
	b := &Builder{problem: Problem{Name: name}}
	b.Leader = b.addPlayer()
	b.Follower = b.addPlayer()
	return b
}

// AddFollower adds a further follower, independent of the others: its rows and
// objective may hold its own variables and the leader's.
func (b *Builder) AddFollower() *Player { return b.addPlayer() }

func (b *Builder) addPlayer() *Player {
	p := &Player{builder: b, level: Level(len(b.players))}
	b.players = append(b.players, p)
	return p
}

// Build validates the problem and returns a copy of it, so the builder may be extended afterwards.
func (b *Builder) Build() (*Problem, error) {
	errs := append([]error(nil), b.errs...)
	problem := b.problem
	for _, p := range b.players {
		switch {
		case p.objective == nil:
			errs = append(errs, objectiveError(p.level, "it is not set; call Minimize or Maximize"))
		case p.level == Leader:
			problem.Leader = *p.objective
		default:
			problem.Followers = append(problem.Followers, *p.objective)
		}
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	if err := problem.Validate(); err != nil {
		return nil, err
	}
	return problem.Clone(), nil
}

// Continuous adds a real variable. Use [Inf] for a missing bound.
func (p *Player) Continuous(name string, lower, upper float64) Var {
	return p.addVariable(Variable{Name: name, Lower: lower, Upper: upper})
}

// Integer adds an integer variable.
func (p *Player) Integer(name string, lower, upper float64) Var {
	return p.addVariable(Variable{Name: name, Integer: true, Lower: lower, Upper: upper})
}

// Binary adds a variable that is 0 or 1.
func (p *Player) Binary(name string) Var { return p.Integer(name, 0, 1) }

func (p *Player) addVariable(v Variable) Var {
	v.Level = p.level
	vars := &p.builder.problem.Vars
	*vars = append(*vars, v)
	return Var(len(*vars) - 1)
}

// Domain is the set of values of each variable in a [Player.Vector] or [Player.Matrix].
type Domain struct {
	Integer      bool
	Lower, Upper float64
}

// Reals is the interval [lower, upper].
func Reals(lower, upper float64) Domain { return Domain{false, lower, upper} }

// Integers is the integers within [lower, upper].
func Integers(lower, upper float64) Domain { return Domain{true, lower, upper} }

// Binaries is the set {0, 1}.
func Binaries() Domain { return Integers(0, 1) }

// Vector adds the variables name[0], ..., name[n-1].
func (p *Player) Vector(name string, n int, d Domain) []Var {
	return p.addIndexed(name, name+"[", n, d)
}

// Matrix adds the variables name[i,j] for i < rows and j < cols.
func (p *Player) Matrix(name string, rows, cols int, d Domain) [][]Var {
	vars := make([][]Var, p.checkedSize(name, rows))
	for i := range vars {
		vars[i] = p.addIndexed(name, fmt.Sprintf("%s[%d,", name, i), cols, d)
	}
	return vars
}

func (p *Player) addIndexed(name, prefix string, n int, d Domain) []Var {
	vars := make([]Var, p.checkedSize(name, n))
	for i := range vars {
		vars[i] = p.addVariable(Variable{Name: fmt.Sprintf("%s%d]", prefix, i), Integer: d.Integer, Lower: d.Lower, Upper: d.Upper})
	}
	return vars
}

func (p *Player) checkedSize(name string, n int) int {
	if n < 0 {
		p.fail(variableError(name, "its size %d is negative", n))
	}
	return max(n, 0)
}

// Add adds a row. An empty name becomes "r" followed by the row's number, from 1.
func (p *Player) Add(name string, c Constraint) {
	rows := &p.builder.problem.Rows
	if name == "" {
		name = fmt.Sprintf("r%d", len(*rows)+1)
	}
	if c.expr.err != nil {
		p.fail(rowError(name, "%v", c.expr.err))
	}
	*rows = append(*rows, Row{Name: name, Level: p.level, Terms: Combine(c.expr.terms),
		Lower: c.lower - c.expr.constant, Upper: c.upper - c.expr.constant})
	p.builder.problem.SetRowProducts(name, CombineProducts(c.expr.products))
}

// Minimize sets this level's objective. Setting it twice is an error.
func (p *Player) Minimize(objective Linear) { p.setObjective(Minimize, Sum(objective)) }

// Maximize sets this level's objective. Setting it twice is an error.
func (p *Player) Maximize(objective Linear) { p.setObjective(Maximize, Sum(objective)) }

func (p *Player) setObjective(sense Sense, e Expr) {
	if p.objective != nil {
		p.fail(objectiveError(p.level, "it is set twice"))
		return
	}
	if e.err != nil {
		p.fail(objectiveError(p.level, "%v", e.err))
	}
	p.objective = &Objective{Sense: sense, Terms: Combine(e.terms), Constant: e.constant}
	p.builder.problem.SetObjectiveProducts(p.level, CombineProducts(e.products))
}

func (p *Player) fail(err error) { p.builder.errs = append(p.builder.errs, err) }
