package expand

import (
	"cmp"
	"math/bits"
	"slices"
	"strconv"

	"stackelberg.example/bilevel/pkg/internal/algebra"
)

// indexing is nested loops, each with the conditions that can be tested once its member is known.
type indexing struct {
	*expander
	line  int
	loops []*loop
	// parts and headings are those of a member's index.
	parts    []part
	headings []string
	// whole says that every combination of the sets is a member.
	whole bool
}

type loop struct {
	slot int
	set  *set
	// ends replaces the set for a range that depends on an outer loop.
	ends       func() (first, size int)
	conditions []condition
	// lookup may be nil. What it finds has still to meet the conditions in rest.
	lookup lookup
	rest   []condition
}

// within compiles an indexing, and then a body that has its members in scope. With no indexing, the body runs once.
func (e *expander) within(over *algebra.Indexing, line int, body func()) *indexing {
	x := &indexing{expander: e, line: line, whole: true}
	if over == nil {
		body()
		return x
	}
	scope, depth := len(e.scope), e.depth
	var conditions []condition
	for _, l := range over.Loops {
		conditions = append(conditions, x.open(l)...)
	}
	if over.Condition != nil {
		conditions = append(conditions, e.condition(over.Condition).conjuncts()...)
	}
	for _, c := range conditions {
		l := x.loops[max(bits.Len64(c.loops)-1-depth, 0)]
		l.conditions, x.whole = append(l.conditions, c), false
	}
	for _, l := range x.loops {
		if l.ends == nil {
			l.lookup, l.rest = e.plan(l, l.conditions, line)
		}
	}
	body()
	e.scope, e.depth = e.scope[:scope], depth
	return x
}

// open adds a loop. In "(i, j) in Roads", a name that is in scope already becomes a condition.
func (x *indexing) open(written algebra.Loop) (conditions []condition) {
	if x.depth == maxLoops {
		algebra.Fail(x.line, "the loops nest deeper than the limit of %d", maxLoops)
	}
	l, n := &loop{slot: x.depth}, written.Set
	if n.Kind == algebra.Range && x.mentions(func() { l.ends = x.ends(n) }) != 0 {
		l.set, x.whole = &set{}, false
	} else {
		l.set, l.ends = x.set(n), nil
	}
	x.loops, x.depth = append(x.loops, l), x.depth+1
	parts, names := x.memberParts(l), written.Names
	if len(names) > 1 && len(names) != len(parts) {
		algebra.Fail(n.Line, "the set has a key of size %d, and is given %d names", len(parts), len(names))
	}
	for k, p := range parts {
		var name string
		if len(names) == len(parts) {
			name = names[k]
		}
		if outer := (&algebra.Node{Kind: algebra.Name, Line: n.Line, Text: name}); len(names) > 1 && x.dummy(outer) != nil {
			conditions = append(conditions, x.equality(side{parts[k : k+1], 1 << l.slot}, x.side(outer), n.Line))
			continue
		}
		if len(names) > 1 {
			x.bind(dummy{name, l, parts[k : k+1], false}, n.Line)
		}
		x.parts, x.headings = append(x.parts, p), append(x.headings, x.heading(p, cmp.Or(l.set.name, name)))
	}
	if len(names) == 1 {
		x.bind(dummy{names[0], l, parts, true}, n.Line)
	}
	return conditions
}

func (x *indexing) memberParts(l *loop) []part {
	member := &x.members[l.slot]
	if l.set.keyed == nil {
		return []part{numberPart(func() float64 { return float64(*member) })}
	}
	parts := keyParts(l.set.keyed, func() int { return *member }, x.line)
	for k := range parts {
		parts[k].loop = l
	}
	return parts
}

// heading names a part of the index after its column or its set, and unlike the parts before it.
func (x *indexing) heading(p part, set string) string {
	name := cmp.Or(set, "index"+strconv.Itoa(len(x.headings)+1))
	if p.keyed != nil {
		name = cmp.Or(p.keyed.Header[p.column], name)
	}
	heading := name
	for k := 2; slices.Contains(x.headings, heading); k++ {
		heading = name + strconv.Itoa(k)
	}
	return heading
}

func (e *expander) bind(d dummy, line int) {
	if s := e.symbols[d.name]; s != nil {
		algebra.Fail(line, "the index %q has the name of the %s of line %d", d.name, s.kind, s.line)
	}
	if slices.ContainsFunc(e.scope, func(outer dummy) bool { return outer.name == d.name }) {
		algebra.Fail(line, "the index %q is in use already; give this one another name", d.name)
	}
	e.scope = append(e.scope, d)
}

// pass is the members that a loop visits once, and what they must meet.
type pass struct {
	set
	conditions []condition
}

func (x *indexing) start(l *loop) pass {
	p := pass{*l.set, l.conditions}
	if l.ends != nil {
		p.first, p.size = l.ends()
	} else if l.lookup != nil {
		if found, ok := l.lookup(); ok {
			p.rows, p.size, p.conditions = found, len(found), l.rest
		}
	}
	x.charge(float64(p.size), x.line)
	return p
}

// each runs a body for each member.
func (x *indexing) each(body func()) { x.run(x.loops, body) }

func (x *indexing) run(loops []*loop, body func()) {
	if len(loops) == 0 {
		body()
		return
	}
	p, member := x.start(loops[0]), &x.members[loops[0].slot]
	for k := range p.size {
		if *member = p.member(k); allHold(p.conditions) {
			x.run(loops[1:], body)
		}
	}
}

// cost is the steps of evaluating something once: a number, and the forecasts of the sums in it.
type cost struct {
	steps float64
	sums  []func()
}

func (c cost) plus(other cost) cost {
	return cost{c.steps + other.steps, append(c.sums, other.sums...)}
}

// forecast charges no more than each would, and is quick because it need not visit the innermost members.
func (x *indexing) forecast(body cost) {
	if last := len(x.loops) - 1; last >= 0 && body.sums == nil {
		x.run(x.loops[:last], func() {
			if p := x.start(x.loops[last]); len(p.conditions) == 0 {
				x.charge(float64(p.size)*body.steps, x.line)
			}
		})
		return
	}
	x.each(func() {
		x.charge(body.steps, x.line)
		for _, sum := range body.sums {
			sum()
		}
	})
}

// rehearse fails if the forecast passes the limit, and otherwise charges nothing.
func (x *indexing) rehearse(body cost) {
	before := x.steps
	x.forecast(body)
	x.steps = before
}
