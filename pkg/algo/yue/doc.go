// Package yue is the column-and-constraint generation of Yue, Gao, Zeng and You, "A projection-based
// reformulation and decomposition algorithm for global optimization of a class of mixed integer
// bilevel linear programs", Journal of Global Optimization 73 (2019).
//
// Write z for the leader's variables, x and y for the follower's continuous and integer ones, and
// f0 for the follower's value at the master's point. A pattern y^j can be completed at z, or
// z is in Proj_j, when some x satisfies the follower's rows. The master (P5) is the high-point
// relaxation with, for each pattern found so far, the projection condition
//
//	z in Proj_j  =>  f0 is as good as the follower's best value with y = y^j
//
// The subproblems P6 (the follower's optimum) and P7 (the leader's best among its optimal
// replies) give points and the next pattern.
//
// Both sides of the condition are KKT systems of linear programs. The master's search branches on the
// implication and on their complementarity, so there is no big-M. With a continuous linking variable
// "z is outside Proj_j" is an open set, and the master asks for a violation of epsilon or more. Its value is then
// no bound on the problem itself: a last master, with epsilon at the feasibility tolerance, gives one.
//
// The steps are reconstructed from the paper's appendices and the PAO implementation: see docs/algorithms/yue.md.
package yue
