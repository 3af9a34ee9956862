package expand

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/internal/nameindex"
)

// space numbers the members of a family of variables or parameters. In a product of whole sets, a number
// follows from the positions in them. Otherwise the keys are kept.
type space struct {
	*indexing
	keys nameindex.Index
	key  []byte
}

// fill visits the members in the order of their numbers.
func (s *space) fill(visit func()) {
	s.each(func() {
		if s.charge(entrySteps, s.line); !s.whole {
			s.key = appendKey(s.key[:0], s.parts)
			s.keys.Add(s.key)
		}
		visit()
	})
}

// element compiles a name with its subscripts into the member's number.
func (e *expander) element(n *algebra.Node, s *space) func() int {
	switch {
	case s == nil && n.Kind == algebra.Subscript:
		algebra.Fail(n.Line, "%q has no index", n.Text)
	case s == nil:
		return func() int { return 0 }
	case n.Kind != algebra.Subscript:
		algebra.Fail(n.Line, "%q needs an index, as in %[1]s[i]", n.Text)
	}
	return e.position(n, len(s.parts), func(parts []part, at site) func() int { return s.number(n.Text, parts, at) })
}

func (s *space) number(name string, parts []part, at site) func() int {
	if !s.whole {
		var key []byte
		return func() int {
			key = appendKey(key[:0], parts)
			number, found := s.keys.Find(key)
			if !found {
				at.raise(func() string {
					return fmt.Sprintf("%s does not exist: %s%s is outside the indexing on line %d", appendName(nil, name, parts), spelled(parts), placed(parts), s.line)
				})
			}
			return number
		}
	}
	var positions []func() int
	rest := parts
	for _, l := range s.loops {
		positions, rest = append(positions, l.set.position(name, parts, rest[:l.set.arity()], at)), rest[l.set.arity():]
	}
	if len(positions) == 1 {
		return positions[0]
	}
	return func() (number int) {
		for k, position := range positions {
			number = number*s.loops[k].set.size + position()
		}
		return number
	}
}
