// Package cliques settles games in which the leader deletes edges, and the follower takes a largest clique, by counting edges.
// Let t(n, r) be the number of edges of the complete graph on n vertices in r parts of almost equal size.
//
//   - A graph with more than t(n, r) edges has a clique of r+1 vertices (Turán 1941).
//   - For n > 2r, so has one with at least t(n, r) - ⌊n/r⌋ + 2 edges, unless it splits into r parts with no edge inside (Brouwer 1981).
//
// The budget says how many edges must survive in any subgraph, which gives the bound. In sparse graphs a packing
// of cliques that share no edge does better. The points come from the other side:
// if the leader deletes the edges inside r parts, no clique has more than r vertices. In dense graphs the two often meet.
package cliques
