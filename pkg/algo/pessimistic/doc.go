// Package pessimistic solves bilevel problems in which the leader gets the worst of the follower's
// optimal replies, and its rows must hold for all of them. The linking variables must be
// integer, unless the follower is linear and no row couples; all other variables may be continuous.
//
// It uses the default solver's methods where they hold for a pessimist, and turns a problem with continuous linking
// variables into an optimistic one. Otherwise it is a best-first branch and bound over boxes of linking values.
//
// At one linking value the set of optimal replies is fixed. Its worst cost for the leader, and its
// extremes in each coupling row, turn the choice of the leader's other variables into one MILP.
//
// A box is bounded through a safe reply: one that the follower could give anywhere in the box.
// No optimal reply costs the follower more, which is a row for the high-point LP. If the follower's
// costs are integers, more holds: either its optimum is better by 1, or the safe reply is
// optimal itself, and then the leader must bear it. The bound is the lesser of those two LPs.
//
// [solve.Result.Stats] counts the linking values that were evaluated, as "decisions".
package pessimistic
