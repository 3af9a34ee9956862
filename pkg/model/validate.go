package model

import (
	"fmt"
	"math"

	"stackelberg.example/bilevel/pkg/internal/nameindex"
)

// maxMagnitude is the size from which a coefficient drowns the others in double precision.
const maxMagnitude = 1e15

// Error is a fault in a problem, with the place where it is.
type Error struct {
	// Part is "variable", "row", "objective" or "problem".
	Part string
	// Name is the name of the variable, row or problem, or the level of the objective.
	Name   string
	Reason string
}

// Error names the place and then the cause.
func (e *Error) Error() string {
	if e.Part == "objective" {
		return fmt.Sprintf("objective of the %s: %s", e.Name, e.Reason)
	}
	return fmt.Sprintf("%s %q: %s", e.Part, e.Name, e.Reason)
}

func variableError(name, format string, args ...any) error {
	return &Error{"variable", name, fmt.Sprintf(format, args...)}
}

func rowError(name, format string, args ...any) error {
	return &Error{"row", name, fmt.Sprintf(format, args...)}
}

func objectiveError(level Level, format string, args ...any) error {
	return &Error{"objective", level.String(), fmt.Sprintf(format, args...)}
}

// Validate returns the first fault in the problem as an [*Error], or nil.
func (p *Problem) Validate() error {
	switch {
	case p == nil:
		return &Error{"problem", "", "it is nil"}
	case len(p.Vars) == 0:
		return &Error{"problem", p.Name, "it has no variables"}
	case len(p.Followers) == 0:
		return objectiveError(Follower, "it is not set")
	}
	_, repeat := nameindex.Of(len(p.Vars), func(j int) string { return p.Vars[j].Name })
	terms := termChecker{problem: p, uses: make([]use, len(p.Vars))}
	for j, v := range p.Vars {
		if fault := p.entryFault(j == repeat, j, v.Name, v.Level, v.Lower, v.Upper); fault != "" {
			return variableError(v.Name, "%s", fault)
		}
		terms.uses[j].level = int32(v.Level)
	}
	_, repeat = nameindex.Of(len(p.Rows), func(i int) string { return p.Rows[i].Name })
	for i, r := range p.Rows {
		fault := p.entryFault(i == repeat, i, r.Name, r.Level, r.Lower, r.Upper)
		if fault == "" {
			fault = terms.fault(r.Terms, r.Level)
		}
		if fault != "" {
			return rowError(r.Name, "%s", fault)
		}
	}
	for level := Leader; int(level) <= len(p.Followers); level++ {
		o := p.Objective(level)
		if o.Sense != Minimize && o.Sense != Maximize {
			return objectiveError(level, "its sense %d is neither Minimize nor Maximize", int(o.Sense))
		}
		if math.IsNaN(o.Constant) || math.IsInf(o.Constant, 0) {
			return objectiveError(level, "its constant is %v", o.Constant)
		}
		if fault := terms.fault(o.Terms, level); fault != "" {
			return objectiveError(level, "%s", fault)
		}
	}
	if p.Linear() {
		return nil
	}
	return p.validateNonlinear()
}

// entryFault checks what variables and rows have in common.
func (p *Problem) entryFault(repeated bool, position int, name string, level Level, lower, upper float64) string {
	switch {
	case name == "":
		return fmt.Sprintf("the one at position %d has no name", position)
	case repeated:
		return "the name is used twice"
	case level < Leader || int(level) > len(p.Followers):
		return fmt.Sprintf("it belongs to %v, which has no objective", level)
	case math.IsNaN(lower) || math.IsNaN(upper):
		return "a bound is NaN"
	case lower > upper:
		return fmt.Sprintf("its lower bound %v is above its upper bound %v", lower, upper)
	case math.IsInf(lower, 1) || math.IsInf(upper, -1):
		return fmt.Sprintf("no number lies within its bounds [%v, %v]", lower, upper)
	}
	return ""
}

func sharedFault(owner Level, v Variable) string {
	return fmt.Sprintf("it belongs to follower %d but holds %q of follower %d; followers must not share variables", owner, v.Name, v.Level)
}

// use is all that the check of a term needs of its variable. It is small, so that those of a large problem stay in the cache.
type use struct{ level, lastList int32 }

type termChecker struct {
	problem *Problem
	uses    []use
	lists   int32
}

func (c *termChecker) fault(terms []Term, owner Level) string {
	c.lists++
	for _, t := range terms {
		if t.Var < 0 || int(t.Var) >= len(c.problem.Vars) {
			return fmt.Sprintf("variable number %d is not in this problem", t.Var)
		}
		v, used := &c.problem.Vars[t.Var], &c.uses[t.Var]
		switch {
		case used.lastList == c.lists:
			return fmt.Sprintf("it holds %q twice", v.Name)
		case !(math.Abs(t.Coef) < maxMagnitude):
			return fmt.Sprintf("the coefficient of %q is %v; it must be a number below %g in size", v.Name, t.Coef, maxMagnitude)
		case owner != Leader && Level(used.level) != Leader && Level(used.level) != owner:
			return sharedFault(owner, *v)
		}
		used.lastList = c.lists
	}
	return ""
}
