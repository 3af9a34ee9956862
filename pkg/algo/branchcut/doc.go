// Package branchcut is the default solver: one tree over warm-started LPs of the high-point problem.
//
// With integer linking variables it is exact for any follower. A response of the
// follower caps its cost wherever the leader leaves that response open; cuts and
// branching enforce this. With an LP follower it is exact for any leader, by branching
// on complementarity. Each cut family, heuristic and branching rule has a file
// here, can be switched off by name, and can be joined by the user's own.
package branchcut
