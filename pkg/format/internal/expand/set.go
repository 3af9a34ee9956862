package expand

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/table"
	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/internal/nameindex"
)

// maxMember is the size up to which a range's members are exact, and written without an exponent.
const maxMember = 1e14

// keyed is a table whose rows can be found by their keys.
type keyed struct {
	*table.Table
	keys  []int
	index nameindex.Index
	// written is false for a table that holds the members of a set.
	written bool
}

func newKeyed(t *table.Table, keys []int, written bool, line int) *keyed {
	k := &keyed{Table: t, keys: keys, written: written}
	var (
		row int
		key []byte
	)
	parts := keyParts(k, func() int { return row }, line)
	for row = range t.Len() {
		for _, column := range keys {
			if len(t.Cell(row, column)) == 0 {
				algebra.Fail(line, "%w", fmt.Errorf("%s: the cell is empty, and a key is needed", t.Place(row, column)))
			}
		}
		key = appendKey(key[:0], parts)
		switch first, fresh := k.index.Add(key); {
		case !fresh && written:
			algebra.Fail(line, "%w", fmt.Errorf("%s: the key %s is repeated from row %d", t.Place(row, keys...), spelled(parts), t.RowNumber(first)))
		case !fresh:
			algebra.Fail(line, "the set lists %s twice", spelled(parts))
		}
	}
	return k
}

// set is the integers from first on, all the rows of a table, or some of them.
// A member is such an integer or row, and its position counts from 0.
type set struct {
	name        string
	keyed       *keyed
	first, size int
	// rows lists the members of a subset in rising order.
	rows []int32
}

func (s *set) arity() int {
	if s.keyed == nil {
		return 1
	}
	return len(s.keyed.keys)
}

func (s *set) member(position int) int {
	if s.rows != nil {
		return int(s.rows[position])
	}
	return s.first + position
}

func (s *set) positionOf(member int) (position int, found bool) {
	if s.rows != nil {
		return slices.BinarySearch(s.rows, int32(member))
	}
	return member - s.first, s.first <= member && member < s.first+s.size
}

// search compiles the look-up of a key.
func (s *set) search(parts []part) func() (position int, found bool) {
	p := parts[0]
	switch {
	case s.keyed == nil && p.isNumber:
		return func() (int, bool) {
			if v := p.number(); v == math.Trunc(v) && math.Abs(v) <= maxMember {
				return s.positionOf(int(v))
			}
			return 0, false
		}
	case s.keyed == nil:
		return func() (int, bool) {
			if member, err := strconv.Atoi(string(p.text())); err == nil && strconv.Itoa(member) == string(p.text()) {
				return s.positionOf(member)
			}
			return 0, false
		}
	case p.loop != nil && slices.EqualFunc(parts, s.keyed.keys, func(q part, column int) bool {
		return q.loop == p.loop && q.keyed == s.keyed && q.column == column
	}):
		return func() (int, bool) { return s.positionOf(p.row()) }
	}
	var key []byte
	return func() (int, bool) {
		key = appendKey(key[:0], parts)
		if row, found := s.keyed.index.Find(key); found {
			return s.positionOf(row)
		}
		return 0, false
	}
}

// position is search for some of the subscripts of a name, which must be found.
func (s *set) position(name string, all, parts []part, at site) func() int {
	search := s.search(parts)
	return func() int {
		position, found := search()
		if !found {
			at.raise(func() string {
				return fmt.Sprintf("%s does not exist: %s%s is %s", appendName(nil, name, all), spelled(parts), placed(parts), s.absence(parts))
			})
		}
		return position
	}
}

func (s *set) absence(parts []part) string {
	switch {
	case s.keyed == nil && s.name == "":
		return fmt.Sprintf("outside the range %d..%d", s.first, s.first+s.size-1)
	case s.keyed == nil:
		return fmt.Sprintf("outside the range %s = %d..%d", s.name, s.first, s.first+s.size-1)
	case s.rows != nil || !s.keyed.written:
		return "not in " + cmp.Or(s.name, "its set") + s.keyed.suggest(parts[0].text())
	}
	return fmt.Sprintf("not a key of %s in %s%s", s.name, s.keyed.Origin, s.keyed.suggest(parts[0].text()))
}

// suggest offers near keys for text. One number is always near another.
func (k *keyed) suggest(key []byte) string {
	if len(k.keys) > 1 || len(bytes.Trim(key, "0123456789")) == 0 {
		return ""
	}
	return textfile.Suggest(string(key), func(yield func(string) bool) {
		for row := 0; row < k.Len() && yield(string(k.Cell(row, k.keys[0]))); row++ {
		}
	})
}

// ends compiles a range.
func (e *expander) ends(n *algebra.Node) func() (first, size int) {
	from, to, at := e.number(n.Args[0]), e.number(n.Args[1]), e.site(n.Line)
	return func() (int, int) {
		a, b := from(), to()
		if a != math.Trunc(a) || b != math.Trunc(b) || max(math.Abs(a), math.Abs(b)) > maxMember {
			at.fail("the range %v..%v must have whole numbers at its ends, of at most %g in size", a, b, maxMember)
		}
		return int(a), int(max(b-a+1, 0))
	}
}

// set evaluates a set that depends on no loop.
func (e *expander) set(n *algebra.Node) *set {
	switch n.Kind {
	case algebra.Name, algebra.Quoted:
		if e.dummy(n) == nil && e.symbol(n).set != nil {
			return e.symbol(n).set
		}
	case algebra.Range:
		var ends func() (int, int)
		e.independent(n, func() { ends = e.ends(n) })
		s := &set{}
		s.first, s.size = ends()
		return s
	case algebra.List:
		var parts []part
		e.independent(n, func() { parts = e.parts(n.Args...) })
		t := table.New("a set", []string{""})
		for k, p := range parts {
			t.Append(k+1, []string{string(p.text())})
		}
		return &set{keyed: newKeyed(t, []int{0}, false, n.Line), size: t.Len()}
	case algebra.Builder:
		var x *indexing
		e.independent(n, func() { x = e.within(n.Over, n.Line, func() {}) })
		return x.collect()
	}
	algebra.Fail(n.Line, `expected a set: a table, a named set, a range such as 1..n, or a list such as {"a", "b"}`)
	return nil
}

func (e *expander) independent(n *algebra.Node, compile func()) {
	if e.mentions(compile) != 0 {
		algebra.Fail(n.Line, "this set cannot depend on an index; put that in a condition, as in {r in Roads : r.tail = t}")
	}
}

// collect makes a set of an indexing. Rows of one table stay rows, with all their columns.
func (x *indexing) collect() *set {
	x.rehearse(cost{steps: entrySteps})
	if l := x.loops[0]; len(x.loops) == 1 && l.set.keyed != nil && len(x.parts) == l.set.arity() {
		s := &set{keyed: l.set.keyed, rows: []int32{}}
		x.each(func() { s.rows = append(s.rows, int32(x.members[l.slot])) })
		s.size = len(s.rows)
		return s
	}
	t, cells, keys := table.New("a set", x.headings), make([]string, len(x.parts)), make([]int, len(x.parts))
	for k := range keys {
		keys[k] = k
	}
	x.each(func() {
		x.charge(entrySteps, x.line)
		for k, p := range x.parts {
			cells[k] = string(p.text())
		}
		t.Append(t.Len()+1, cells)
	})
	return &set{keyed: newKeyed(t, keys, false, x.line), size: t.Len()}
}
