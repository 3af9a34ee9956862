// Package kkt replaces a linear follower by its Karush-Kuhn-Tucker conditions.
//
// [System] is the linear part of those conditions, with the list of
// complementarity pairs that a search must still enforce. [Solver] is such a
// search for problems without integer variables. Nothing here bounds a
// multiplier, so there is no big-M to guess.
package kkt
