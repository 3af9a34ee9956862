// Package support searches a problem in which the leader only takes choices away, such as the knock-out of reactions
// from a cell's metabolism. It needs no multipliers and no constants, and the objectives need not be opposed.
//
// Let S be a set of binaries, and let the threshold h(S) be the least cost to the follower of a reply that is feasible under S
// and would beat the incumbent. It can only rise as S grows. A superset of S beats the incumbent only if its optimal reply does, so it
// must shut out every reply that costs the follower less than h(S). A reply's support is the binaries that shut it out, so:
//
//	every better decision that contains S meets the support of every such reply.
//
// The search branches on the smallest of those supports. It keeps all replies that it has seen, and near the end of
// the budget few binaries meet them all, so most decisions are ruled out without an LP.
//
// For a pessimistic leader, a reply that costs the follower h(S) or less and does not beat the incumbent must be shut out too.
// Where it stays feasible it is either optimal, and then a bad tie, or it is beaten by a reply below the threshold.
//
// The follower is linear, or else integer in a zero-sum game.
package support
