// Package presolve brings a problem to its plainest spelling, so that structure can be read off the matrix.
//
// Each rule has a file, headed by its reason. All keep to one principle: the follower's problem must stay the same at every
// decision that the leader may take. So a leader's row or cost never reaches the follower, while the follower's rows do limit the leader.
//
// A rule that finds the problem infeasible gives up, and leaves the proof and its explanation to the search.
package presolve
