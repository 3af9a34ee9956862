// Package complementarity solves problems with a linear follower, for any leader. The relaxation holds the
// follower's dual feasibility, and complementarity is enforced by branching, with no big-M.
package complementarity
