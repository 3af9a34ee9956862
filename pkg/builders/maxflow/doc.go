// Package maxflow builds maximum-flow interdiction problems.
//
// The leader closes arcs within a budget. The follower then sends as much as it can
// from the source to the sink, and the leader wants that to be little:
//
//	leader:    min  sent   s.t.  Σ cost[a] closed[a] ≤ budget
//	follower:  max  sent
//	           s.t. flow carries sent from the source to the sink
//	                flow[a] ≤ capacity[a] (1 − closed[a])
//
// The leader's variables are binary, and the follower solves a linear program.
package maxflow
