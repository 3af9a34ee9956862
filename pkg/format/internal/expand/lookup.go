package expand

import (
	"math"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/internal/nameindex"
)

// lookup returns in order the members of a loop that can meet its conditions. It fails where it meets a
// fault, such as an empty cell: a scan then decides whether the conditions, in their order, ever reach it.
type lookup func() (members []int32, ok bool)

// plan returns a look-up for the conditions of a loop, or nil, and those that it leaves to be tested.
func (e *expander) plan(l *loop, conditions []condition, line int) (found lookup, rest []condition) {
	own := uint64(1) << l.slot
	if l.set.first < math.MinInt32 || l.set.first+l.set.size > math.MaxInt32 {
		return nil, conditions
	}
	g := &groups{expander: e, loop: l, line: line}
	for _, c := range conditions {
		inner := slices.IndexFunc(c.equal, func(s side) bool { return s.loops == own })
		switch {
		case c.loops == own:
			g.filters = append(g.filters, c)
		case inner >= 0 && c.equal[1-inner].loops&own == 0:
			g.own, g.wanted = append(g.own, c.equal[inner].parts...), append(g.wanted, c.equal[1-inner].parts...)
		default:
			rest = append(rest, c)
		}
	}
	for _, c := range rest {
		if either := e.union(l, c.any, line); either != nil && g.own == nil && c.loops&own != 0 {
			return either, conditions
		}
	}
	if g.own == nil && g.filters == nil {
		return nil, conditions
	}
	return g.find, rest
}

// union looks up each of some alternatives. It is nil unless all of them can be.
func (e *expander) union(l *loop, alternatives []condition, line int) lookup {
	var lookups []lookup
	for _, c := range alternatives {
		found, _ := e.plan(l, c.conjuncts(), line)
		if found == nil {
			return nil
		}
		lookups = append(lookups, found)
	}
	if lookups == nil {
		return nil
	}
	var members []int32
	return func() ([]int32, bool) {
		members = members[:0]
		for _, lookup := range lookups {
			found, ok := lookup()
			if !ok {
				return nil, false
			}
			members = append(members, found...)
		}
		slices.Sort(members)
		return slices.Compact(members), true
	}
}

// groups sorts the members of a loop that pass its filters by their own sides of some equalities.
type groups struct {
	*expander
	loop        *loop
	line        int
	filters     []condition
	own, wanted []part

	built, failed  bool
	numbers        nameindex.Index
	starts, sorted []int32
	key            []byte
}

func (g *groups) find() ([]int32, bool) {
	if !g.built {
		g.charge(float64(g.loop.set.size), g.line)
		g.built, g.failed = true, algebra.Try(g.build) != nil
	}
	if g.failed || algebra.Try(func() { g.key = appendKey(g.key[:0], g.wanted) }) != nil {
		return nil, false
	}
	if group, found := g.numbers.Find(g.key); found {
		return g.sorted[g.starts[group]:g.starts[group+1]], true
	}
	return nil, true
}

func (g *groups) build() {
	s, member := g.loop.set, &g.members[g.loop.slot]
	var (
		kept    = make([]int32, 0, s.size)
		numbers = make([]int, 0, s.size)
		batch   nameindex.Batch
	)
	for k := range s.size {
		if *member = s.member(k); !allHold(g.filters) {
			continue
		}
		kept, g.key = append(kept, int32(*member)), appendKey(g.key[:0], g.own)
		if batch.Push(g.key) {
			numbers = g.numbers.AddAll(numbers, &batch)
			batch.Reset()
		}
	}
	if numbers = g.numbers.AddAll(numbers, &batch); len(numbers) == 0 {
		return
	}
	g.starts, g.sorted = make([]int32, slices.Max(numbers)+2), make([]int32, len(kept))
	for _, group := range numbers {
		g.starts[group]++
	}
	for group := range g.starts[1:] {
		g.starts[group+1] += g.starts[group]
	}
	for k, group := range slices.Backward(numbers) {
		g.starts[group]--
		g.sorted[g.starts[group]] = kept[k]
	}
}
