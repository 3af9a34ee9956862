package structure

import (
	"slices"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/solve"
)

// CliqueGame is a zero-sum game in which the leader deletes edges of a graph within one budget, and the follower takes a largest clique.
// Two vertices are adjacent unless a row keeps them apart, so a largest independent set is the same thing.
type CliqueGame struct {
	// Vertices are the follower's binaries that gain 1 each.
	Vertices []int
	// Apart says, for two positions among them, whether they exclude each other whatever the leader does.
	Apart [][]bool
	// Edges are those that the leader can delete, for weights of at most Budget in all.
	Edges  []Edge
	Budget float64
}

// Edge joins two vertices, by position, unless the leader sets a binary. It is spelt either "u + v + binary <= 2",
// or with a follower's column that marks it as used: "u + v - mark <= 1", and a ban of the mark.
type Edge struct {
	U, V, Binary int
	// Mark is -1 in the first spelling.
	Mark   int
	Weight float64
}

// mostVertices keeps the table of pairs small.
const mostVertices = 2000

func findCliqueGame(s *Structure) *CliqueGame {
	f := s.Form
	if s.Restriction == nil || len(s.Restriction.Budgets) != 1 || len(f.LeaderRows) != 1 || s.ZeroSum == 0 || len(s.LeaderCost.Index) > 0 {
		return nil
	}
	g, position := &CliqueGame{}, map[int]int{}
	for _, j := range f.FollowerCols {
		switch {
		case f.Lower[j] != 0 || f.Upper[j] < 1:
			return nil
		case f.FollowerCost[j] == -1 && f.Integer[j] && f.Upper[j] == 1:
			position[j], g.Vertices = len(g.Vertices), append(g.Vertices, j)
		case f.FollowerCost[j] != 0:
			return nil
		}
	}
	if len(g.Vertices) > mostVertices {
		return nil
	}
	for range g.Vertices {
		g.Apart = append(g.Apart, make([]bool, len(g.Vertices)))
	}
	if !g.readRows(f, position) || !g.hasDistinctEdges() {
		return nil
	}
	budget, _ := atMost(f.Rows[f.LeaderRows[0]])
	weights := make([]float64, len(f.Cost))
	for k, j := range budget.Index {
		weights[j] = budget.Value[k]
	}
	for k := range g.Edges {
		g.Edges[k].Weight = weights[g.Edges[k].Binary]
	}
	g.Budget = budget.Upper + sideNoise
	return g
}

// readRows reports whether each of the follower's rows keeps vertices apart, or is part of an edge.
func (g *CliqueGame) readRows(f *solve.Form, position map[int]int) bool {
	bannedBy := map[int]int{}
	for _, i := range f.FollowerRows {
		r, oneSided := atMost(f.Rows[i])
		if !oneSided {
			return false
		}
		var vertices, others []int
		for k, j := range r.Index {
			if v, isVertex := position[j]; isVertex && r.Value[k] == 1 {
				vertices = append(vertices, v)
			} else if isVertex {
				return false
			} else {
				others = append(others, k)
			}
		}
		ban, isBan := asBan(f, i)
		_, bannedBefore := bannedBy[ban.Follower]
		switch {
		case len(others) == 0 && r.Upper == 1:
			g.keepApart(vertices)
		case len(vertices) == 0 && isBan && !f.IsFollower[ban.Leader] && ban.Allows >= 1 && !bannedBefore:
			bannedBy[ban.Follower] = ban.Leader
		case len(vertices) != 2 || len(others) != 1:
			return false
		case !f.IsFollower[r.Index[others[0]]] && r.Value[others[0]] == 1 && r.Upper == 2:
			g.Edges = append(g.Edges, Edge{U: vertices[0], V: vertices[1], Binary: r.Index[others[0]], Mark: -1})
		case f.IsFollower[r.Index[others[0]]] && r.Value[others[0]] == -1 && r.Upper == 1:
			g.Edges = append(g.Edges, Edge{U: vertices[0], V: vertices[1], Mark: r.Index[others[0]]})
		default:
			return false
		}
	}
	for k, e := range g.Edges {
		binary, banned := bannedBy[e.Mark]
		if banned {
			g.Edges[k].Binary = binary
		} else if e.Mark >= 0 {
			return false
		}
	}
	return true
}

func (g *CliqueGame) keepApart(vertices []int) {
	for _, u := range vertices {
		for _, v := range vertices {
			g.Apart[u][v] = u != v
		}
	}
}

// hasDistinctEdges reports whether no two edges share their pair or their binary, and none joins vertices that are apart anyway.
func (g *CliqueGame) hasDistinctEdges() bool {
	pairs, binaries := map[[2]int]bool{}, map[int]bool{}
	for _, e := range g.Edges {
		pair := [2]int{min(e.U, e.V), max(e.U, e.V)}
		if pairs[pair] || binaries[e.Binary] || g.Apart[e.U][e.V] {
			return false
		}
		pairs[pair], binaries[e.Binary] = true, true
	}
	return len(g.Edges) > 0
}

// atMost turns a row with a single side round, if that is a lower one.
func atMost(r milp.Row) (turned milp.Row, oneSided bool) {
	if numeric.Finite(r.Upper) || !numeric.Finite(r.Lower) {
		return r, numeric.Finite(r.Upper) != numeric.Finite(r.Lower)
	}
	r.Value, r.Lower, r.Upper = slices.Clone(r.Value), -r.Upper, -r.Lower
	for k := range r.Value {
		r.Value[k] *= -1
	}
	return r, true
}
