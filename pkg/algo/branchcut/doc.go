// Package branchcut is the default solver. It presolves the problem and looks for a structure that has
// a method of its own. Otherwise it searches one tree over warm-started LPs of the high-point relaxation.
//
// With integer linking variables it is exact for any follower. A reply of the follower caps its cost
// wherever the leader leaves that reply feasible; cuts and branching enforce this. With a linear follower it is
// exact for any leader, by branching on complementarity. Presolve, each method, and each cut family, heuristic
// and branching rule can be switched off by name, and the last three can be joined by the user's own.
package branchcut
