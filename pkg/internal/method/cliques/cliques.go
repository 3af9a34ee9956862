package cliques

import (
	"math"

	"stackelberg.example/bilevel/pkg/internal/method"
	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

// Name switches the method off, and counts the partitions that it has sought.
const Name = "cliques"

// Applies reports whether the problem is a clique game.
func Applies(s *structure.Structure) bool { return s.Clique != nil }

// Solve is like [solve.Algorithm.Search]. It returns [method.ErrUndecided] if its point and its bound do not meet.
func Solve(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
	if err := run.CountNode(); err != nil {
		return solve.Unproved, err
	}
	g := newGraph(s.Clique)
	size := g.survivingClique(run.Context())
	packed := &packing{graph: g, ctx: run.Context(), work: packingWork}
	for packed.exceedsBudget(size + 1) {
		size++
	}
	bound := s.ZeroSum * float64(size)
	run.RaiseBound(bound)
	// The step doubles, since in a sparse graph the bound may lie far below what partitions achieve.
	failed, reached, step := size-1, len(g.weight)+1, 1
	var best []int
	for failed+1 < reached && run.Err() == nil {
		run.Count(Name, 1)
		parts := min(failed+step, (failed+reached)/2)
		if part := g.affordablePartition(run.Context(), parts); part != nil {
			best, reached = part, parts
		} else {
			failed, step = parts, 2*step
		}
	}
	if err := run.Err(); err != nil {
		return solve.Unproved, err
	}
	if best != nil {
		if _, err := run.Try(g.point(len(run.Form.Cost), best, reached)); err != nil {
			return solve.Unproved, err
		}
	}
	if bound < run.Cutoff() {
		return solve.Unproved, method.ErrUndecided
	}
	return solve.Exhausted, nil
}

// graph is a game with the price of parting each two vertices: zero if they are apart, and +Inf if the leader cannot.
type graph struct {
	*structure.CliqueGame
	weight [][]float64
}

func newGraph(game *structure.CliqueGame) *graph {
	g := &graph{CliqueGame: game, weight: make([][]float64, len(game.Vertices))}
	for u := range g.weight {
		g.weight[u] = make([]float64, len(g.weight))
		for v := range g.weight {
			if g.adjacent(u, v) {
				g.weight[u][v] = math.Inf(1)
			}
		}
	}
	for _, e := range game.Edges {
		g.weight[e.U][e.V], g.weight[e.V][e.U] = e.Weight, e.Weight
	}
	return g
}

func (g *graph) adjacent(u, v int) bool { return u != v && !g.Apart[u][v] }

// point deletes the edges inside the parts, and replies with the largest clique that it finds.
func (g *graph) point(columns int, part []int, parts int) []float64 {
	point, taken := make([]float64, columns), make([]bool, len(part))
	for _, v := range g.cliqueAcross(part, parts) {
		point[g.Vertices[v]], taken[v] = 1, true
	}
	for _, e := range g.Edges {
		if part[e.U] == part[e.V] {
			point[e.Binary] = 1
		} else if taken[e.U] && taken[e.V] && e.Mark >= 0 {
			point[e.Mark] = 1
		}
	}
	return point
}

// cliqueWork limits the search for a reply, in vertices looked at. Verification turns down one that is not the largest.
const cliqueWork = 20_000_000

// cliqueAcross looks for a largest clique with at most one vertex of each part.
func (g *graph) cliqueAcross(part []int, parts int) (best []int) {
	work := 0
	var grow func(clique, candidates []int)
	grow = func(clique, candidates []int) {
		if len(clique) > len(best) {
			best = append(best[:0], clique...)
		}
		for k, u := range candidates {
			if work > cliqueWork || min(parts, len(clique)+len(candidates)-k) <= len(best) {
				return
			}
			work += len(candidates) - k
			var next []int
			for _, v := range candidates[k+1:] {
				if part[u] != part[v] && g.adjacent(u, v) {
					next = append(next, v)
				}
			}
			grow(append(clique, u), next)
		}
	}
	grow(nil, g.allVertices())
	return best
}

func (g *graph) allVertices() []int {
	vertices := make([]int, len(g.weight))
	for v := range vertices {
		vertices[v] = v
	}
	return vertices
}
