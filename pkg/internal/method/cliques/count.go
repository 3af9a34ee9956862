package cliques

import (
	"cmp"
	"context"
	"slices"

	"stackelberg.example/bilevel/pkg/internal/structure"
)

// survivingClique is the size of a clique that no decision destroys. It counts in ever denser subgraphs, by dropping a vertex of least degree.
func (g *graph) survivingClique(ctx context.Context) int {
	kept, degree, edges := g.allVertices(), make([]int, len(g.weight)), 0
	for u := range kept {
		for v := range u {
			if g.adjacent(u, v) {
				degree[u], degree[v], edges = degree[u]+1, degree[v]+1, edges+1
			}
		}
	}
	deletable := slices.SortedStableFunc(slices.Values(g.Edges), func(a, b structure.Edge) int { return cmp.Compare(a.Weight, b.Weight) })
	size, splits := 1, &splitSearch{graph: g, ctx: ctx, work: splitWork}
	for len(kept) > size && ctx.Err() == nil {
		surviving := edges - g.affordable(deletable)
		for size < len(kept) && splits.forcesLarger(kept, surviving, size) {
			size++
		}
		dropped := slices.MinFunc(kept, func(u, v int) int { return degree[u] - degree[v] })
		kept = slices.DeleteFunc(kept, func(v int) bool { return v == dropped })
		deletable = slices.DeleteFunc(deletable, func(e structure.Edge) bool { return e.U == dropped || e.V == dropped })
		edges -= degree[dropped]
		for _, v := range kept {
			if g.adjacent(dropped, v) {
				degree[v]--
			}
		}
	}
	return size
}

// affordable is how many of some edges, which are sorted by weight, the budget can delete.
func (g *graph) affordable(edges []structure.Edge) int {
	spent := 0.0
	for count, e := range edges {
		spent += e.Weight
		if spent > g.Budget {
			return count
		}
	}
	return len(edges)
}

// pairsAcross is the most pairs that lie in different parts, once some more vertices have joined parts of these sizes.
func pairsAcross(sizes []int, more int) int {
	sizes = slices.Clone(sizes)
	for range more {
		sizes[slices.Index(sizes, slices.Min(sizes))]++
	}
	pairs, before := 0, 0
	for _, size := range sizes {
		pairs, before = pairs+size*before, before+size
	}
	return pairs
}

// splitWork limits all of a solve's searches for splits together, in vertices times parts looked at.
const splitWork = 200_000_000

// splitSearch looks for a split of a subgraph into parts with many edges across. Those are the pairs across, less the ones that are apart.
type splitSearch struct {
	*graph
	ctx  context.Context
	work int // that is left

	wanted int
	sizes  []int
	// strangers counts, per vertex and part, the part's members that the vertex is apart from.
	strangers [][]int
}

// forcesLarger reports whether any so many edges among some vertices hold a clique of more than size.
func (s *splitSearch) forcesLarger(vertices []int, surviving, size int) bool {
	n := len(vertices)
	s.wanted, s.sizes = surviving, make([]int, size)
	turan := pairsAcross(s.sizes, n)
	if surviving > turan {
		return true
	}
	if n <= 2*size || surviving < turan-n/size+2 {
		return false
	}
	s.strangers = make([][]int, len(s.weight))
	for _, v := range vertices {
		s.strangers[v] = make([]int, size)
	}
	return !s.maySplit(slices.Clone(vertices), 0)
}

// maySplit places the open vertices, given the pairs across that are missing so far. It is true if there is a split, or no work left.
func (s *splitSearch) maySplit(open []int, missing int) bool {
	s.work -= (1 + len(open)) * len(s.sizes)
	if s.work < 0 || s.ctx.Err() != nil {
		return true
	}
	next, mostKnown, unavoidable := 0, -1, 0
	for k, v := range open {
		known := sum(s.strangers[v])
		unavoidable += known - slices.Max(s.strangers[v])
		if known > mostKnown {
			next, mostKnown = k, known
		}
	}
	if pairsAcross(s.sizes, len(open))-missing-unavoidable < s.wanted {
		return false
	}
	if len(open) == 0 {
		return true
	}
	open[0], open[next] = open[next], open[0]
	v, rest := open[0], open[1:]
	for p := range s.sizes {
		s.place(v, p, rest, 1)
		found := s.maySplit(rest, missing+mostKnown-s.strangers[v][p])
		s.place(v, p, rest, -1)
		if found || s.sizes[p] == 0 { // the empty parts are all alike
			return found
		}
	}
	return false
}

// place puts a vertex into a part with step 1, and takes it out with -1.
func (s *splitSearch) place(v, part int, open []int, step int) {
	s.sizes[part] += step
	for _, u := range open {
		if s.Apart[v][u] {
			s.strangers[u][part] += step
		}
	}
}

func sum(values []int) (total int) {
	for _, v := range values {
		total += v
	}
	return total
}
