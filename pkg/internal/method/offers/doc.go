// Package offers solves markets in which the leader sets costs of the follower's columns, and is paid their duals.
//
// Strong duality writes the leader's cost in each block as one LP in the quantities less one LP in the duals, which only
// complementarity ties together. The blocks share nothing but the offers. So the search branches on boxes of offers, and lets each
// block pick its own offers within the box: a node's bound is a sum over small trees, where one tree for all would be their product.
package offers
