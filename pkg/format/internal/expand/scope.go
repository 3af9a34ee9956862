package expand

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/model"
)

// MaxSteps is the limit on an expansion. A term, a product and a member that a loop visits are a step each.
const MaxSteps = 100_000_000

const (
	// entrySteps is the further weight of a variable, a row or the member of a set or a parameter.
	entrySteps = 10
	maxLoops   = 64
)

type expander struct {
	*Model
	given   map[string]float64
	symbols map[string]*symbol
	problem *model.Problem

	// While compiling: the named members in scope, the number of loops, and a bit for each loop that was mentioned.
	scope     []dummy
	depth     int
	mentioned uint64
	joins     []join

	// While running.
	members     [maxLoops]int // the current one of each loop
	steps       float64
	terms       []model.Term // of the current statement
	products    []model.Product
	place       []int32 // for each variable, its position in a combined list, from 1
	vars        columns.Table
	rowLines    []int
	rowProducts []rowProducts
	duals       map[string]dual
}

// symbol is a set, a parameter or a variable.
type symbol struct {
	kind string
	line int
	set  *set
	// space is nil for one number or one variable.
	space  *space
	values []float64
	first  model.Var
	level  model.Level
}

// dummy is the name of a loop's member, or of one part of its key.
type dummy struct {
	name  string
	loop  *loop
	parts []part
	whole bool
}

func (e *expander) define(name string, s *symbol) {
	if earlier := e.symbols[name]; earlier != nil {
		algebra.Fail(s.line, "%q is declared twice: it is the %s of line %d", name, earlier.kind, earlier.line)
	}
	e.symbols[name] = s
}

// dummy finds a member in scope, and notes that it is mentioned.
func (e *expander) dummy(n *algebra.Node) *dummy {
	k := slices.IndexFunc(e.scope, func(d dummy) bool { return n.Kind == algebra.Name && d.name == n.Text })
	if k < 0 {
		return nil
	}
	e.mentioned |= 1 << e.scope[k].loop.slot
	return &e.scope[k]
}

func (e *expander) symbol(n *algebra.Node) *symbol {
	if s := e.symbols[n.Text]; s != nil {
		return s
	}
	for _, d := range e.tree.Definitions {
		if d.Name == n.Text {
			algebra.Fail(n.Line, "%q is used before its definition on line %d", n.Text, d.Line)
		}
	}
	for _, d := range e.tree.Declarations {
		if d.Variable.Text == n.Text && d.Section != "bounds" {
			algebra.Fail(n.Line, "%q is a variable, and only numbers can stand here", n.Text)
		}
	}
	known := slices.Collect(maps.Keys(e.symbols))
	for _, d := range e.scope {
		known = append(known, d.name)
	}
	hint := textfile.Suggest(n.Text, slices.Values(known))
	if hint == "" || len(n.Text) == 1 {
		hint = "; text goes in quotes, and a sum's term ends at the next + or - outside brackets" + hint
	}
	algebra.Fail(n.Line, "%q is not declared as a variable, a param, a set or an index%s", n.Text, hint)
	return nil
}

// mentions runs a compilation, and returns a bit for each loop around it that it depends on.
func (e *expander) mentions(compile func()) uint64 {
	before := e.mentioned
	e.mentioned = 0
	compile()
	loops := e.mentioned & (1<<e.depth - 1)
	e.mentioned = before | loops
	return loops
}

// site is a line of the model, with the members that are in scope there.
type site struct {
	line  int
	scope []dummy
}

func (e *expander) site(line int) site { return site{line, slices.Clone(e.scope)} }

// fail raises a fault that also names the current members.
func (s site) fail(message string, args ...any) {
	s.raise(func() string { return fmt.Sprintf(message, args...) })
}

func (s site) raise(describe func() string) {
	panic(algebra.Fault(func() error {
		var members []string
		for _, d := range s.scope {
			members = append(members, d.name+" = "+spelled(d.parts)+placed(d.parts))
		}
		if members == nil {
			return &format.Error{Line: s.line, Err: errors.New(describe())}
		}
		return &format.Error{Line: s.line, Err: fmt.Errorf("for %s: %s", strings.Join(members, ", "), describe())}
	}))
}

func (e *expander) charge(steps float64, line int) {
	if e.steps += steps; e.steps > MaxSteps {
		algebra.Fail(line, "the model expands past the limit of %d million steps (a term or a member that a loop visits is 1, a variable or a row %d more); "+
			"use smaller sets, or join them by an equality", MaxSteps/1_000_000, entrySteps)
	}
}

func check(err error) {
	if err != nil {
		panic(algebra.Fault(func() error { return err }))
	}
}
