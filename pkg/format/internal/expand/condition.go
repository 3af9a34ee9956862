package expand

import (
	"bytes"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/algebra"
)

type condition struct {
	holds func() bool
	// loops has a bit for each loop that it depends on.
	loops uint64
	// An "and", an "or" and an equality keep their operands, from which look-ups are planned.
	all, any []condition
	equal    []side
}

type side struct {
	parts []part
	loops uint64
}

func allHold(conditions []condition) bool {
	for k := range conditions {
		if !conditions[k].holds() {
			return false
		}
	}
	return true
}

func (c condition) conjuncts() (list []condition) {
	if c.all == nil {
		return []condition{c}
	}
	for _, operand := range c.all {
		list = append(list, operand.conjuncts()...)
	}
	return list
}

func (e *expander) condition(n *algebra.Node) (c condition) {
	loops := e.mentions(func() { c = e.test(n) })
	c.loops = loops
	return c
}

func (e *expander) test(n *algebra.Node) condition {
	var operands []condition
	if n.Kind == algebra.And || n.Kind == algebra.Or || n.Kind == algebra.Not {
		for _, arg := range n.Args {
			operands = append(operands, e.condition(arg))
		}
	}
	switch {
	case n.Kind == algebra.Brackets && len(n.Args) == 1:
		return e.condition(n.Args[0])
	case n.Kind == algebra.And:
		return condition{all: operands, holds: func() bool { return allHold(operands) }}
	case n.Kind == algebra.Or:
		return condition{any: operands, holds: func() bool { return slices.ContainsFunc(operands, func(c condition) bool { return c.holds() }) }}
	case n.Kind == algebra.Not:
		return condition{holds: func() bool { return !operands[0].holds() }}
	case n.Kind == algebra.In:
		return e.membership(n)
	case n.Kind != algebra.Compare:
		algebra.Fail(n.Line, "expected a condition, such as r.cost > 0")
	}
	left, right := e.side(n.Args[0]), e.side(n.Args[1])
	switch n.Text {
	case "=":
		return e.equality(left, right, n.Line)
	case "!=":
		equal := e.equality(left, right, n.Line)
		return condition{holds: func() bool { return !equal.holds() }}
	}
	if len(left.parts) > 1 || len(right.parts) > 1 {
		algebra.Fail(n.Line, "a key of several columns is compared by = and != only")
	}
	a, b := left.parts[0].number, right.parts[0].number
	return condition{holds: map[string]func() bool{
		"<": func() bool { return a() < b() }, "<=": func() bool { return a() <= b() },
		">": func() bool { return a() > b() }, ">=": func() bool { return a() >= b() },
	}[n.Text]}
}

func (e *expander) side(n *algebra.Node) (s side) {
	loops := e.mentions(func() { s.parts = e.parts(n) })
	s.loops = loops
	return s
}

// equality compares text. Where neither side is a key or quoted, that is the standard text of their numbers.
func (e *expander) equality(left, right side, line int) condition {
	if len(left.parts) != len(right.parts) {
		algebra.Fail(line, "a key of size %d is compared with one of size %d", len(left.parts), len(right.parts))
	}
	a, b := slices.Clone(left.parts), slices.Clone(right.parts)
	for k := range a {
		if !a[k].isText && !b[k].isText {
			a[k], b[k] = numberPart(a[k].number), numberPart(b[k].number)
		}
		e.noteJoin(a[k], b[k], line)
		e.noteJoin(b[k], a[k], line)
	}
	return condition{loops: left.loops | right.loops, equal: []side{{a, left.loops}, {b, right.loops}}, holds: func() bool {
		for k := range a {
			if !bytes.Equal(a[k].text(), b[k].text()) {
				return false
			}
		}
		return true
	}}
}

func (e *expander) membership(n *algebra.Node) condition {
	parts := e.parts(n.Args[0])
	s, ends := &set{}, func() (int, int) { return 0, 0 }
	isRange := n.Args[1].Kind == algebra.Range
	if isRange {
		ends = e.ends(n.Args[1])
	} else {
		s = e.set(n.Args[1])
	}
	if len(parts) != s.arity() {
		algebra.Fail(n.Line, "a key of size %d is looked for among those of size %d", len(parts), s.arity())
	}
	search := s.search(parts)
	return condition{holds: func() bool {
		if isRange {
			s.first, s.size = ends()
		}
		_, found := search()
		return found
	}}
}
