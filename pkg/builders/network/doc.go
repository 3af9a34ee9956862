// Package network builds shortest-path interdiction problems.
//
// The leader delays arcs within a budget. The follower then takes a shortest
// path from the source to the sink, and the leader wants that path long. Each arc
// has a fast and a slow copy, and delaying it closes the fast one, so the model
// needs no big-M:
//
//	leader:    max  travel   s.t.  Σ cost[a] delay[a] ≤ budget
//	follower:  min  travel = Σ length[a] fast[a] + (length[a] + extra[a]) slow[a]
//	           s.t. fast + slow is a unit flow from the source to the sink
//	                fast[a] + delay[a] ≤ 1
//
// The leader's variables are binary, and the follower solves a linear program.
package network
